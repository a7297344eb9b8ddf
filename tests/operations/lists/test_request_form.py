"""The request page without JavaScript."""

import html
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from operations.models import Movement
from siding.accounts.models import User
from siding.project import demo
from tests.forms import fields_of
from tests.railway import numbers
from tests.siding.rules.wagon_lists import offices

PATH = "/sidings/lagedi/request/"


@pytest.fixture
def owner(railway, client):
    client.force_login(User.objects.get(username="owner"))
    return client


def send(owner, text="", path=PATH, **fields):
    return owner.post(path, {"do": "send", "section": "8-gate", "list": text} | fields)


def upload(raw):
    return {"file.1": SimpleUploadedFile("list", raw)}


def first_list(answer):
    return html.unescape(re.search(r"<textarea[^>]*>\n(.*?)</textarea>", answer.text, re.DOTALL)[1])


def delivered():
    return Movement.objects.latest("id").order["deliver"][0]["wagons"]


def test_an_uploaded_file_outlives_a_refused_form(owner):
    raw = offices.xlsx([[], ["Vagun", "Telgi", "Pikkus", "Bruto"], [60123452, 4, 13.92, 91.5]])
    refused = send(owner, expected_at="soon", **upload(raw))
    assert refused.status_code == 400
    assert send(owner, first_list(refused)).status_code == 302
    assert delivered()[0]["gross_t"] == "91.500"


@pytest.mark.parametrize("raw", [b"%PDF", b" ", b"1" * 2_000_001], ids=["pdf", "blank", "large"])
def test_a_file_that_cannot_be_read_stops_the_request_and_leaves_the_typed_list(owner, raw):
    refused = send(owner, "60123452 4 13,92 80", **upload(raw))
    assert (refused.status_code, first_list(refused)) == (400, "60123452 4 13,92 80")
    assert not Movement.objects.exists()


def test_what_was_inferred_from_a_file_is_said_even_without_a_preview(owner):
    sent = send(owner, **upload(b"number;axles;length;weight\n60123452;4;13,92;80"))
    assert "It was read as the gross mass" in owner.get(sent.url).text


def test_the_same_form_with_another_file_is_not_taken_for_a_repeat(owner):
    assert send(owner, key="k", **upload(b"60123452 4 13,92 80")).status_code == 302
    assert send(owner, key="k", **upload(b"60234564 4 13,92 80")).status_code == 409


def test_marks_and_cargo_set_on_the_page_outlive_an_amendment(owner):
    send(owner, "60123452 4 13,92 80", heavy="6012 3452", **{"loaded.1": "yes", "cargo.1": "<b>Peat</b>"})
    before, path = delivered(), f"/movements/{Movement.objects.get().pk}/amend/"
    assert (before[0]["heavy"], before[0]["loaded"], before[0]["cargo"]) == (True, True, "<b>Peat</b>")
    form = owner.get(path)
    assert "<b>Peat" not in form.text
    assert send(owner, first_list(form), path, heavy=form.context["typed"]["heavy"]).status_code == 302
    assert delivered() == before


def test_one_button_marks_a_whole_group_for_collection(owner):
    demo.create_traffic()
    group, other = owner.get(PATH).context["fates"].ground.groups
    answer = owner.post(PATH, {"collect_group": group.numbers[0]})
    shown = fields_of(answer, "list")
    fates = [[shown[f"fate.{number}"][0] for number in each.numbers] for each in (group, other)]
    assert fates == [["*"] * len(group.wagons), [""] * len(other.wagons)]
    assert answer.context["plan"].ok
    assert answer.context["consist"]["length_m"] == group.length_m
    swap = {"collect_group": group.numbers[0], "section": "8-gate", "list": "60123452 4 13,92 80"}
    assert "5 wagons go out" in owner.post(PATH, swap).text


def test_a_list_longer_than_any_group_is_refused_in_plain_words(owner):
    refused = send(owner, "\n".join(f"{number} 4 14 80" for number in numbers(5000000, 201)))
    assert "Group 1: A group has at most 200 wagons." in refused.text


def test_an_untouched_form_asks_before_it_calls_a_light_engine(owner):
    refused = send(owner)
    assert (refused.status_code, 'name="light"' in refused.text, Movement.objects.count()) == (400, True, 0)
    assert send(owner, light="on").status_code == 302
    assert Movement.objects.count() == 1


def test_the_expected_time_is_the_sidings_own(owner):
    assert send(owner, light="on", expected_at="2031-01-15T10:30").status_code == 302
    movement = Movement.objects.get()
    assert movement.expected_at.isoformat() == "2031-01-15T08:30:00+00:00"
    assert fields_of(owner.get(f"/movements/{movement.pk}/amend/"), "list")["expected_at"] == [
        "2031-01-15T10:30"
    ]
