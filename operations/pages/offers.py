"""What a movement's page offers this person to do."""

from collections.abc import Collection, Iterable, Iterator
from typing import Any

from operations.models import State, TrackWarning
from operations.models.states import INSIDE, TURNS, UNDER_WAY
from operations.movement import conditions
from operations.movement.rules import RULES
from operations.movement.special_loads import dangerous_in_the_plan, loads_not_agreed
from operations.movement.visit import Visit
from operations.pages.turns import awaited_from
from operations.services.action import Action
from operations.services.catalogue import ACTIONS
from operations.services.guidance import Task, next_task
from operations.services.review import CREW
from operations.services.track.signing import not_signed_by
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
# What bars the next step, who can lift that, and what the crew does meanwhile.
WAITS = {
    "works_on_the_way": (Role.OWNER, Text("Do not go on: wait until the works have ended")),
    "loads_not_agreed": (Role.OWNER, Text("Do not go on: wait for the owner's agreement")),
    "draw_back_not_permitted": (
        Role.STATION_MASTER,
        Text("Do not go on: ask the station master for a draw-back"),
    ),
}
NO_PLAN = Role.OWNER, Text("There is no plan for the rest of the work")
NO_CUT = Text("No cut is found here: ask to leave, and the station master decides")


def main_task(visit: Visit) -> Task | None:
    roles = visit.roles
    if visit.stop:
        return _under_a_stop(visit, is_answered=bool(visit.stop.answered_at))
    if visit.movement.securing_check_due:
        return Task(ACTIONS["check_securing"])
    if Role.STATION_MASTER not in roles and visit.state == State.CONSENTED and _may(visit, "release_stop"):
        return Task(ACTIONS["release_stop"])
    if awaited := awaited_from(visit, roles):
        return awaited
    drivers_turn = visit.is_drivers_turn
    if (drivers_turn and Role.STATION_MASTER in roles) or (Role.DRIVER in roles and _may_sign(visit)):
        return Task(ACTIONS["sign_warnings"])
    if visit.state == State.REQUESTED and any(loads_not_agreed(visit)):
        return Task(ACTIONS["agree_loads"])
    if visit.waits_for:
        return None
    if visit.state in INSIDE and roles & {*CREW} and visit.movement.shoes_unaccounted:
        return Task(ACTIONS["confirm_wheels_clear"])
    if visit.is_own_work and visit.state == State.READY:
        start = ACTIONS["start_work"]
        return None if drivers_turn else _remedy(visit, start.obstacles(visit)) or Task(start)
    task = next_task(visit)
    if task and task.service.name == "end_pause":
        return _remedy(visit, task.service.obstacles(visit)) or task
    if task and task.service.name == "read_back" and drivers_turn:
        return None
    return task or (Task(ACTIONS[BY_STATE[visit.state]]) if visit.state in BY_STATE else None)


def _under_a_stop(visit: Visit, *, is_answered: bool) -> Task:
    roles, resume = visit.roles, ACTIONS["resume"]
    if not is_answered and roles & {*ACTIONS["answer_stop"].roles}:
        return Task(ACTIONS["answer_stop"])
    if Role.STATION_MASTER in roles:  # To resume is his word on a stop of his own.
        return Task(resume)
    if _may(visit, "release_stop"):
        return Task(ACTIONS["release_stop"])
    if awaited := awaited_from(visit, roles):
        return awaited
    if not is_answered:
        return Task(ACTIONS["answer_stop"])
    return _remedy(visit, [*resume.obstacles(visit), *conditions.wheels_not_clear(visit)]) or Task(resume)


def _may(visit: Visit, name: str) -> bool:
    return not ACTIONS[name].findings_for_caller(visit)


def _remedy(visit: Visit, lacking: Iterable[Finding]) -> Task | None:
    """The first thing that this person can do about what is lacking."""
    mendable = [(each, {finding.code for finding in each(visit)}) for each in RULES if each.remedies]
    for broken in (each for finding in lacking for each, codes in mendable if finding.code in codes):
        for name, values in broken.remedies.items():
            if _may(visit, name):
                return Task(ACTIONS[name], values(visit) if values else {}, mends=broken)
    return None


def _may_sign(visit: Visit) -> bool:
    return visit.state in UNDER_WAY and any(each in visit.warnings for each in to_sign(visit))


def to_sign(visit: Visit) -> list[TrackWarning]:
    """A driver's own lacking signatures. A station master may have any driver to record."""
    return not_signed_by(visit, str(visit.scene.user) if Role.DRIVER in visit.roles else "")


def other_actions(visit: Visit, shown: Collection[str]) -> Iterator[tuple[Action[Any], list[Finding]]]:
    hidden = {"stop", "record_offline", "undo", *shown, None if visit.at_work else "secure"}
    for action in (each for each in ACTIONS.values() if each.name not in hidden):
        blocked = action.findings_for_caller(visit)
        if not {"wrong_role", "wrong_state", "not_needed"} & {finding.code for finding in blocked}:
            yield action, [] if blocked and action.needs_reason(visit) else blocked  # Its form asks for one.


def held_up(visit: Visit, task: Task) -> tuple[Role, Text] | None:
    """Who the crew waits for, where its task is only the way out."""
    if task.barred_by:
        return next((wait for code, wait in WAITS.items() if code in {f.code for f in task.barred_by}), None)
    return NO_PLAN if task.service.name in ("request_exit", "end_work") and not visit.plan.ok else None


def instruction(visit: Visit, task: Task) -> Text | None:
    if wait := held_up(visit, task):
        return wait[1]
    if task.barred_by:
        return NO_PLAN[1] if visit.is_own_work else NO_CUT
    if task.service.name == "agree_loads" and dangerous_in_the_plan(visit):
        return Text("Decide on the special loads")
    return task.service.instruction or (
        TURNS[visit.state][1] if task.service.name == "cross_border" else None
    )
