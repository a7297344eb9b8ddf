"""What the owner reports about the track: warnings, works and inspections."""

from typing import Self, TypeVar

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from operations.models.movement import Movement
from siding.accounts.models import User, sidings_of
from siding.models import Siding, Station
from siding.rules.places import Span
from siding.rules.text import Text, from_stored

Row = TypeVar("Row", bound=models.Model)


class NoticeQuerySet(models.QuerySet[Row]):
    def visible_to(self, user: User) -> Self:
        mine = Q(siding__in=sidings_of(user))
        sent_to_me = Q(station__in=user.appointments.values("station"))
        return self.filter(mine | sent_to_me).select_related("siding__rulebook_version", "station")


class Notice(models.Model):
    """About one place on a siding, and sent to the station that the rulebook names for warnings."""

    siding = models.ForeignKey(Siding, models.PROTECT, related_name="+")
    station = models.ForeignKey(Station, models.PROTECT, related_name="+")
    place = models.CharField(max_length=50)
    # Kept as they were reported, since a later rulebook may not have the place.
    place_name = models.JSONField()
    stretches = models.JSONField()
    reported_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    reported_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)

    objects = NoticeQuerySet.as_manager()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return str(self.where)

    @property
    def where(self) -> object:
        return from_stored(self.place_name)

    @property
    def spans(self) -> list[Span]:
        return [Span.from_stored(each) for each in self.stretches]


class TrackWarning(Notice):
    """Never edited once issued: a change is a new warning, which needs new signatures."""

    class Medium(models.TextChoices):
        SLIP = "slip", _("In writing")
        RADIO = "radio", _("By radio, urgent")

    starts_at = models.DateTimeField()
    ends_at = models.DateTimeField(null=True)
    speed_kmh = models.PositiveIntegerField(null=True)
    conditions = models.TextField(blank=True)
    replaces = models.ForeignKey("self", models.PROTECT, null=True, related_name="changes")
    number = models.PositiveIntegerField(null=True)
    medium = models.CharField(max_length=10, choices=Medium, blank=True)
    issued_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    issued_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="warning_numbered_once", fields=["station", "number"])]
        indexes = [models.Index(name="open_warnings", fields=["siding"], condition=Q(ended_at=None))]

    @property
    def state(self) -> str:
        if self.ended_at or (self.ends_at and self.ends_at <= timezone.now()):
            return "ended"
        return "issued" if self.number else "ordered"


class Signature(models.Model):
    """A driver of one movement has received one warning."""

    class Way(models.TextChoices):
        APP = "app", _("Signed in Harutee")
        PAPER = "paper", _("Signed on paper")
        RADIO = "radio", _("Read back by radio")

    warning = models.ForeignKey(TrackWarning, models.PROTECT, related_name="signatures")
    movement = models.ForeignKey(Movement, models.PROTECT, related_name="signatures")
    driver = models.CharField(max_length=301)
    way = models.CharField(max_length=10, choices=Way)
    at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(name="signed_once", fields=["warning", "movement", "driver"])]

    def __str__(self) -> str:
        return self.driver


class Works(Notice):
    """They block their place until their end is reported, whatever was planned."""

    description = models.TextField()
    stop_signals = models.TextField()
    planned_end = models.DateTimeField()
    reminded_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [models.Index(name="open_works", fields=["siding"], condition=Q(ended_at=None))]

    @property
    def overdue(self) -> bool:
        return not self.ended_at and self.planned_end <= timezone.now()


class Inspection(models.Model):
    """Each covers every item, so the latest one alone says which defects there are."""

    ITEMS = {
        "track": Text("Track"),
        "points": Text("Points"),
        "crossing": Text("Crossing"),
        "gauge": Text("Clearance gauge"),
        "snow": Text("Snow, ice and spilt cargo"),
        "lighting": Text("Lighting"),
        "border_sign": Text("Border sign"),
        "shoes": Text("Shoes"),
    }

    siding = models.ForeignKey(Siding, models.PROTECT, related_name="inspections")
    inspector = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField()
    in_order = models.JSONField()
    defects = models.JSONField()  # item to description
    mended = models.JSONField(default=list)  # items

    class Meta:
        indexes = [models.Index(name="latest_inspection", fields=["siding", "id"])]

    def __str__(self) -> str:
        return f"{self.siding_id} {self.at}"

    @property
    def open_defects(self) -> dict[str, str]:
        return {item: defect for item, defect in self.defects.items() if item not in self.mended}
