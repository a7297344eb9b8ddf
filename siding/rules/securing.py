"""How many shoes a group needs, and whether it has them.

A brake shoe is a wedge on the rail. It holds a wheel one way only, so each side of a group has its own norm.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from math import ceil

from siding.rules.findings import Finding, Refused
from siding.rules.ground import Ground, Group
from siding.rules.rulebook import NormRow, Rulebook, Section, Side, Wind
from siding.rules.text import Plural, Text

__all__ = [
    "Norm",
    "SideSecuring",
    "no_norm",
    "norm_for",
    "norm_of",
    "securing_of",
    "standing_under_secured",
    "under_secured",
]


@dataclass(frozen=True)
class Norm:
    shoes_by_side: dict[str, int]
    clause: str

    @property
    def total(self) -> int:
        return sum(self.shoes_by_side.values())

    def as_json(self) -> dict[str, object]:
        return {"sides": self.shoes_by_side, "total": self.total}


@dataclass(frozen=True)
class SideSecuring:
    side: Side
    shoes: tuple[int, ...]
    needed: int

    @property
    def lacking(self) -> int:
        return max(0, self.needed - len(self.shoes))


def norm_for(
    rulebook: Rulebook, section: Section, axles: int, *, strong_wind: bool = False, loaded: bool = False
) -> Norm:
    """Raises `Refused` outside the table: a norm is never extrapolated."""
    shoes_by_side = {}
    for side in section.sides:
        if not (row := side.row_for(axles, loaded=loaded)):
            raise Refused(no_norm(rulebook, section, axles, loaded=loaded))
        shoes_by_side[side.id] = _shoes(row, rulebook.wind, axles, strong_wind=strong_wind)
    clauses = (rulebook.securing.clause, rulebook.wind.clause if strong_wind else "")
    return Norm(shoes_by_side, ", ".join(filter(None, clauses)))


def norm_of(rulebook: Rulebook, group: Group, *, strong_wind: bool = False) -> Norm:
    section = rulebook.section(group.section)
    return norm_for(rulebook, section, group.axles, strong_wind=strong_wind, loaded=group.loaded)


def at_least(rulebook: Rulebook, group: Group, *, strong_wind: bool = False) -> Norm:
    """The norm, or where there is none the table's nearest row: better than no shoes, but it frees no cut."""
    shoes_by_side = {}
    for side in rulebook.section(group.section).sides:
        row = side.nearest_row(group.axles, loaded=group.loaded)
        shoes_by_side[side.id] = _shoes(row, rulebook.wind, group.axles, strong_wind=strong_wind)
    return Norm(shoes_by_side, rulebook.securing.clause)


def _shoes(row: NormRow, wind: Wind, axles: int, *, strong_wind: bool) -> int:
    """Wind can set standing wagons rolling either way, so it adds shoes on each side."""
    if not strong_wind or row.wind_included:
        return row.shoes
    by_axles = ceil(Fraction((wind.extra_shoes_per_200_axles or 0) * axles, 200))
    return row.shoes + (by_axles or wind.extra_shoes_per_side or 0)


def no_norm(rulebook: Rulebook, section: Section, axles: int, *, loaded: bool) -> Finding:
    text = Text(
        "There is no securing norm for %(axles)s axles in %(section)s: the table runs from %(least)s "
        "to %(most)s. The owner must choose another group or section.",
        axles=axles,
        section=section.id,
        least=section.least_axles,
        most=section.most_axles(loaded=loaded),
    )
    return Finding("no_norm", rulebook.securing.clause, text)


def securing_of(rulebook: Rulebook, ground: Ground, group: Group, norm: Norm | None) -> list[SideSecuring]:
    """Each side of a group, with the sound shoes that lie under the group's own wagons."""
    # Each group is secured on its own: wagons that are not coupled to it can roll away from its shoes.
    under = [
        shoe for shoe in ground.shoes_under(group.wagons) if shoe.section == group.section and shoe.sound
    ]
    return [
        SideSecuring(
            side,
            tuple(shoe.number for shoe in under if shoe.side == side.id),
            norm.shoes_by_side[side.id] if norm else 0,
        )
        for side in rulebook.section(group.section).sides
    ]


def under_secured(
    rulebook: Rulebook, ground: Ground, group: Group, *, strong_wind: bool
) -> Iterator[Finding]:
    try:
        norm = norm_of(rulebook, group, strong_wind=strong_wind)
    except Refused as refused:
        yield from refused.findings
        return
    for securing in securing_of(rulebook, ground, group, norm):
        if securing.lacking:
            text = Plural(
                "The group of %(axles)s axles in %(section)s needs %(count)s shoe on the %(side)s "
                "and has %(placed)s. Add %(lacking)s.",
                "The group of %(axles)s axles in %(section)s needs %(count)s shoes on the %(side)s "
                "and has %(placed)s. Add %(lacking)s.",
                count=securing.needed,
                axles=group.axles,
                section=group.section,
                side=securing.side.name,
                placed=len(securing.shoes),
                lacking=securing.lacking,
            )
            yield Finding("under_secured", norm.clause, text)


def standing_under_secured(rulebook: Rulebook, ground: Ground, *, strong_wind: bool) -> Iterator[Finding]:
    for group in ground.groups:
        yield from under_secured(rulebook, ground, group, strong_wind=strong_wind)
