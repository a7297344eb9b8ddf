"""The owner's word on the siding, and the gates and road that a movement holds."""

from collections.abc import Collection, Iterator, Mapping
from datetime import timedelta
from typing import Any

from django import forms
from drf_spectacular.utils import extend_schema_serializer
from rest_framework import serializers as s

from operations.models import Movement, State
from operations.models.states import BEFORE_ENTRY, COMING, HOLDING, INSIDE, UNDER_WAY
from operations.movement import conditions
from operations.movement.special_loads import dangerous_in_the_plan, is_agreed, loads_not_agreed, marks_of
from operations.movement.visit import Visit
from operations.services.action import ActionBody, OptionalReasonBody, action, only_if
from operations.services.review import CREW, INVOLVED, raise_stop, take_back
from operations.services.wind import take_owners_word, wind_choices, wind_measured
from siding.accounts.models import Role
from siding.caveats import caveat
from siding.rules.consist import over_limits
from siding.rules.findings import Finding, Invalid
from siding.rules.rulebook import Rulebook
from siding.rules.text import Text, sentences
from siding.rules.wagons import Wagon
from siding.web.bodies import MOST, optional_text
from siding.web.forms import asked, either

ON_THE_SPOT = (Role.OWNER, *CREW, Role.STATION_MASTER)
ATTENDANT = asked(Text("Who stops the road, if not you"), unmarked=True)


def _cannot_be_worked(visit: Visit) -> list[Finding]:
    return [*over_limits(visit.rulebook, visit.arriving), *conditions.unworkable_plan(visit)]


def _known_checks(rulebook: Rulebook, body: Mapping[str, Any]) -> None:
    require_known(body["checks"], [check.id for check in rulebook.readiness.checks], "checks")


class ReadinessBody(ActionBody):
    checks = s.ListField(
        child=s.CharField(max_length=30),
        max_length=MOST,
        default=list,
        style=asked(
            Text("Tick what you have seen for yourself"),
            choices=lambda visit: [(c.id, c.text) for c in visit.checks_due],
        ),
    )
    strong_wind = s.BooleanField(required=False, style=asked(Text("Wind"), choices=wind_choices))
    attendant = optional_text(100, style=ATTENDANT)


@action(
    Text("Declare the siding ready"),
    [Role.OWNER],
    Movement.declare_ready,
    conditions.siding_held,
    conditions.not_its_turn,
    loads_not_agreed,
    body=ReadinessBody,
    hints=[_cannot_be_worked],
    check_values=_known_checks,
)
def declare_ready(
    visit: Visit, *, checks: Collection[str], strong_wind: bool | None = None, attendant: str = ""
) -> None:
    scene, movement, readiness = visit.scene, visit.movement, visit.rulebook.readiness
    if strong_wind is not None:
        take_owners_word(scene, strong=strong_wind)
        if not strong_wind and (measured := wind_measured(scene)):
            caveat(measured)
    visit.require(_unconfirmed(visit, checks), _cannot_be_worked(visit))
    visit.adopt(visit.plan)
    movement.ready_until = scene.now + timedelta(minutes=readiness.valid_minutes)
    confirmed = {check.confirms for check in readiness.checks if check.id in checks}
    movement.gates_fixed_open = "gates" in confirmed
    movement.applicants.add(*filter(None, [scene.user]))
    visit.shift(movement.declare_ready)
    if not (visit.needs_consent or visit.is_own_work):
        visit.shift(movement.consent)
    if attendant and "crossings" not in confirmed:
        text = Text(
            "No check here says that a person stops the road, so %(name)s is not recorded as doing so.",
            name=attendant,
        )
        caveat(Finding("attendant_not_taken", "", text, field="attendant"))
    # A tick says nothing of a crossing that is left to the crew. A name does, if there is no other.
    guarded = [each for each in scene.controllers if each.needs_protection]
    guarded = guarded or (scene.controllers if attendant else [])
    is_attended = "crossings" in confirmed and (guarded or not scene.controllers)
    attendant = (attendant or str(scene.user)) if is_attended else ""
    for controller in guarded:
        controller.protect(now=scene.now, attendant=attendant)
    scene.look_again()
    summary = Text("The siding is ready until %(time)s.", time=scene.clock(movement.ready_until))
    if visit.is_own_work:
        summary = sentences(
            summary, Text("It is held for the owner's own locomotive. There is nothing to grant.")
        )
    tell = [Role.CARRIER, Role.STATION_MASTER] if visit.is_own_work else [Role.CARRIER]
    visit.record("declare_ready", summary, tell=tell, checks=list(checks), attendant=attendant)


def require_known(named: Collection[str], known: list[str], field: str) -> None:
    if strange := [name for name in named if name not in known]:
        text = Text("%(field)s: “%(names)s” is not among %(known)s.", field=field, names=strange, known=known)
        raise Invalid(Finding("unknown_id", "", text, field=field))


def _unconfirmed(visit: Visit, checks: Collection[str]) -> Iterator[Finding]:
    for check in visit.checks_due:
        if check.id not in checks:
            text = Text("The owner has not confirmed: %(check)s (%(id)s).", check=check.text, id=check.id)
            yield Finding("check_missing", visit.rulebook.readiness.clause, text, field="checks")


@action(Text("Withdraw readiness"), [Role.OWNER], COMING, body=OptionalReasonBody)
def withdraw_readiness(visit: Visit, *, reason: str = "") -> None:
    visit.require()
    visit.movement.ready_until = None
    take_back(visit, "withdraw_readiness", Text("The owner withdrew readiness. %(reason)s", reason=reason))


def _to_agree(visit: Visit) -> list[tuple[Wagon, str]]:
    wagons = visit.ground.wagons
    return [(wagons[number], track) for number, track in sorted(visit.plan.special_loads(visit.rulebook))]


@action(
    Text("Agree to the special loads"),
    [Role.OWNER],
    UNDER_WAY,
    only_if(
        lambda visit: not all((is_agreed(visit, wagon, track) for wagon, track in _to_agree(visit))),
        Text("No wagon awaits the owner's agreement."),
    ),
    instruction=Text("Decide on the heavy or out-of-gauge wagons"),
)
def agree_loads(visit: Visit) -> None:
    """For the plan as it is. Tracks that were agreed for other loads do not carry over to these."""
    visit.require()
    movement = visit.movement
    loads = [
        marks_of(visit.rulebook, wagon) for wagon in dict.fromkeys(wagon for wagon, _ in _to_agree(visit))
    ]
    if any(marks not in movement.agreed_loads for marks in loads):
        movement.agreed_tracks, movement.agreed_loads = [], loads
    tracks = movement.agreed_tracks = sorted({*movement.agreed_tracks, *visit.special_load_tracks})
    visit.conditions_changed()
    summary = Text(
        "The owner agreed to the heavy and out-of-gauge wagons. Tracks: %(tracks)s.", tracks=tracks
    )
    if dangerous_in_the_plan(visit):
        summary = Text("The owner agreed to the special loads. Tracks: %(tracks)s.", tracks=tracks)
    tell = [Role.CARRIER] if visit.state == State.REQUESTED else INVOLVED
    visit.record("agree_loads", summary, tell=tell, tracks=tracks, loads=movement.agreed_loads)


@action(
    Text("Record the hand-over of the plan"), [Role.OWNER, Role.SHUNTER], [*BEFORE_ENTRY, State.ON_SIDING]
)
def hand_over_plan(visit: Visit) -> None:
    visit.require()
    steps = [step.to_stored() for step in visit.plan.steps]
    visit.record("hand_over_plan", Text("The plan was handed to the shunter."), steps=steps)


def _known_track(rulebook: Rulebook, body: Mapping[str, Any]) -> None:
    require_known([body["track"]], [each.id for each in rulebook.tracks], "track")


class PointsBody(ActionBody):
    track = s.CharField(
        max_length=30,
        style=asked(
            Text("Set and latched for track"),
            choices=lambda visit: [(each.id, each.id) for each in visit.rulebook.tracks],
            widget=forms.Select,
        ),
    )


@action(
    Text("Record the setting of points"),
    [Role.SHUNTER],
    [State.ENTRY_GRANTED, State.ENTRY_CLEARED, *INSIDE],
    body=PointsBody,
    by_radio=True,
    check_values=_known_track,
)
def set_points(visit: Visit, *, track: str) -> None:
    visit.require()
    visit.record(
        "set_points", Text("The points are set and latched for track %(track)s.", track=track), track=track
    )


class GatesBody(ActionBody):
    fixed_open = either(Text("The gates"), Text("Are open and fixed"), Text("Are loose or closed"))


@action(
    Text("Report on the gates"),
    ON_THE_SPOT,
    HOLDING,
    only_if(lambda visit: visit.rulebook.gates, Text("This siding has no gates.")),
    body=GatesBody,
    instruction=Text("Fix the gates open, and say so"),
)
def report_gates(visit: Visit, *, fixed_open: bool) -> None:
    visit.require()
    if not visit.scene.already_so(visit.movement.gates_fixed_open == fixed_open):
        visit.movement.gates_fixed_open = fixed_open
        summary = (
            Text("The gates are fixed open.") if fixed_open else Text("The gates are no longer fixed open.")
        )
        report(visit, "report_gates", summary, lost=not fixed_open)


@extend_schema_serializer(component_name="ConditionBody")
class DerailersBody(ActionBody):
    holds = either(Text("The derailers"), Text("Are off the rail"), Text("One is on the rail"))


@action(
    Text("Report on the derailers"),
    ON_THE_SPOT,
    HOLDING,
    only_if(lambda visit: visit.rulebook.derailers, Text("This siding has no derailer.")),
    only_if(
        lambda visit: visit.derailers or not visit.derailers_left_on,
        Text("No derailer is taken off for this work."),
    ),
    body=DerailersBody,
    instruction=Text("Take the derailers off the rail, and say so"),
)
def report_derailers(visit: Visit, *, holds: bool) -> None:
    summary = Text("The derailers are off the rail.") if holds else Text("A derailer is on the rail.")
    _report_condition(visit, "derailers", summary, holds=holds)


@extend_schema_serializer(component_name="ConditionBody")
class RepresentativeBody(ActionBody):
    holds = either(Text("The owner's representative"), Text("Is there"), Text("Has left"))


@action(
    Text("Report on the owner's representative"),
    ON_THE_SPOT,
    HOLDING,
    only_if(
        lambda visit: visit.rulebook.working.representative_required,
        Text("This siding may be worked without the owner's representative."),
    ),
    body=RepresentativeBody,
)
def report_representative(visit: Visit, *, holds: bool) -> None:
    summary = (
        Text("The owner's representative is there.")
        if holds
        else Text("The owner's representative has left.")
    )
    _report_condition(visit, "representative", summary, holds=holds)


def _report_condition(visit: Visit, condition: str, summary: Text, *, holds: bool) -> None:
    visit.require()
    if not visit.scene.already_so(holds != (condition in visit.movement.conditions_lost)):
        visit.movement.conditions_lost = sorted({*visit.movement.conditions_lost} ^ {condition})
        report(visit, f"report_{condition}", summary, lost=not holds)


def report(visit: Visit, name: str, summary: Text, *, lost: bool) -> None:
    visit.scene.look_again()
    if lost and visit.may_be_moving:
        raise_stop(visit, name, summary)
    else:
        visit.conditions_changed()
        visit.record(name, summary, tell=INVOLVED if lost else [Role.STATION_MASTER])
