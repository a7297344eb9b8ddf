"""The siding in a form that is quick to search: a row of wagons is a string, one letter for each.

A section's row and the consist are one line of wagons while the locomotive is there.
A move only shifts the cut in that line.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from functools import cache
from itertools import accumulate, compress
from typing import NamedTuple

from siding.rules.consist import LIMITS, oversize_in_any_order
from siding.rules.ground import Ground
from siding.rules.loads import needs_agreement
from siding.rules.moves import farthest_draw_back_m
from siding.rules.rulebook import Rulebook
from siding.rules.wagons import Wagons
from siding.rules.ways import behind, room_to_change

OUT = -1  # in place of a section: with the locomotive
# Between plans of equal length, a landmark passed outweighs any number of draw-backs.
DRAW_BACK, LANDMARK = 1, 1000
NO_LIMIT = 10**12


class Position(NamedTuple):
    rows: tuple[str, ...]  # of each place, from the buffer stop
    consist: str
    at: int


def _whole(figure: Decimal | int) -> int:
    """Sums of integers are quick, and a wagon's figures have only three decimals."""
    return int(figure * 10**6)


class Yard:
    """Its places are the sections, and then those of stray wagons, where nothing can be left."""

    def __init__(self, rulebook: Rulebook, ground: Ground, targets: Mapping[str, str]) -> None:
        self.rulebook, self.ground, self.targets = rulebook, ground, targets
        self.places = [*rulebook.sections_by_id, *(group.section for group in ground.strays)]
        self.index = {"": OUT} | {place: nth for nth, place in enumerate(self.places)}
        self.wagons = {chr(nth): wagon for nth, wagon in enumerate(ground.wagons.values())}
        self.letters = {wagon.number: letter for letter, wagon in self.wagons.items()}
        self.target = {letter: self.index[targets[w.number]] for letter, w in self.wagons.items()}
        self.room = [(_whole(rulebook.capacity_m(s)), s.max_wagons or NO_LIMIT) for s in rulebook.sections]
        self.farthest_m = farthest_draw_back_m(rulebook, ground)
        self._read_limits()
        self.sums, self.ways, self.changing = cache(self._sums), cache(self._ways), cache(self._changing)
        self.axles_and_load, self.to_shed = cache(self._axles_and_load), cache(self._to_shed)
        groups = ground.groups + ground.strays
        rows = ("".join(self.row(g.wagons) for g in groups if g.section == place) for place in self.places)
        consist = self.row(ground.consist)
        has_gone_on = ground.astray_in and self.fits(consist)  # One that is too much is cut where it worked.
        self.start = Position(tuple(rows), consist, OUT if has_gone_on else self.index[ground.worked_in])

    def _read_limits(self) -> None:
        """The first measure is the length. The last counts wagons that may not be moved at all."""
        limits, wagons = self.rulebook.limits, self.wagons.items()
        self.measures = [{letter: _whole(wagon.length_m) for letter, wagon in wagons}]
        self.most = [NO_LIMIT]
        for limit in LIMITS:
            if limit.per == "consist" and (most := getattr(limits, limit.key)):
                self.measures.append({letter: _whole(limit.amount((wagon,))) for letter, wagon in wagons})
                self.most.append(_whole(most))
        if unfit := {
            letter for letter, wagon in wagons if any(oversize_in_any_order(self.rulebook, (wagon,)))
        }:
            self.measures.append({letter: letter in unfit for letter in self.wagons})
            self.most.append(0)
        self.dangerous = {letter for letter, wagon in wagons if wagon.un_number}
        self.barrier = (self.rulebook.loads.barrier_wagons or 0) if self.dangerous else 0

    def row(self, wagons: Wagons) -> str:
        return "".join(self.letters[wagon.number] for wagon in wagons)

    def likeness(self, *, exactly: bool) -> dict[str, object]:
        """What each wagon has in common with those that could stand in for it."""
        if exactly:
            return {letter: replace(wagon, number="", cargo="") for letter, wagon in self.wagons.items()}
        return {
            letter: (
                w.axles,
                round(w.length_m),
                round(w.gross_t / 5),
                w.loaded,
                w.heavy,
                w.out_of_gauge,
                bool(w.un_number),
            )
            for letter, w in self.wagons.items()
        }

    def _sums(self, row: str) -> list[list[int]]:
        """For each measure, the running total from the row's far end."""
        return [list(accumulate(map(each.__getitem__, row), initial=0)) for each in self.measures]

    def _for_the_barrier(self, line: str) -> int:
        """How many must be cut off the far end, so that no dangerous goods are too near the locomotive."""
        near = range(max(0, len(line) - self.barrier), len(line))
        return max((nth + 1 for nth in near if line[nth] in self.dangerous), default=0)

    def fits(self, consist: str) -> bool:
        if self.barrier and self._for_the_barrier(consist):
            return False
        return all(sums[-1] <= most for sums, most in zip(self.sums(consist), self.most, strict=True))

    def least_left(self, row: str, consist: str) -> int:
        """How many of the row, and then of the consist, must stay for the rest to be within the limits."""
        least = self.barrier and self._for_the_barrier(row + consist)
        for standing, attached, most in zip(self.sums(row), self.sums(consist), self.most, strict=True):
            if attached[-1] > most:
                least = max(least, len(row) + bisect_left(attached, attached[-1] - most))
            elif (over := standing[-1] + attached[-1] - most) > 0:
                least = max(least, bisect_left(standing, over))
        return least

    def _to_shed(self, row: str, consist: str) -> int:
        """The fewest wagons to leave somewhere, so that the rest is within the limits with this row."""
        sums = zip(self.sums(row), self.sums(consist), self.most, strict=True)
        return max(
            bisect_left(attached, standing[-1] + attached[-1] - most) for standing, attached, most in sums
        )

    def most_left(self, place: int, row: str, consist: str) -> int:
        """How many can stand in the section. Those that are there may stay, even if it is overfull."""
        length, count = self.room[place]
        more = bisect_right(self.sums(consist)[0], length - self.sums(row)[0][-1]) - 1
        return len(row) + max(0, min(more, count - len(row)))

    def is_overfull(self, place: int, row: str) -> bool:
        length, count = self.room[place]
        return self.sums(row)[0][-1] > length or len(row) > count

    def _axles_and_load(self, row: str) -> tuple[int, bool]:
        if len(row) == 1:
            return self.wagons[row].axles, self.wagons[row].loaded
        far, near = self.axles_and_load(row[: len(row) // 2]), self.axles_and_load(row[len(row) // 2 :])
        return far[0] + near[0], far[1] and near[1]

    def strangers(self) -> list[frozenset[str]]:
        """For each place, the special loads that neither stand on its track nor are bound for it."""
        track_of, places = self.rulebook.track_of, self.ground.places
        own = {
            letter: {
                track_of(places[wagon.number] or self.ground.worked_in),
                track_of(self.targets[wagon.number]),
            }
            for letter, wagon in self.wagons.items()
            if needs_agreement(self.rulebook, wagon)
        }
        tracks = map(track_of, self.places)
        return [frozenset(w for w in own if track and track not in own[w]) for track in tracks]

    def _full(self, occupied: tuple[bool, ...]) -> list[str]:
        return list(compress(self.places, occupied))

    def _ways(self, occupied: tuple[bool, ...]) -> list[bool]:
        """For each place, whether wagons leave a way to it open."""
        return [not behind(self.rulebook, place, self._full(occupied)) for place in self.places]

    def _changing(self, occupied: tuple[bool, ...], last: int, place: int) -> list[tuple[int, int | None]]:
        """For each length of wagons: the effort that going on with more adds, or None if it cannot."""
        here = self.ground.astray_in if last == OUT else self.places[last]
        if here in ("", there := self.places[place]):
            return []
        full, obstructed = self._full(occupied), self.ground.obstructed
        if {*behind(self.rulebook, here, full, obstructed)} - {there}:
            return [(-1, None)]
        if (room := room_to_change(self.rulebook, here, there, full, obstructed)) is None:
            return []
        room -= self.rulebook.locomotive_length_m(self.ground.locomotive)
        steps: list[tuple[Decimal, int | None]] = [(room, DRAW_BACK)]
        steps += ((room + each.at_m, LANDMARK) for each in self.rulebook.border.landmarks)
        if self.farthest_m is not None:
            steps.append((room + self.farthest_m, None))
        return [(_whole(length), effort) for length, effort in steps]

    def effort(self, occupied: tuple[bool, ...], position: Position, place: int) -> int | None:
        """Of going on to the place with this consist. None if it cannot."""
        if not self.ways(occupied)[place]:
            return None
        total, length = 0, self.sums(position.consist)[0][-1]
        for most, effort in self.changing(occupied, position.at, place):
            if length > most:
                if effort is None:
                    return None
                total += effort
        return total
