"""The fewest moves that bring every wagon to its place: breadth first, but only the likeliest of each depth.

Each pass is wider than the last, and looks only for something better. The bounds count positions, not time,
so a request gets the same plan on every machine.
"""

from collections.abc import Callable, Iterator, Sequence
from operator import itemgetter, sub
from typing import Any, Literal, NamedTuple

from siding.rules.planner.estimate import Estimate, Row
from siding.rules.planner.positions import OUT, Position, Yard


class Pass(NamedTuple):
    width: int
    positions: int
    every_cut: bool = False


QUICK = (Pass(12, 5_000), Pass(80, 18_000))
THOROUGH = (*QUICK, Pass(30, 12_000, every_cut=True), Pass(400, 50_000))
# Of positions that need as many moves, those with fewer wagons out of place are likelier to lead somewhere.
WAGONS_TO_A_MOVE = 12
COST_OF_A_PLACE = 2  # Finding its cuts takes about as long as trying this many.
ANY_PLAN = 10**6, 0


class Route(NamedTuple):
    """A position, and how it was reached. Routes compare by their first two fields."""

    moves: int
    effort: int
    position: Position
    earlier: "Route | None" = None
    securing: Any = None

    @property
    def positions(self) -> list[Position]:
        return [*(self.earlier.positions if self.earlier else ()), self.position]


class Outcome(NamedTuple):
    best: Route | None
    is_certain: bool  # Nothing was left untried.


# From how wagons were secured before a move, to how they are after it; None if shoes or norms forbid it.
Secure = Callable[[Any, Position, Position], Any]
# What special loads are spared on other tracks than their own.
Spared = Literal["passing", "standing", ""]
# Rank, effort, the route so far, the place gone to, what stands there then, and the consist.
Move = tuple[int, int, Route, int, str, str]


class Search:
    def __init__(
        self, yard: Yard, chains: Sequence[str] = (), *, spared: Spared = "", secure: Secure | None = None
    ) -> None:
        self.yard, self.estimate, self.spared, self.secure = yard, Estimate(yard, chains), spared, secure
        self.strangers, self.tried = yard.strangers(), 0
        # Work where the locomotive already stands is no further move.
        self.least = self.estimate(yard.start.rows, yard.start.consist) - (yard.start.at != OUT)

    def run(self, passes: Sequence[Pass], to_beat: tuple[int, int] = ANY_PLAN) -> Outcome:
        start = self.yard.start
        if not self.estimate(start.rows, start.consist) and self.yard.fits(start.consist):
            return Outcome(Route(0, 0, start), True)
        best, was_whole = None, False
        for each in passes:
            if was_whole and not each.every_cut:  # Only other cuts can add anything.
                if to_beat != ANY_PLAN:
                    continue
                each = each._replace(every_cut=True)
            found, is_whole = self._sweep(each, to_beat)
            if found:
                best, to_beat = found, found[:2]
            if (is_whole and each.every_cut) or to_beat <= (self.least, 0):
                return Outcome(best, True)
            was_whole |= is_whole
        if to_beat == ANY_PLAN and was_whole and not each.every_cut:  # What is left may settle the matter.
            left = sum(one.positions for one in passes) - self.tried
            return self._sweep(Pass(each.width, left, every_cut=True), to_beat)
        return Outcome(best, False)

    def _alike(self, *, exactly: bool) -> dict[int, str]:
        """One letter for all the wagons that are as good as each other."""
        kinds: dict[object, str] = {}
        wants, offers = self.estimate.wants, self.estimate.offers
        return {
            ord(letter): kinds.setdefault((wants[letter], offers[letter], likeness), letter)
            for letter, likeness in self.yard.likeness(exactly=exactly).items()
        }

    def _sweep(self, limit: Pass, to_beat: tuple[int, int]) -> Outcome:
        alike, last = self._alike(exactly=limit.every_cut), self.tried + limit.positions
        # Where the locomotive is matters to a later depth only if it can bar a draw-back.
        minds_place = self.yard.farthest_m is not None
        layer, is_whole, seen = [Route(0, 0, self.yard.start)], True, dict[object, set[int]]()
        while layer:
            before = self.tried
            reached = [each for route in layer for each in self._moves(route, limit.every_cut, to_beat)]
            reached.sort(key=itemgetter(0, 1))
            width = min(
                limit.width, self._affordable(last - self.tried, self.tried - before, layer, reached, to_beat)
            )
            layer, fresh = [], set()
            for rank, effort, earlier, place, row, consist in reached:
                rows, securing = earlier.position.rows, None
                position = Position((*rows[:place], row, *rows[place + 1 :]), consist, place)
                key: object = tuple([each.translate(alike) for each in (*position.rows, consist)])
                if self.secure:
                    if not (securing := self.secure(earlier.securing, earlier.position, position)):
                        continue
                    key = key, securing.box
                if key in seen and (place in seen[key] or not (minds_place or key in fresh)):
                    continue
                moves = earlier.moves + (place != earlier.position.at)
                route = Route(moves, effort, position, earlier, securing)
                if not rank:
                    return Outcome(route, is_whole)
                if len(layer) >= width:
                    is_whole = False
                    break
                seen.setdefault(key, set()).add(place)
                fresh.add(key)
                layer.append(route)
        return Outcome(None, is_whole)

    def _affordable(
        self, to_spend: int, spent: int, layer: list[Route], reached: list[Move], to_beat: tuple[int, int]
    ) -> int:
        """How many positions a depth may have, for the pass to get to the end."""
        if not reached or to_spend < 0:
            return 0
        depths = min(to_beat[0] - layer[0].moves - 2, 2 * reached[0][0] // WAGONS_TO_A_MOVE)
        return max(1, to_spend * len(layer) // (max(1, depths) * spent))

    def _moves(self, route: Route, every_cut: bool, to_beat: tuple[int, int]) -> Iterator[Move]:
        """Those that could still beat the best plan. This is where the time goes."""
        yard, estimate, position = self.yard, self.estimate, route.position
        rows, consist, at = position
        occupied, of_consist, clearing = tuple(map(bool, rows)), estimate.consist, estimate.clearing
        known = [of(row) for of, row in zip(estimate.rows, rows, strict=True)]
        totals = [sum(each) for each in list(zip(*known, strict=True))[1:]]
        likely = None if every_cut else self._likely_left(position, known)
        may_move = bool(route.earlier) or yard.fits(consist)
        for place, row in enumerate(rows):
            stays = place == at
            if route.earlier if stays else not may_move:
                continue
            if (effort := 0 if stays else yard.effort(occupied, position, place)) is None:
                continue
            effort += route.effort
            spare = to_beat[0] - route.moves - (not stays) - (effort >= to_beat[1])
            moves, unsettled, open_bits, home_bits = map(sub, totals, known[place][1:])
            of_row, line = estimate.rows[place], row + consist
            cuts = self._cuts(route, place, known[place], likely) if moves <= spare else []
            self.tried += len(cuts) + COST_OF_A_PLACE
            for cut in cuts:
                left, taken = line[:cut], line[cut:]
                there, attached = of_row(left), of_consist(taken)
                least = moves + there[1] + attached[1] + clearing(open_bits + there[3], home_bits + there[4])
                if least <= spare:
                    rank = least and least * WAGONS_TO_A_MOVE + unsettled + there[2] + attached[2]
                    yield rank, effort, route, place, left, taken

    def _cuts(self, route: Route, place: int, there: Row, likely: set[int] | None) -> list[int]:
        """How many wagons may stand in the place when the locomotive leaves it."""
        yard, (rows, consist, at) = self.yard, route.position
        row = rows[place]
        least = yard.least_left(row, consist)
        if place >= len(yard.room):
            return [0] if row and not least and there.open_bit else []
        most = yard.most_left(place, row, consist)
        if place == at:  # What was just coupled may stay as it stood.
            most = max(most, len(row) + len(yard.ground.just_coupled))
        if self.spared and (found := [nth for nth, w in enumerate(consist) if w in self.strangers[place]]):
            if self.spared == "passing":
                return []
            most = min(most, len(row) + found[0])
        standing, cuts = len(row), range(least, most + 1)
        # Where shoes are minded, a move may serve only to join groups and free some.
        idle = -1 if self.secure else standing
        if likely is None:
            return [cut for cut in cuts if cut != idle]
        ends = (least, most, *there.partings)
        return [cut for cut in cuts if (cut in ends or cut - standing in likely) and cut != idle]

    def _likely_left(self, position: Position, known: Sequence[Row]) -> set[int]:
        """Up to wagons at odds, or just enough to be able to take those that a place must give up."""
        rows, consist, _ = position
        wanted = (row[there.partings[0] :] for row, there in zip(rows, known, strict=True) if there.partings)
        return {
            *self.estimate.consist(consist).partings,
            *(self.yard.to_shed(row, consist) for row in wanted),
            *([len(consist) - self.yard.barrier] if self.yard.barrier else ()),  # Just the barrier wagons.
        }
