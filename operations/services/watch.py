"""What follows from a lost condition or a passed deadline. It runs before and after every write."""

from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from operations import conditions, queries
from operations.models import Permission, State, Stop
from operations.models.states import CLEARED, COMING, GRANTED, HOLDING, LEAVING, MAY_BE_MOVING
from operations.scene import Scene
from operations.setup.effect import take_effect
from operations.visit import Visit
from siding.accounts.models import Role
from siding.rules.text import Text, from_stored, sentences, to_stored

CREW = (Role.SHUNTER, Role.DRIVER)
INVOLVED = (Role.STATION_MASTER, *CREW, Role.OWNER, Role.CARRIER, Role.YARD_DISPATCHER)


def apply_deadlines() -> None:
    for siding_id in queries.overdue_sidings(timezone.now()):
        with transaction.atomic():
            review(Scene.locked(siding_id))


def conditions_changed(scene: Scene) -> None:
    """After a write to the siding that its holder's decisions may rest on."""
    scene.siding.movements.filter(state__in=HOLDING).update(version=F("version") + 1)
    review(scene)


def review(scene: Scene, holder: Visit | None = None) -> None:
    """`holder` saves reading the movement again, where the caller has just read or saved it."""
    role, scene.role = scene.role, None
    if not holder:
        scene.look_again()
        holder = Visit(scene, found) if (found := scene.holder()) else None
    if holder:
        _review_holder(holder)
    if not holder or holder.state not in HOLDING:
        take_effect(scene)
    scene.role = role


def _review_holder(visit: Visit) -> None:
    scene, holder = visit.scene, visit.movement
    if visit.state in COMING and holder.ready_until and holder.ready_until <= scene.now:
        holder.ready_until = None
        take_back(visit, "readiness_lapsed", Text("The declaration of readiness lapsed."))
    if (permission := visit.permission) and permission.expires_at <= scene.now:
        visit.end_permission(Permission.Outcome.EXPIRED)
        take_back(
            visit,
            "permission_expired",
            Text("Permission %(number)s expired unused.", number=permission.number),
        )
    if visit.state in GRANTED and (lost := conditions.unmet(visit)):
        cause = sentences(Text("The permission is taken away."), *(finding.text for finding in lost))
        take_back(visit, "permission_lost", cause)
    awaits_answer = visit.stop and not visit.stop.answered_at
    may_leave = visit.state in LEAVING and visit.permission and not awaits_answer
    if may_leave and (under := next(conditions.consist_on_shoes(visit), None)):
        take_back(visit, "permission_lost", under.text)
    if visit.state in MAY_BE_MOVING and not visit.stop and (lost := conditions.way_not_held(visit)):
        raise_stop(visit, "stop", sentences(*(finding.text for finding in lost)))


def take_back(visit: Visit, action: str, cause: Text) -> None:
    """Returns to the last state that holds: at once, or through a stop if the consist may be moving."""
    if visit.state in CLEARED and not (visit.stop and visit.stop.answered_at):
        raise_stop(visit, action, cause)
    else:
        fall_back(visit)
        visit.record(action, cause, tell=INVOLVED)


def fall_back(visit: Visit) -> None:
    visit.end_permission(Permission.Outcome.WITHDRAWN)
    if visit.state in COMING:
        visit.end_stop()
    if visit.state in COMING and not visit.movement.ready_until:
        visit.shift(visit.movement.start_over)
    elif visit.state in (*GRANTED, *CLEARED, State.EXIT_REQUESTED):
        visit.shift(visit.movement.step_back)
    else:
        visit.conditions_changed()


def call_off(visit: Visit, ending: Callable[[], None]) -> None:
    visit.end_permission(Permission.Outcome.WITHDRAWN)
    visit.end_stop()
    visit.shift(ending)


def raise_stop(visit: Visit, action: str, cause: Text, **details: Any) -> None:
    if not visit.stop:
        visit.stop = Stop.objects.create(
            movement=visit.movement, cause=to_stored(cause), raised_at=visit.scene.now
        )
    else:  # A new cause is a new call to the crew, and whoever resumes must see them all.
        visit.stop.cause = to_stored(sentences(cause, from_stored(visit.stop.cause)))
        visit.stop.answered_at = None
        visit.stop.save(update_fields=["cause", "answered_at"])
    if visit.permission and not visit.permission.read_back_at:
        fall_back(visit)
    visit.conditions_changed()
    visit.record(
        action, Text("STOP. %(cause)s", cause=cause), tell=INVOLVED, urgent=True, stop=True, **details
    )
