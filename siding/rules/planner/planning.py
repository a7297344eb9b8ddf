"""From a request to a list of steps that can really be made, or to the reasons why there is none."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

from siding.rules import moves
from siding.rules.consist import over_limits, oversize
from siding.rules.findings import Finding, errors
from siding.rules.ground import Ground
from siding.rules.order import Order
from siding.rules.planner import refusal
from siding.rules.planner.families import Families
from siding.rules.planner.fewest import fewest_moves
from siding.rules.planner.outcome import against_the_outcome
from siding.rules.planner.plans import Plan, rehearse_steps
from siding.rules.planner.search import QUICK, THOROUGH, Pass
from siding.rules.rulebook import Rulebook
from siding.rules.text import Plural, Text


def work_out(
    rulebook: Rulebook,
    ground: Ground,
    order: Order,
    *,
    strong_wind: bool,
    homes: tuple[tuple[str, str], ...] = (),
    passes: Sequence[Pass] = THOROUGH,
) -> Plan:
    """`ground.consist` is what the locomotive has attached. A wagon that the order does not name
    ends where it is now, or in its section among `homes` if it has been parked.
    """
    start = replace(ground.with_consist_free(), locomotive=order.locomotive or ground.locomotive)
    start = replace(start, stays_inside=order.own_locomotive)
    if forbidden := list(order.own_locomotive_not_admitted(rulebook)):
        return Plan(start).with_findings(forbidden)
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
    found = [*on_arrival, *against_the_outcome(rulebook, start, order, targets, strong_wind=strong_wind)]
    if errors(found):
        return Plan(start).with_findings(found)
    steps, is_certain = fewest_moves(rulebook, start, order, targets, strong_wind=strong_wind, passes=passes)
    if steps is not None:
        plan = rehearse_steps(rulebook, start, steps, strong_wind=strong_wind)
        return plan.with_findings([*found, *_side_effects(plan, order)])
    if passes is THOROUGH:
        found += refusal.where_it_breaks(rulebook, start, order, targets, strong_wind=strong_wind)
    found += refusal.no_order(rulebook, is_certain=is_certain)
    if passes is THOROUGH and not (homes or start.stays_inside) and {*start.consist} == {*order.incoming}:
        found += refusal.in_two(
            start, order, partial(work_out, rulebook, strong_wind=strong_wind, passes=QUICK)
        )
    return Plan(start).with_findings(found)


def wanted_places(
    rulebook: Rulebook, ground: Ground, order: Order, homes: Mapping[str, str]
) -> dict[str, str]:
    """Where each wagon on the ground is to end; empty for one that leaves."""
    wanted = {number: home for number, home in homes.items() if not home or home in rulebook.sections_by_id}
    for (
        group
    ) in ground.strays:  # Nothing can be left there, so one that nobody named goes along with its group.
        wanted |= dict.fromkeys(
            group.numbers, "" if order.targets.keys() & {*group.numbers} else group.section
        )
    wanted |= order.targets
    places = {number: wanted.get(number, place) for number, place in ground.places.items()}
    if ground.stays_inside:  # What would leave stays with the last wagons to be moved, or where it is.
        likely = (
            *(each.section for each in reversed(order.move)),
            ground.stands_in,
            *rulebook.sections_by_id,
        )
        spare = next(each for each in likely if each in rulebook.sections_by_id)
        return {number: place or spare for number, place in places.items()}
    return places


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
    else:
        yield from Families(plan.start, order, targets).out_of_order(plan.end)


def _side_effects(plan: Plan, order: Order) -> Iterator[Finding]:
    """What the plan does that nobody asked for."""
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
    yield from Families(plan.start, order, plan.end.places).losses(plan)
