"""One step of a plan, and its rehearsal."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

from siding.rules import moves
from siding.rules.findings import Finding, Refused
from siding.rules.ground import Ground, Group
from siding.rules.rulebook import Rulebook
from siding.rules.securing import Norm, at_least, norm_of, securing_of
from siding.rules.text import Plural, Text


@dataclass(frozen=True)
class Step:
    action: Literal["couple", "uncouple"]
    section: str
    wagons: tuple[str, ...]

    @property
    def text(self) -> Text:
        if self.action == "couple":
            return Plural(
                "Couple %(count)s wagon in %(section)s",
                "Couple %(count)s wagons in %(section)s",
                count=len(self.wagons),
                section=self.section,
            )
        return Plural(
            "Leave %(count)s wagon in %(section)s",
            "Leave %(count)s wagons in %(section)s",
            count=len(self.wagons),
            section=self.section,
        )

    def to_stored(self) -> dict[str, Any]:
        return {"action": self.action, "section": self.section, "wagons": list(self.wagons)}

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> "Step":
        return cls(stored["action"], stored["section"], tuple(stored["wagons"]))


@dataclass(frozen=True)
class Rehearsed:
    step: Step
    group: Group
    norm: Norm | None
    draw_back_m: Decimal
    before: Ground
    after: Ground
    warnings: tuple[Finding, ...] = ()

    @property
    def draws_back(self) -> bool:
        return self.draw_back_m > 0


def rehearse(rulebook: Rulebook, ground: Ground, step: Step, *, strong_wind: bool) -> Rehearsed:
    """Makes the step on paper, shoes included. Raises `Refused` if it cannot be made."""
    drawn_back = moves.draw_back_m(rulebook, ground, step.section)
    if step.action == "couple":
        group = moves.group_to_couple(ground, step.wagons)
        Refused.raise_for(moves.not_in(group, step.section))
        Refused.raise_for(moves.against_coupling(rulebook, ground, group))
        if group in ground.strays:  # Nobody knows just where they stand, so only a plan is held to this.
            Refused.raise_for(moves.way_blocked(rulebook, ground, group.section))
            Refused.raise_for(moves.draws_back_too_far(rulebook, ground, group.section))
        # Once coupled, the air brakes hold the wagons, and their shoes are free for the next group.
        after = ground.coupled(group).with_consist_free()
        return Rehearsed(Step("couple", step.section, group.numbers), group, None, drawn_back, ground, after)

    group = moves.group_to_stand(ground, step.section, step.wagons)
    Refused.raise_for(moves.against_standing(rulebook, ground, group))
    norm = norm_of(rulebook, group, strong_wind=strong_wind)
    wanted = shoes_wanted(rulebook, ground, group, norm)
    warnings: tuple[Finding, ...] = ()
    if len(wanted) > len(ground.box):
        shortage = not_enough_shoes(rulebook, needed=len(wanted), free=len(ground.box))
        calm = norm_of(rulebook, group)
        # Wind never blocks a collection: what stays takes every shoe there is, and at least the calm norm.
        if not moves.is_rest_of_split(ground, group) or calm.total > len(ground.box):
            raise Refused(shortage)
        warnings = (shortage.as_warning(),)
    section = rulebook.section(step.section)
    placed = moves.shoes_for(ground, group, zip(map(section.side, wanted), ground.box, strict=False))
    # Shoes go on before the cut, so that the wagons are never held by nothing.
    after = ground.with_shoes(placed).uncoupled(group)
    return Rehearsed(
        Step("uncouple", step.section, group.numbers), group, norm, drawn_back, ground, after, warnings
    )


def shoes_wanted(rulebook: Rulebook, ground: Ground, group: Group, norm: Norm) -> list[str]:
    """The side of each shoe still to be placed: first those of the calm norm, then those for wind."""
    calm = at_least(rulebook, group).shoes_by_side
    wanted = [
        (max(0, nth - calm[securing.side.id]), securing.side.id)
        for securing in securing_of(rulebook, ground, group, norm)
        for nth in range(len(securing.shoes) + 1, securing.needed + 1)
    ]
    return [side for _, side in sorted(wanted, key=lambda each: each[0])]


def not_enough_shoes(rulebook: Rulebook, *, needed: int, free: int) -> Finding:
    text = Plural(
        "It takes %(count)s shoe, and the box has %(free)s for it. The owner must free some or plan less.",
        "It takes %(count)s shoes, and the box has %(free)s for it. The owner must free some or plan less.",
        count=needed,
        free=free,
    )
    return Finding("not_enough_shoes", rulebook.shoes.clause, text)
