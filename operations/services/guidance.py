"""The shunter's next piece of work, with the shoes to use, so that it takes one confirmation."""

from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from operations.models import State
from operations.models.states import CLEARED, GRANTED
from operations.movement import conditions
from operations.movement.blocking import closed_steps
from operations.movement.rules import Rule
from operations.movement.visit import Visit
from operations.services import border, own_work, pausing, shunting
from operations.services.action import Action
from siding.rules.findings import Finding
from siding.rules.ground import Ground, Group
from siding.rules.planner.plans import Plan
from siding.rules.securing import SideSecuring, at_least, securing_of
from siding.rules.steps import shoes_wanted


@dataclass(frozen=True)
class Task:
    service: Action[Any]
    body: dict[str, Any] = field(default_factory=dict)
    group: Group | None = None
    sides: list[SideSecuring] = field(default_factory=list)
    barred_by: list[Finding] = field(default_factory=list)
    mends: Rule | None = None


def next_task(visit: Visit) -> Task | None:
    if visit.stop or visit.state not in (*GRANTED, *CLEARED, State.ON_SIDING):
        return None
    ground = visit.ground
    if visit.movement.paused_in:
        return Task(pausing.end_pause)
    if visit.movement.shoes_unaccounted:
        return Task(shunting.confirm_wheels_clear)
    if ground.consist and not visit.brakes_tested:
        return Task(shunting.test_brakes)
    on_shoes = [shoe.number for shoe in ground.shoes_under(ground.consist)]
    if visit.state != State.ON_SIDING and on_shoes:
        return Task(shunting.remove_shoes, {"shoes": on_shoes})
    if visit.state in CLEARED:
        return Task(border.cross_border)
    if visit.permission and not conditions.must_stand(visit):  # With too much attached, the cut comes first.
        return Task(border.read_back, {"permission": visit.permission.number})
    if not on_shoes and (short := _last_left_short(visit)):
        return short
    plan, finish = visit.plan, own_work.end_work if visit.is_own_work else border.request_exit
    first = plan.made[0] if plan.made else None
    if first and (closed := closed_steps(visit)[0]):
        # The crew must not be sent there. It can wait, or free the consist and leave.
        way_out = Task(shunting.remove_shoes, {"shoes": on_shoes}) if on_shoes else Task(finish)
        return replace(way_out, barred_by=closed)
    if (
        first
        and first.norm
        and all(s.section == first.step.section for s in ground.shoes_under(ground.consist))
    ):
        return _setting_down(visit, plan)
    if on_shoes:
        return Task(shunting.remove_shoes, {"shoes": on_shoes})
    if first:
        return Task(shunting.couple, {"wagons": list(first.step.wagons)}, first.group)
    return Task(finish, barred_by=conditions.must_stand(visit))


def _setting_down(visit: Visit, plan: Plan) -> Task:
    ground, group, norm = visit.ground, plan.made[0].group, plan.made[0].norm
    sides = securing_of(visit.rulebook, ground, group, norm)
    wanted = shoes_wanted(visit.rulebook, ground, group, norm) if norm else []
    attached = [shoe.number for shoe in ground.shoes_under(ground.consist)]
    kept = [number for side in sides for number in side.shoes]
    surplus = [number for side in sides for number in side.shoes[side.needed :] if number in attached]
    # Shoes beyond the norm stay where they are, unless the rest of the plan counts on them.
    spare = [number for number in attached if number not in kept] + (
        surplus if len(surplus) > plan.spare_shoes else []
    )
    if wanted and ground.box and (len(wanted) <= len(ground.box) or not spare):
        return _placing(ground, group, sides, wanted)
    if spare:
        return Task(shunting.remove_shoes, {"shoes": spare})
    return Task(shunting.uncouple, {"section": group.section, "wagons": list(group.numbers)}, group, sides)


def _last_left_short(visit: Visit) -> Task | None:
    """Wind may have risen, or a late record told of too few shoes, while the shunter is still beside it."""
    ground, rulebook = visit.ground, visit.rulebook
    for group in ground.groups_in(ground.worked_in)[-1:] if ground.box and not ground.just_coupled else ():
        norm = at_least(rulebook, group, strong_wind=visit.scene.strong_wind)
        if wanted := shoes_wanted(rulebook, ground, group, norm):
            return _placing(ground, group, securing_of(rulebook, ground, group, norm), wanted)
    return None


def _placing(ground: Ground, group: Group, sides: list[SideSecuring], wanted: list[str]) -> Task:
    free, possible = iter(ground.box), wanted[: len(ground.box)]
    shoes = {each.side.id: list(islice(free, possible.count(each.side.id))) for each in sides}
    body = {"section": group.section, "wagons": list(group.numbers), "shoes": shoes}
    return Task(shunting.secure, body, group, sides)
