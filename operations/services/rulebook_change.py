"""An approved version of the rulebook takes effect. The watch calls this, so it imports no service."""

from collections.abc import Collection, Iterator
from copy import copy

from django.db import transaction
from django.db.models import F

from crossings.registry import follow_rulebook
from operations.models import Shoe, State
from operations.movement.faults import raise_alarm, standing_faults
from operations.movement.scene import Scene
from siding.accounts.models import Role
from siding.models import Revision, RulebookVersion, Station
from siding.notifications.services import Awaiting
from siding.rules.findings import Finding, Rejection
from siding.rules.order import Order
from siding.rules.rulebook import Rulebook
from siding.rules.text import Text, sentences, to_stored

PARTIES = (Role.OWNER, Role.STATION_MASTER)
WORKERS = (*PARTIES, Role.CARRIER, Role.YARD_DISPATCHER, Role.SHUNTER, Role.DRIVER)


def take_effect(scene: Scene) -> None:
    """Does nothing unless a version is approved and no movement holds the siding. It never refuses.

    The caller holds the siding's lock and has saved its movements: those that wait are changed here.
    """
    revision = scene.siding.revisions.filter(state=Revision.State.APPROVED).first()
    if not revision or scene.holder():
        return
    revision.ended_at = scene.now
    with scene.by_itself():
        if found := obstacles(scene, revision.rulebook_version):
            _fail(scene, revision, sentences(*(finding.text for finding in found)))
        else:
            _apply(scene, revision)


def obstacles(scene: Scene, version: RulebookVersion) -> list[Finding]:
    """Why this version cannot replace the one in force, as things stand."""
    if strange := list(_another_place(scene.rulebook, version.rulebook)):
        return strange
    return [*_in_use(scene, version.rulebook), *_against_crossings(scene, version)]


def foresee(scene: Scene, version: RulebookVersion) -> list[Finding]:
    """What would be wrong with the standing wagons under this version. Changes nothing."""
    if in_use := list(_in_use(scene, version.rulebook)):
        return in_use
    trial = copy(scene)
    trial.rulebook = version.rulebook
    return [fault.as_warning() for fault in standing_faults(trial)]


def announce(
    scene: Scene,
    revision: Revision,
    action: str,
    summary: Text,
    *,
    tell: Collection[Role] = PARTIES,
    urgent: bool = False,
    awaiting: Awaiting | None = None,
) -> None:
    details = {"revision": revision.pk, "version": revision.rulebook_version.version}
    path = revision.get_absolute_url()
    scene.record(action, summary, tell=tell, urgent=urgent, awaiting=awaiting, details=details, path=path)


def _another_place(old: Rulebook, new: Rulebook) -> Iterator[Finding]:
    if new.id != old.id:
        text = Text("This is the rulebook of siding “%(new)s”, not of “%(old)s”.", new=new.id, old=old.id)
        yield Finding("another_siding", "", text, field="id")
    if new.station.id != old.station.id:
        text = Text(
            "The siding belongs to station “%(old)s”. A new version cannot move it to “%(new)s”.",
            old=old.station.id,
            new=new.station.id,
        )
        yield Finding("another_station", "", text, field="station")


def _in_use(scene: Scene, new: Rulebook) -> Iterator[Finding]:
    ground, kept = scene.ground, new.sections_by_id
    for section in sorted({group.section for group in ground.groups} - set(kept)):
        text = Text(
            "The new version has no %(section)s, and wagons stand there. Move them first.", section=section
        )
        yield Finding("section_in_use", "", text, field="sections")
    for section, side in sorted({(shoe.section, shoe.side) for shoe in ground.shoes}):
        if section in kept and side not in {each.id for each in kept[section].sides}:
            text = Text(
                "The new version has no %(side)s in %(section)s, and shoes lie there. Move them first.",
                side=scene.rulebook.section(section).side(side).name,
                section=section,
            )
            yield Finding("side_in_use", "", text, field="sections")
    if retired := [shoe.number for shoe in ground.shoes if shoe.number not in new.shoes.numbers]:
        text = Text(
            "The new version retires shoes that lie under wagons: %(shoes)s. Exchange them first.",
            shoes=scene.rulebook.shoe_marks(retired),
        )
        yield Finding("shoe_in_use", scene.rulebook.shoes.clause, text, field="shoes")


def _against_crossings(scene: Scene, version: RulebookVersion) -> list[Finding]:
    """Only the register knows which crossings it accepts, so it is tried and rolled back."""
    trial = copy(scene.siding)
    trial.rulebook_version = version
    try:
        with transaction.atomic():
            follow_rulebook(trial)
            transaction.set_rollback(True)
    except Rejection as no:
        return no.findings
    return []


def _fail(scene: Scene, revision: Revision, cause: Text) -> None:
    revision.state, revision.cause = Revision.State.FAILED, to_stored(cause)
    revision.save()
    summary = Text(
        "Rulebook %(new)s could not take effect, and %(old)s stays in force. %(cause)s",
        new=revision.rulebook_version.version,
        old=scene.rulebook.version,
        cause=cause,
    )
    announce(scene, revision, "rulebook_failed", summary, urgent=True)


def _apply(scene: Scene, revision: Revision) -> None:
    revision.state = Revision.State.APPLIED
    revision.save()
    siding, rulebook = scene.siding, revision.rulebook_version.rulebook
    siding.rulebook_version, siding.name = revision.rulebook_version, rulebook.name
    siding.names = rulebook.translations
    siding.save(update_fields=["rulebook_version", "name", "names"])
    follow_stations(rulebook)
    _follow_shoes(scene, rulebook)
    follow_rulebook(siding)
    scene.rulebook = rulebook
    vars(scene).pop("controllers", None)
    scene.forget_ground()
    scene.look_again()
    summary = Text("Rulebook %(version)s is now in force.", version=rulebook.version)
    announce(scene, revision, "rulebook_in_force", summary, tell=WORKERS)
    _move_requests(scene)
    raise_alarm(scene, standing_faults(scene))


def follow_stations(rulebook: Rulebook) -> Station:
    """Returns the siding's own. Stations are shared, so a rulebook may translate a name but not change it."""
    issuers = [rulebook.warnings.station] if rulebook.warnings else []
    for named in (*issuers, rulebook.station):
        station, _ = Station.objects.get_or_create(id=named.id, defaults={"name": named.name})
        if station.name in named.translations.values():
            station.names = named.translations
            station.save(update_fields=["names"])
    return station


def _follow_shoes(scene: Scene, new: Rulebook) -> None:
    """With an entry of its own, so that the shoe log shows where each shoe came from or went."""
    old = scene.rulebook
    if added := sorted({*new.shoes.numbers} - {*old.shoes.numbers}):
        Shoe.objects.bulk_create(Shoe(siding=scene.siding, number=each, since=scene.now) for each in added)
        summary = Text("New in the box: %(shoes)s.", shoes=new.shoe_marks(added))
        scene.record("shoes_added", summary, details={"shoes": added})
    if retired := sorted({*old.shoes.numbers} - {*new.shoes.numbers}):
        scene.siding.shoes.filter(number__in=retired).delete()
        summary = Text("No longer in use: %(shoes)s.", shoes=old.shoe_marks(retired))
        scene.record("shoes_retired", summary, details={"shoes": retired})


def _move_requests(scene: Scene) -> None:
    waiting = scene.siding.movements.filter(state=State.REQUESTED)
    waiting.update(rulebook_version=scene.siding.rulebook_version, version=F("version") + 1)
    for movement in waiting.order_by("id"):
        summary = Text("The request now falls under rulebook %(version)s.", version=scene.rulebook.version)
        order = Order.from_stored(movement.order)
        found = [*order.impossible_values(scene.rulebook), *order.own_locomotive_not_admitted(scene.rulebook)]
        if lost := [each.text for each in found]:
            summary = sentences(summary, *lost, Text("The owner or the carrier must amend it."))
        tell = [Role.OWNER, Role.CARRIER] if lost else []
        scene.record("rulebook_changed", summary, movement=movement, tell=tell)
