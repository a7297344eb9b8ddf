"""Between the request form's fields and a request."""

from datetime import datetime
from typing import Any

from django.http import QueryDict

from operations.lists.deliveries import MARKS, Delivery
from operations.lists.fates import COLLECT, Fates
from operations.models.states import INSIDE, UNDER_WAY
from operations.movement.scene import Scene
from operations.movement.visit import Visit
from operations.services.fields import OrderFields
from siding.rules.order import Order
from siding.rules.wagon_lists import write_list
from siding.web.bodies import read


def as_body(fates: Fates, deliveries: list[Delivery]) -> dict[str, Any]:
    form, chosen = fates.form, fates.chosen
    sections = dict.fromkeys(fate for fate in chosen.values() if fate != COLLECT)
    body: dict[str, Any] = {
        "deliver": [
            {"section": delivery.section, "wagons": [wagon.to_stored() for wagon in delivery.wagons]}
            for delivery in deliveries
            if delivery.wagons
        ],
        "collect": [number for number, fate in chosen.items() if fate == COLLECT],
        "move": [{"section": s, "wagons": [n for n, fate in chosen.items() if fate == s]} for s in sections],
        "expected_at": _local_time(fates.scene, form.get("expected_at", "")),
        "note": form.get("note", ""),
    }
    if "version" in form:
        body["version"] = form["version"]
    if "after" in form:
        body["after"] = form["after"] or None
    if form.get("locomotive"):
        body["locomotive"] = form["locomotive"]
    return body


def as_order(body: dict[str, Any], visit: Visit | None) -> tuple[Order, int | None]:
    """With the movement that it follows."""
    asked = read(OrderFields, body)
    after = asked.pop("after", visit.movement.after_id if visit else None)
    return Order(**{name: v for name, v in asked.items() if name not in ("expected_at", "note")}), after


def _local_time(scene: Scene, typed: str) -> str | None:
    try:
        return datetime.fromisoformat(typed).replace(tzinfo=scene.rulebook.place.time_zone).isoformat()
    except ValueError:
        return typed or None  # The body's own check names the field.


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
        form["expected_at"] = (
            f"{movement.expected_at.astimezone(visit.rulebook.place.time_zone):%Y-%m-%dT%H:%M}"
        )
    if movement.after and movement.after.state in UNDER_WAY:
        form["after"] = str(movement.after_id)
    form["note"] = movement.note
    form["locomotive"] = movement.order.get("locomotive", "")
    return form
