"""Special loads go only on the tracks that the owner has agreed to, unless the rulebook admits them."""

from collections.abc import Iterable, Iterator

from operations.movement import hindsight
from operations.movement.visit import Visit
from siding.rules.findings import Finding
from siding.rules.ground import Ground
from siding.rules.loads import agreed_for_its_goods, loads_clause, needs_agreement
from siding.rules.rulebook import Rulebook
from siding.rules.text import Text
from siding.rules.wagons import Wagon, Wagons, numbers


def marks_of(rulebook: Rulebook, wagon: Wagon) -> list[object]:
    """What the owner agrees to: such a load may be too heavy for one track, or foul what stands beside it."""
    goods = [wagon.un_number] if agreed_for_its_goods(rulebook, wagon) else []
    return [wagon.number, wagon.heavy, wagon.out_of_gauge, *goods]


def any_dangerous(visit: Visit, numbers: Iterable[str]) -> bool:
    """Then “heavy or out of gauge” would not be true of them."""
    wagons = visit.ground.wagons
    return any(agreed_for_its_goods(visit.rulebook, wagons[number]) for number in numbers)


def dangerous_in_the_plan(visit: Visit) -> bool:
    return any_dangerous(visit, (number for number, _ in visit.plan.special_loads(visit.rulebook)))


def is_agreed(visit: Visit, wagon: Wagon, track: str) -> bool:
    """The owner agreed to certain loads, not to any."""
    movement = visit.movement
    return track in movement.agreed_tracks and marks_of(visit.rulebook, wagon) in movement.agreed_loads


def loads_not_agreed(visit: Visit) -> Iterator[Finding]:
    """For all that is left of the plan."""
    ground = visit.ground
    if any(needs_agreement(visit.rulebook, wagon) for wagon in ground.wagons.values()):
        yield from _not_agreed(visit, ground, visit.plan.special_loads(visit.rulebook))


def loads_barred(visit: Visit, ground: Ground, section: str, coupled: Wagons = ()) -> Iterator[Finding]:
    """For one step on this ground. Wagons can always be left where the consist last worked."""
    track = visit.rulebook.track_of(section)
    moved = coupled + (() if section == ground.worked_in else ground.consist)
    special = (wagon for wagon in moved if track and needs_agreement(visit.rulebook, wagon))
    return _not_agreed(visit, ground, {(wagon.number, track) for wagon in special})


def loads_off_their_tracks(visit: Visit) -> Iterator[Finding]:
    """Shoes under the consist show where it really is. The way back is not barred, but it has its hazards."""
    ground = visit.ground
    section = next((shoe.section for shoe in ground.shoes_under(ground.consist)), "")
    if section and any(loads_barred(visit, ground, section)):
        text = Text(
            "Heavy or out-of-gauge wagons stand in %(section)s, and the owner has not agreed to that track. "
            "Speak with the owner before they move again.",
            section=section,
        )
        if any_dangerous(visit, numbers(ground.consist)):
            text = Text(
                "Special loads stand in %(section)s, and the owner has not agreed to that track. "
                "Speak with the owner before they move again.",
                section=section,
            )
        yield Finding("load_off_its_track", loads_clause(visit.rulebook), text, "warning")


def _not_agreed(visit: Visit, ground: Ground, loads: set[tuple[str, str]]) -> Iterator[Finding]:
    lacking = {
        (number, track)
        for number, track in loads
        if not is_agreed(visit, ground.wagons[number], track)
        and track not in _own_tracks(visit, ground, number)
    }
    if lacking:
        wagons, tracks = (sorted(set(each)) for each in zip(*lacking, strict=True))
        text = Text(
            "The owner must agree to these heavy or out-of-gauge wagons: %(wagons)s. Tracks: %(tracks)s.",
            wagons=wagons,
            tracks=tracks,
        )
        if any_dangerous(visit, wagons):
            text = Text(
                "The owner must agree to these special loads: %(wagons)s. Tracks: %(tracks)s.",
                wagons=wagons,
                tracks=tracks,
            )
        yield Finding("loads_not_agreed", loads_clause(visit.rulebook), text)


def _own_tracks(visit: Visit, ground: Ground, number: str) -> set[str]:
    """A load may leave by the track by which it came. One that was put on here came by none."""
    if (row := visit.scene.wagon_rows.get(number)) and row.marked_here:
        return set()
    found_in = visit.ground.places[number] or hindsight.first_stood(visit).get(number, "")
    places = found_in, ground.places[number] or ground.worked_in
    return set(map(visit.rulebook.track_of, places))


def loaded_here_and_attached(visit: Visit) -> Iterator[Finding]:
    """The way out is never barred for them, so whoever grants it must know."""
    rulebook, rows, agreed = visit.rulebook, visit.scene.wagon_rows, visit.movement.agreed_loads
    special = (
        w
        for w in visit.ground.consist
        if needs_agreement(rulebook, w) and marks_of(rulebook, w) not in agreed
    )
    if found := [wagon.number for wagon in special if rows[wagon.number].marked_here]:
        text = Text(
            "Attached, heavy or out of gauge, and not agreed to by the owner: %(wagons)s.", wagons=found
        )
        if any_dangerous(visit, found):
            text = Text(
                "Attached, with special loads, and not agreed to by the owner: %(wagons)s.", wagons=found
            )
        yield Finding("load_attached", loads_clause(rulebook), text, "warning")
