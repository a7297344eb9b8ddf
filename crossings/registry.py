"""How crossings come into an installation."""

from django.db import DatabaseError, transaction
from django.utils import timezone

from crossings.controllers import CONTROLLERS, controller_class, controller_for, unknown_controller
from crossings.description import bundled_ids, crossing_source, parse_crossing
from crossings.models import Crossing, Status
from crossings.models.reset import UNSENT
from crossings.models.status import TIME_TO_FIND_A_POLLER
from crossings.services.records import record
from crossings.services.resets import make_void
from siding.models import Siding, Station
from siding.rules import rulebook
from siding.rules.findings import Finding, Invalid, Refused
from siding.rules.text import Text, Words


@transaction.atomic
def add_crossing(*, source: str, simulator_port: int | None = None) -> Crossing:
    """Adds a crossing from its file, or brings it up to date. A siding's rulebook keeps the last word
    on the name, the station and the controller of its crossings.
    """
    described = parse_crossing(source)
    controller_class(described.controller)
    known = Crossing.objects.select_for_update(no_key=True).filter(pk=described.id).first()
    crossing = known or Crossing(id=described.id)
    changed = crossing.source != source
    if changed and crossing.source and crossing.held_since:
        text = Text("A movement holds %(crossing)s. Change its file afterwards.", crossing=crossing.words)
        raise Refused(Finding("crossing_held", "", text))
    if crossing.siding_id and described.siding != crossing.siding_id:
        text = Text(
            "This crossing is a siding's. Its file must say: siding = “%(id)s”.", id=crossing.siding_id
        )
        raise Invalid(Finding("crossing_of_a_siding", "", text, field="siding"))
    if not crossing.siding_id:
        station = described.station
        crossing.station, _ = Station.objects.get_or_create(id=station.id, defaults={"name": station.name})
        crossing.controller = described.controller
        _name(crossing, described.name)
    if known and (changed or crossing.simulator_port != simulator_port):
        # The pulse would go to another output, or another module, than the one it was confirmed for.
        for reset in crossing.resets.filter(stage__in=UNSENT):
            make_void(reset, Text("The crossing's file was changed."), timezone.now())
    crossing.source, crossing.simulator_port = source, simulator_port
    _save(crossing)
    if changed:
        summary = Text("The crossing's file was changed.") if known else Text("The crossing was added.")
        record(crossing, "crossing_described", summary, now=timezone.now(), details={"source": source})
    return crossing


@transaction.atomic
def follow_rulebook(siding: Siding) -> None:
    """Gives a siding the crossings of its rulebook, when it is opened and when a new version takes effect."""
    kept = [_follow(siding, each) for each in siding.rulebook.crossings]
    for gone in Crossing.objects.filter(siding=siding).exclude(pk__in=kept):
        # Its history stays, so it is retired and not deleted.
        controller_for(gone).release(now=timezone.now())
        gone.siding, gone.retired = None, True
        gone.save()


def is_in_its_file(crossing_id: str, controller: str) -> bool:
    """For the rulebook check, which also runs where there is no database."""
    try:
        known = Crossing.objects.filter(pk=crossing_id).first()
    except DatabaseError:
        return False
    return bool(known and known.described and known.described.controller == controller)


def _follow(siding: Siding, wanted: rulebook.Crossing) -> str:
    crossing_id = f"{siding.pk}-{wanted.id}"
    known = Crossing.objects.select_for_update(no_key=True).filter(pk=crossing_id).first()
    crossing = known or Crossing(id=crossing_id)
    if not crossing.source and crossing_id in bundled_ids():
        crossing.source = crossing_source(crossing_id)
    described = crossing.described
    if crossing.siding_id not in (None, siding.pk) or (described and described.siding != siding.pk):
        text = Text("Another crossing already has the id “%(id)s”.", id=crossing_id)
        raise Invalid(Finding("crossing_exists", "", text))
    # A rulebook can come from the web, so it cannot have a module imported that no operator has named.
    if wanted.controller not in (*CONTROLLERS, described and described.controller):
        raise unknown_controller(wanted.controller)
    crossing.siding, crossing.station_id, crossing.retired = siding, siding.station_id, False
    crossing.controller = wanted.controller
    _name(crossing, wanted.name)
    _save(crossing)
    return crossing_id


def _name(crossing: Crossing, name: Words) -> None:
    crossing.names = name.by_language
    crossing.name = (name.by_language.get("en") or str(name))[:200]


def _save(crossing: Crossing) -> None:
    crossing.save()
    grace = {"leased_until": timezone.now() + TIME_TO_FIND_A_POLLER}
    Status.objects.get_or_create(crossing=crossing, defaults=grace)
