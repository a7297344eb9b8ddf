"""Each section's norms as the crew will be told them, in calm and in strong wind."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from siding.rules.findings import Refused
from siding.rules.rulebook import Rulebook, Section
from siding.rules.securing import norm_for

Shoes = tuple[int, ...]  # calm and in wind, for one side after the other; empty where there is no norm


@dataclass(frozen=True)
class ShoeTable:
    section: Section
    loaded: bool
    rows: list[tuple[str, Shoes]]


def shoe_tables(rulebook: Rulebook) -> Iterator[ShoeTable]:
    for section in rulebook.sections:
        for loaded in (False, True) if any(side.loaded_norm for side in section.sides) else (False,):
            yield ShoeTable(section, loaded, list(_rows(rulebook, section, loaded)))


def span(first: int, last: int) -> str:
    return str(last) if first == last else f"{first}–{last}"


def _rows(rulebook: Rulebook, section: Section, loaded: bool) -> Iterator[tuple[str, Shoes]]:
    counts = range(2, section.most_axles(loaded=loaded) + 1)
    every = ((axles, _shoes(rulebook, section, axles, loaded)) for axles in counts)
    # Papers count axles in pairs, so the odd count between two rows is no gap.
    told = ((axles, shoes) for axles, shoes in every if shoes or axles % 2 == 0)
    for shoes, run in groupby(told, lambda each: each[1]):
        alike = [axles for axles, _ in run]
        yield span(alike[0], alike[-1]), shoes


def _shoes(rulebook: Rulebook, section: Section, axles: int, loaded: bool) -> Shoes:
    try:
        norms = [
            norm_for(rulebook, section, axles, strong_wind=wind, loaded=loaded) for wind in (False, True)
        ]
    except Refused:
        return ()
    return tuple(norm.shoes_by_side.get(side.id, 0) for side in section.sides for norm in norms)
