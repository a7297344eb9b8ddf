from typing import TYPE_CHECKING, Self

from django.db import models

from siding.rules.loading import parse_rulebook
from siding.rules.rulebook import Rulebook

if TYPE_CHECKING:
    from siding.accounts.models import User


class Station(models.Model):
    id = models.SlugField(primary_key=True)
    name = models.CharField(max_length=100)
    last_permission_number = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return self.name


class RulebookVersion(models.Model):
    """The rulebook as it was written, kept for good: movements and journal entries point at it."""

    version = models.CharField(max_length=30)
    source = models.TextField()

    def __str__(self) -> str:
        return self.version


class SidingQuerySet(models.QuerySet["Siding"]):
    def visible_to(self, user: "User") -> Self:
        held = user.appointments.exclude(role__in=["train_dispatcher", "mechanic"])
        return self.filter(
            models.Q(pk__in=held.values("siding")) | models.Q(station__in=held.values("station"))
        )


class Siding(models.Model):
    id = models.SlugField(primary_key=True)
    name = models.CharField(max_length=100)
    station = models.ForeignKey(Station, models.PROTECT, related_name="sidings")
    rulebook_version = models.ForeignKey(RulebookVersion, models.PROTECT, related_name="+")

    objects = SidingQuerySet.as_manager()

    def __str__(self) -> str:
        return self.name

    @property
    def rulebook(self) -> Rulebook:
        return parse_rulebook(self.rulebook_version.source)
