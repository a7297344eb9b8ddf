"""The ground outranks the record: entering afterwards what happened on paper or against the rules."""

from datetime import datetime
from typing import Any

from operations.models import State
from operations.models.states import COMING, INSIDE
from operations.services import border, shunting
from operations.services.action import Action, action
from operations.services.watch import take_back
from operations.visit import Visit
from siding.accounts.models import Role
from siding.rules.findings import Finding, Invalid, Refused
from siding.rules.text import Text

_RECORDABLE: list[Action[Any]] = [
    border.cross_border,
    shunting.test_brakes,
    shunting.secure,
    shunting.uncouple,
    shunting.couple,
    shunting.remove_shoes,
]
RECORDABLE = {each.name: each for each in _RECORDABLE}


@action(
    Text("Enter a late record"),
    [Role.SHUNTER, Role.STATION_MASTER, Role.OWNER],
    set(State) - {State.LEFT, State.CLOSED},
)
def record_late(
    visit: Visit, /, *, event: str, reason: str, happened_at: datetime | None = None, **body: Any
) -> None:
    scene, recorded = visit.scene, RECORDABLE[event]
    if happened_at and happened_at > scene.now:
        raise Invalid(
            Finding("in_the_future", "", Text("A late record cannot lie in the future."), field="happened_at")
        )
    visit.require()
    if recorded is not border.cross_border and visit.state not in INSIDE:
        raise Refused(Finding("wrong_state", "", Text("Enter the crossing of the border first.")))
    holder = scene.holder()
    if holder and holder.pk != visit.movement.pk and holder.state in COMING[:-1]:
        holder.ready_until = None
        take_back(Visit(scene, holder), "readiness_lost", Text("Another consist has entered the siding."))
    scene.late_reason, scene.happened_at = reason, happened_at or scene.now
    visit.obstacles = recorded.obstacles(visit)
    recorded.effect(visit, **body)
    if visit.state in INSIDE and visit.state != State.ON_SIDING and event in ("couple", "uncouple"):
        take_back(visit, "permission_lost", Text("The consist has changed since the crew asked to leave."))
