"""How many moves are still to be made, at the least. The search is only as quick as this is close.

Two neighbours are *at odds* if they are not to end next to each other. A buffer stop counts as a wagon that
is bound for its section, and the locomotive as one that leaves. The work is done when none are at odds, and
a move parts only one pair.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache, partial
from itertools import compress, pairwise
from operator import ne
from typing import NamedTuple

from siding.rules.planner.positions import OUT, Yard

# Foreign wagons in a section will take a visit of their own, as this many wagons out of place would.
TO_COME_BACK = 3


class Row(NamedTuple):
    partings: tuple[int, ...]  # how many wagons lie beyond each pair that is at odds
    moves: int
    unsettled: int
    open_bit: int  # the place's own bit, if the locomotive has to go there
    home_bit: int  # the same, if its farthest wagon is to stay


class Estimate:
    """`chains` are rows that must end in just that order."""

    def __init__(self, yard: Yard, chains: Iterable[str]) -> None:
        self.yard, self.bound_for = yard, Counter(yard.target.values())
        # Neighbours agree if what the farther one offers is what the nearer one wants.
        self.wants = {letter: _mark(place) for letter, place in yard.target.items()}
        self.offers = dict(self.wants)
        for chain in chains:
            for far, near in pairwise(chain):
                self.offers[far] = self.wants[near] = _mark(len(yard.places) + ord(near))
        self._wanted, self._offered = str.maketrans(self.wants), str.maketrans(self.offers)
        self.rows = [cache(partial(self._row, place)) for place in range(len(yard.places))]
        self.consist, self.clearing = cache(self._consist), cache(self._clearing)
        self.needs_empty = [self._needs_empty(place) for place in range(len(yard.places))]

    def _needs_empty(self, place: int) -> int:
        """A bit for each place that all ways to this one lead through."""
        places = range(len(self.yard.places))
        alone = (tuple(each == other for each in places) for other in places)
        return sum(1 << other for other, occupied in enumerate(alone) if not self.yard.ways(occupied)[place])

    def _row(self, place: int, row: str) -> Row:
        target, bit = self.yard.target, 1 << place
        offered = _mark(place) + row.translate(self._offered)
        partings = tuple(compress(range(len(row)), map(ne, offered, row.translate(self._wanted))))
        if not partings and len(row) == self.bound_for[place]:
            return Row((), 0, 0, 0, bit if row else 0)
        # If the nearest wagon's fellows are all here, whatever the locomotive brings is at odds with it.
        nearest = target[row[-1]] if row else place
        is_alone = (
            nearest != OUT and sum(target[letter] == nearest for letter in row) == self.bound_for[nearest]
        )
        settled = partings[0] if partings else len(row)
        unsettled = len(row) - settled + TO_COME_BACK * bool(partings)
        return Row(partings, len(partings) + is_alone, unsettled, bit, bit if settled else 0)

    def _consist(self, row: str) -> Row:
        wanted = row[1:].translate(self._wanted) + _mark(OUT)
        partings = tuple(compress(range(1, len(row) + 1), map(ne, row.translate(self._offered), wanted)))
        return Row(partings, len(partings), partings[-1] if partings else 0, 0, 0)

    def _clearing(self, open_bits: int, home_bits: int) -> int:
        """Wagons that are in place, but in the way, take a move out that parts no pair at odds."""
        to_clear = 0
        for place, bits in enumerate(self.needs_empty):
            to_clear |= bits if open_bits >> place & 1 else 0
        # Going to a finished section also puts a pair at odds, since none of its wagons are elsewhere.
        return (to_clear & home_bits).bit_count() + (to_clear & home_bits & ~open_bits).bit_count()

    def __call__(self, rows: Sequence[str], consist: str) -> int:
        known = [self.consist(consist), *(of(row) for of, row in zip(self.rows, rows, strict=True))]
        _, moves, _, open_bits, home_bits = zip(*known, strict=True)
        total: int = sum(moves) + self.clearing(sum(open_bits), sum(home_bits))
        return total


def _mark(place: int) -> str:
    return chr(place - OUT)
