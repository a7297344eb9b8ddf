from django.db import models
from django.db.models import Q

from operations.models.movement import Movement
from siding.models import Siding


class WagonOnSiding(models.Model):
    """A wagon inside a border: standing in a section, or attached to a movement's locomotive."""

    number = models.CharField(max_length=12, primary_key=True)
    siding = models.ForeignKey(Siding, models.PROTECT, related_name="wagons")
    figures = models.JSONField()
    section = models.CharField(max_length=30, blank=True)
    movement = models.ForeignKey(Movement, models.PROTECT, null=True, related_name="+")
    group = models.PositiveIntegerField()
    position = models.PositiveIntegerField()

    class Meta:
        constraints = [
            models.CheckConstraint(
                name="wagon_in_one_place",
                condition=Q(section="", movement__isnull=False) | (~Q(section="") & Q(movement=None)),
            )
        ]

    def __str__(self) -> str:
        return self.number


class Shoe(models.Model):
    """In the box, under one wagon, or missing."""

    siding = models.ForeignKey(Siding, models.PROTECT, related_name="shoes")
    number = models.PositiveIntegerField()
    # Protected, so that the database too refuses to let a wagon leave with a shoe under it.
    wagon = models.ForeignKey(WagonOnSiding, models.PROTECT, null=True, related_name="+")
    section = models.CharField(max_length=30, blank=True)
    side = models.CharField(max_length=30, blank=True)
    missing = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="shoe_numbered_once", fields=["siding", "number"]),
            models.CheckConstraint(
                name="shoe_in_one_place",
                condition=Q(wagon=None, section="", side="")
                | (Q(wagon__isnull=False, missing=False) & ~Q(section="") & ~Q(side="")),
            ),
        ]

    def __str__(self) -> str:
        return str(self.number)


class StrongWind(models.Model):
    siding = models.ForeignKey(Siding, models.PROTECT, related_name="strong_winds")
    started_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"{self.siding_id} {self.started_at}"
