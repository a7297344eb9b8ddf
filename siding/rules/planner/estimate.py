"""How many moves are still to be made, at the least. The search is only as quick as this is close."""

from functools import cache
from itertools import pairwise
from typing import NamedTuple

from siding.rules.planner.positions import OUT, Position, Stand, Yard


class Mix(NamedTuple):
    """What a row of wagons is made of. A set of sections is an integer, with a bit for each."""

    bound_for: int
    any_leaves: bool
    cuts: int  # neighbours that are bound for different places
    cut_behind: int  # the sections of the wagons on the far side of such a cut
    tangled: bool  # a wagon that leaves is farther from the locomotive than one that stays
    in_the_way: int  # the sections that must be empty for these wagons to get to theirs


class Work(NamedTuple):
    """What the standing groups add."""

    couplings: int
    bound_for: int
    cuts: int
    cut_behind: int
    any_tangled: bool
    all_tangled: bool


class Estimate:
    def __init__(self, yard: Yard) -> None:
        self.target = {letter: kind.target for letter, kind in yard.kinds.items()}
        self.before = [sum(1 << section for section in sections) for sections in yard.before]
        self.mix, self.work = cache(self._mix), cache(self._work)

    def __call__(self, position: Position) -> int:
        consist = self.mix(position.consist)
        work = self.work(position.sections, consist.bound_for, consist.in_the_way)
        to_fill, cuts = consist.bound_for | work.bound_for, consist.cuts + work.cuts
        cut_behind = consist.cut_behind | work.cut_behind
        if position.consist and (nearest := self.target[position.consist[-1]]) != OUT:
            cuts, cut_behind = cuts + 1, cut_behind | 1 << nearest
        # An uncoupling makes one cut, and the last one in a section is behind a wagon bound for it.
        must_park = consist.tangled or work.any_tangled
        uncouplings = max(cuts + (to_fill & ~cut_behind).bit_count(), to_fill.bit_count() + must_park)
        # Parked wagons cost no coupling of their own if they can be added to a group that is fetched anyway.
        return uncouplings + work.couplings + (must_park and work.all_tangled)

    def _mix(self, row: str) -> Mix:
        targets = [self.target[letter] for letter in row]
        cut = [far for far, near in pairwise(targets) if far != near]
        in_the_way = 0
        for section in (staying := set(targets) - {OUT}):
            in_the_way |= self.before[section]
        cut_behind = sum(1 << section for section in set(cut) - {OUT})
        bound_for = sum(1 << section for section in staying)
        return Mix(bound_for, OUT in targets, len(cut), cut_behind, OUT in cut, in_the_way)

    def _work(self, sections: tuple[tuple[Stand, ...], ...], brought_for: int, to_clear: int) -> Work:
        moving = self._to_move(sections, to_clear)
        bound_for = cuts = cut_behind = tangled = 0
        for section, mix in moving:
            bound_for, cuts = bound_for | mix.bound_for, cuts + mix.cuts
            cut_behind |= mix.cut_behind
            # A swap: wagons must leave from where the consist's own would shut them in.
            swap = mix.any_leaves and brought_for & (self.before[section] | 1 << section)
            tangled += bool(mix.tangled or swap)
        return Work(len(moving), bound_for, cuts, cut_behind, tangled > 0, tangled == len(moving))

    def _to_move(self, sections: tuple[tuple[Stand, ...], ...], to_clear: int) -> list[tuple[int, Mix]]:
        """The groups with a wagon out of place, and those that stand in the way."""
        while True:
            moving, cleared = [], to_clear
            for section, stands in enumerate(sections):
                moves = to_clear >> section & 1
                for stand in stands:
                    mix = self.mix(stand.row)
                    if moves := moves or mix.any_leaves or mix.bound_for != 1 << section:
                        moving.append((section, mix))
                        to_clear |= self.before[section] | mix.in_the_way
            if to_clear == cleared:
                return moving
