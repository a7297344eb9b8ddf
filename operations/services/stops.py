"""Calling a stop, answering it, and going on."""

from collections.abc import Iterator

from rest_framework import serializers as s

from operations.models import State
from operations.models.states import CLEARED, INSIDE, MAY_BE_MOVING, UNDER_WAY
from operations.movement import conditions, hindsight
from operations.movement.visit import Visit
from operations.services import border
from operations.services.action import ActionBody, DecisionBody, OptionalReasonBody, action, only_if
from operations.services.review import CREW, INVOLVED, fall_back, overrule_callers, raise_stop, take_back
from siding.accounts.access import signed_user
from siding.accounts.models import Role
from siding.rules.findings import Finding
from siding.rules.text import Text, sentences
from siding.web.bodies import optional_text
from siding.web.forms import asked


@action(Text("Stop the movement"), INVOLVED, [State.ENTRY_GRANTED, *MAY_BE_MOVING], body=OptionalReasonBody)
def stop(visit: Visit, *, reason: str = "") -> None:
    visit.obstacles = []  # A stop holds whatever its caller saw.
    cause = Text("%(name)s called a stop. %(reason)s", name=str(visit.scene.user), reason=reason)
    caller = signed_user(visit.scene.user)
    is_repeat = visit.stop and not visit.stop.answered_at and str(visit.stop).startswith(str(cause))
    if visit.state == State.ENTRY_GRANTED:
        visit.open_stop(cause)  # Nothing moves yet: it ends with the permission, and its caller is kept.
        take_back(visit, "stop", cause, called=True)
    elif not visit.scene.already_so(is_repeat and str(caller.pk) in visit.callers):
        raise_stop(visit, "stop", cause, called=True)
    visit.name_callers(visit.callers | {str(caller.pk): str(caller)})


@action(
    Text("The cause of my stop is gone"),
    INVOLVED,
    UNDER_WAY,
    only_if(
        lambda visit: visit.scene.user and str(visit.scene.user.pk) in visit.callers,
        Text("No stop of yours awaits your word."),
    ),
    instruction=Text("Say when the cause of your stop is gone"),
)
def release_stop(visit: Visit) -> None:
    visit.require()
    caller = signed_user(visit.scene.user)
    visit.name_callers({pk: name for pk, name in visit.callers.items() if pk != str(caller.pk)})
    visit.conditions_changed()
    summary = Text("%(name)s, who called the stop, says that its cause is gone.", name=str(caller))
    visit.record("release_stop", summary, tell=[Role.STATION_MASTER, *CREW])


class AnswerBody(ActionBody):
    position = s.ChoiceField(
        ["inside", "outside"],
        help_text="On which side of the border the consist stands",
        style=asked(
            Text("The consist stands still"),
            choices={
                "outside": Text("Outside the border, in the station"),
                "inside": Text("Inside the border, on the siding"),
            },
        ),
    )


@action(
    Text("Answer the stop"),
    [*CREW, Role.STATION_MASTER],
    MAY_BE_MOVING,
    only_if(lambda visit: visit.stop and (not visit.stop.answered_at), Text("No stop awaits an answer.")),
    body=AnswerBody,
)
def answer_stop(visit: Visit, *, position: str) -> None:
    inside = position == "inside"
    has_strayed = visit.is_own_work and not inside  # Nothing could permit that, so it is simply a fact.
    if (
        not (inside or has_strayed)
        and visit.state in INSIDE
        and visit.state != State.EXIT_CLEARED
        and not hindsight.may_be_drawing_back(visit)
    ):
        text = Text("The consist has no permission to be outside. Enter its crossing as a late record.")
        visit.obstacles.append(Finding("no_permission", visit.rulebook.permission.clause, text))
    visit.require()
    if visit.stop:
        visit.stop.answered_at = visit.scene.now
        visit.stop.save(update_fields=["answered_at"])
    visit.conditions_changed()
    crossed = has_strayed or (visit.state in CLEARED and inside == (visit.state == State.ENTRY_CLEARED))
    lapsed = not visit.permission or (visit.state == State.ENTRY_CLEARED and not visit.movement.ready_until)
    if visit.state in CLEARED and lapsed and not crossed:
        fall_back(visit)
    where = (
        Text("The crew stands still inside the border.")
        if inside
        else Text("The crew stands still outside the border.")
    )
    if visit.is_own_work and inside:
        where = Text("The owner's locomotive stands still.")
    visit.record("answer_stop", where, tell=[Role.STATION_MASTER, Role.OWNER], position=position)
    if crossed:
        unfit = [
            *conditions.consist_on_shoes(visit),
            *conditions.must_stand(visit),
            *conditions.brakes_untested(visit),
        ]
        if lapsed or unfit:
            visit.scene.late_reason = Text("the border was crossed before the stop was heard")
        border.cross_border.effect(visit)


def _not_answered(visit: Visit) -> Iterator[Finding]:
    if not visit.stop:
        yield Finding("not_needed", "", Text("The movement is not stopped."))
    elif not visit.stop.answered_at:
        yield Finding(
            "stop_not_answered", "", Text("The crew has not answered the stop. Call them by radio.")
        )


def _cause_remains(visit: Visit) -> list[Finding]:
    if visit.movement.paused_in:
        return []
    return conditions.unmet(visit) if visit.state in CLEARED else conditions.way_not_held(visit)


class ResumeBody(DecisionBody):
    reason = optional_text(help_text="Overrules whoever called the stop", style=asked(Text("Reason")))


@action(
    Text("Resume the movement"),
    [Role.STATION_MASTER],
    MAY_BE_MOVING,
    _not_answered,
    _cause_remains,
    body=ResumeBody,
)
def resume(visit: Visit, *, reason: str = "") -> None:
    """`reason` overrules those who called the stop and have not released it. Either way they are alarmed."""
    visit.require()
    overruled = overrule_callers(visit, reason)
    summary = sentences(Text("The station master resumed the movement."), *(overruled or ()))
    visit.end_stop()
    visit.conditions_changed()
    visit.record("resume", summary, tell=INVOLVED, urgent=overruled is not None, reason=reason)
