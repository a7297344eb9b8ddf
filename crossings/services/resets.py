"""A remote reset opens a road. One person asks, another confirms that the track is clear, then it is sent.

It zeroes the axle count, so the crossing forgets any train that is really there: hence the two people.
"""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from crossings.models import Crossing, Reset, State
from crossings.models.reset import UNDER_WAY, UNSENT, MadeAt, Stage
from crossings.services.records import WATCHERS, Actor, act_on, record
from siding.accounts.access import or_unknown
from siding.accounts.models import Role, User
from siding.rules.findings import Finding, Invalid, Refused
from siding.rules.text import Text, to_stored

RESETTERS = (Role.STATION_MASTER, Role.TRAIN_DISPATCHER)
# The word that the track is clear soon grows old, and any change of state may be a train.
VALID = timedelta(minutes=2)
# An order that no poller takes at once is dropped, so that none is found and sent after a restart.
PICKED_UP_WITHIN = timedelta(seconds=3)
OPENS_WITHIN = timedelta(seconds=30)


def obstacles(crossing: Crossing, now: datetime) -> Iterator[Finding]:
    if not crossing.has_output("reset"):
        text = Text(
            "Remote reset is off for this crossing. Reset it at the panel or the cabinet, and record that."
        )
        yield Finding("output_off", "", text)
    if crossing.held_since:
        yield Finding("crossing_held", "", Text("A movement holds this crossing. It must end first."))
    if crossing.status.state_at(now) not in (State.CLOSED, State.FAULT):
        text = Text("Only a crossing that is closed or at fault can be reset.")
        yield Finding("not_resettable", "", text)


def lapses(reset: Reset, now: datetime) -> Iterator[Finding]:
    """Why a reset that has not been sent no longer stands."""
    crossing = reset.crossing
    if now >= reset.due_at:
        late, over = Text("The poller did not take it in time."), Text("Its 2 minutes are over.")
        yield Finding("reset_void", "", late if reset.stage == Stage.ORDERED else over)
    held_meanwhile = crossing.released_at and crossing.released_at > reset.requested_at
    if crossing.status.changes != reset.changes_seen or held_meanwhile:
        yield Finding("reset_void", "", Text("The crossing's state has changed since it was asked for."))
    yield from obstacles(crossing, now)


@transaction.atomic
def request_reset(*, crossing_id: str, user: User, reason: str) -> Reset:
    crossing, actor = act_on(crossing_id, user, RESETTERS)
    reason, now = _stated(reason), timezone.now()
    found = list(obstacles(crossing, now))
    if earlier := crossing.resets.filter(stage__in=UNDER_WAY).first():
        if earlier.stage in UNSENT and (lapse := next(lapses(earlier, now), None)):
            make_void(earlier, lapse.text, now)
        else:
            text = Text("Reset %(number)s is under way. It must end first.", number=earlier.number)
            found.append(Finding("reset_under_way", "", text))
    Refused.raise_for(found)
    reset = _numbered(crossing, user, reason, now)
    summary = Text(
        "Reset %(number)s is asked for: %(reason)s. A second person must confirm that the track is clear.",
        number=reset.number,
        reason=reason.rstrip("."),
    )
    advance(reset, Stage.REQUESTED, summary, now, due_at=now + VALID, actor=actor, urgent=True)
    return reset


@transaction.atomic
def confirm_reset(*, crossing_id: str, user: User, number: int, track_clear: bool) -> Reset:
    crossing, actor = act_on(crossing_id, user, WATCHERS)
    reset, now = _find(crossing, number), timezone.now()
    if not track_clear:
        text = Text("Confirm that the track is clear, or cancel the reset.")
        raise Invalid(Finding("required", "", text, field="track_clear"))
    Refused.raise_for([*_standing(reset, Stage.REQUESTED, now), *_same_person(user, reset.requested_by)])
    reset.confirmed_by, reset.confirmed_at = user, now
    summary = Text("The track is clear for reset %(number)s. Send it within 2 minutes.", number=number)
    advance(reset, Stage.CONFIRMED, summary, now, due_at=now + VALID, actor=actor, urgent=True)
    return reset


@transaction.atomic
def send_reset(*, crossing_id: str, user: User, number: int) -> Reset:
    crossing, actor = act_on(crossing_id, user, RESETTERS)
    reset, now = _find(crossing, number), timezone.now()
    Refused.raise_for([*_standing(reset, Stage.CONFIRMED, now), *_same_person(user, reset.confirmed_by)])
    due_at = min(reset.due_at, now + PICKED_UP_WITHIN)
    summary = Text("Reset %(number)s is ordered.", number=number)
    advance(reset, Stage.ORDERED, summary, now, due_at=due_at, actor=actor, tell=())
    return reset


@transaction.atomic
def cancel_reset(*, crossing_id: str, user: User, number: int) -> Reset:
    crossing, actor = act_on(crossing_id, user, WATCHERS)
    if (reset := _find(crossing, number)).stage not in UNSENT:
        raise Refused(_wrong_stage(reset))
    make_void(reset, Text("It was cancelled."), timezone.now(), actor)
    return reset


@transaction.atomic
def record_reset(*, crossing_id: str, user: User, made_at: str, reason: str) -> Reset:
    """A reset that has already been made elsewhere. No state refuses it: the ground outranks the record."""
    crossing, actor = act_on(crossing_id, user, WATCHERS)
    places = {MadeAt.PANEL: Text("the station's panel"), MadeAt.CABINET: Text("the cabinet")}
    if made_at not in places:
        text = Text("Say where the reset was made: at the panel or at the cabinet.")
        raise Invalid(Finding("required", "", text, field="made_at"))
    reason, now = _stated(reason), timezone.now()
    for earlier in crossing.resets.filter(stage__in=UNSENT):
        make_void(earlier, Text("A reset was made elsewhere."), now)
    reset = _numbered(crossing, user, reason, now)
    reset.made_at = made_at
    summary = Text(
        "Reset %(number)s was made at %(place)s: %(reason)s",
        number=reset.number,
        place=places[MadeAt(made_at)],
        reason=reason,
    )
    held = bool(crossing.held_since)
    tell = (*WATCHERS, Role.OWNER) if held else WATCHERS
    due_at = now + OPENS_WITHIN
    advance(reset, Stage.RECORDED, summary, now, due_at=due_at, actor=actor, tell=tell, irregular=held)
    return reset


def advance(
    reset: Reset, stage: Stage, summary: Text, now: datetime, *, due_at: datetime | None = None, **told: Any
) -> None:
    reset.stage, reset.due_at = stage, due_at or now
    reset.save()
    told = {"tell": WATCHERS, "details": {"reset": reset.number}, **told}
    record(reset.crossing, f"reset_{stage}", summary, now=now, **told)


def make_void(reset: Reset, cause: Text, now: datetime, actor: Actor | None = None) -> None:
    reset.stored_remark = to_stored(cause)
    summary = Text("Reset %(number)s is void. %(cause)s", number=reset.number, cause=cause)
    advance(reset, Stage.VOID, summary, now, actor=actor)


def _stated(reason: str) -> str:
    reason = " ".join(reason.split())
    if not (0 < len(reason) <= 500 and reason.isprintable()):
        text = Text("Give the reason for the reset, in at most 500 characters of plain text.")
        raise Invalid(Finding("required", "", text, field="reason"))
    return reason


def _numbered(crossing: Crossing, user: User, reason: str, now: datetime) -> Reset:
    return Reset(
        crossing=crossing,
        number=(crossing.resets.aggregate(last=Max("number"))["last"] or 0) + 1,
        reason=reason,
        changes_seen=crossing.status.changes,
        requested_by=user,
        requested_at=now,
    )


def _find(crossing: Crossing, number: int) -> Reset:
    return or_unknown(crossing.resets.filter(number=number).first())


def _standing(reset: Reset, stage: Stage, now: datetime) -> Iterator[Finding]:
    yield from lapses(reset, now) if reset.stage == stage else [_wrong_stage(reset)]


def _wrong_stage(reset: Reset) -> Finding:
    text = Text(
        "This cannot be done now. Reset %(number)s: %(stage)s.",
        number=reset.number,
        stage=reset.get_stage_display(),
    )
    return Finding("wrong_stage", "", text)


def _same_person(user: User, other: User | None) -> Iterator[Finding]:
    if user == other:
        text = Text("Whoever confirms that the track is clear can neither ask for the reset nor send it.")
        yield Finding("second_person_needed", "", text)
