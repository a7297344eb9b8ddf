"""What follows from a lost condition or a passed deadline. It runs before and after every write."""

from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.utils import timezone

from operations.models import Permission, State
from operations.models.states import CLEARED, COMING, GRANTED, HOLDING, INSIDE, LEAVING, UNDER_WAY
from operations.movement import conditions, queries
from operations.movement.blocking import might_pass, note_position, planned_sections
from operations.movement.scene import Scene
from operations.movement.visit import CREW as CREW
from operations.movement.visit import Visit
from operations.services.replanning import PLANNED_ANEW, replan
from operations.services.rulebook_change import take_effect
from siding.accounts.models import Role
from siding.prepared import update
from siding.rules.findings import Finding
from siding.rules.places import is_astray, place_name, spans_of
from siding.rules.text import Text, from_stored, sentences, to_stored
from siding.rules.ways import has_loops

APPLICANTS = (Role.OWNER, Role.CARRIER)
INVOLVED = (Role.STATION_MASTER, *CREW, Role.OWNER, Role.CARRIER, Role.YARD_DISPATCHER)


def apply_deadlines() -> None:
    for siding_id in queries.overdue_sidings(timezone.now()):
        with transaction.atomic():
            review(Scene.locked(siding_id))


def conditions_changed(scene: Scene, *, of_wagons: bool = False) -> None:
    """After a write to the siding that its holder's decisions, or its plan, may rest on."""
    scene.look_again()
    if holder := scene.holder():
        visit = Visit(scene, holder)
        visit.conditions_changed()
        with scene.by_itself():
            if is_new := visit.state in UNDER_WAY and replan(visit, same_wagons=True):
                visit.record("replan", PLANNED_ANEW, tell=INVOLVED, steps=holder.steps)
                if visit.state == State.ENTRY_GRANTED:
                    take_back(visit, "permission_lost", Text("The permission was given for another plan."))
            if is_new or of_wagons:
                recheck_entry(visit)
        update(holder)
    review(scene)


def recheck_entry(visit: Visit) -> None:
    """After a new plan, or news of the wagons. The review sees to a permission that is not read back yet."""
    if visit.state == State.ENTRY_CLEARED and visit.permission and (lost := conditions.unmet(visit)):
        visit.end_permission(Permission.Outcome.WITHDRAWN)
        take_back(visit, "permission_lost", _taken_away(lost))


def review(scene: Scene, holder: Visit | None = None) -> None:
    """`holder` saves reading the movement again, where the caller has just read or saved it."""
    with scene.by_itself():
        if not holder:
            scene.look_again()
            holder = Visit(scene, found) if (found := scene.holder()) else None
        if holder:
            _review_holder(holder)
        if not holder or holder.state not in HOLDING:
            take_effect(scene)


def _taken_away(lost: list[Finding]) -> Text:
    return sentences(Text("The permission is taken away."), *(finding.text for finding in lost))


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
    if holder.draw_backs_permitted and not visit.may_draw_back:
        holder.draw_backs_permitted = False
        text = Text(
            "The cover for draw-backs has run out. "
            "One that is begun may be finished; the next needs a new cover."
        )
        visit.record("draw_backs_expired", text, tell=[Role.STATION_MASTER, *CREW])
    if visit.state in GRANTED and (lost := conditions.unmet(visit)):
        take_back(visit, "permission_lost", _taken_away(lost))
    awaits_answer = visit.stop and not visit.stop.answered_at
    may_leave = visit.state in LEAVING and visit.permission and not awaits_answer
    if may_leave and (lost := [*conditions.consist_on_shoes(visit), *conditions.must_stand(visit)]):
        take_back(visit, "permission_lost", sentences(*(finding.text for finding in lost)))
    if holder.paused_in and (lost := list(conditions.not_clear_in(visit, holder.paused_in))):
        holder.paused_in, holder.paused_at = "", None
        cause = Text("The pause no longer holds: the consist might foul a gate or the road.")
        raise_stop(visit, "pause_lost", sentences(cause, *(finding.text for finding in lost)))
    if visit.may_be_moving and not visit.stop and (lost := conditions.way_not_held(visit)):
        raise_stop(visit, "stop", sentences(*(finding.text for finding in lost)))


def take_back(visit: Visit, action: str, cause: Text, **details: Any) -> None:
    """Returns to the last state that holds: at once, or through a stop if the consist may be moving."""
    if visit.state in CLEARED and not (visit.stop and visit.stop.answered_at):
        raise_stop(visit, action, cause, **details)
    else:
        fall_back(visit)
        visit.record(action, cause, tell=INVOLVED, **details)


def halt(visit: Visit, cause: Text) -> None:
    """For news of the way. Whoever let the consist go did not know it, and may let it go again."""
    if visit.state in GRANTED:
        take_back(visit, "permission_lost", cause)
    elif visit.may_be_moving:
        raise_stop(visit, "stop", cause)


def stop_for_wagons(scene: Scene, place: str) -> None:
    """They are reported where the record had none."""
    if holder := scene.holder():
        visit, spans = Visit(scene, holder), spans_of(scene.rulebook, place)
        if has_loops(scene.rulebook) and visit.state in INSIDE and scene.works:
            # The way out may now be the other side of a loop, with the works that lie on it.
            note_position(visit, holder.last_seen_in, is_certain=False)
            holder.save(update_fields=["behind_works"])
        places = (
            each
            for each in (holder.last_seen_in, *planned_sections(visit))
            if each != place or is_astray(place)
        )
        if might_pass(visit, spans, places):
            with scene.by_itself():
                halt(
                    visit,
                    Text(
                        "Wagons are reported on the way: %(place)s.", place=place_name(scene.rulebook, place)
                    ),
                )


def consist_changed(visit: Visit) -> None:
    """A request to leave, and a permission for it, are for the wagons that were attached then."""
    if visit.state in LEAVING:
        visit.end_permission(Permission.Outcome.WITHDRAWN)
        take_back(visit, "permission_lost", Text("The consist has changed since the crew asked to leave."))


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
    for follower in visit.movement.followers.filter(state=State.REQUESTED).order_by("id"):
        text = Text(
            "Movement %(id)s, which this request was to follow, is called off. "
            "Check that the request still holds.",
            id=visit.pk,
        )
        with visit.scene.by_itself():
            visit.scene.record("earlier_called_off", text, movement=follower, tell=APPLICANTS)


def raise_stop(visit: Visit, action: str, cause: Text, **details: Any) -> None:
    if not visit.stop:
        visit.open_stop(cause)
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


def overrule_callers(visit: Visit, reason: str) -> list[Text] | None:
    """What the entry must add, or None if nobody is overruled. With no reason it is an irregularity."""
    overruled = list(conditions.stop_not_released(visit))
    visit.name_callers({})
    if not overruled:
        return None
    if not reason:
        visit.pass_over(overruled, Text("no reason was given"))
        return []
    return [*(each.text for each in overruled), Text("Reason: %(reason)s", reason=reason)]
