"""Consent, permissions, and taking them back."""

from collections.abc import Iterator
from datetime import timedelta

from operations import conditions, queries
from operations.models import Permission, State
from operations.models.states import BEFORE_ENTRY, CLEARED, GRANTED, LEAVING
from operations.services.action import action
from operations.services.watch import CREW, INVOLVED, call_off, fall_back, raise_stop, take_back
from operations.visit import Visit
from siding.accounts.access import signed_user
from siding.accounts.models import Role
from siding.prepared import insert, update
from siding.rules.findings import Finding
from siding.rules.text import Plural, Text, sentences, to_stored

MASTER = [Role.STATION_MASTER]


@action(Text("Give consent"), [Role.YARD_DISPATCHER], [State.READY], is_decision=True)
def consent(visit: Visit) -> None:
    visit.require()
    visit.shift(visit.movement.consent)
    visit.record("consent", Text("The yard dispatcher consented to sending the consist."))


def own_request(visit: Visit) -> Iterator[Finding]:
    if visit.scene.user and visit.scene.user.pk in queries.applicants(visit.pk):
        text = Text("You made this request or declared readiness. Another station master must decide.")
        yield Finding("own_request", visit.rulebook.permission.clause, text)


@action(
    Text("Grant permission"),
    MASTER,
    [State.CONSENTED, State.EXIT_REQUESTED],
    own_request,
    conditions.unmet,
    conditions.stopped,
    conditions.consist_on_shoes,
    is_decision=True,
)
def grant(visit: Visit) -> None:
    visit.require()
    entering = visit.state == State.CONSENTED
    draw_backs = entering and visit.plan.draws_back
    visit.shift(visit.movement.grant)
    _issue(visit, "grant", Permission.Direction.ENTRY if entering else Permission.Direction.EXIT, draw_backs)


def _draw_backs_covered(visit: Visit) -> Iterator[Finding]:
    if visit.movement.draw_backs_permitted or visit.permission:
        yield Finding("not_needed", "", Text("Draw-backs are already granted."))


@action(
    Text("Grant draw-backs over the border"),
    MASTER,
    [State.ON_SIDING],
    own_request,
    _draw_backs_covered,
    conditions.unmet,
    conditions.stopped,
    is_decision=True,
)
def grant_draw_backs(visit: Visit) -> None:
    visit.require()
    visit.conditions_changed()
    _issue(visit, "grant_draw_backs", Permission.Direction.DRAW_BACK, True)


def _issue(visit: Visit, name: str, direction: Permission.Direction, draw_backs: bool) -> None:
    scene = visit.scene
    [station] = queries.locked_station(scene.siding.station_id)
    station.last_permission_number = number = station.last_permission_number + 1
    update(station, "last_permission_number")
    expires_at = scene.now + timedelta(minutes=visit.rulebook.permission.valid_minutes)
    words = sentences(
        Text(
            "%(station)s station master, permission number %(number)s.", station=station.name, number=number
        ),
        *_what_is_permitted(visit, direction, draw_backs),
        Text("Valid until %(time)s. Read back.", time=scene.clock(expires_at)),
    )
    visit.permission = Permission(
        movement=visit.movement,
        station=station,
        number=number,
        direction=direction,
        covers_draw_backs=draw_backs,
        words=to_stored(words),
        granted_by=signed_user(scene.user),
        granted_at=scene.now,
        expires_at=expires_at,
    )
    insert(visit.permission)
    visit.record(name, words, tell=CREW, permission=number, direction=direction.value)


def _what_is_permitted(visit: Visit, direction: Permission.Direction, draw_backs: bool) -> Iterator[Text]:
    count, siding = len(visit.ground.consist), visit.rulebook.name
    load = (
        Plural("with %(count)s wagon", "with %(count)s wagons", count=count)
        if count
        else Text("light engine")
    )
    if direction == Permission.Direction.ENTRY:
        yield Text("You may cross the border into %(siding)s siding, %(load)s.", siding=siding, load=load)
        if count and visit.rulebook.working.leading == "locomotive":
            yield Text("Locomotive leading.")
    if direction == Permission.Direction.EXIT:
        yield Text("You may cross the border out of %(siding)s siding, %(load)s.", siding=siding, load=load)
    if draw_backs:
        yield Text("You may draw back over the border to change track, until you leave.")


@action(
    Text("Refuse"),
    [Role.STATION_MASTER, Role.YARD_DISPATCHER, Role.OWNER],
    [*BEFORE_ENTRY, *LEAVING],
    conditions.stop_needed_first,
    only_by=dict.fromkeys(LEAVING, MASTER),
)
def refuse(visit: Visit, *, reason: str) -> None:
    visit.require()
    if visit.state in LEAVING:
        fall_back(visit)
    else:
        call_off(visit, visit.movement.refuse)
    visit.record("refuse", Text("Refused: %(reason)s", reason=reason), tell=INVOLVED, reason=reason)


def _nothing_to_revoke(visit: Visit) -> Iterator[Finding]:
    if not visit.permission and not visit.movement.draw_backs_permitted:
        yield Finding("not_needed", "", Text("No permission is in force."))


@action(Text("Revoke the permission"), MASTER, [*GRANTED, *CLEARED, State.ON_SIDING], _nothing_to_revoke)
def revoke(visit: Visit, *, reason: str) -> None:
    visit.require()
    cause = Text("The permission is revoked: %(reason)s", reason=reason)
    if visit.permission:
        visit.end_permission(Permission.Outcome.REVOKED)
        take_back(visit, "revoke", cause)
    else:
        visit.movement.draw_backs_permitted = False
        raise_stop(visit, "revoke", cause, draw_backs=True)
