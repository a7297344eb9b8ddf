"""A plan: steps that have been made on paper, with what was found on the way."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import chain, count, groupby

from siding.rules.findings import Finding, Refused, errors
from siding.rules.ground import Ground, Group
from siding.rules.loads import needs_agreement
from siding.rules.moves import shoes_for
from siding.rules.rulebook import Rulebook
from siding.rules.securing import at_least
from siding.rules.steps import Rehearsed, Step, rehearse, shoes_wanted
from siding.rules.text import Text


@dataclass(frozen=True)
class Plan:
    """`made` holds the steps up to the first one that fails, if any does."""

    start: Ground
    made: tuple[Rehearsed, ...] = ()
    findings: tuple[Finding, ...] = ()

    @property
    def ok(self) -> bool:
        return not errors(self.findings)

    @property
    def steps(self) -> list[Step]:
        return [made.step for made in self.made]

    @property
    def end(self) -> Ground:
        return self.made[-1].after if self.made else self.start

    @property
    def moves(self) -> list[list[Rehearsed]]:
        """The steps, by the runs in one section that a crew counts."""
        return [list(run) for _, run in groupby(self.made, lambda made: made.step.section)]

    @property
    def draw_back_m(self) -> Decimal:
        return max((made.draw_back_m for made in self.made), default=Decimal(0))

    @property
    def draws_back(self) -> bool:
        return self.draw_back_m > 0

    @property
    def spare_shoes(self) -> int:
        """What is left in the box at the tightest moment."""
        return min(len(ground.box) for ground in (self.start, *(made.after for made in self.made)))

    def special_loads(self, rulebook: Rulebook) -> set[tuple[str, str]]:
        """The number of each wagon that needs agreement, with each track on which it is moved."""
        return {
            (wagon.number, track)
            for made in self.made
            for wagon in made.before.consist + made.after.consist
            if needs_agreement(rulebook, wagon) and (track := rulebook.track_of(made.step.section))
        }

    def with_findings(self, findings: Iterable[Finding]) -> "Plan":
        return replace(self, findings=(*self.findings, *findings))


def rehearse_steps(rulebook: Rulebook, ground: Ground, steps: Sequence[Step], *, strong_wind: bool) -> Plan:
    plan = Plan(ground.with_consist_free())
    for nth, step in enumerate(steps, 1):
        try:
            made = rehearse(rulebook, plan.end, step, strong_wind=strong_wind)
        except Refused as refused:
            return plan.with_findings(finding.at(_step_name(nth, step)) for finding in refused.findings)
        plan = replace(plan, made=(*plan.made, made))
        plan = plan.with_findings(warning.at(_step_name(nth, step)) for warning in made.warnings)
    return plan


def _step_name(nth: int, step: Step) -> Text:
    return Text("Step %(nth)s (%(step)s)", nth=nth, step=step.text)


def taken_as_secured(rulebook: Rulebook, groups: Sequence[Group], *, strong_wind: bool) -> Ground:
    """Each on the shoes of its norm. If the box would not do for that, other shoes are imagined."""
    ground = Ground(tuple(groups), box=rulebook.shoes.numbers)
    free = chain(ground.box, count(max(ground.box) + 1))
    for group in groups:
        wanted = shoes_wanted(rulebook, ground, group, at_least(rulebook, group, strong_wind=strong_wind))
        sides = map(rulebook.section(group.section).side, wanted)
        ground = ground.with_shoes(shoes_for(ground, group, zip(sides, free, strict=False)))
    return ground
