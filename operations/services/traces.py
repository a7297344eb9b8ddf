"""What each piece of work changed, part by part, so that `undo` can put just those parts back."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import wraps
from typing import Any, Concatenate, ParamSpec

from operations.models import MissingWagon, Undoable
from operations.models.states import ENDED
from operations.movement import hindsight
from operations.movement.ground_rows import ground_of
from operations.movement.visit import Visit
from siding.prepared import insert
from siding.rules.findings import Finding, Refused
from siding.rules.ground import Ground, Group, PlacedShoe
from siding.rules.text import Text
from siding.rules.wagons import Wagon, numbers

Body = ParamSpec("Body")
Parts = dict[str, Any]

# Fields of the movement that make sense only together.
OWN = {
    "place:request": ("order", "arriving"),
    "place:outgoing": ("outgoing", "outgoing_shoes"),
    "position": ("worked_in", "astray_in", "just_coupled", "last_seen_in", "to_stand"),
    "plan": ("steps", "no_plan", "targets"),
    "wheels": ("shoes_unaccounted",),
}
IN_THE_BOX = "box"


def undoable(effect: Callable[Concatenate[Visit, Body], None]) -> Callable[Concatenate[Visit, Body], None]:
    @wraps(effect)
    def traced(visit: Visit, /, *args: Body.args, **body: Body.kwargs) -> None:
        before, earlier = parts_of(visit), len(visit.scene.recorded)
        effect(visit, *args, **body)
        entry = next(
            (each for each in visit.scene.recorded[earlier:] if each.action == effect.__name__), None
        )
        if entry and visit.state not in ENDED:
            after = parts_of(visit)
            both = {name: [before.get(name), after.get(name)] for name in before | after}
            changes = {name: values for name, values in both.items() if values[0] != values[1]}
            visit.last_undoable = insert(Undoable(movement=visit.movement, entry=entry, changes=changes))

    return traced


def parts_of(visit: Visit) -> Parts:
    """In JSON's own types, so that a stored part equals a fresh one."""
    ground, movement = visit.scene.ground, visit.movement
    parts: Parts = {name: [getattr(movement, field) for field in fields] for name, fields in OWN.items()}
    parts["brakes"] = movement.brakes_tested_at and movement.brakes_tested_at.isoformat()
    for group in (*ground.groups, *ground.strays, Group("", ground.consist)):
        if group.wagons:
            parts.setdefault(f"place:in:{group.section}", []).append(list(numbers(group.wagons)))
    parts |= {f"missing:{each.number}": each.last_seen_in for each in visit.scene.missing_wagons}
    parts |= {
        f"load:{row.number}": [row.mass_stated_at.isoformat(), row.marked_here]
        for row in visit.scene.wagon_rows.values()
        if row.mass_stated_at
    }
    parts["sequence"] = [group.section for group in ground.groups]
    parts |= {f"wagon:{number}": wagon.to_stored() for number, wagon in ground.wagons.items()}
    parts |= {f"shoe:{number}": IN_THE_BOX for number in ground.box}
    return parts | {f"shoe:{s.number}": [s.section, s.side, s.wagon, s.sound] for s in ground.shoes}


def named(parts: Parts, kind: str) -> Parts:
    prefix = f"{kind}:"
    return {name.removeprefix(prefix): v for name, v in parts.items() if name.startswith(prefix) and v}


def parts_before(visit: Visit, work: Undoable, now: Parts) -> tuple[Parts, set[str]]:
    """The record without this work, and the names of those parts on which a later word stands."""
    since = {name for name, (_, after) in work.changes.items() if now.get(name) != after}
    if hindsight.entries(visit).filter(action="pause", pk__gt=work.entry_id).exists():
        since |= {"brakes", "position"}
    earlier = now | {name: value for name, (value, _) in work.changes.items() if name not in since}
    if any(name.startswith("place:") for name in since) or _has_a_wagon_twice(earlier):
        text = Text(
            "These wagons have been corrected or asked for otherwise since, "
            "so this can no longer be taken back. Report the consist, or correct the section."
        )
        raise Refused(Finding("changed_since", "", text))
    return earlier, since


def _has_a_wagon_twice(parts: Parts) -> bool:
    listed = Counter(n for groups in named(parts, "place:in").values() for group in groups for n in group)
    return any(times > 1 for times in listed.values())


def put_back(visit: Visit, parts: Parts) -> None:
    for name, fields in OWN.items():
        for field, value in zip(fields, parts[name], strict=True):
            setattr(visit.movement, field, value)
    visit.movement.brakes_tested_at = parts["brakes"] and datetime.fromisoformat(parts["brakes"])
    visit.forget_request()
    siding, missing = visit.scene.siding, named(parts, "missing")
    siding.missing_wagons.all().delete()
    MissingWagon.objects.bulk_create(
        MissingWagon(siding=siding, number=n, last_seen_in=at) for n, at in missing.items()
    )
    visit.save_ground(ground_in(parts))
    siding.wagons.update(mass_stated_at=None, marked_here=False)
    put_back_loads(visit, parts)


def put_back_loads(visit: Visit, parts: Parts) -> None:
    """What the owner has said of each wagon's load goes with its row, which may have been made anew."""
    for number, (stated_at, marked_here) in named(parts, "load").items():
        visit.scene.siding.wagons.filter(number=number).update(
            mass_stated_at=stated_at, marked_here=marked_here
        )
    visit.scene.forget_ground()


def ground_in(parts: Parts) -> Ground:
    wagons, shoes = named(parts, "wagon"), named(parts, "shoe")
    waiting = {place: list(together) for place, together in named(parts, "place:in").items()}
    groups = [
        Group(place, tuple(Wagon.from_stored(wagons[number]) for number in waiting[place].pop(0)))
        for place in [*parts["sequence"], *(place for place, together in waiting.items() for _ in together)]
        if waiting.get(place)
    ]
    ground = ground_of(groups)
    box = tuple(int(number) for number, place in shoes.items() if place == IN_THE_BOX)
    placed = (PlacedShoe(int(number), *place) for number, place in shoes.items() if place != IN_THE_BOX)
    return replace(ground, box=box, shoes=tuple(shoe for shoe in placed if shoe.wagon in ground.places))
