"""The ground outranks the record: entering afterwards what happened on paper or against the rules."""

from copy import copy
from datetime import datetime
from typing import Any

from rest_framework import serializers as s

from operations.models import State
from operations.models.states import COMING, DEPARTED, HOLDING, INSIDE, MAY_BE_MOVING
from operations.movement import hindsight
from operations.movement.conditions import NOT_STARTED, own_work_not_going_on
from operations.movement.visit import Visit
from operations.services import border
from operations.services.action import (
    ACTIONS,
    Action,
    ReasonBody,
    Whose,
    action,
    other_locomotive,
    wrong_state,
)
from operations.services.review import consist_changed, raise_stop, take_back
from siding.accounts.models import Role
from siding.rules.findings import Finding, Invalid, Refused, errors
from siding.rules.text import Text
from siding.web.bodies import Moment, read
from siding.web.forms import NOT_ASKED, asked


def recordable() -> dict[str, Action[Any]]:
    return {name: each for name, each in ACTIONS.items() if each.late}


def recordable_in(visit: Visit) -> dict[str, Action[Any]]:
    """Even the owner's locomotive may turn out to have gone over the border."""
    fitting = {name: each for name, each in recordable().items() if each.is_for(visit.movement)}
    if visit.is_own_work and visit.state in INSIDE:
        del fitting["start_work"]
        fitting["cross_border"] = border.cross_border
    return fitting


class LateBody(ReasonBody):
    """Also takes the fields of the action that `event` names."""

    direction = s.ChoiceField(
        ["in", "out"],
        required=False,
        help_text="Of a crossing: guards against entering it twice",
        style=NOT_ASKED,
    )
    happened_at = Moment(required=False, allow_null=True, style=asked(Text("When, if not just now")))

    def get_fields(self) -> dict[str, Any]:
        return {**super().get_fields(), "event": s.ChoiceField(list(recordable()), style=NOT_ASKED)}

    def validate(self, attrs: Any) -> Any:
        return read(ACTIONS[attrs["event"]].body, self.initial_data) | attrs


@action(
    Text("Enter a late record"),
    [Role.SHUNTER, Role.STATION_MASTER, Role.OWNER],
    list(State),
    body=LateBody,
    check_values=lambda rulebook, body: ACTIONS[body["event"]].check_values(rulebook, body),
)
def record_late(
    visit: Visit,
    /,
    *,
    event: str,
    reason: str,
    happened_at: datetime | None = None,
    direction: str = "",
    **body: Any,
) -> None:
    scene = visit.scene
    if happened_at and happened_at > scene.now:
        raise Invalid(
            Finding("in_the_future", "", Text("A late record cannot lie in the future."), field="happened_at")
        )
    visit.require()
    scene.in_hindsight, scene.late_reason, scene.happened_at = True, reason, happened_at or scene.now
    if ACTIONS[event].whose is Whose.OWNERS and not visit.is_own_work:
        raise Refused(other_locomotive(visit))
    if event == "cross_border":
        _enter_crossing(visit, direction)
    elif event == "start_work":
        if visit.state in (*INSIDE, *DEPARTED):
            raise Refused(wrong_state(visit.state))
        _enter_first_or_last(visit, ACTIONS[event])
    else:
        require_entered(visit)
        enter_ground_work(visit, event, body)


def require_entered(visit: Visit) -> None:
    if visit.state not in (*INSIDE, *DEPARTED):
        text = Text("Enter the crossing of the border first.")
        raise Refused(NOT_STARTED if visit.is_own_work else Finding("wrong_state", "", text))


def enter_ground_work(visit: Visit, event: str, body: dict[str, Any]) -> None:
    """Changes the record whatever the rules say, and notes which of them were broken at the time."""
    if event in (*hindsight.STEPS, "end_work"):
        Refused.raise_for(own_work_not_going_on(visit))
    work, then = ACTIONS[event], copy(visit)
    then.stop = hindsight.stop(visit)
    visit.obstacles = _broken(work, then, hindsight.state(visit))
    work.effect(visit, **body)
    if event in hindsight.STEPS:
        consist_changed(visit)


def _broken(done: Action[Any], visit: Visit, state: State) -> list[Finding]:
    out_of_turn = [] if state in done.states else [wrong_state(state)]
    return out_of_turn + errors(finding for guard in done.guards for finding in guard(visit))


def _enter_crossing(visit: Visit, direction: str) -> None:
    if visit.is_own_work and (direction == "in" or visit.state not in INSIDE):
        text = Text(
            "The owner's locomotive starts inside, and can be recorded only as going out during its work. "
            "To come in, it needs a request and a permission like any other."
        )
        raise Refused(Finding("wrong_state", "", text))
    if visit.state in DEPARTED:
        text = Text("This consist has left. If it came in again, make a new request and enter it there.")
        raise Refused(Finding("wrong_state", "", text))
    if direction == ("in" if visit.state in INSIDE else "out"):
        text = Text(
            "The record already has the consist on that side of the border. Look at the movement again."
        )
        raise Refused(Finding("wrong_direction", "", text, field="direction"))
    _enter_first_or_last(visit, border.cross_border)


def _enter_first_or_last(visit: Visit, done: Action[Any]) -> None:
    scene = visit.scene
    if (holder := scene.holder()) and holder.pk != visit.movement.pk:
        cause = Text("Another consist has entered the siding.")
        if holder.state in MAY_BE_MOVING:
            raise_stop(Visit(scene, holder), "stop", cause)
            text = Text(
                "The consist crossed the border while movement %(id)s held the siding. "
                "Enter it again once that one has ended.",
                id=holder.pk,
            )
            if visit.is_own_work:
                text = Text(
                    "The owner's locomotive worked while movement %(id)s held the siding. "
                    "Enter it again once that one has ended.",
                    id=holder.pk,
                )
            visit.record("record_late", text, event=done.name)
            return
        if holder.state in COMING:
            holder.ready_until = None
            take_back(Visit(scene, holder), "readiness_lost", cause)
    visit.obstacles = _broken(done, visit, visit.state)
    if visit.state not in HOLDING:
        _take_the_siding(visit)
    done.effect(visit)


def _take_the_siding(visit: Visit) -> None:
    """With no declaration of readiness, nobody has vouched for anything, or asked for the road."""
    visit.movement.conditions_lost = ["derailers", "representative"]
    for controller in visit.scene.controllers:
        controller.protect(now=visit.scene.now, attendant="")
