"""What a movement's page offers this person to do."""

from collections.abc import Iterator
from typing import Any

from operations import conditions
from operations.catalogue import ACTIONS
from operations.guidance import Task, next_task
from operations.models import State
from operations.models.states import BEFORE_ENTRY, INSIDE, TURNS
from operations.services.action import Action
from operations.special_loads import loads_not_agreed
from operations.visit import Visit
from siding.accounts.models import Role
from siding.rules.findings import Finding
from siding.rules.text import Text

BY_STATE = {
    State.REQUESTED: "declare_ready",
    State.READY: "consent",
    State.CONSENTED: "grant",
    State.EXIT_REQUESTED: "grant",
    State.LEFT: "close",
}
REMEDIES = {
    "crossing_not_protected": "attend_crossing",
    "gates_not_fixed": "report_gates",
    "derailer_on": "report_derailers",
    "works_on_the_way": "report_clear_of_works",
}
INSTRUCTIONS = {
    **dict.fromkeys(REMEDIES.values(), Text("Remove the cause of the stop, and say so")),
    "sign_warnings": Text("Sign for the warnings"),
    "test_brakes": Text("Connect and test the brakes"),
    "secure": Text("Place the shoes"),
    "uncouple": Text("Uncouple"),
    "couple": Text("Couple"),
    "remove_shoes": Text("Take the shoes off"),
    "request_exit": Text("No moves are left: ask to leave"),
    "agree_loads": Text("Decide on the heavy or out-of-gauge wagons"),
}


def main_task(visit: Visit) -> Task | None:
    roles = visit.scene.roles
    if visit.stop and not visit.stop.answered_at:
        return Task(ACTIONS["answer_stop"])
    if visit.stop:
        return Task(ACTIONS["resume" if Role.STATION_MASTER in roles else _remedy(visit)])
    if visit.movement.securing_check_due:
        return Task(ACTIONS["check_securing"])
    drivers_turn = visit.turn and visit.turn[0] == Role.DRIVER
    if (drivers_turn and Role.STATION_MASTER in roles) or (Role.DRIVER in roles and _may_sign(visit)):
        return Task(ACTIONS["sign_warnings"])
    if visit.state == State.REQUESTED and any(loads_not_agreed(visit)):
        return Task(ACTIONS["agree_loads"])
    task = next_task(visit)
    if task and task.service.name == "read_back" and drivers_turn:
        return None
    return task or (Task(ACTIONS[BY_STATE[visit.state]]) if visit.state in BY_STATE else None)


def _may_sign(visit: Visit) -> bool:
    return visit.state in (*BEFORE_ENTRY, *INSIDE) and bool(visit.unsigned_warnings)


def _remedy(visit: Visit) -> str:
    """What those on the spot can do about the cause of a stop."""
    lost = (REMEDIES[each.code] for each in conditions.way_not_held(visit) if each.code in REMEDIES)
    return next((name for name in lost if not ACTIONS[name].obstacles(visit)), "resume")


def other_actions(visit: Visit, task: Task | None) -> Iterator[tuple[Action[Any], list[Finding]]]:
    hidden = {"stop", "record_offline", task and task.service.name, None if visit.at_work else "secure"}
    for action in (each for each in ACTIONS.values() if each.name not in hidden):
        blocked = action.findings_for_caller(visit)
        if not {"wrong_role", "wrong_state", "not_needed"} & {finding.code for finding in blocked}:
            yield action, blocked


def instruction(visit: Visit, task: Task) -> Text | None:
    if task.barred_by:
        return Text("Do not go on. Wait, or leave without the rest of the work")
    return INSTRUCTIONS.get(task.service.name) or (
        TURNS[visit.state][1] if task.service.name == "cross_border" else None
    )
