"""Keeping a movement's one plan in step with the ground and the request."""

from dataclasses import replace

from operations.models.states import INSIDE
from operations.movement.proposal import work_out
from operations.movement.special_loads import loads_not_agreed
from operations.movement.visit import Visit
from siding.rules.consist import oversize
from siding.rules.findings import errors
from siding.rules.planner.families import Families
from siding.rules.planner.planning import wanted_places
from siding.rules.planner.plans import Plan, rehearse_steps
from siding.rules.steps import Step
from siding.rules.text import Text
from siding.rules.wagons import numbers
from siding.rules.ways import behind

PLANNED_ANEW = Text("The plan was worked out anew.")


def replan(visit: Visit, *, same_wagons: bool = False) -> bool:
    """Leaves steps alone that still lead to the request. Says whether the plan has changed.

    With `same_wagons`, such as when only shoes or wind differ, the old steps are better than none:
    they can be followed for as far as they go. Steps that lead through wagons are never kept.
    """
    movement, rulebook, ground, stored = visit.movement, visit.rulebook, visit.ground, visit.plan
    order, before = replace(visit.order.on(ground), steps=()), (movement.steps, bool(movement.no_plan))
    movement.targets = wanted_places(rulebook, ground, order, movement.targets)
    leads_there = stored.ok and stored.end.places == movement.targets
    leads_there = leads_there and not any(Families(ground, order, movement.targets).out_of_order(stored.end))
    too_much = visit.state in INSIDE and any(oversize(rulebook, ground.consist))
    if too_much and not ground.worked_in:
        # It may not go on to its first section. Once shoes show where it stands, it can be cut there.
        leads_there = False
        ground = ground.standing_in(ground.stands_in if rulebook.track_of(ground.stands_in) else "")
    if leads_there and not any(oversize(rulebook, stored.end.consist)) and not any(loads_not_agreed(visit)):
        return False
    homes = tuple(movement.targets.items())
    plan = work_out(rulebook, ground, order, strong_wind=visit.scene.strong_wind, homes=homes)
    if plan.ok:
        visit.adopt(plan)
    elif stored.ok or movement.no_plan or too_much or not same_wagons:
        do_without(visit, plan)
    elif any(each.code == "way_blocked" for each in stored.findings) or _leads_through_wagons(visit):
        do_without(visit, stored)
    return (movement.steps, bool(movement.no_plan)) != before


def _leads_through_wagons(visit: Visit) -> bool:
    """A rehearsal ends at the first step that fails, and may never get to the one that is closed."""
    places = dict(visit.ground.places)
    for step in map(Step.from_stored, visit.movement.steps):
        if behind(visit.rulebook, step.section, {*places.values()} - {""}):
            return True
        places |= dict.fromkeys(step.wagons, step.section if step.action == "uncouple" else "")
    return False


def do_without(visit: Visit, failed: Plan) -> None:
    """No steps lead to the request. All that is left to plan is to get the consist within the limits."""
    visit.movement.no_plan = [finding.to_stored() for finding in errors(failed.findings)]
    visit.movement.steps = [step.to_stored() for step in _cut_to_size(visit)]


def _cut_to_size(visit: Visit) -> list[Step]:
    rulebook, ground, consist = visit.rulebook, visit.ground, visit.ground.consist
    if not rulebook.track_of(ground.stands_in) or not any(oversize(rulebook, consist)):
        return []
    for left in range(1, len(consist) + 1):
        cut = [Step("uncouple", ground.stands_in, numbers(consist[:left]))]
        fits = not any(oversize(rulebook, consist[left:]))
        if fits and rehearse_steps(rulebook, ground, cut, strong_wind=visit.scene.strong_wind).ok:
            return cut
    return []
