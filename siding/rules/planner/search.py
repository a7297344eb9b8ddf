"""The fewest moves that bring every wagon to its place: A* searches, each bounded by a count of positions.

The bound is not a time, so a request gets the same plan on every machine.
"""

import heapq
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import accumulate
from typing import Literal, NamedTuple

from siding.rules.planner.estimate import Estimate
from siding.rules.planner.positions import Move, Position, Yard
from siding.rules.steps import Step

# Between plans of equal length, a draw-back outweighs any number of shoes placed.
DRAW_BACK = 1000


class Attempt(NamedTuple):
    positions: int
    rank: Callable[[int, int, int], tuple[int, int, int]]  # of moves made, moves left and effort
    every_cut: bool = False
    # What special loads are spared on other tracks than their own.
    spared: Literal["passing", "standing", ""] = ""


BEST = Attempt(1000, lambda made, left, effort: (made + left, effort, left))
SHORTEST = Attempt(4000, lambda made, left, effort: (made + left, left, effort))
HASTY = Attempt(6000, lambda made, left, effort: (made + 3 * left, left, effort))
THOROUGH = HASTY._replace(positions=2000, every_cut=True)
GLANCE = HASTY._replace(positions=1000)


def fewest_moves(
    yard: Yard, attempts: Sequence[Attempt] = (BEST, SHORTEST, HASTY, THOROUGH)
) -> list[Step] | None:
    search = Search(yard)
    if any(kind.own_tracks for kind in yard.kinds.values()):
        careful = (
            *(attempt._replace(spared="passing") for attempt in attempts[:3]),
            *(attempt._replace(spared="standing") for attempt in attempts[:3]),
        )
        attempts = [*careful, *attempts]
    for attempt in attempts:
        if (moves := search.run(attempt)) is not None:
            return yard.steps(moves)
    return None


class Reached(NamedTuple):
    made: int
    effort: int
    came_from: Position | None = None
    move: Move = Move(0)


class Search:
    def __init__(self, yard: Yard) -> None:
        self.yard, self.moves_left = yard, Estimate(yard)
        self.partings, self.to_shed = cache(self._partings), cache(self._to_shed)
        self.families, self.lengths = cache(self._families), cache(self._lengths)

    def run(self, attempt: Attempt) -> list[Move] | None:
        start = self.yard.start
        reached = {start: Reached(0, 0)}
        queue = [((0, 0, 0), 0, self.moves_left(start), start, reached[start])]
        tried = 0
        while queue:
            _, _, left, position, here = heapq.heappop(queue)
            if not left:
                return _way_to(here, reached)
            if reached[position] is not here:
                continue
            if tried > attempt.positions:
                break
            for move, after in self.possible_moves(position, attempt):
                tried += 1
                made = here.made + 1 + self.mergers(position, move)
                effort = here.effort + DRAW_BACK * self.yard.draws_back(position, move.section)
                effort += max(0, position.box - after.box)
                if (known := reached.get(after)) is None or (made, effort) < known[:2]:
                    reached[after] = there = Reached(made, effort, position, move)
                    left = self.moves_left(after)
                    heapq.heappush(queue, (attempt.rank(made, left, effort), tried, left, after, there))
        return None

    def possible_moves(self, position: Position, attempt: Attempt) -> Iterator[tuple[Move, Position]]:
        yard, sections, consist = self.yard, position.sections, position.consist
        partings = set(range(1, len(consist) + 1)) if attempt.every_cut else set(self.partings(consist))
        partings.update(self.to_shed(stands[-1].row, consist) for stands in sections if stands)
        if not (may_move := yard.fits(consist)):
            partings.add(self.to_shed("", consist))
        for section, stands in enumerate(sections):
            if any(sections[before] for before in yard.before[section]):
                continue
            if not (may_move or section == position.worked_in):
                continue
            if attempt.spared == "passing" and not yard.keeps_to(consist, section):
                continue
            if stands and may_move:
                yield Move(section), yard.coupled(position, section)
            most = bisect_right(self.lengths(consist), yard.room_mm(position, section))
            for left in sorted(left for left in {*partings, most} if 0 < left <= most):
                if attempt.spared and not yard.keeps_to(consist[:left], section):
                    break
                for added in (False, True) if stands else (False,):
                    if after := yard.uncoupled(position, move := Move(section, left, added)):
                        yield move, after

    def mergers(self, position: Position, move: Move) -> int:
        """Groups that were listed or stood apart should stay so: joining two counts as two more moves."""
        if not move.left:
            return 0
        standing = position.sections[move.section][-1].row if move.added else ""
        joined = self.families(standing + position.consist[: move.left], move.section)
        return 2 * max(0, joined - self.families(standing, move.section))

    def _families(self, row: str, section: int) -> int:
        kinds = [self.yard.kinds[letter] for letter in row]
        if any(kind.target != section for kind in kinds):
            return 1
        return len({kind.family for kind in kinds}) or 1

    def _lengths(self, consist: str) -> list[int]:
        return list(accumulate(self.yard.sums(letter).length_mm for letter in consist))

    def _partings(self, consist: str) -> list[int]:
        """The cuts between wagons of different fates, and the one at the locomotive."""
        fates = [self.yard.kinds[letter][:2] for letter in consist]
        return [left for left, fate in enumerate(fates, 1) if fates[left : left + 1] != [fate]]

    def _to_shed(self, row: str, consist: str) -> int:
        """The fewest wagons to leave somewhere so that the rest, with this group, is within the limits."""
        if self.yard.fits(row + consist):
            return 0
        return bisect_left(range(len(consist)), True, key=lambda left: self.yard.fits(row + consist[left:]))


def _way_to(end: Reached, reached: dict[Position, Reached]) -> list[Move]:
    moves = []
    while end.came_from:
        moves.append(end.move)
        end = reached[end.came_from]
    return moves[::-1]
