"""Heavy and out-of-gauge wagons go only on the tracks that the owner has agreed to."""

from collections.abc import Iterator

from operations.movement import hindsight
from operations.movement.visit import Visit
from siding.rules.findings import Finding
from siding.rules.ground import Ground
from siding.rules.text import Text
from siding.rules.wagons import Wagon, Wagons


def marks_of(wagon: Wagon) -> list[object]:
    """What the owner agrees to: such a load may be too heavy for one track, or foul what stands beside it."""
    return [wagon.number, wagon.heavy, wagon.out_of_gauge]


def is_agreed(visit: Visit, wagon: Wagon, track: str) -> bool:
    """The owner agreed to certain loads, not to any."""
    return track in visit.movement.agreed_tracks and marks_of(wagon) in visit.movement.agreed_loads


def loads_not_agreed(visit: Visit) -> Iterator[Finding]:
    """For all that is left of the plan."""
    ground = visit.ground
    if any(wagon.needs_agreement for wagon in ground.wagons.values()):
        yield from _not_agreed(visit, ground, visit.plan.special_loads(visit.rulebook))


def loads_barred(visit: Visit, ground: Ground, section: str, coupled: Wagons = ()) -> Iterator[Finding]:
    """For one step on this ground. Wagons can always be left where the consist last worked."""
    track = visit.rulebook.track_of(section)
    moved = coupled + (() if section == ground.worked_in else ground.consist)
    return _not_agreed(visit, ground, {(w.number, track) for w in moved if w.needs_agreement and track})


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
        yield Finding("load_off_its_track", visit.rulebook.clauses.special_loads, text, "warning")


def _not_agreed(visit: Visit, ground: Ground, loads: set[tuple[str, str]]) -> Iterator[Finding]:
    lacking = {
        (number, track)
        for number, track in loads
        if not is_agreed(visit, ground.wagons[number], track)
        and track not in _own_tracks(visit, ground, number)
    }
    if lacking:
        text = Text(
            "The owner must agree to these heavy or out-of-gauge wagons: %(wagons)s. Tracks: %(tracks)s.",
            wagons=sorted({number for number, _ in lacking}),
            tracks=sorted({track for _, track in lacking}),
        )
        yield Finding("loads_not_agreed", visit.rulebook.clauses.special_loads, text)


def _own_tracks(visit: Visit, ground: Ground, number: str) -> set[str]:
    """A load may leave by the track by which it came. One that was put on here came by none."""
    if (row := visit.scene.wagon_rows.get(number)) and row.marked_here:
        return set()
    found_in = visit.ground.places[number] or hindsight.first_stood(visit).get(number, "")
    places = found_in, ground.places[number] or ground.worked_in
    return set(map(visit.rulebook.track_of, places))


def loaded_here_and_attached(visit: Visit) -> Iterator[Finding]:
    """The way out is never barred for them, so whoever grants it must know."""
    rows, agreed = visit.scene.wagon_rows, visit.movement.agreed_loads
    special = (
        wagon for wagon in visit.ground.consist if wagon.needs_agreement and marks_of(wagon) not in agreed
    )
    if found := [wagon.number for wagon in special if rows[wagon.number].marked_here]:
        text = Text(
            "Attached, heavy or out of gauge, and not agreed to by the owner: %(wagons)s.", wagons=found
        )
        yield Finding("load_attached", visit.rulebook.clauses.special_loads, text, "warning")
