"""What warnings and works share: their place, their station, and how they are journalled."""

from collections.abc import Collection
from datetime import datetime
from typing import Any

from operations.models.track import Notice
from operations.movement.scene import Scene
from siding.accounts.access import acting_role
from siding.accounts.models import Role, User
from siding.journal.models import Entry
from siding.models import Station
from siding.rules.findings import Finding, Invalid
from siding.rules.places import spot
from siding.rules.text import Text, to_stored


def notice_fields(scene: Scene, place: str) -> dict[str, Any]:
    rulebook, found = scene.rulebook, spot(scene.rulebook, place)
    named = rulebook.warnings.station if rulebook.warnings else rulebook.station
    return {
        "siding": scene.siding,
        "station": Station.objects.get_or_create(id=named.id, defaults={"name": named.name})[0],
        "place": found.id,
        "place_name": to_stored(found.name),
        "stretches": [span.to_stored() for span in found.spans],
        "reported_by": scene.user,
        "reported_at": scene.now,
    }


def roles_over(notice: Notice, user: User) -> set[Role]:
    """Of station masters, only those of the station that the notice went to."""
    at_station = user.appointments.filter(station=notice.station_id, role=Role.STATION_MASTER).exists()
    roles = user.roles_at(notice.siding)
    return roles | {Role.STATION_MASTER} if at_station else roles - {Role.STATION_MASTER}


def scene_of(notice: Notice, user: User, *roles: Role) -> Scene:
    """Locks the siding, which the issuing station's master has no other part in, and reloads the notice."""
    scene = Scene.locked(notice.siding_id)
    scene.user, scene.role = user, acting_role(roles_over(notice, user), roles)
    notice.refresh_from_db()
    return scene


def record(
    scene: Scene,
    notice: Notice,
    action: str,
    summary: Text,
    *,
    tell: Collection[Role],
    path: str,
    urgent: bool = False,
) -> Entry:
    details = {"id": notice.pk, "place": notice.place}
    return scene.record(
        action, summary, tell=tell, urgent=urgent, details=details, station_id=notice.station_id, path=path
    )


def require_later(moment: datetime | None, *, than: datetime, field: str) -> None:
    if moment and moment <= than:
        text = Text("The end must lie in the future, and after the start.")
        raise Invalid(Finding("ends_too_early", "", text, field=field))
