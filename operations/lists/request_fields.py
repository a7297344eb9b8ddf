"""Between the request form's fields and a request."""

from dataclasses import replace
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from operations.lists.deliveries import MARKS, Delivery
from operations.lists.fates import COLLECT, Fates
from operations.models.states import INSIDE, UNDER_WAY
from operations.movement.visit import Visit
from operations.services.fields import OrderFields, SeenWagonBody
from siding.rules.order import Order, Transfer
from siding.rules.wagon_lists import write_list
from siding.web.bodies import Posted, read
from siding.web.forms import Form

LOADED_OR_EMPTY = [("", _("Not known")), ("yes", _("Loaded")), ("no", _("Empty"))]


class RequestForm(Form):
    """Is given no findings: they stand with the plan, which is worked out anew at every change."""

    body = SeenWagonBody
    use_required_attribute = False
    after = forms.ChoiceField(label=_("Plan this request"))
    section = forms.ChoiceField(label=_("Section"))
    list = forms.Field(label=_("Wagons"), widget=forms.Textarea)
    file = forms.FileField(label=_("Or replace them with a file (Excel, ods, CSV, text)"))
    offers = forms.BooleanField()
    load_t = forms.Field(label=_("Load, t"))
    all_loaded = forms.ChoiceField(label=_("Loaded or empty"), choices=LOADED_OR_EMPTY)
    heavy = forms.Field(label=_("Wagons with heavy loads (numbers, with commas between)"))
    out_of_gauge = forms.Field(label=_("Wagons out of gauge (numbers, with commas between)"))
    fate = forms.ChoiceField()
    confirmed = forms.BooleanField(label=_("The masses of all the wagons to collect are right as shown"))
    locomotive = forms.ChoiceField(label=_("Locomotive"))
    light = forms.BooleanField(label=_("A light engine, with no wagon work"))


def as_body(fates: Fates, deliveries: list[Delivery]) -> dict[str, Any]:
    form, chosen = fates.form, fates.chosen
    timed = Posted(form, fates.scene.rulebook.place.time_zone).shaped_for(OrderFields().fields)
    sections = dict.fromkeys(fate for fate in chosen.values() if fate != COLLECT)
    body: dict[str, Any] = {
        "deliver": [
            {"section": delivery.section, "wagons": [wagon.to_stored() for wagon in delivery.wagons]}
            for delivery in deliveries
            if delivery.wagons
        ],
        "collect": [number for number, fate in chosen.items() if fate == COLLECT],
        "move": [part for section in sections for part in _transfers(fates, section)],
        "expected_at": timed.get("expected_at"),
        "note": form.get("note", ""),
    }
    if "version" in form:
        body["version"] = form["version"]
    if "after" in form:
        body["after"] = form["after"] or None
    if form.get("own_locomotive") or (fates.visit and fates.visit.is_own_work):
        body["own_locomotive"] = bool(form.get("own_locomotive"))
    if form.get("locomotive"):
        body["locomotive"] = form["locomotive"]
    return body


def _transfers(fates: Fates, section: str) -> list[dict[str, Any]]:
    """The page cannot ask for an order of wagons, but an amendment keeps one that was asked for."""
    bound = [number for number, fate in fates.chosen.items() if fate == section]
    earlier = fates.visit.order.move if fates.visit else ()
    parts = [
        replace(m, wagons=tuple(n for n in m.wagons if n in bound))
        for m in earlier
        if m.in_order and m.section == section
    ]
    rest = Transfer(section, tuple(n for n in bound if not any(n in part.wagons for part in parts)))
    return [part.to_stored() for part in (*parts, rest) if part.wagons]


def as_order(body: dict[str, Any], visit: Visit | None) -> tuple[Order, int | None]:
    """With the movement that it follows."""
    asked = read(OrderFields, body)
    return Order.among(asked), asked.get("after", visit.movement.after_id if visit else None)


def as_form(visit: Visit) -> QueryDict:
    """Wagons that have come are listed with the figures that govern, which are the ground's."""
    form, order, movement = QueryDict(mutable=True), visit.order, visit.movement
    there = visit.ground.wagons if visit.state in INSIDE else {}
    for group in order.deliver:
        form.appendlist("section", group.section)
        form.appendlist("list", write_list(tuple(there.get(each.number, each) for each in group.wagons)))
    for mark in MARKS:
        form[mark] = ", ".join(w.number for w in order.incoming if getattr(there.get(w.number, w), mark))
    for number, section in Order(collect=order.collect, move=order.move).targets.items():
        form[f"fate.{number}"] = section or COLLECT
    if movement.expected_at:
        local = movement.expected_at.astimezone(visit.rulebook.place.time_zone)
        form["expected_at"] = f"{local:%Y-%m-%dT%H:%M}"
    if movement.after and movement.after.state in UNDER_WAY:
        form["after"] = str(movement.after_id)
    form["note"] = movement.note
    form["locomotive"] = movement.order.get("locomotive", "")
    if order.own_locomotive:
        form["own_locomotive"] = "on"
    return form
