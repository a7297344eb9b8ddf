"""The calculation sheet."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.utils.translation import gettext as _

from crossings.description import bundled_ids, crossing_source, parse_crossing
from crossings.design.calculation import BOOM_S, Design, Passage, figure
from crossings.design.flags import flags
from crossings.design.inputs import INPUTS, read_design
from crossings.design.working import working
from crossings.pages.bars import Bar
from siding.accounts.models import User
from siding.rules.findings import Invalid
from siding.rules.text import Text
from siding.web.forms import Form
from siding.web.pages import page


@dataclass(frozen=True)
class Phase:
    label: Text
    start_s: Fraction
    end_s: Fraction
    bar: Bar


@page
def sheet(request: HttpRequest, user: User) -> HttpResponse:
    typed, form = request.GET.dict(), _form(request.GET)
    described = (parse_crossing(crossing_source(each)) for each in bundled_ids())
    context: dict[str, Any] = {
        "form": form,
        "name": typed.get("name", "")[:200],
        "examples": [each for each in described if not each.siding],
    }
    try:
        context |= _calculated(read_design(typed)) if typed else {}
    except Invalid as invalid:
        context["findings"] = form.findings = invalid.findings
    return render(request, "crossings/design.html", context, status=400 if form.findings else 200)


def _form(typed: QueryDict) -> Form:
    form = Form(typed)
    for each in INPUTS:
        widget = forms.TextInput({"inputmode": "decimal"})
        form.fields[each.name] = forms.Field(label=str(each.label), required=each.required, widget=widget)
    form.fields["barriers"].widget = forms.Select(choices=[(2, 2), (4, 4)])
    form.fields["name"] = forms.CharField(label=_("Name on the sheet"), required=False, max_length=200)
    return form


def _calculated(design: Design) -> dict[str, Any]:
    given = [(each.label, getattr(design, each.name)) for each in INPUTS]
    return {
        "design": design,
        "given": [(label, figure(value)) for label, value in given if value is not None],
        "working": working(design),
        "findings": flags(design),
        "sequences": [
            (figure(each.speed_kmh), each, list(_phases(design, each))) for each in design.passages
        ],
    }


def _phases(design: Design, passage: Passage) -> Iterator[Phase]:
    total_s = max(passage.arrival_s, passage.booms_down_s)

    def phase(kind: str, label: Text, start_s: Fraction, end_s: Fraction) -> Phase:
        return Phase(label, start_s, end_s, Bar(kind, float(start_s / total_s), float(end_s / total_s)))

    entry_s = passage.lights_s + design.entry_barrier_delay_s
    yield phase("train", Text("The train approaches"), Fraction(0), passage.arrival_s)
    if passage.lights_s:
        yield phase("unknown", Text("Activation delay"), Fraction(0), passage.lights_s)
    yield phase("closing", Text("Lights and sound only"), passage.lights_s, entry_s)
    yield phase("closed", Text("Entry booms fall"), entry_s, entry_s + BOOM_S)
    if design.exit_barrier_delay_s:
        yield phase("closed", Text("Exit booms fall"), passage.booms_down_s - BOOM_S, passage.booms_down_s)
    if passage.margin_s > 0:
        yield phase("open", Text("Margin: all booms are down"), passage.booms_down_s, passage.arrival_s)
    else:
        yield phase("fault", Text("The train is there first"), passage.arrival_s, passage.booms_down_s)
