"""From a request to a list of steps that can really be made, or to the reasons why there is none."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from siding.rules import moves
from siding.rules.consist import over_limits, oversize
from siding.rules.findings import Finding, Refused, errors
from siding.rules.ground import Ground
from siding.rules.order import Order
from siding.rules.planner.outcome import against_the_outcome
from siding.rules.planner.positions import Yard
from siding.rules.planner.search import GLANCE, fewest_moves
from siding.rules.rulebook import Limits, Rulebook
from siding.rules.steps import Rehearsed, Step, rehearse
from siding.rules.text import Plural, Text
from siding.rules.wagons import numbers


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
    def draws_back(self) -> bool:
        return any(made.draws_back for made in self.made)

    @property
    def spare_shoes(self) -> int:
        """What is left in the box at the tightest moment."""
        return min(len(ground.box) for ground in (self.start, *(made.after for made in self.made)))

    def special_loads(self, rulebook: Rulebook) -> set[tuple[str, str]]:
        """The number of each heavy or out-of-gauge wagon, with each track on which it is moved."""
        befores = (self.start, *(made.after for made in self.made))
        return {
            (wagon.number, track)
            for before, made in zip(befores, self.made, strict=False)
            for wagon in before.consist + made.after.consist
            if wagon.needs_agreement and (track := rulebook.track_of(made.step.section))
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


@lru_cache(maxsize=128)
def work_out(
    rulebook: Rulebook,
    ground: Ground,
    order: Order,
    *,
    strong_wind: bool,
    homes: tuple[tuple[str, str], ...] = (),
) -> Plan:
    """`ground.consist` is what the locomotive has attached. A wagon that the order does not name
    ends where it is now, or in its section among `homes` if it has been parked.
    """
    start = replace(ground.with_consist_free(), locomotive=order.locomotive or ground.locomotive)
    on_arrival = list(order.locomotive_not_admitted(rulebook))
    if not start.worked_in:  # Once it is in a section, what is too much can be cut off there.
        on_arrival += over_limits(rulebook, start.consist, entering=bool(order.incoming))
    if absent := list(moves.not_here(start, order.targets)):
        return Plan(start).with_findings([*on_arrival, *absent])
    targets = wanted_places(rulebook, start, order, dict(homes))
    if order.steps:
        plan = rehearse_steps(rulebook, start, order.steps, strong_wind=strong_wind)
        unmet = _unmet(rulebook, plan, targets, order) if plan.ok else ()
        return plan.with_findings([*on_arrival, *unmet])
    strays = [group for group in start.strays if order.targets.keys() & set(group.numbers)]
    fetching = [Step("couple", group.section, group.numbers) for group in strays]
    fetched = rehearse_steps(rulebook, start, fetching, strong_wind=strong_wind).end
    targets = wanted_places(rulebook, fetched, order, dict(homes))
    found = [*on_arrival, *against_the_outcome(rulebook, fetched, order, targets, strong_wind=strong_wind)]
    if errors(found):
        return Plan(start).with_findings(found)
    if (steps := fewest_moves(Yard(rulebook, fetched, order, targets, strong_wind=strong_wind))) is None:
        return Plan(start).with_findings(
            [*found, *_why_no_order(rulebook, fetched, order, targets, strong_wind)]
        )
    plan = rehearse_steps(rulebook, start, [*fetching, *steps], strong_wind=strong_wind)
    return plan.with_findings([*found, *_bystanders_moved(plan, order)])


def wanted_places(
    rulebook: Rulebook, ground: Ground, order: Order, homes: Mapping[str, str]
) -> dict[str, str]:
    """Where each wagon on the ground is to end; empty for one that leaves."""
    places = ground.places
    kept = {number: home for number, home in homes.items() if not home or home in rulebook.sections_by_id}
    astray = {number for group in ground.strays for number in group.numbers}
    wanted = {number: home for number, home in kept.items() if number not in astray} | order.targets
    return {number: wanted.get(number, place) for number, place in places.items()}


def _why_no_order(
    rulebook: Rulebook, start: Ground, order: Order, targets: Mapping[str, str], strong_wind: bool
) -> Iterator[Finding]:
    """Shows where a plan breaks down that more shoes, or else a longer consist, would allow."""
    full_box = replace(start, box=tuple(range(1000)))
    no_limits = Limits(conventional_wagon_m=rulebook.limits.conventional_wagon_m)
    eased = (
        Yard(book, full_box, order, targets, strong_wind=strong_wind)
        for book in (rulebook, rulebook.model_copy(update={"limits": no_limits}))
    )
    steps = next(filter(None, (fewest_moves(yard, [GLANCE]) for yard in eased)), None)
    direct = _direct_steps(start, order, targets)
    for finding in errors(rehearse_steps(rulebook, start, steps or direct, strong_wind=strong_wind).findings):
        # The end state has room, so the wagons that fill the section are ones that are to go.
        yield _nowhere_to_park(finding.clause) if finding.code == "no_room" else finding
    text = Text(
        "No order of moves was found within the limits, the free room and the shoes. "
        "The owner can divide the work between two movements."
    )
    yield Finding("no_order_of_moves", rulebook.clauses.plan, text)


def _nowhere_to_park(clause: str) -> Finding:
    text = Text("Wagons must be parked to make room for others, and there is too little free track for them.")
    return Finding("no_room", clause, text)


def _direct_steps(start: Ground, order: Order, targets: Mapping[str, str]) -> list[Step]:
    """The obvious way: set down, then fetch. Where it fails is the reason that people look for."""
    steps = [
        Step("uncouple", group.section, group.numbers)
        for group in order.deliver
        if set(group.numbers) <= set(numbers(start.consist))
    ]
    for group in reversed(start.groups):
        staying = tuple(number for number in group.numbers if targets[number] == group.section)
        if staying != group.numbers:
            steps.append(Step("couple", group.section, group.numbers))
            if staying and staying == group.numbers[: len(staying)]:
                steps.append(Step("uncouple", group.section, staying))
    return steps


def _unmet(rulebook: Rulebook, plan: Plan, targets: Mapping[str, str], order: Order) -> Iterator[Finding]:
    """Given steps may move any wagon between sections, but only what was asked for may leave."""
    if plan.made:
        yield from (finding.at(Text("On the way out")) for finding in oversize(rulebook, plan.end.consist))
    astray = [
        number
        for number, place in plan.end.places.items()
        if place != targets[number] and (number in order.targets or not place)
    ]
    if astray:
        text = Text(
            "After these steps, not every wagon is where the request wants it: %(wagons)s.", wagons=astray
        )
        yield Finding("steps_incomplete", "", text, field="steps")


def _bystanders_moved(plan: Plan, order: Order) -> Iterator[Finding]:
    homes, named = plan.start.places, order.targets
    moved = {
        number for step in plan.steps for number in step.wagons if homes[number] not in ("", step.section)
    }
    if bystanders := sorted(moved - set(named)):
        text = Plural(
            "Wagon %(wagons)s stands in the way. It is moved aside and put back.",
            "Wagons %(wagons)s stand in the way. They are moved aside and put back.",
            count=len(bystanders),
            wagons=bystanders,
        )
        yield Finding("wagons_moved_aside", "", text, "warning")
