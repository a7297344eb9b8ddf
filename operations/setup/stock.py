"""Stating what really stands in a section: the first entry, and every later correction."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import asdict, astuple, dataclass, replace
from decimal import Decimal

from operations.movement.faults import raise_alarm, standing_faults
from operations.movement.scene import Scene
from operations.movement.stated import was_recorded
from operations.services.review import conditions_changed, review, stop_for_wagons
from operations.services.shoes import check_shoe_numbers, shoes_removed
from siding.accounts.models import Role, User, digest_of
from siding.rules.findings import Finding, Invalid, Refused
from siding.rules.ground import Ground, Group, PlacedShoe
from siding.rules.moves import shoes_for
from siding.rules.securing import securing_of
from siding.rules.text import Plural, Text, sentences
from siding.rules.wagons import Wagon, Wagons, listed_twice, numbers, unusual_figures
from siding.writing import one_write

STOCKTAKERS = (Role.OWNER, Role.STATION_MASTER)


@dataclass(frozen=True)
class StatedGroup:
    wagons: Wagons
    shoes: Mapping[str, Sequence[int]]


@one_write
def set_stock(
    *,
    siding_id: str,
    user: User,
    section: str,
    groups: Sequence[StatedGroup],
    reason: str,
    missing_shoes: Sequence[int] = (),
    seen: str = "",
) -> list[Finding]:
    """Returns warnings: the ground outranks the record, so a group is accepted however it stands.

    A shoe that is no longer named goes back to the box, unless it is among `missing_shoes`.
    """
    scene = Scene.acting(siding_id, user, STOCKTAKERS)
    _check_values(scene, section, groups, missing_shoes, reason)
    stated = tuple(wagon for group in groups for wagon in group.wagons)
    before, rest = scene.ground, _cleared(scene.ground, section, stated)
    Refused.raise_for(
        [
            *_stale(before, section, seen),
            *_wagons_elsewhere(scene, rest, stated),
            *_shoes_elsewhere(scene, rest, [*_shoes_of(groups), *missing_shoes]),
            *_shoes_set_aside(scene, _shoes_of(groups)),
        ]
    )
    after = _filled(scene, rest, section, groups, missing_shoes)
    changed = fingerprint(after, section) != fingerprint(before, section) or set(after.box) != set(before.box)
    scene.change_ground(after)
    changed |= bool(scene.siding.missing_wagons.filter(last_seen_in=section).delete()[0])
    # The ground knows nothing of the shoes that are set aside.
    lost = scene.siding.shoes.filter(number__in=missing_shoes, missing=False)
    changed |= bool(lost.update(missing=True, defective=False, since=scene.now))
    scene.forget_ground()
    is_correction = changed and was_recorded(scene, section)
    scene.late_reason = reason if is_correction else ""
    _journal(scene, section, before, reason, missing_shoes)
    scene.late_reason = ""
    faults = standing_faults(scene, section)
    raise_alarm(scene, faults)
    if groups and section not in before.occupied:
        stop_for_wagons(scene, section)
    if changed:
        conditions_changed(scene, of_wagons=True)
    else:
        review(scene)
    return [*(fault.as_warning() for fault in faults), *unusual_figures(stated)]


def recorded_groups(scene: Scene, section: str) -> list[StatedGroup]:
    return [
        StatedGroup(
            group.wagons,
            {each.side.id: each.shoes for each in securing_of(scene.rulebook, scene.ground, group, None)},
        )
        for group in scene.ground.groups_in(section)
    ]


def fingerprint(ground: Ground, section: str) -> str:
    """Changes whenever the record of the section does."""
    wagons = [[_figures(wagon) for wagon in group.wagons] for group in ground.groups_in(section)]
    shoes = sorted((shoe.number, shoe.side) for shoe in ground.shoes_under(_wagons_in(ground, section)))
    return digest_of(repr((wagons, shoes)))[:16]


def _figures(wagon: Wagon) -> list[object]:
    return [value.normalize() if isinstance(value, Decimal) else value for value in astuple(wagon)]


def _wagons_in(ground: Ground, section: str) -> Wagons:
    return tuple(wagon for group in ground.groups_in(section) for wagon in group.wagons)


def _shoes_of(groups: Sequence[StatedGroup]) -> list[int]:
    return [number for group in groups for shoes in group.shoes.values() for number in shoes]


def _check_values(
    scene: Scene, section: str, groups: Sequence[StatedGroup], missing: Sequence[int], reason: str
) -> None:
    place = scene.rulebook.section(section)
    found = list(listed_twice(wagon.number for group in groups for wagon in group.wagons))
    if not reason.strip():
        found.append(Finding("required", "", Text("Give a reason."), field="reason"))
    if not all(group.wagons for group in groups):
        found.append(Finding("no_wagons", "", Text("A group has shoes but no wagons."), field="groups"))
    try:
        for group in groups:
            for side in group.shoes:
                place.side(side)
        check_shoe_numbers(scene.rulebook, {"": [*_shoes_of(groups), *missing]})
    except Invalid as invalid:
        found += invalid.findings
    Invalid.raise_for(found)


def _stale(ground: Ground, section: str, seen: str) -> Iterator[Finding]:
    if seen and seen != fingerprint(ground, section):
        text = Text("The record of %(section)s has changed since you saw it. Look again.", section=section)
        yield Finding("stale_version", "", text, field="seen")


def _wagons_elsewhere(scene: Scene, rest: Ground, stated: Wagons) -> Iterator[Finding]:
    places = rest.places
    for number in scene.on_other_sidings(stated):
        text = Text(
            "Wagon %(number)s is recorded on another siding. Its owner must correct that.", number=number
        )
        yield Finding("wagon_elsewhere", "", text)
    for number in (number for number in numbers(stated) if number in places):
        if places[number]:
            text = Text(
                "Wagon %(number)s is recorded in %(section)s. Correct that section first.",
                number=number,
                section=places[number],
            )
        else:
            text = Text(
                "Wagon %(number)s is recorded as coupled to the locomotive. Record its uncoupling first.",
                number=number,
            )
        yield Finding("wagon_elsewhere", "", text)


def _shoes_elsewhere(scene: Scene, rest: Ground, stated: Collection[int]) -> Iterator[Finding]:
    for shoe in (shoe for shoe in rest.shoes if shoe.number in stated):
        text = Text(
            "Shoe %(shoe)s is recorded under wagon %(wagon)s in %(section)s. Correct that first.",
            shoe=scene.rulebook.shoe_marks([shoe.number]),
            wagon=shoe.wagon,
            section=shoe.section,
        )
        yield Finding("shoe_not_free", scene.rulebook.shoes.clause, text, field="shoes")


def _shoes_set_aside(scene: Scene, stated: Collection[int]) -> Iterator[Finding]:
    """A defective shoe must never count towards a norm."""
    if defective := [s.number for s in scene.siding.shoes.filter(number__in=stated, defective=True)]:
        text = Text(
            "Recorded as defective: %(shoes)s. Leave them out, or have the owner record them as sound first.",
            shoes=scene.rulebook.shoe_marks(defective),
        )
        yield Finding("shoe_not_free", scene.rulebook.shoes.clause, text, field="shoes")


def _cleared(ground: Ground, section: str, stated: Wagons) -> Ground:
    """Also of the wagons that were astray, and are now stated to stand here."""
    astray = tuple(w for group in ground.strays for w in group.wagons if w.number in numbers(stated))
    wagons = _wagons_in(ground, section) + astray
    freed = ground.without_shoes(shoe.number for shoe in ground.shoes_under(wagons))
    return freed.without_wagons(numbers(wagons))


def _filled(
    scene: Scene, rest: Ground, section: str, groups: Sequence[StatedGroup], missing: Sequence[int]
) -> Ground:
    filled = replace(
        rest,
        groups=(*rest.groups, *(Group(section, group.wagons) for group in groups)),
        box=tuple(number for number in rest.box if number not in missing),
    )
    return filled.with_shoes([shoe for group in groups for shoe in _placed(scene, section, group)])


def _placed(scene: Scene, section: str, stated: StatedGroup) -> list[PlacedShoe]:
    """A shoe that was already under the group, on that side, stays under its wagon."""
    group, place = Group(section, stated.wagons), scene.rulebook.section(section)
    named = [(side, number) for side, shoes in stated.shoes.items() for number in shoes]
    under = scene.ground.shoes_under(stated.wagons)
    kept = [shoe for shoe in under if shoe.section == section and (shoe.side, shoe.number) in named]
    new = [(place.side(side), n) for side, n in named if n not in {shoe.number for shoe in kept}]
    return [*kept, *shoes_for(Ground(shoes=tuple(kept)), group, new)]


def _journal(scene: Scene, section: str, before: Ground, reason: str, missing: Sequence[int]) -> None:
    old, new = numbers(_wagons_in(before, section)), numbers(_wagons_in(scene.ground, section))
    added, removed = [n for n in new if n not in old], [n for n in old if n not in new]
    placed = scene.ground.shoes_under(_wagons_in(scene.ground, section))
    shoes, freed = [shoe.number for shoe in placed], sorted({*scene.ground.box} - {*before.box})
    marks = scene.rulebook.shoe_marks
    first = Plural(
        "%(count)s wagon stands in %(section)s.",
        "%(count)s wagons stand in %(section)s.",
        count=len(new),
        section=section,
    )
    more = [
        (added, Text("Added: %(wagons)s.", wagons=added)),
        (removed, Text("Removed: %(wagons)s.", wagons=removed)),
        (shoes, Text("Shoes: %(shoes)s.", shoes=marks(shoes))),
        (freed, shoes_removed(scene.rulebook, freed)),
        (missing, Text("Missing shoes: %(shoes)s.", shoes=marks(list(missing)))),
        (not scene.late_reason, Text("Reason: %(reason)s", reason=reason)),
    ]
    details = {
        "section": section,
        "added": added,
        "removed": removed,
        "reason": reason,
        "groups": [[each.to_stored() for each in group.wagons] for group in scene.ground.groups_in(section)],
        "placed": [asdict(shoe) for shoe in placed],
    }
    scene.record(
        "set_stock",
        sentences(first, *(text for applies, text in more if applies)),
        tell=[Role.SHUNTER] if scene.holder() else [],
        details=details | {"wagons": list(new), "shoes": shoes + freed, "missing_shoes": list(missing)},
    )
