"""What a record is about, and thereby who may know of it."""

from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import Any, Self, TypeVar

from django.db import models
from django.db.models import Q

from siding.accounts.models import Appointment, User, sidings_of
from siding.models import Siding, Station

Row = TypeVar("Row", bound=models.Model)


@dataclass(frozen=True)
class Place:
    """A siding or a crossing. `station_id` is a further station with a part in it:
    the one that watches the crossing, or that issues the siding's warnings.
    """

    siding: Siding | None = None
    crossing: str = ""
    station_id: str | None = None

    @property
    def ids(self) -> tuple[list[str], list[str], list[str]]:
        """The sidings, stations and crossings whose appointments hold here."""
        stations = (self.siding.station_id if self.siding else None, self.station_id)
        return (
            [self.siding.pk] if self.siding else [],
            [each for each in stations if each],
            [self.crossing] if self.crossing else [],
        )

    def as_fields(self) -> dict[str, Any]:
        return {"siding": self.siding, "crossing": self.crossing, "station_id": self.station_id}


def places_of(user: User | int) -> list[Q]:
    """Each way in which a record can be this person's business."""
    held = Appointment.objects.filter(user=user)
    return [
        Q(siding__in=sidings_of(user).values_list("pk", flat=True)),
        Q(siding__in=held.values_list("siding", flat=True), crossing__gt=""),
        Q(station__in=held.values_list("station", flat=True)),
        Q(crossing__in=held.exclude(crossing="").values_list("crossing", flat=True)),
    ]


class PlacedQuerySet(models.QuerySet[Row]):
    def visible_to(self, user: User | int) -> Self:
        return self.filter(reduce(or_, places_of(user)))


class Placed(models.Model):
    siding = models.ForeignKey(Siding, models.PROTECT, null=True, related_name="+")
    # An id, not a relation: this package does not know the crossings' one.
    crossing = models.CharField(max_length=70, blank=True, default="", db_index=True)
    station = models.ForeignKey(Station, models.PROTECT, null=True, related_name="+")

    objects = PlacedQuerySet.as_manager()

    class Meta:
        abstract = True

    @property
    def place(self) -> Place:
        return Place(self.siding, self.crossing, self.station_id)
