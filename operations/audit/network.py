"""The tracks and points of a rulebook. No way is ever listed: one sweep inwards finds what can be reached."""

from collections.abc import Collection, Iterator
from decimal import Decimal
from typing import Any, NamedTuple

BORDER = Decimal(0)
HALF_A_LANDMARK_M = 1


class Stretch(NamedTuple):
    track: str
    from_m: Decimal
    to_m: Decimal

    def overlaps(self, others: Collection["Stretch"]) -> bool:
        return any(t == self.track and max(a, self.from_m) < min(b, self.to_m) for t, a, b in others)


Run = frozenset[Stretch]  # all that some open way to one spot runs over; empty if none is open


class Network:
    def __init__(self, raw: dict[str, Any]) -> None:
        self.points = _as_they_lie(raw)
        self.ends = {each["id"]: _end(each) for each in raw["tracks"]}
        self.sections = {
            each["id"]: Stretch(each["track"], each["starts_at_m"], _end(each)) for each in raw["sections"]
        }
        self.places = {id: [each] for id, each in self.sections.items()} | dict(self._other_places(raw))
        self.turnouts = list(self._turnouts())
        first = self.turnouts[0] if self.turnouts else (Decimal(HALF_A_LANDMARK_M), next(iter(self.ends)))
        self.lead = Stretch(first[1], BORDER, first[0])  # what every consist passes

    def _other_places(self, raw: dict[str, Any]) -> Iterator[tuple[str, list[Stretch]]]:
        """Where stray wagons may be reported."""
        yield "siding:all", [Stretch(track, BORDER, end) for track, end in self.ends.items()]
        yield from ((f"track:{track}", self._plain_line(track, end)) for track, end in self.ends.items())
        for each in self.points:
            yield f"approach:{each['id']}", self._plain_line(each["tracks"][0], each["at_m"])
        for kind in ("points", "gate", "derailer", "crossing"):
            for each in raw.get(kind.removesuffix("s") + "s", []):
                near, far = (each["at_m"] + way * HALF_A_LANDMARK_M for way in (-1, 1))
                yield f"{kind}:{each['id']}", [Stretch(track, near, far) for track in each["tracks"]]

    def _plain_line(self, track: str, to_m: Decimal) -> list[Stretch]:
        earlier = [each["at_m"] for each in self.points if each["tracks"][0] == track and each["at_m"] < to_m]
        return [Stretch(track, max(earlier, default=BORDER), to_m)]

    def _turnouts(self) -> Iterator[tuple[Decimal, str, str]]:
        """Where, off which track and on to which, going inwards. A loop's last points lead off it."""
        entered = set()
        for each in self.points:
            at_m, (stem, *branches) = each["at_m"], each["tracks"]
            for branch in branches:
                ends_here = branch in entered and self.ends[branch] - at_m <= HALF_A_LANDMARK_M
                yield (at_m, branch, stem) if ends_here else (at_m, stem, branch)
                entered.add(stem if ends_here else branch)

    def run_to(self, place: str, closed: Collection[Stretch] = (), *, whole: bool = False) -> Run:
        """To the far end of a section, or up to stray wagons unless their `whole` place is asked for."""
        # For each track, the metres from which it is run over, each with the run that leads there.
        ways_on: dict[str, list[tuple[Decimal, Run]]] = {}

        def along(track: str, on_by_m: Decimal, to_m: Decimal) -> Run:
            starts = ways_on.setdefault(track, [(BORDER, frozenset())])
            legs = ((Stretch(track, from_m, to_m), run) for from_m, run in starts if from_m <= on_by_m)
            return frozenset(each for leg, run in legs if not leg.overlaps(closed) for each in (leg, *run))

        for at_m, off, onto in self.turnouts:
            run, from_m = along(off, at_m, at_m), at_m if onto in ways_on else BORDER
            ways_on[onto] = ways_on.get(onto, []) + ([(from_m, run)] if run else [])
        whole |= place in self.sections
        runs = (along(t, near, far if whole else near) for t, near, far in self.places[place])
        return frozenset().union(*runs)

    def under(self, places: Collection[str], *, but: str) -> list[Stretch]:
        return [each for place in places if place != but for each in self.places.get(place, ())]

    def is_open(self, place: str, occupied: Collection[str], works: Collection[Stretch] = ()) -> bool:
        """Nothing is known to close the way to a place that the rulebook lacks."""
        closed = [*self.under(occupied, but=place), *works]
        return not closed or place not in self.places or bool(self.run_to(place, closed))

    def parting_m(
        self, one: str, other: str, occupied: Collection[str], works: Collection[Stretch]
    ) -> Decimal | None:
        """The deepest points at which open ways to two places part. None if one lies on the other's way."""
        runs = []
        for section in (one, other):
            wagons = self.under(occupied, but=section)
            tries = (self.run_to(section, closed, whole=True) for closed in ([*wagons, *works], wagons, ()))
            runs.append(next(filter(None, tries), frozenset()))
        shared = [min(a.to_m, b.to_m) for a in runs[0] for b in runs[1] if a.overlaps([b])]
        deepest = max(shared, default=BORDER)
        return None if deepest in {each.to_m for each in self.under((one, other), but="")} else deepest


def _as_they_lie(raw: dict[str, Any]) -> list[dict[str, Any]]:
    """From the border inwards, each naming first the track that it lies in, whatever the file's order."""
    starts = {each["id"]: each.get("starts_at_m", 0) for each in raw["tracks"]}
    waiting, laid = list(raw.get("points", [])), list[dict[str, Any]]()
    while waiting:
        nearest_m = min(each["at_m"] for each in waiting)
        level = [each for each in waiting if each["at_m"] == nearest_m]
        free = (e for e in level if all(e["tracks"][0] not in other["tracks"][1:] for other in level))
        waiting.remove(points := next(free, level[0]))
        first = points["tracks"][0]
        older = [track for track in points["tracks"] if starts[track] < nearest_m - HALF_A_LANDMARK_M]
        if older and not any(first in each["tracks"][1:] for each in laid):
            first = older[0]
        laid.append(points | {"tracks": [first, *(track for track in points["tracks"] if track != first)]})
    return laid


def _end(stretch: dict[str, Any]) -> Decimal:
    return Decimal(stretch.get("starts_at_m", 0)) + Decimal(stretch["length_m"])
