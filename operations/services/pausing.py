"""A consist that waits inside, for loading say, clear of the gates and the road."""

from collections.abc import Iterator

from django.utils.translation import gettext_lazy
from rest_framework import serializers as s

from crossings.controllers import AutomaticController
from operations.models import State
from operations.models.states import INSIDE
from operations.movement import conditions
from operations.movement.blocking import note_position, way_closed
from operations.movement.rules import Judged, rule
from operations.movement.visit import Visit
from operations.services.action import ActionBody, action, only_if
from operations.services.readiness import ON_THE_SPOT
from operations.services.review import INVOLVED, fall_back
from operations.services.shoes import check_ground_values
from siding.accounts.models import Role
from siding.rules import moves
from siding.rules.findings import Finding
from siding.rules.text import Text
from siding.web.forms import asked


def _stop_not_answered(visit: Visit) -> Iterator[Finding]:
    if visit.stop and not visit.stop.answered_at:
        yield Finding("stopped", "", Text("Answer the stop first."))


def _cannot_be_there(visit: Visit, section: str) -> Iterator[Finding]:
    ground = visit.ground
    yield from moves.way_blocked(visit.rulebook, ground, section)
    if section != ground.worked_in and not visit.movement.paused_in:  # A second pause corrects the first.
        yield from way_closed(visit, section)
        yield from moves.draws_back_too_far(visit.rulebook, ground, section)
        if moves.leaves_its_place(ground, section):
            yield from conditions.must_stand(visit)


class PauseBody(ActionBody):
    section = s.CharField(
        max_length=30,
        label=gettext_lazy("Section"),
        help_text="In which the whole consist stands",
        style=asked(
            Text("Locomotive and wagons stand still, clear of gates and crossings, wholly within"),
            choices=lambda visit: [(each.id, f"{each.id} ({each.name})") for each in visit.rulebook.sections],
        ),
    )


@action(
    Text("Pause"),
    [Role.SHUNTER],
    INSIDE,
    _stop_not_answered,
    body=PauseBody,
    by_radio=True,
    check_values=check_ground_values,
)
def pause(visit: Visit, *, section: str) -> None:
    """The crew vouches that locomotive and wagons stand still, wholly within the section."""
    visit.require(conditions.not_clear_in(visit, section), _cannot_be_there(visit, section))
    movement = visit.movement
    fall_back(visit)
    visit.cover_draw_backs(None)
    visit.release_gates_and_road()
    visit.take_position(visit.ground.standing_in(section))
    note_position(visit, section)
    movement.paused_in, movement.paused_at = section, movement.paused_at or visit.scene.now
    movement.brakes_tested_at = None
    movement.conditions_lost = sorted({*movement.conditions_lost, "derailers"})
    summary = Text(
        "Paused: the consist stands in %(section)s, clear of gates and crossings. "
        "No permission is in force, the gates are not fixed, and the road is not stopped.",
        section=section,
    )
    if visit.is_own_work:
        summary = Text(
            "Paused: the consist stands in %(section)s, clear of gates and crossings. "
            "The gates are not fixed, and the road is not stopped.",
            section=section,
        )
    visit.record("pause", summary, tell=INVOLVED, section=section, draw_backs=True)


def _equipment_not_asked(visit: Visit) -> list[AutomaticController]:
    automatic = (each for each in visit.scene.controllers if isinstance(each, AutomaticController))
    return [controller for controller in automatic if not controller.crossing.held_since]


@action(
    Text("Ask for the road to be closed"),
    ON_THE_SPOT,
    [State.ON_SIDING],
    only_if(_equipment_not_asked, Text("No crossing's equipment is left to ask.")),
    instruction=Text("Ask for the road to be closed"),
)
def request_road(visit: Visit) -> None:
    visit.require()
    for controller in _equipment_not_asked(visit):
        controller.protect(now=visit.scene.now, attendant="")
    visit.scene.look_again()
    visit.conditions_changed()
    visit.record("request_road", Text("The crossings' equipment is asked to close the road."))


@rule(Text("The road is stopped at every crossing"), Judged.AS_A_GUARD, remedies={"request_road": None})
def road_not_asked_for(visit: Visit) -> Iterator[Finding]:
    """Barriers that are down for another reason may rise at any moment."""
    for controller in _equipment_not_asked(visit):
        if controller.read(now=visit.scene.now).protected:
            text = Text(
                "%(crossing)s is not held closed for this consist. Ask for the road first.",
                crossing=controller.crossing.words,
            )
            yield Finding("crossing_not_protected", visit.rulebook.crossings[0].clause, text)


def _not_ready_to_go_on(visit: Visit) -> list[Finding]:
    if not visit.movement.paused_in:
        return []
    return [*conditions.way_not_held(visit), *road_not_asked_for(visit), *conditions.brakes_untested(visit)]


@action(
    Text("End the pause"),
    [Role.SHUNTER],
    [State.ON_SIDING],
    only_if(lambda visit: visit.movement.paused_in, Text("The movement is not paused.")),
    _not_ready_to_go_on,
    by_radio=True,
)
def end_pause(visit: Visit) -> None:
    visit.require()
    visit.movement.paused_in, visit.movement.paused_at = "", None
    visit.conditions_changed()
    visit.record("end_pause", Text("The pause is over. The consist may move again."), tell=INVOLVED)
