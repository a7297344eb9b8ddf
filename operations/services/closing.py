"""The end of a movement, when the owner takes over the wagons as they are secured."""

from operations.models import Movement, State
from operations.movement.faults import missing_wagons, unsecured
from operations.movement.visit import Visit
from operations.services.action import OptionalReasonBody, action, only_if
from siding.accounts.models import Role
from siding.rules.findings import Finding
from siding.rules.text import Text, sentences
from siding.rules.wind import shoes_lacking


def _unsecured(visit: Visit) -> list[Finding]:
    """By the calm norm, since wind never blocks a close."""
    return [*unsecured(visit.rulebook, visit.scene.ground, strong_wind=False), *missing_wagons(visit.scene)]


def _not_secured(visit: Visit) -> list[Finding]:
    """A station master closes with a reason in any case."""
    return _unsecured(visit) if Role.OWNER in visit.scene.roles else []


def _to_mend(visit: Visit) -> list[Finding]:
    """What the box has enough shoes for."""
    ground = visit.scene.ground
    box_will_do = shoes_lacking(visit.rulebook, ground, strong_wind=False) <= len(ground.box)
    return [fault for fault in _unsecured(visit) if box_will_do and fault.code == "under_secured"]


def _beyond_mending(visit: Visit) -> list[Finding]:
    as_master = Role.STATION_MASTER in visit.scene.roles and visit.state == State.LEFT
    to_mend = () if as_master else {fault.code for fault in _to_mend(visit)}
    return [fault for fault in _unsecured(visit) if fault.code not in to_mend]


@action(
    Text("Securing checked: close"),
    [Role.OWNER, Role.STATION_MASTER],
    Movement.close,
    _not_secured,
    body=OptionalReasonBody,
    passable=_beyond_mending,
)
def close(visit: Visit, *, reason: str = "") -> None:
    if reason and Role.STATION_MASTER in visit.scene.roles and _to_mend(visit):
        visit.scene.role = (
            Role.STATION_MASTER
        )  # One person may hold both roles, and only this one passes that.
    if visit.scene.role == Role.OWNER:
        checked = Text("The owner checked the securing and closed. Gates and road are released.")
        summary = _with_reason(visit, checked, reason)
    else:
        summary = Text(
            "Closed without the owner, whose check of the securing stays due: %(reason)s", reason=reason
        )
        if not reason:
            text = Text("The owner closes a movement. A station master does so only with a reason.")
            visit.obstacles.append(
                Finding("reason_needed", visit.rulebook.clauses.securing_check, text, field="reason")
            )
    visit.require()
    visit.movement.securing_check_due = visit.scene.role != Role.OWNER
    visit.shift(visit.movement.close)
    visit.record("close", summary, tell=[Role.CARRIER], reason=reason)


def _with_reason(visit: Visit, summary: Text, reason: str) -> Text:
    """Where it passes a fault, the entry gives it there."""
    is_said = not reason or visit.passed[0]
    return summary if is_said else sentences(summary, Text("Reason: %(reason)s", reason=reason))


@action(
    Text("Securing checked"),
    [Role.OWNER],
    [State.CLOSED],
    only_if(lambda visit: visit.movement.securing_check_due, Text("The securing has been checked already.")),
    _not_secured,
    body=OptionalReasonBody,
    passable=_beyond_mending,
)
def check_securing(visit: Visit, *, reason: str = "") -> None:
    visit.require()
    visit.movement.securing_check_due = False
    visit.record(
        "check_securing", _with_reason(visit, Text("The owner checked the securing."), reason), reason=reason
    )
