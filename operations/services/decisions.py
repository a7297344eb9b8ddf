"""Consent, permissions, and taking them back."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from operations.models import Movement, Permission, State
from operations.models.states import CLEARED, GRANTED, LEAVING
from operations.movement import conditions, queries
from operations.movement.blocking import wagons_behind, way_ahead
from operations.movement.visit import Visit
from operations.services.action import DecisionBody, ReasonBody, Whose, action, only_if
from operations.services.review import (
    CREW,
    INVOLVED,
    call_off,
    fall_back,
    overrule_callers,
    raise_stop,
    take_back,
)
from siding.accounts.access import signed_user
from siding.accounts.models import Role
from siding.prepared import insert, update
from siding.rules.consist import oversize
from siding.rules.findings import Finding
from siding.rules.moves import draw_back_m, landmarks_passed
from siding.rules.places import is_astray
from siding.rules.roads import crew_crossings, stop_and_look
from siding.rules.text import Plural, Text, sentences, to_stored
from siding.rules.ways import way_on, ways_to
from siding.web.bodies import optional_text
from siding.web.forms import asked

MASTER = [Role.STATION_MASTER]


@action(
    Text("Give consent"), [Role.YARD_DISPATCHER], Movement.consent, body=DecisionBody, whose=Whose.CARRIERS
)
def consent(visit: Visit) -> None:
    visit.require()
    visit.shift(visit.movement.consent)
    visit.record("consent", Text("The yard dispatcher consented to sending the consist."))


def own_request(visit: Visit) -> Iterator[Finding]:
    """Two people stand behind each crossing of the border."""
    if visit.scene.user and visit.scene.user.pk in queries.applicants(visit.pk):
        text = Text("You made this request or declared readiness. Another station master must decide.")
        yield Finding("own_request", visit.rulebook.permission.clause, text)


def _would_trap(visit: Visit) -> Iterator[Finding]:
    """Only the people there can tell. Without this way out, the locomotive would be trapped."""
    if visit.state == State.EXIT_REQUESTED:
        yield from oversize(visit.rulebook, visit.ground.consist, Text("It cannot be cut where it stands."))
        yield from conditions.way_out_blocked(visit)


class GrantBody(DecisionBody):
    reason = optional_text(
        help_text="Lets a consist leave that is over the limits, or overrules whoever called a stop",
        style=asked(Text("Reason")),
    )


@action(
    Text("Grant permission"),
    MASTER,
    Movement.grant,
    own_request,
    conditions.unmet,
    conditions.stopped,
    conditions.consist_on_shoes,
    body=GrantBody,
    passable=_would_trap,
    whose=Whose.CARRIERS,
)
def grant(visit: Visit, *, reason: str = "") -> None:
    visit.require()
    entering = visit.state == State.CONSENTED
    draw_backs = entering and visit.plan.draws_back
    visit.shift(visit.movement.grant)
    direction = Permission.Direction.ENTRY if entering else Permission.Direction.EXIT
    _issue(visit, "grant", direction, draw_backs, overrule_callers(visit, reason), reason=reason)


@action(
    Text("Grant draw-backs over the border"),
    MASTER,
    [State.ON_SIDING],
    own_request,
    only_if(
        lambda visit: not visit.permission, Text("Draw-backs are granted, and wait for the crew's read-back.")
    ),
    conditions.paused,
    conditions.unmet,
    conditions.stopped,
    body=DecisionBody,
    instruction=Text("The next move draws back over the border: decide on it"),
    whose=Whose.CARRIERS,
)
def grant_draw_backs(visit: Visit) -> None:
    """Also renews a cover. The old one holds, if it still does, until the new one is read back."""
    visit.require()
    visit.conditions_changed()
    _issue(visit, "grant_draw_backs", Permission.Direction.DRAW_BACK, True)


def _issue(
    visit: Visit,
    name: str,
    direction: Permission.Direction,
    draw_backs: bool,
    overruled: list[Text] | None = None,
    **details: Any,
) -> None:
    scene = visit.scene
    [station] = queries.locked_station(scene.siding.station_id)
    station.last_permission_number = number = station.last_permission_number + 1
    update(station, "last_permission_number")
    expires_at = scene.now + timedelta(minutes=visit.rulebook.permission.valid_minutes)
    life = timedelta(minutes=visit.rulebook.permission.draw_back_minutes)
    cover_until = scene.now + life if draw_backs else None
    is_oversize = any(oversize(visit.rulebook, visit.ground.consist))
    landmarks = landmarks_passed(visit.rulebook, _farthest_draw_back(visit)) if draw_backs else []
    unnamed = (each.at_m for each in visit.rulebook.border.landmarks if draw_backs and each not in landmarks)
    words = sentences(
        Text(
            "%(station)s station master, permission number %(number)s.", station=station.words, number=number
        ),
        *_what_is_permitted(visit, direction, cover_until),
        *(
            [Text("You may draw back past: %(names)s.", names=[each.name for each in landmarks])]
            if landmarks
            else []
        ),
        *([Text("The consist is over the limits.")] if is_oversize else []),
        _time_left(scene.clock(expires_at), direction, has_cover=draw_backs),
    )
    visit.permission = Permission(
        movement=visit.movement,
        station=station,
        number=number,
        direction=direction,
        covers_draw_backs=draw_backs,
        covered_to_m=min(unnamed, default=None),
        passed_wagons=wagons_behind(visit) if direction == Permission.Direction.EXIT else [],
        oversize_consist=conditions.attached_figures(visit) if is_oversize else [],
        words=to_stored(words),
        granted_by=signed_user(scene.user),
        granted_at=scene.now,
        expires_at=expires_at,
    )
    insert(visit.permission)
    if direction == Permission.Direction.ENTRY:
        details["steps"] = visit.movement.steps
    if landmarks:
        details["landmarks"] = [each.id for each in landmarks]
    details["draw_backs_until"] = cover_until and cover_until.isoformat()
    tell = CREW if overruled is None else INVOLVED
    visit.record(
        name,
        sentences(words, *(overruled or ())),
        tell=tell,
        urgent=overruled is not None,
        permission=number,
        direction=direction.value,
        **details,
    )


def _farthest_draw_back(visit: Visit) -> Decimal:
    """By the plan. A crew that asks although its plan needs none goes its own way, with what is attached."""
    rulebook, ground = visit.rulebook, visit.ground
    return visit.plan.draw_back_m or max(draw_back_m(rulebook, ground, each.id) for each in rulebook.sections)


def _time_left(time: str, direction: Permission.Direction, *, has_cover: bool) -> Text:
    """A cover has a time of its own, and over the radio nobody could tell two bare ones apart."""
    if direction == Permission.Direction.DRAW_BACK:
        return Text("Read back by %(time)s.", time=time)
    if has_cover:
        return Text("Enter by %(time)s. Read back.", time=time)
    return Text("Valid until %(time)s. Read back.", time=time)


def _what_is_permitted(
    visit: Visit, direction: Permission.Direction, cover_until: datetime | None
) -> Iterator[Text]:
    count, siding = len(visit.ground.consist), visit.rulebook.words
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
    if cover_until:
        yield Text(
            "You may draw back over the border to change track, until %(time)s.",
            time=visit.scene.clock(cover_until),
        )
    leaving = direction == Permission.Direction.EXIT
    if leaving and len(ways_to(visit.rulebook, place := visit.ground.stands_in)) > 1 and not is_astray(place):
        tracks = [span.track for span in way_on(visit.rulebook, visit.ground, place).spans]
        yield Text("The way out is by these tracks: %(tracks)s.", tracks=tracks[::-1])
    if crew_crossings(visit.rulebook) and (
        roads := crew_crossings(visit.rulebook, way_ahead(visit, leaving=leaving))
    ):
        yield stop_and_look(roads[::-1] if leaving else roads)


@action(
    Text("Refuse"),
    [Role.STATION_MASTER, Role.YARD_DISPATCHER, Role.OWNER],
    Movement.refuse,
    conditions.stop_needed_first,
    body=ReasonBody,
    also_in=LEAVING,
    only_by=dict.fromkeys(LEAVING, MASTER),
    in_own_work_by=[Role.STATION_MASTER, Role.OWNER],
)
def refuse(visit: Visit, *, reason: str) -> None:
    visit.require()
    if visit.state in LEAVING:
        fall_back(visit)
    else:
        call_off(visit, visit.movement.refuse)
    visit.record("refuse", Text("Refused: %(reason)s", reason=reason), tell=INVOLVED, reason=reason)


@action(
    Text("Revoke the permission"),
    MASTER,
    [*GRANTED, *CLEARED, State.ON_SIDING],
    only_if(
        lambda visit: visit.permission or visit.movement.draw_backs_permitted,
        Text("No permission is in force."),
    ),
    body=ReasonBody,
    whose=Whose.CARRIERS,
)
def revoke(visit: Visit, *, reason: str) -> None:
    visit.require()
    cause = Text("The permission is revoked: %(reason)s", reason=reason)
    visit.end_permission(Permission.Outcome.REVOKED)
    if visit.state == State.ON_SIDING and visit.movement.draw_backs_permitted:
        visit.cover_draw_backs(None)
        raise_stop(visit, "revoke", cause, draw_backs=True)
    else:
        take_back(visit, "revoke", cause)
