"""From moves to steps: which groups are coupled and left in each, and whether the shoes suffice."""

from collections.abc import Iterator, Mapping, Sequence
from enum import Enum, auto
from functools import cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from siding.rules.findings import Refused
from siding.rules.ground import Group
from siding.rules.planner.positions import Position, Yard
from siding.rules.securing import norm_for, securing_of
from siding.rules.steps import Step


class Manner(Enum):
    TIDY = auto()  # Wagons that belong together end as one group, and others apart.
    SPARING = auto()  # The fewest shoes for the wagons that the move has to touch.
    FRUGAL = auto()  # The same, also coupling groups behind them if that frees shoes.


class Stand(NamedTuple):
    row: str
    shoes: tuple[int, ...]  # by side


class Securing(NamedTuple):
    stands: tuple[tuple[Stand, ...], ...]  # of each place
    box: int
    steps: tuple[tuple[str, int, str], ...] = ()  # action, place and row


class Parts(NamedTuple):
    """A way to leave a row as groups. The least is the best."""

    misfits: int
    shoes: int
    steps: int
    stands: tuple[Stand, ...]


class Grouping:
    """`family` tells which wagons belong together."""

    def __init__(self, yard: Yard, family: Mapping[str, int], *, strong_wind: bool) -> None:
        self.yard, self.family, self.strong_wind = yard, family, strong_wind
        self.norm, self.parts = cache(self._norm), cache(self._parts)
        groups = yard.ground.groups + yard.ground.strays
        stands = (tuple(self._stand(g) for g in groups if g.section == place) for place in yard.places)
        self.start = Securing(tuple(stands), len(yard.ground.box))

    def _stand(self, group: Group) -> Stand:
        ground, row = self.yard.ground, self.yard.row(group.wagons)
        if group in ground.strays:
            return Stand(row, (sum(shoe.sound for shoe in ground.shoes_under(group.wagons)),))
        return Stand(
            row, tuple(len(side.shoes) for side in securing_of(self.yard.rulebook, ground, group, None))
        )

    def steps(self, positions: Sequence[Position]) -> list[Step] | None:
        """Each move in the tidiest manner that leaves shoes enough for the rest."""
        moves, securing = list(pairwise(positions)), self.start
        for nth, (old, new) in enumerate(moves):
            for_good = min(len(later.rows[new.at]) for _, later in moves[nth:])
            ways = (self.after(securing, old, new, manner, for_good) for manner in Manner)
            if not (
                chosen := next((way for way in ways if way and self._lasts(way, moves[nth + 1 :])), None)
            ):
                return None
            securing = chosen
        wagons, places = self.yard.wagons, self.yard.places
        return [
            Step(
                "couple" if action == "couple" else "uncouple",
                places[at],
                tuple(wagons[w].number for w in row),
            )
            for action, at, row in securing.steps
        ]

    def _lasts(self, securing: Securing | None, moves: Sequence[tuple[Position, Position]]) -> bool:
        for old, new in moves:
            securing = securing and self.after(securing, old, new)
        return securing is not None

    def after(
        self,
        before: Securing | None,
        old: Position,
        new: Position,
        manner: Manner = Manner.FRUGAL,
        for_good: int = 0,
    ) -> Securing | None:
        """None if a group would have no norm or too few shoes. `for_good` wagons there are to stay."""
        before = before or self.start
        stands, cut = before.stands[new.at], len(new.rows[new.at])
        starts = list(accumulate((len(stand.row) for stand in stands), initial=0))
        whole, line = sum(start <= cut for start in starts[1:]), old.rows[new.at] + old.consist
        ways: list[Securing] = []
        for kept in range(whole, -1 if manner is Manner.FRUGAL else whole - 1, -1):
            if kept < len(stands) and not self.yard.fits(line[starts[kept + 1] :]):
                break  # The locomotive may not bring so much up to that group.
            tidy_to = for_good - starts[kept] if manner is Manner.TIDY else None
            ways += self._leaving(before, old, new.at, kept, line[starts[kept] : cut], tidy_to)
        return min(ways, key=lambda way: (-way.box, len(way.steps)), default=None)

    def _leaving(
        self, before: Securing, old: Position, place: int, kept: int, loose: str, tidy_to: int | None
    ) -> Iterator[Securing]:
        """Couples all but `kept` groups of the place, and leaves the row `loose` there."""
        staying, coupled = before.stands[place][:kept], before.stands[place][kept:]
        box = before.box + sum(sum(stand.shoes) for stand in coupled)
        steps = [("couple", place, stand.row) for stand in reversed(coupled)]
        left: tuple[Stand, ...] = ()
        if loose:
            stood_there = len(coupled[0].row) if coupled else 0
            if not coupled and not before.steps and place == old.at:
                stood_there = len(self.yard.ground.just_coupled)
            is_overfull = self.yard.is_overfull(place, "".join(stand.row for stand in staying) + loose)
            found = (
                None if is_overfull else self.parts(place, staying[-1] if staying else None, loose, tidy_to)
            )
            if (not found or found.shoes > box) and len(loose) <= stood_there:
                found = self._as_it_stood(place, loose, box)
            if not found or found.shoes > box:
                return
            box, left = box - found.shoes, found.stands
            staying = staying if loose.startswith(left[0].row) else staying[:-1]
        steps += (("uncouple", place, stand.row) for stand in left)
        stands = (*before.stands[:place], staying + left, *before.stands[place + 1 :])
        yield Securing(stands, box, (*before.steps, *steps))

    def _as_it_stood(self, place: int, row: str, box: int) -> Parts | None:
        """The rest of a split group may stay in an overfull section, and in wind make do with the box."""
        calm, full = self._norm_of(place, row, False), self._norm_of(place, row, self.strong_wind)
        if not calm or not full or sum(calm) > box:
            return None
        if sum(full) > box and any(self.yard.target[letter] != place for letter in row):
            return None
        wanted = sorted((nth - least, side) for side, least in enumerate(calm) for nth in range(full[side]))
        sides = [side for _, side in wanted[:box]]
        return Parts(0, len(sides), 1, (Stand(row, tuple(map(sides.count, range(len(calm))))),))

    def _parts(self, place: int, behind: Stand | None, loose: str, tidy_to: int | None) -> Parts | None:
        """The first group may be added to the one `behind`. Up to `tidy_to`, families come before shoes."""
        line = (behind.row[-1] if behind else "\0") + loose

        def misfit(at: int, *, is_cut: bool) -> bool:
            if tidy_to is None or not (at or behind):
                return False
            if at > tidy_to:  # Parked wagons stand as one group, by themselves.
                return is_cut == bool(at)
            return is_cut == (at < tidy_to and self.family[line[at]] == self.family[line[at + 1]])

        joined = list(accumulate((misfit(at, is_cut=False) for at in range(1, len(loose))), initial=0))
        best: dict[int, Parts] = {0: Parts(0, 0, 0, ())}
        for end in range(1, len(loose) + 1):
            ways = []
            for start, so_far in best.items():
                for onto in (None, behind) if behind and not start else (None,):
                    row, have = (onto.row if onto else "") + loose[start:end], onto.shoes if onto else ()
                    if norm := self._norm_of(place, row, self.strong_wind):
                        shoes = tuple(map(max, norm, have)) if onto else norm
                        misfits = joined[end - 1] - joined[start] + misfit(start, is_cut=not onto)
                        total = so_far.shoes + sum(shoes) - sum(have)
                        stands = (*so_far.stands, Stand(row, shoes))
                        ways.append(Parts(so_far.misfits + misfits, total, so_far.steps + 1, stands))
            if ways:
                best[end] = min(ways)
        return best.get(len(loose))

    def _norm_of(self, place: int, row: str, wind: bool) -> tuple[int, ...] | None:
        return self.norm(place, *self.yard.axles_and_load(row), wind)

    def _norm(self, place: int, axles: int, loaded: bool, wind: bool) -> tuple[int, ...] | None:
        rulebook = self.yard.rulebook
        try:
            norm = norm_for(rulebook, rulebook.sections[place], axles, strong_wind=wind, loaded=loaded)
        except Refused:
            return None
        return tuple(norm.shoes_by_side.values())
