"""Warnings: the owner orders, changes and ends them, and the station that the rulebook names issues them.

A warning is an order to drivers, signed for, to go slowly or take care at track work or an obstacle.
"""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django.db.models import Max
from django.urls import reverse
from django.utils import timezone

from operations.models import TrackWarning
from operations.models.states import MAY_BE_MOVING
from operations.movement.scene import Scene
from operations.movement.visit import Visit
from operations.services.review import CREW, conditions_changed
from operations.services.track import notices
from siding.accounts.models import Role, User
from siding.accounts.places import Place
from siding.events.services import publish
from siding.models import Station
from siding.notifications.services import Awaiting, answered, notify
from siding.rules.findings import Finding, Invalid, Refused
from siding.rules.passage import Met, Placed
from siding.rules.places import Span, spot
from siding.rules.rulebook import Rulebook
from siding.rules.text import Text, sentences
from siding.templatetags.railway import in_full
from siding.writing import one_write

TOLD = (Role.OWNER, Role.CARRIER, Role.STATION_MASTER, *CREW)


def words(warning: TrackWarning) -> Text:
    """The warning in full, as it is printed and said by radio."""
    start = in_full(warning.starts_at, warning.siding)
    period = Text("From %(start)s until further notice.", start=start)
    if warning.ends_at:
        period = Text("From %(start)s to %(end)s.", start=start, end=in_full(warning.ends_at, warning.siding))
    return sentences(
        Text("Place: %(place)s.", place=warning.where),
        period,
        *([Text("At most %(speed)s km/h.", speed=warning.speed_kmh)] if warning.speed_kmh else []),
        *([Text("%(conditions)s.", conditions=warning.conditions.rstrip("."))] if warning.conditions else []),
    )


def on_the_way(warnings: Iterable[TrackWarning]) -> list[Placed]:
    """The issued ones, for `passage`."""
    return [
        (Met("warning", str(each.number), words(each), speed_kmh=each.speed_kmh), each.spans)
        for each in warnings
        if each.number
    ]


def path(warning: TrackWarning) -> str:
    return reverse("warning", args=[warning.pk])


def subject(warning: TrackWarning) -> str:
    return f"warning:{warning.pk}"


@one_write
def order(*, siding_id: str, user: User, **terms: Any) -> TrackWarning:
    return _order(Scene.acting(siding_id, user, [Role.OWNER]), None, **terms)


@one_write
def change(*, warning: TrackWarning, user: User, **terms: Any) -> TrackWarning:
    """An issued warning stays in force until its change is issued."""
    scene = notices.scene_of(warning, user, Role.OWNER)
    _require_open(warning)
    issued = warning if warning.number else warning.replaces
    for outdated in warning.changes.filter(ended_at=None) if warning.number else [warning]:
        _close(scene, outdated)
    return _order(scene, issued, **terms)


def _order(
    scene: Scene,
    replaces: TrackWarning | None,
    *,
    place: str,
    starts_at: datetime | None = None,
    ends_at: datetime | None = None,
    speed_kmh: int | None = None,
    conditions: str = "",
) -> TrackWarning:
    starts_at = starts_at or scene.now
    notices.require_later(ends_at, than=max(starts_at, scene.now), field="ends_at")
    if not speed_kmh and not conditions:
        text = Text("A warning needs a speed, conditions, or both.")
        raise Invalid(Finding("required", "", text, field="speed_kmh"))
    _require_slower(scene.rulebook, place, speed_kmh)
    warning = TrackWarning.objects.create(
        **notices.notice_fields(scene, place),
        starts_at=starts_at,
        ends_at=ends_at,
        speed_kmh=speed_kmh,
        conditions=conditions,
        replaces=replaces,
    )
    summary = Text("A warning is ordered. %(words)s", words=words(warning))
    if replaces:
        summary = Text(
            "A change to warning %(number)s is ordered. %(words)s",
            number=replaces.number,
            words=words(warning),
        )
    entry = notices.record(scene, warning, "order_warning", summary, tell=(), path=path(warning))
    notify(
        entry=entry,
        roles=(),
        text=scene.about(summary),
        path=path(warning),
        awaiting=Awaiting(subject(warning), Role.STATION_MASTER),
        place=Place(station_id=warning.station_id),
    )
    conditions_changed(scene)
    return warning


def _require_slower(rulebook: Rulebook, place: str, speed_kmh: int | None) -> None:
    """A driver could take a higher figure for leave to go faster."""
    allowed = [
        zone.speed_kmh
        for zone in rulebook.speeds
        for span in spot(rulebook, place).spans
        if span.track in (zone.tracks or [span.track])
        and span.meets(Span(span.track, zone.from_m, zone.to_m))
    ]
    if speed_kmh and allowed and speed_kmh > max(allowed):
        text = Text(
            "The rulebook allows only %(speed)s km/h there. A warning can only lower that.",
            speed=max(allowed),
        )
        raise Invalid(Finding("too_fast", rulebook.speeds[0].clause, text, field="speed_kmh"))


@one_write
def issue(*, warning: TrackWarning, user: User, medium: str = TrackWarning.Medium.SLIP) -> TrackWarning:
    scene = notices.scene_of(warning, user, Role.STATION_MASTER)
    _require_unissued(warning)
    station = Station.objects.select_for_update(no_key=True).get(pk=warning.station_id)
    last = TrackWarning.objects.filter(station=station).aggregate(last=Max("number"))["last"]
    warning.number, warning.medium = (last or 0) + 1, medium
    warning.issued_by, warning.issued_at = user, scene.now
    warning.save()
    answered(subject(warning))
    summary = Text("Warning %(number)s is issued. %(words)s", number=warning.number, words=words(warning))
    if warning.replaces:
        _close(scene, warning.replaces)
        summary = sentences(summary, Text("It replaces warning %(number)s.", number=warning.replaces.number))
    holder = scene.holder()
    # A warning goes by radio only when it cannot wait for a slip and a signature.
    urgent = medium == TrackWarning.Medium.RADIO or bool(holder and holder.state in MAY_BE_MOVING)
    notices.record(scene, warning, "issue_warning", summary, tell=TOLD, path=path(warning), urgent=urgent)
    _tell_the_holder(scene)
    return warning


@one_write
def decline(*, warning: TrackWarning, user: User, reason: str) -> TrackWarning:
    scene = notices.scene_of(warning, user, Role.STATION_MASTER)
    _require_unissued(warning)
    _close(scene, warning)
    summary = Text(
        "The order for a warning is sent back (%(place)s): %(reason)s", place=warning.where, reason=reason
    )
    notices.record(
        scene, warning, "decline_warning", summary, tell=[Role.OWNER], path=path(warning), urgent=True
    )
    conditions_changed(scene)
    return warning


@one_write
def end(*, warning: TrackWarning, user: User) -> TrackWarning:
    scene = notices.scene_of(warning, user, Role.OWNER)
    _require_open(warning)
    for each in [warning, *warning.changes.filter(ended_at=None)]:
        _close(scene, each)
    summary = Text("Warning %(number)s has ended.", number=warning.number)
    if not warning.number:
        summary = Text("The order for a warning is withdrawn: %(place)s.", place=warning.where)
    notices.record(scene, warning, "end_warning", summary, tell=TOLD, path=path(warning))
    _tell_the_holder(scene)
    return warning


def close_past() -> None:
    """So that nobody is chased for an order whose period has gone by."""
    for warning in TrackWarning.objects.filter(ended_at=None, ends_at__lte=timezone.now()):
        _run_out(warning)


@one_write
def _run_out(warning: TrackWarning) -> None:
    scene = Scene.locked(warning.siding_id)
    warning.ended_at = warning.ends_at
    _close(scene, warning)
    publish(place=Place(scene.siding, station_id=warning.station_id), kind="warning_over", at=scene.now)
    _tell_the_holder(scene)


def _tell_the_holder(scene: Scene) -> None:
    """Whose turn it is may have changed: a driver has to sign, or no longer has to."""
    conditions_changed(scene)
    if (holder := scene.holder()) and (visit := Visit(scene, holder)).turn_has_changed:
        scene.role = None
        visit.record("warnings_changed", Text("The warnings have changed."))


def _close(scene: Scene, warning: TrackWarning) -> None:
    warning.ended_at = warning.ended_at or scene.now
    warning.save(update_fields=["ended_at"])
    answered(subject(warning))


def _require_open(warning: TrackWarning) -> None:
    if warning.state == "ended":
        raise Refused(Finding("wrong_state", "", Text("This warning has ended, or has been changed.")))


def _require_unissued(warning: TrackWarning) -> None:
    _require_open(warning)
    if warning.number:
        text = Text(
            "%(name)s has already issued it as warning %(number)s.",
            name=str(warning.issued_by),
            number=warning.number,
        )
        raise Refused(Finding("wrong_state", "", text))
