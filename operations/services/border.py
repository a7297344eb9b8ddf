"""Over the border and back."""

from collections.abc import Iterable
from dataclasses import replace

from rest_framework import serializers as s

from operations.models import Movement, Permission, State
from operations.models.states import CLEARED, INSIDE, LEAVING
from operations.movement import conditions
from operations.movement.blocking import note_position, planned_sections
from operations.movement.remarks import leaving_unasked
from operations.movement.visit import Visit
from operations.services.action import ActionBody, Whose, action
from operations.services.replanning import replan
from operations.services.review import fall_back
from operations.services.traces import undoable
from siding.accounts.models import Role
from siding.rules.findings import Finding, Refused
from siding.rules.text import Text, sentences
from siding.rules.wagons import numbers

BEFORE_MOVING = (conditions.stopped, conditions.brakes_untested)


def _about_to_cross_on_shoes(visit: Visit) -> Iterable[Finding]:
    """A cover for draw-backs may be renewed in the middle of the work, while shoes lie where they should."""
    return () if visit.state == State.ON_SIDING and visit.permission else conditions.consist_on_shoes(visit)


class ReadBackBody(ActionBody):
    permission = s.IntegerField()


@action(
    Text("Read back"),
    [Role.SHUNTER],
    Movement.read_back,
    conditions.no_live_permission,
    conditions.unmet,
    conditions.warnings_not_received,
    *BEFORE_MOVING,
    _about_to_cross_on_shoes,
    body=ReadBackBody,
    by_radio=True,
    also_in=[State.ON_SIDING],
    whose=Whose.CARRIERS,
)
def read_back(visit: Visit, *, permission: int) -> None:
    """The crew repeats the permission, so that a misheard one shows before anything moves."""
    granted = visit.permission
    if granted and granted.number != permission:
        text = Text(
            "%(number)s is not the permission in force. Ask the station master to repeat it.",
            number=permission,
        )
        visit.obstacles.append(
            Finding("wrong_permission", visit.rulebook.permission.clause, text, field="permission")
        )
    visit.require()
    if granted:
        granted.read_back_at = visit.scene.now
        granted.save(update_fields=["read_back_at"])
    if visit.state == State.ON_SIDING:
        visit.cover_draw_backs(granted)
        visit.end_permission(Permission.Outcome.USED)
        visit.conditions_changed()
    else:
        visit.shift(visit.movement.read_back)
    visit.record(
        "read_back", Text("Permission %(number)s was read back.", number=permission), permission=permission
    )


@action(
    Text("The border is crossed"),
    [Role.SHUNTER],
    Movement.cross_border,
    conditions.no_live_permission,
    conditions.way_not_held,
    conditions.must_stand,
    *BEFORE_MOVING,
    conditions.consist_on_shoes,
    by_radio=True,
    late=True,
    whose=Whose.CARRIERS,
)
@undoable
def cross_border(visit: Visit) -> None:
    visit.require()
    visit.go_out_of_turn()
    movement, ground, entering = visit.movement, visit.ground, visit.state not in INSIDE
    permission = visit.permission if visit.state in CLEARED else None
    if entering:
        Refused.raise_for(
            [*conditions.siding_held(visit), *conditions.already_on_a_siding(visit.incoming_elsewhere)]
        )
    visit.cover_draw_backs(permission)
    visit.end_permission(Permission.Outcome.USED if permission else Permission.Outcome.WITHDRAWN)
    visit.shift(movement.cross_border if permission else movement.cross_border_irregularly)
    if entering:
        crossed, summary = visit.arriving, Text("The consist crossed the border into the siding.")
        visit.change_ground(replace(ground, consist=crossed))
        visit.change_request(visit.order, None)
        if not permission:  # Nothing has checked its steps against the ground.
            replan(visit)
        note_position(visit, next(iter(planned_sections(visit)), ""))
    else:
        crossed, summary = ground.consist, Text("The consist crossed the border out of the siding.")
        visit.see_off(ground)
        visit.put_work_away()
    visit.record(
        "cross_border",
        summary,
        wagons=numbers(crossed),
        permission=permission and permission.number,
        missing_shoes=[shoe["number"] for shoe in movement.outgoing_shoes],
    )


@action(
    Text("Ask to leave"),
    [Role.SHUNTER],
    Movement.request_exit,
    conditions.stopped,
    conditions.consist_on_shoes,
    conditions.wheels_not_clear,
    conditions.paused,
    instruction=Text("No moves are left: ask to leave"),
    by_radio=True,
    whose=Whose.CARRIERS,
)
def request_exit(visit: Visit) -> None:
    visit.require()
    visit.end_permission(Permission.Outcome.WITHDRAWN)
    visit.shift(visit.movement.request_exit)
    wagons = numbers(visit.ground.consist)
    summary = Text("The crew asks to leave. Wagons attached: %(count)s.", count=len(wagons))
    unasked = [number for number in wagons if number not in visit.order.collect]
    known = [*leaving_unasked(visit), *conditions.must_stand(visit)]
    tell = [Role.OWNER, Role.CARRIER] if unasked else [Role.OWNER] if visit.movement.steps else []
    summary = sentences(summary, *(finding.text for finding in known))
    visit.record("request_exit", summary, tell=tell, wagons=wagons, unasked=unasked)


@action(
    Text("Withdraw the request to leave"),
    [Role.SHUNTER],
    LEAVING,
    conditions.stop_needed_first,
    by_radio=True,
    whose=Whose.CARRIERS,
)
def withdraw_exit(visit: Visit) -> None:
    visit.require()
    fall_back(visit)
    visit.record("withdraw_exit", Text("The crew withdrew its request to leave."), tell=[Role.STATION_MASTER])
