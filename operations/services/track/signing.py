"""The driver's receipt of warnings, which each movement needs before its permission is read back."""

from collections.abc import Collection, Iterator

from django.db import transaction
from rest_framework import serializers as s

from operations.models import Signature, TrackWarning
from operations.models.states import UNDER_WAY
from operations.movement.visit import Visit
from operations.services.action import ActionBody, action, wrong_state
from operations.services.track import notices
from siding.accounts.access import unknown
from siding.accounts.models import Role, User
from siding.labels import as_text
from siding.rules.findings import Finding, Invalid, Refused
from siding.rules.text import Text
from siding.web.bodies import MOST, Whole, optional_text
from siding.web.forms import asked

NOTHING_TO_SIGN = Finding("not_needed", "", Text("No warning awaits a signature."))


def not_signed_by(visit: Visit, driver: str) -> list[TrackWarning]:
    """A relief driver signs for what the first has signed for already."""
    issued = [each for each in visit.scene.warnings if each.number]
    own = visit.movement.signatures.filter(driver=driver).values_list("warning", flat=True) if issued else ()
    return [each for each in issued if each.pk not in own]


def _nothing_to_sign(visit: Visit) -> Iterator[Finding]:
    """A station master may always have one more driver to record."""
    if not not_signed_by(visit, str(visit.scene.user) if Role.DRIVER in visit.roles else ""):
        yield NOTHING_TO_SIGN


WAY = asked(
    Text("How the driver received it"),
    choices={"paper": Text("Signed on paper"), "radio": Text("Read back by radio")},
    required=True,
)


class SigningBody(ActionBody):
    warnings = s.ListField(
        child=Whole(),
        allow_empty=False,
        max_length=MOST,
        help_text="Their numbers",
        style=asked(Text("The warnings that this driver has received")),
    )
    way = s.ChoiceField(
        ["paper", "radio"], required=False, help_text="When a station master records it", style=WAY
    )
    driver = optional_text(100, style=asked(Text("The driver's name"), required=True))


@action(
    Text("Warnings received"),
    [Role.DRIVER, Role.STATION_MASTER],
    UNDER_WAY,
    _nothing_to_sign,
    body=SigningBody,
    instruction=Text("Sign for the warnings"),
)
def sign_warnings(visit: Visit, *, warnings: Collection[int], way: str = "", driver: str = "") -> None:
    """`warnings` are their numbers, so that nobody signs for one that they have not seen."""
    scene = visit.scene
    if scene.role != Role.STATION_MASTER:
        way, driver = Signature.Way.APP, str(scene.user)
    elif not (way and driver):
        text = Text("Name the driver, and say whether it was signed on paper or read back by radio.")
        raise Invalid(Finding("required", "", text, field="way" if driver else "driver"))
    in_force = {each.number: each for each in scene.warnings}
    if gone := sorted(set(warnings) - in_force.keys()):
        text = Text("Not in force, or changed since: warning %(numbers)s. Look again.", numbers=gone)
        visit.obstacles.append(Finding("warning_not_in_force", "", text, field="warnings"))
    new = [each for each in not_signed_by(visit, driver) if each.number in warnings]
    if not new and not visit.obstacles:
        visit.obstacles.append(NOTHING_TO_SIGN)
    visit.require()
    for warning in new:
        visit.movement.signatures.create(warning=warning, driver=driver, way=way, at=scene.now)
        visit.signed.add(warning.pk)
    summary = Text(
        "The driver, %(name)s, has received warning %(numbers)s. %(way)s.",
        name=driver,
        numbers=sorted(set(warnings)),
        way=as_text(Signature.Way(way).label),
    )
    visit.record("sign_warnings", summary, warnings=sorted(set(warnings)), way=way, driver=driver)


@transaction.atomic
def record_signature(
    *, warning: TrackWarning, user: User, movement: int, way: str, driver: str
) -> TrackWarning:
    """For the issuing station's master, who hands over the slip but has no other part in the movement."""
    scene = notices.scene_of(warning, user, Role.STATION_MASTER)
    if not (found := scene.siding.movements.filter(pk=movement).first()):
        raise unknown()
    visit = Visit(scene, found)
    if visit.state not in UNDER_WAY:
        raise Refused(wrong_state(visit.state))
    if not warning.number:
        raise Refused(Finding("warning_not_in_force", "", Text("Issue the warning first.")))
    sign_warnings.effect(visit, warnings=[warning.number], way=way, driver=driver)
    return warning
