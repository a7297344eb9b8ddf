"""How many shoes a group needs, and whether it has them."""

from collections.abc import Iterator
from dataclasses import dataclass

from siding.rules.findings import Finding, Refused
from siding.rules.ground import Ground, Group
from siding.rules.rulebook import Rulebook, Section, Side
from siding.rules.text import Plural, Text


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


def norm_for(rulebook: Rulebook, section: Section, axles: int, *, strong_wind: bool = False) -> Norm:
    """Raises `Refused` outside the table: a norm is never extrapolated."""
    extra = rulebook.wind.extra_shoes_per_side if strong_wind else 0
    shoes_by_side = {}
    for side in section.sides:
        row = next((row for row in side.norm if row.from_axles <= axles <= row.to_axles), None)
        if row is None:
            raise Refused(_no_norm(rulebook, section, axles))
        shoes_by_side[side.id] = row.shoes + extra
    clause = rulebook.securing.clause
    return Norm(shoes_by_side, f"{clause}, {rulebook.wind.clause}" if strong_wind else clause)


def _no_norm(rulebook: Rulebook, section: Section, axles: int) -> Finding:
    text = Text(
        "There is no securing norm for %(axles)s axles in %(section)s: the table runs from %(least)s "
        "to %(most)s. The owner must choose another group or section.",
        axles=axles,
        section=section.id,
        least=max(side.norm[0].from_axles for side in section.sides),
        most=min(side.norm[-1].to_axles for side in section.sides),
    )
    return Finding("no_norm", rulebook.securing.clause, text)


def securing_of(rulebook: Rulebook, ground: Ground, group: Group, norm: Norm | None) -> list[SideSecuring]:
    """Each side of a group, with the shoes that lie under the group's own wagons."""
    under = [shoe for shoe in ground.shoes_under(group.wagons) if shoe.section == group.section]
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
        norm = norm_for(rulebook, rulebook.section(group.section), group.axles, strong_wind=strong_wind)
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
