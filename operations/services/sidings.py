from django.db import transaction

from crossings.registry import follow_rulebook
from operations.models import Shoe
from operations.movement.scene import Scene
from siding.models import RulebookVersion, Siding, Station
from siding.rules.findings import Finding, Refused
from siding.rules.loading import accept_rulebook
from siding.rules.text import Text


@transaction.atomic
def open_siding(*, source: str) -> Siding:
    rulebook = accept_rulebook(source)
    if Siding.objects.filter(pk=rulebook.id).exists():
        raise Refused(
            Finding("siding_exists", "", Text("There is already a siding “%(id)s”.", id=rulebook.id))
        )
    station, _ = Station.objects.get_or_create(
        id=rulebook.station.id, defaults={"name": rulebook.station.name}
    )
    if rulebook.warnings:
        issuer = rulebook.warnings.station
        Station.objects.get_or_create(id=issuer.id, defaults={"name": issuer.name})
    version = RulebookVersion.objects.create(version=rulebook.version, source=source)
    siding = Siding.objects.create(
        id=rulebook.id, name=rulebook.name, station=station, rulebook_version=version
    )
    Shoe.objects.bulk_create(Shoe(siding=siding, number=nth + 1) for nth in range(rulebook.shoes.count))
    follow_rulebook(siding)
    Scene(siding).record(
        "open_siding", Text("The siding was opened under rulebook %(version)s.", version=version.version)
    )
    return siding
