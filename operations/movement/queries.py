"""What is read of a siding and its movements, as prepared queries. `Scene` and `Visit` hold the answers."""

from datetime import datetime
from typing import Any

from django.db.models import QuerySet

from crossings.models import Crossing
from operations.models import (
    Inspection,
    MissingWagon,
    Movement,
    Permission,
    Shoe,
    Stop,
    StrongWind,
    TrackWarning,
    Undoable,
    WagonOnSiding,
    Works,
)
from operations.models.states import COMING, HOLDING, INSIDE, UNDER_WAY
from siding.models import RulebookVersion, Siding, Station
from siding.prepared import prepared


@prepared
def locked_siding(siding_id: str) -> QuerySet[Siding]:
    # Not joined to its rulebook: PostgreSQL would drop the row if that changed while it waited for the lock.
    return Siding.objects.select_for_update(no_key=True).filter(pk=siding_id)


@prepared
def locked_station(station_id: str) -> QuerySet[Station]:
    return Station.objects.select_for_update(no_key=True).filter(pk=station_id)


@prepared
def rulebook_version(version_id: int) -> QuerySet[RulebookVersion]:
    return RulebookVersion.objects.filter(pk=version_id)


@prepared
def overdue_sidings(now: datetime) -> QuerySet[Movement, str]:
    # Asked with an OR, PostgreSQL would read every movement there has been.
    lapsed = Movement.objects.filter(state__in=COMING, ready_until__lte=now).values_list("siding", flat=True)
    expired = Permission.objects.filter(outcome="", expires_at__lte=now).values_list("movement__siding")
    uncovered = Movement.objects.filter(
        state__in=INSIDE, draw_backs_permitted=True, draw_backs_until__lte=now
    )
    return lapsed.union(expired, uncovered.values_list("siding"))


@prepared
def visible_movement(movement_id: int, user_id: int) -> QuerySet[Movement]:
    return Movement.objects.visible_to(user_id).filter(pk=movement_id)


@prepared
def siding_of(movement_id: int) -> QuerySet[Movement, str]:
    return Movement.objects.filter(pk=movement_id).values_list("siding", flat=True)


@prepared
def movement(movement_id: int, siding_id: str) -> QuerySet[Movement]:
    return Movement.objects.filter(pk=movement_id, siding=siding_id)


@prepared
def holder(siding_id: str) -> QuerySet[Movement]:
    return Movement.objects.filter(siding=siding_id, state__in=HOLDING)


@prepared
def under_way(siding_id: str) -> QuerySet[Movement]:
    return Movement.objects.filter(siding=siding_id, state__in=UNDER_WAY).order_by("id")


@prepared
def applicants(movement_id: int) -> QuerySet[Any, int]:
    return Movement.applicants.through.objects.filter(movement=movement_id).values_list("user", flat=True)


@prepared
def open_permission(movement_id: int) -> QuerySet[Permission]:
    return Permission.objects.filter(movement=movement_id, outcome="")


@prepared
def last_stop(movement_id: int) -> QuerySet[Stop]:
    return Stop.objects.filter(movement=movement_id).order_by("-id")[:1]


@prepared
def last_undoable(movement_id: int) -> QuerySet[Undoable]:
    return Undoable.objects.filter(movement=movement_id).select_related("entry").order_by("-id")[:1]


@prepared
def wagons(siding_id: str) -> QuerySet[WagonOnSiding, Any]:
    rows = WagonOnSiding.objects.filter(siding=siding_id).order_by("group", "position")
    return rows.values_list(
        "number", "group", "section", "figures", "mass_stated_at", "marked_here", named=True
    )


@prepared
def missing_wagons(siding_id: str) -> QuerySet[MissingWagon]:
    return MissingWagon.objects.filter(siding=siding_id).order_by("id")


@prepared
def latest_inspection(siding_id: str) -> QuerySet[Inspection]:
    return Inspection.objects.filter(siding=siding_id).order_by("-id")[:1]


@prepared
def shoes(siding_id: str) -> QuerySet[Shoe, Any]:
    rows = Shoe.objects.filter(siding=siding_id, missing=False).order_by("number")
    return rows.values_list("number", "section", "side", "wagon_id", "defective", named=True)


@prepared
def on_other_sidings(numbers: list[str], siding_id: str) -> QuerySet[WagonOnSiding, str]:
    elsewhere = WagonOnSiding.objects.filter(pk__in=numbers).exclude(siding=siding_id)
    return elsewhere.values_list("number", flat=True)


@prepared
def strong_winds(siding_id: str, moment: datetime) -> QuerySet[StrongWind]:
    return StrongWind.objects.filter(siding=siding_id, started_at__lte=moment).exclude(ended_at__lte=moment)


@prepared
def crossings(siding_id: str) -> QuerySet[Crossing]:
    return Crossing.objects.filter(siding=siding_id).order_by("id")


@prepared
def works(siding_id: str) -> QuerySet[Works]:
    return Works.objects.filter(siding=siding_id, ended_at=None).order_by("id")


@prepared
def warnings(siding_id: str, now: datetime) -> QuerySet[TrackWarning]:
    standing = TrackWarning.objects.filter(siding=siding_id, ended_at=None).exclude(ends_at__lte=now)
    return standing.select_related("station").order_by("id")
