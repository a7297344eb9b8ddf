from zoneinfo import ZoneInfo

import pytest
from django import forms
from django.http import QueryDict
from django.template import Context, Template
from rest_framework import serializers as s

from siding.accounts.models import Receipt
from siding.rules.findings import Invalid
from siding.web.bodies import Body, Moment, Posted, Whole, optional_text, read
from siding.web.forms import NOT_ASKED, Form, asked, either
from tests.forms import signed_in


class LampBody(Body):
    siding = optional_text(style=NOT_ASKED)
    watts = Whole(style=asked("Power", hint="As on the <label>"))
    poles = s.ListField(
        child=Whole(), style=asked("Poles", choices=lambda count: [(n, n) for n in range(count)])
    )
    is_lit = either("The lamp", "Burns", "Is out")
    note = optional_text(20, style=asked("Note"))
    seen_at = Moment(required=False, style=asked("Seen"))


def drawn(source, **context):
    return " ".join(Template(source).render(Context(context)).split())


def refused(query):
    typed = Posted(QueryDict(query))
    with pytest.raises(Invalid) as no:
        read(LampBody, typed)
    form = Form(typed, no.value.findings, body=LampBody, about=3, name="lamp")
    return drawn("{% errors form %}{% fields form %}", form=form, findings=no.value.findings)


def test_a_body_takes_lists_and_local_times_from_a_form_by_its_own_fields():
    typed = QueryDict("watts=40&poles=1&poles=2&is_lit=false&note=&seen_at=2026-06-15T12:00")
    values = read(LampBody, Posted(typed, ZoneInfo("Europe/Tallinn"), siding="lagedi"))
    assert values.pop("seen_at").isoformat() == "2026-06-15T09:00:00+00:00"
    assert values == {"siding": "lagedi", "watts": 40, "poles": [1, 2], "is_lit": False}


def test_what_is_not_sent_is_neither_an_empty_list_nor_a_no():
    assert "Poles: This field is required." in refused("watts=1&is_lit=true")
    assert '<a href="#lamp_is_lit">The lamp: This field is required.</a>' in refused("watts=1")


def test_a_refused_field_is_marked_says_why_and_is_reached_from_the_summary():
    page = refused("watts=<b>&poles=0&poles=2&is_lit=true")
    assert '<a href="#lamp_watts">Power: A valid integer is required.</a>' in page
    assert 'id="lamp_watts_error">A valid integer is required.</p>' in page
    assert (
        'aria-invalid="true" aria-describedby="lamp_watts_helptext lamp_watts_error" id="lamp_watts"' in page
    )
    assert page.count("aria-invalid") == 1


def test_what_was_typed_comes_back_as_text():
    page = refused("watts=<b>&poles=0&poles=2&is_lit=true")
    assert 'value="&lt;b&gt;"' in page
    assert "As on the &lt;label&gt;" in page
    assert [f'name="poles" value="{n}" checked' in page for n in range(3)] == [True, False, True]
    assert 'value="true" required checked' in page


def test_controls_follow_the_bodys_fields():
    page = drawn("{% fields form %}", form=Form(body=LampBody, about=1))
    assert 'name="watts" inputmode="numeric" required' in page
    assert 'Note <small>(optional)</small></label> <input type="text" name="note" maxlength="20"' in page
    assert 'type="datetime-local" name="seen_at"' in page
    assert 'name="siding"' not in page


def test_a_row_repeats_a_field_without_changing_it():
    form = Form({"note.7": "seven"}, body=LampBody, about=1)
    page = drawn('{% field form.note row=7 label="Seventh" %}{% field form.note %}', form=form)
    assert '<label for="id_note.7">Seventh</label> <input type="text" name="note.7" value="seven"' in page
    assert '<label for="id_note">Note <small>' in page


def test_djangos_own_validation_is_drawn_the_same_way():
    class Named(forms.Form):
        name = forms.CharField(label="Your name")

        def clean(self):
            raise forms.ValidationError("Not 100% today.")

    page = drawn("{% errors form %}{% fields form %}", form=Named({}))
    assert '<a href="#id_name">Your name: This field is required.</a>' in page
    assert 'id="id_name_error">This field is required.</p>' in page
    assert "Not 100% today." in page


def test_listed_rows_share_a_name_but_not_an_id():
    form = Form(body=LampBody, about=1)
    page = drawn(
        '{% field form.note row=0 listed=True %}{% field form.note row="5%" listed=True %}', form=form
    )
    assert page.count('name="note"') == 2
    assert 'id="id_note.0"' in page
    assert 'id="id_note.5%"' in page


def test_a_form_that_was_first_sent_to_an_earlier_release_comes_back_to_its_page(railway, client):
    sent, browser = {"key": "k", "do": "check_stock", "in_box": "1"}, signed_in(client, "owner")
    browser.post("/sidings/lagedi/shoes/", sent)
    assert Receipt.objects.update(answer="Recorded.") == 1
    assert browser.post("/sidings/lagedi/shoes/", sent).url == "/sidings/lagedi/shoes/"
