"""The owner's own locomotive or tractor. It holds the siding like any other, but never leaves it."""

from collections.abc import Iterator

from django import forms

from operations.models import Movement, State
from operations.movement import conditions
from operations.movement.blocking import note_position, planned_sections
from operations.movement.visit import Visit
from operations.services.action import OptionalReasonBody, Whose, action
from operations.services.late import enter_ground_work
from operations.services.replanning import replan
from operations.services.shoes import check_ground_values
from operations.services.traces import undoable
from siding.accounts.models import Role
from siding.rules.findings import Finding, Invalid, Refused
from siding.rules.text import Text, sentences
from siding.rules.wagons import numbers
from siding.web.bodies import optional_text
from siding.web.forms import asked

OWN_CREW = [Role.OWNER, Role.SHUNTER]
TOLD = [Role.STATION_MASTER, Role.OWNER]


@action(
    Text("Start the work"),
    OWN_CREW,
    Movement.start_work,
    conditions.unmet,
    conditions.warnings_not_received,
    by_radio=True,
    late=True,
    whose=Whose.OWNERS,
)
def start_work(visit: Visit) -> None:
    """On the conditions of an entry. Nobody consents or grants, since nothing enters the station."""
    visit.require()
    visit.go_out_of_turn()
    Refused.raise_for(conditions.siding_held(visit))
    movement = visit.movement
    visit.shift(movement.start_work if visit.state == State.READY else movement.cross_border_irregularly)
    if visit.scene.in_hindsight:  # Nothing has checked its steps against the ground.
        replan(visit)
    note_position(visit, next(iter(planned_sections(visit)), ""))
    summary = Text("The owner's locomotive has started work inside.")
    visit.record("start_work", summary, tell=TOLD, steps=movement.steps)


def wagons_attached(visit: Visit) -> Iterator[Finding]:
    if consist := visit.ground.consist:
        text = Text(
            "Still attached: %(wagons)s. Secure and leave them first, or report where they stand.",
            wagons=numbers(consist),
        )
        yield Finding("wagons_attached", visit.rulebook.clauses.shoes_on_and_off, text)


def _would_trap(visit: Visit) -> Iterator[Finding]:
    """There is no way out with the wagons, and the cause of a stop may be beyond mending."""
    yield from wagons_attached(visit)
    if visit.stop and visit.stop.answered_at:
        yield from conditions.stopped(visit)


class EndBody(OptionalReasonBody):
    section = optional_text(
        30,
        help_text="With a `reason`: where the attached wagons stay. By default where the consist is",
        style=asked(
            Text("Where the attached wagons stay"),
            choices=lambda visit: [(each.id, f"{each.id} ({each.name})") for each in visit.rulebook.sections],
            widget=forms.RadioSelect,
        ),
    )


@action(
    Text("The work has ended"),
    OWN_CREW,
    Movement.end_work,
    wagons_attached,
    conditions.stopped,
    conditions.wheels_not_clear,
    body=EndBody,
    instruction=Text("Put the locomotive away, and end the work"),
    by_radio=True,
    late=True,
    whose=Whose.OWNERS,
    passable=_would_trap,
    check_values=check_ground_values,
)
@undoable
def end_work(visit: Visit, *, reason: str = "", section: str = "") -> None:
    visit.require()
    if reason and visit.ground.consist:
        _leave_as_they_are(visit, section, reason)
    Refused.raise_for(wagons_attached(visit))  # Not even a late record may lose them.
    is_cut_short = visit.movement.steps or visit.movement.no_plan
    summary = Text("The owner's locomotive has ended its work.")
    if is_cut_short:
        summary = sentences(summary, Text("Not all that was planned is done."))
    visit.shift(visit.movement.end_work)
    visit.put_work_away()
    visit.record("end_work", summary, tell=TOLD, reason=reason)


def _leave_as_they_are(visit: Visit, section: str, reason: str) -> None:
    """As a late record of their uncoupling, which names each rule that this breaks. The faults stay open."""
    scene, ground = visit.scene, visit.ground
    section = section or next((shoe.section for shoe in ground.shoes_under(ground.consist)), ground.worked_in)
    if section not in visit.rulebook.sections_by_id:
        text = Text("Name the section in which the attached wagons stay.")
        raise Invalid(Finding("required", "", text, field="section"))
    passed, visit.passed = visit.passed, ([], "")
    scene.in_hindsight, scene.late_reason = True, reason
    enter_ground_work(visit, "uncouple", {"wagons": numbers(ground.consist), "section": section})
    scene.in_hindsight, scene.late_reason, visit.passed = False, "", passed
