"""A person at the crossing, in place of its equipment or of another person."""

from collections.abc import Iterator

from django import forms

from crossings.controllers import Controller
from operations.models.states import HOLDING
from operations.movement.visit import Visit
from operations.services.action import ActionBody, action
from operations.services.readiness import ATTENDANT, ON_THE_SPOT, report, require_known
from siding.accounts.models import Role
from siding.rules.findings import Finding, Invalid
from siding.rules.text import Text
from siding.web.bodies import optional_text
from siding.web.forms import asked


def _crossings(visit: Visit) -> Iterator[tuple[str, str]]:
    for controller, reading in visit.scene.readings():
        attended = f" ({reading.attendant})" if reading.attendant else ""
        yield controller.crossing.pk, f"{controller.crossing}: {reading.label}{attended}"


class CrossingBody(ActionBody):
    crossing = optional_text(
        70, style=asked(Text("Crossing"), choices=_crossings, widget=forms.Select, required=True)
    )


class AttendBody(CrossingBody):
    attendant = optional_text(100, style=ATTENDANT)


@action(
    Text("Take over at the crossing"),
    ON_THE_SPOT,
    HOLDING,
    body=AttendBody,
    instruction=Text("Stop the road, and say so"),
)
def attend_crossing(visit: Visit, *, crossing: str = "", attendant: str = "") -> None:
    controllers, name = _controllers(visit, crossing), attendant or str(visit.scene.user)
    if visit.scene.role == Role.STATION_MASTER and not attendant:
        raise Invalid(Finding("required", "", Text("Name the person who stops the road."), field="attendant"))
    visit.require()
    for controller in controllers:
        if not visit.scene.already_so(controller.read(now=visit.scene.now).attendant == name):
            controller.protect(now=visit.scene.now, attendant=name)
            summary = Text(
                "%(name)s stops the road at: %(crossing)s.", name=name, crossing=controller.crossing.words
            )
            report(visit, "attend_crossing", summary, lost=False)


@action(Text("Report that the road is no longer stopped"), ON_THE_SPOT, HOLDING, body=CrossingBody)
def leave_crossing(visit: Visit, *, crossing: str = "") -> None:
    controllers = _controllers(visit, crossing)
    visit.require(*(_only_equipment(each, visit) for each in controllers))
    for controller in controllers:
        if visit.scene.already_so(not (attendant := controller.read(now=visit.scene.now).attendant)):
            continue
        controller.withdraw_attendant(now=visit.scene.now)
        name, lost = controller.crossing.words, not controller.read(now=visit.scene.now).protected
        if lost:  # Where the crew stops and looks, it has gone on doing so, and nothing is lost.
            summary = Text("The road is no longer stopped at: %(crossing)s.", crossing=name)
        else:
            summary = Text(
                "%(name)s has left, and the equipment protects the road at: %(crossing)s.",
                name=attendant,
                crossing=name,
            )
        report(visit, "leave_crossing", summary, lost=lost and controller.needs_protection)


def _only_equipment(controller: Controller, visit: Visit) -> Iterator[Finding]:
    """A report that would change nothing must not look as if it had stopped the consist."""
    reading = controller.read(now=visit.scene.now)
    if reading.protected and not reading.attendant:
        text = Text(
            "Nobody attends %(crossing)s, and its equipment reads closed. "
            "If the road is not safe, call a stop.",
            crossing=controller.crossing.words,
        )
        yield Finding("no_attendant", "", text)


def _controllers(visit: Visit, crossing: str) -> list[Controller]:
    """The named crossing; the name may be left out where there is only one, or only one to protect."""
    controllers = visit.scene.controllers
    if not crossing and len(guarded := [each for each in controllers if each.needs_protection]) == 1:
        return guarded
    if crossing or len(controllers) != 1:
        require_known([crossing], [each.crossing.pk for each in controllers], "crossing")
    return [each for each in controllers if crossing in ("", each.crossing.pk)]
