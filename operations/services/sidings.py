from django.db import transaction

from crossings.registry import follow_rulebook
from operations.models import Shoe
from operations.movement.scene import Scene
from operations.services.rulebook_change import follow_stations
from siding.models import RulebookVersion, Siding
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
    station = follow_stations(rulebook)
    version = RulebookVersion.objects.create(version=rulebook.version, source=source)
    siding = Siding.objects.create(
        id=rulebook.id,
        name=rulebook.name,
        names=rulebook.translations,
        station=station,
        rulebook_version=version,
    )
    Shoe.objects.bulk_create(Shoe(siding=siding, number=number) for number in rulebook.shoes.numbers)
    follow_rulebook(siding)
    Scene(siding).record(
        "open_siding", Text("The siding was opened under rulebook %(version)s.", version=version.version)
    )
    return siding
