"""Standing wagons are loaded and unloaded, which changes what may leave and, at some sidings, their norm."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from rest_framework import serializers as s

from operations.movement import conditions
from operations.movement.scene import Scene
from operations.movement.visit import Visit
from operations.services.fields import Measure, SeenWagonBody
from operations.services.review import INVOLVED, conditions_changed, consist_changed
from operations.services.shoe_register import record_with_alarm
from operations.services.siding_action import siding_action
from siding.accounts.models import Role
from siding.caveats import caveat
from siding.rules.findings import Finding, Invalid, Refused
from siding.rules.ground import Ground
from siding.rules.loads import gains_load_to_agree
from siding.rules.text import Text, sentences
from siding.rules.wagons import Wagon, listed_twice, numbers, unusual_figures
from siding.web.bodies import Body

Loads = Sequence[Mapping[str, Any]]


def as_loaded(ground: Ground, wagons: Loads) -> list[Wagon]:
    Invalid.raise_for(listed_twice(each["number"] for each in wagons))
    there = ground.wagons
    if absent := [each["number"] for each in wagons if each["number"] not in there]:
        text = Text("Not standing on this siding: %(wagons)s.", wagons=absent)
        raise Refused(Finding("wagon_not_here", "", text, field="wagons"))
    return [replace(there[each["number"]], **each) for each in wagons]


class LoadBody(SeenWagonBody):
    gross_t = Measure()
    loaded = s.BooleanField()
    cargo = s.CharField(max_length=100, allow_blank=True, default="")


class LoadingBody(Body):
    wagons = s.ListField(child=LoadBody(), allow_empty=False, max_length=1000)


@siding_action(Text("Loading and unloading"), [Role.OWNER], LoadingBody)
def report_loading(scene: Scene, *, wagons: Loads) -> None:
    """A mass that has not changed is confirmed by it."""
    before, stated = scene.ground, as_loaded(scene.ground, wagons)
    was, rows = before.wagons, scene.siding.wagons
    marked = [w.number for w in stated if gains_load_to_agree(scene.rulebook, was[w.number], w)]
    rows.filter(number__in=numbers(stated)).update(mass_stated_at=scene.now)
    rows.filter(number__in=marked).update(marked_here=True)
    scene.change_ground(before.with_figures(stated))
    for doubt in unusual_figures(stated):
        caveat(doubt)
    details = {"wagons": numbers(stated), "figures": [wagon.to_stored() for wagon in stated]}
    record_with_alarm(scene, "report_loading", sentences(*map(_described, stated)), details)
    tell_the_holder(scene, before)
    conditions_changed(scene, of_wagons=True)


def tell_the_holder(scene: Scene, before: Ground) -> None:
    """After wagons were reported outside its movement, some of which may be attached to its locomotive."""
    if scene.ground.consist != before.consist and (holder := scene.holder()):
        visit = Visit(scene, holder)
        held = [finding.text for finding in conditions.must_stand(visit)]
        summary = sentences(Text("The record of the attached wagons has changed."), *held)
        with scene.by_itself():
            visit.record("consist_corrected", summary, tell=INVOLVED, urgent=bool(held))
            consist_changed(visit)


def _described(wagon: Wagon) -> Text:
    if wagon.loaded:
        load = Text("%(number)s is loaded, %(mass)s t.", number=wagon.number, mass=wagon.gross_t)
    else:
        load = Text("%(number)s is empty, %(mass)s t.", number=wagon.number, mass=wagon.gross_t)
    marks = (
        (wagon.heavy, Text("Its load is heavy.")),
        (wagon.out_of_gauge, Text("It is out of gauge.")),
        (wagon.un_number, Text("Dangerous goods: UN %(number)s.", number=wagon.un_number)),
    )
    return sentences(load, *(text for applies, text in marks if applies))
