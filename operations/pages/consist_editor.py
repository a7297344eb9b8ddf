"""Reporting the consist by changing the recorded list. The draft lives in the form, and nowhere else."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _

from operations.commands import movements
from operations.commands.movements import find_movement
from operations.models import Movement
from operations.models.states import DEPARTED
from operations.movement.visit import Visit
from operations.services.fields import SeenWagonBody
from siding.accounts.models import User
from siding.rules.findings import Finding, Invalid, Refused
from siding.rules.text import Text, spell
from siding.rules.wagons import (
    READERS,
    UN_PREFIX,
    Wagon,
    listed_twice,
    numbers,
    read_un_number,
    read_wagon_number,
)
from siding.web.bodies import MOST
from siding.web.errors import STATUS
from siding.web.forms import Form
from siding.web.pages import posted_once

FIGURES = ("axles", "length_m", "gross_t")
MARKS = ("loaded", "heavy", "out_of_gauge")
FIELDS = (*FIGURES, *MARKS, "cargo", "un_number")
CHECKED = {name: READERS[name] for name in FIGURES} | {"un_number": read_un_number}
NEW = "new"


class ConsistForm(Form):
    body = SeenWagonBody
    section = forms.ChoiceField(label=_("It is for"), required=False)
    struck = forms.BooleanField(label=_("Not there"), required=False)
    place = forms.Field(label=_("Its place in the list, if not next to the locomotive"), required=False)


LABELS = {each.name: each.label for each in ConsistForm()}


@dataclass
class Row:
    number: str
    wagon: Wagon | None = None  # as it is on record
    changes: dict[str, str] = field(default_factory=dict)
    section: str = ""
    struck: bool = False
    is_attached: bool = False
    bound_for: str | None = None  # empty if it is to leave; None while that may be chosen
    stands_in: str = ""

    @property
    def recorded(self) -> dict[str, str]:
        if not self.wagon:
            return dict.fromkeys(FIELDS, "")
        known = vars(self.wagon)
        marks = {name: "on" if known[name] else "" for name in MARKS}
        return {name: spell(known[name]) for name in FIELDS} | marks

    @property
    def values(self) -> dict[str, str]:
        return self.recorded | self.changes

    @property
    def marks(self) -> list[object]:
        ticked = [LABELS[name] for name, value in self.values.items() if value and name in MARKS]
        un_number = re.sub(UN_PREFIX, "", self.values["un_number"])
        return [*ticked, *([Text("UN %(number)s", number=un_number)] if un_number else [])]

    def mistakes(self, key: str) -> Iterator[Finding]:
        for name, reader in CHECKED.items():
            try:
                reader(self.values[name])
            except Invalid as invalid:
                where = Text("Wagon %(number)s. %(figure)s", number=self.number, figure=LABELS[name])
                yield from (finding.at(where, f"{name}.{key}") for finding in invalid.findings)

    def as_body(self) -> dict[str, Any]:
        changed = {name: bool(value) if name in MARKS else value for name, value in self.changes.items()}
        return {"number": self.number, "section": self.section, **changed}


class Draft:
    def __init__(self, visit: Visit, form: QueryDict) -> None:
        visit.scene.in_hindsight = visit.state in DEPARTED  # It is then the wagons that have left.
        self.visit, self.form, ground = visit, form, visit.ground
        self.known = {wagon.number: wagon for wagon in visit.order.incoming} | ground.wagons
        self.places, self.attached = ground.places, numbers(ground.consist)
        # Somebody may have coupled or cut since the list was drawn.
        listed = dict.fromkeys([*form.getlist("row")[:MOST], *self.attached])
        struck = {*form.getlist("struck"), *({*form.getlist("attached")} - {*self.attached})}
        self.rows = [self._row(number, number, struck=number in struck) for number in listed]
        self.new = self._row(form.get(f"number.{NEW}", "").strip(), NEW)
        self.new.wagon = None

    def _row(self, number: str, key: str, *, struck: bool = False) -> Row:
        """Only what this person changed is kept, so that nobody else's correction is overwritten."""
        typed = {name: self.form.get(f"{name}.{key}", "").strip() for name in FIELDS}
        changes = {n: value for n, value in typed.items() if value != self.form.get(f"was.{n}.{key}", "")}
        visit, stands_in = self.visit, self.places.get(number, "")
        home = stands_in or visit.movement.targets.get(number) or None
        return Row(
            number,
            self.known.get(number),
            changes,
            self.form.get(f"section.{key}", ""),
            struck,
            number in self.attached,
            visit.order.targets.get(number, home),
            stands_in,
        )

    def move(self, number: str, by: int) -> None:
        for nth in [nth for nth, row in enumerate(self.rows) if row.number == number]:
            self.rows.insert(max(nth + by, 0), self.rows.pop(nth))

    def add(self) -> str:
        try:
            row = self._row(read_wagon_number(self.new.number), NEW)
        except Invalid as invalid:
            raise Invalid(*(replace(each, field=f"number.{NEW}") for each in invalid.findings)) from invalid
        Invalid.raise_for(listed_twice([row.number, *(each.number for each in self.rows if not each.struck)]))
        Invalid.raise_for(row.mistakes(NEW))
        self.rows = [each for each in self.rows if each.number != row.number]
        place = self.form.get("place", "").strip()
        self.rows.insert(max(int(place[:4]) - 1, 0) if place.isdecimal() else len(self.rows), row)
        self.new = Row("")
        return row.number

    def as_body(self) -> dict[str, Any]:
        there = [row for row in self.rows if not row.struck]
        Invalid.raise_for(mistake for row in there for mistake in row.mistakes(row.number))
        return {"version": self.form.get("version", ""), "wagons": [row.as_body() for row in there]}


def edit(request: HttpRequest, user: User, movement: Movement) -> HttpResponse:
    form, visit = request.POST, Visit.of(movement, user)
    draft, do = Draft(visit, form), form.get("do")
    context: dict[str, Any] = {"version": form.get("version", movement.version)}
    findings, status = [], 200
    try:
        # A wagon that is typed but not added is neither dropped nor sent unseen.
        if do == "add" or (do in ("send", "check") and (draft.new.number or draft.new.changes)):
            context["added"] = draft.add()
        elif do == "send":
            posted_once(
                request, lambda: str(movements.act(user, movement, "report_consist", draft.as_body()).pk)
            )
            return redirect("movement", movement.pk)
    except (Invalid, Refused) as no:
        findings, status = no.findings, STATUS[type(no)]
        if "stale_version" in no.codes:  # The list is drawn over the record as it is now.
            visit = Visit.of(find_movement(user, movement.pk), user)
            draft, context["version"] = Draft(visit, form), visit.movement.version
    if do == "reverse":
        draft.rows.reverse()
    draft.move(form.get("up", ""), -1)
    draft.move(form.get("down", ""), 1)
    context |= {
        "visit": visit,
        "draft": draft,
        "findings": findings,
        "wrong": [each.field.partition(".")[2] for each in findings],
        "form": ConsistForm({} if "added" in context else form, findings),
        "sections": [("", _("Leaves again")), *visit.rulebook.sections_by_id],
    }
    return render(request, "movement/consist.html", context, status=status)
