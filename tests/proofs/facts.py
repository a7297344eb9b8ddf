"""Rules 12 and 13: a fact about the ground is taken, and every fault is shown. Faults are read here anew."""

import json
import tomllib
from decimal import Decimal
from functools import cache
from itertools import chain

from operations.audit.lines import INSIDE
from operations.movement.remarks import remarks
from operations.movement.scene import Scene
from operations.movement.visit import Visit
from siding.models import Siding
from siding.rules.findings import Refused

MEASURES = ("axles", "length_m", "gross_t", "heavy", "out_of_gauge", "loaded")


def not_heard(command, before, rejection):
    """A wrong role, an impossible value or a stale version is not the fact's being unwelcome."""
    movement = command.name == "report_consist" and before.movement(command.movement)
    # The owner's locomotive has a consist only while it works. At other times its wagons are stock.
    is_open = movement and (movement.state in INSIDE or not movement.own_locomotive)
    is_fact = is_open or command.name in ("report_shoes", "report_strays", "check_stock", "inspect")
    if is_fact and isinstance(rejection, Refused) and set(rejection.codes) != {"stale_version"}:
        yield f"Rule 12: {command.name} was refused: {rejection.codes}."


def not_taken(command, before, after):
    if (is_taken := TAKEN.get(command.name)) and not is_taken(command, after):
        yield f"Rule 12: {command.name} was accepted, and the record says otherwise."


def _are(said, recorded):
    """The same wagons in the same order, with every figure that was given."""
    return [each["number"] for each in said] == [each["number"] for each in recorded] and all(
        float(one[name]) == float(other[name])
        for one, other in zip(said, recorded, strict=True)
        for name in MEASURES
        if name in one
    )


def _standing(present, place):
    return [[*map(present.figures, wagons)] for where, wagons in present.groups if where == place]


def _consist(command, after):
    return _are(command.body["wagons"], after.consist_of(after.movement(command.movement)))


def _loading(command, after):
    return _are(said := command.body["wagons"], [after.figures(each["number"]) for each in said])


def _strays(command, after):
    return _are(command.body["wagons"], [*chain(*_standing(after, command.body["place"]))])


def _stock(command, after):
    said, recorded = command.body["groups"], _standing(after, command.body["section"])
    return len(said) == len(recorded) and all(map(_are, (wagons for wagons, _ in said), recorded))


def _shoes(command, after):
    named = (shoe for shoe in after.shoes if shoe.number in command.body["shoes"])
    return all(getattr(shoe, command.body["status"]) and not shoe.wagon_id for shoe in named)


TAKEN = {
    "report_consist": _consist,
    "report_loading": _loading,
    "report_strays": _strays,
    "set_stock": _stock,
    "report_shoes": _shoes,
    "inspect": lambda command, after: command.body["defects"] == after.defects,
}


def faults_not_shown(world, present):
    book = _book(world.source)
    faults = list(faults_in(book, present))
    if not present.movements or not (faults or present.is_inside):
        return
    scene = Scene(Siding.objects.select_related("rulebook_version").get(pk=world.id))
    for movement in present.movements:
        if not (known := [*faults, *(_attached(book, present) if movement.state in INSIDE else ())]):
            continue
        shown = [(each.code, each.message) for each in remarks(Visit(scene, scene.movement(movement.id)))]
        for code, words in known:
            if not any(code == found and all(word in text for word in words) for found, text in shown):
                yield f"Rule 13: the findings of a movement that is {movement.state} lack {code} {words}."


@cache
def _book(source):
    return tomllib.loads(source, parse_float=Decimal)


def faults_in(book, present):
    """Each fault's code, with the words that must be in its text."""
    sections = {section["id"]: section for section in book["sections"]}
    for place, wagons in present.groups:
        if place not in sections:
            yield "wagons_astray", wagons
        elif code := _unsecured(book, sections[place], present, wagons):
            yield code, wagons
    for id, section in sections.items():
        there = [number for place, wagons in present.groups if place == id for number in wagons]
        room = section.get("useful_length_m", section["length_m"])
        if "capacity_wagons" in section:
            room = min(room, section["capacity_wagons"] * book["limits"]["conventional_wagon_m"])
        if _sum(present, there, "length_m") > room:
            yield "no_room", there
    yield from (("wagon_missing", [each.number]) for each in present.missing)
    yield from (("defect", [what]) for what in present.defects.values())


def _unsecured(book, section, present, wagons):
    axles, wind = _sum(present, wagons, "axles"), book["wind"]["extra_shoes_per_side"] * present.windy
    sides = [
        s.side
        for s in present.shoes
        if s.wagon_id in wagons and s.section == section["id"] and not s.defective
    ]
    needed = {
        side["id"]: row["shoes"] + wind
        for side in section["sides"]
        for row in side["norm"]
        if row.get("from_axles", 0) <= axles <= row["to_axles"]
    }
    if len(needed) < len(section["sides"]):
        return "no_norm"
    return "under_secured" if any(sides.count(side) < count for side, count in needed.items()) else ""


def _attached(book, present):
    limits, consist = book["limits"], present.consist
    most_m = limits.get("max_conventional_wagons", 0) * limits.get("conventional_wagon_m", 0)
    measured = {
        "consist_too_long": (_sum(present, consist, "length_m"), most_m),
        "consist_too_heavy": (_sum(present, consist, "gross_t"), limits.get("max_gross_t")),
        "too_many_axles": (_sum(present, consist, "axles"), limits.get("max_axles")),
        "too_many_wagons": (len(consist), limits.get("max_wagons")),
    }
    yield from ((code, []) for code, (size, most) in measured.items() if most and size > most)
    if json.loads(present.holder.shoes_unaccounted):
        yield "wheels_not_clear", []


def _sum(present, wagons, measure):
    return sum(Decimal(present.figures(number)[measure]) for number in wagons)
