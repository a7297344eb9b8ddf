from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from operations.models.movement import Movement
from siding.models import Siding


class WagonOnSiding(models.Model):
    """A wagon inside a border: standing in a section or astray, or attached to a movement's locomotive."""

    number = models.CharField(max_length=12, primary_key=True)
    siding = models.ForeignKey(Siding, models.PROTECT, related_name="wagons")
    figures = models.JSONField()
    section = models.CharField(max_length=50, blank=True)  # or, with a colon, a place outside the sections
    movement = models.ForeignKey(Movement, models.PROTECT, null=True, related_name="+")
    group = models.PositiveIntegerField()
    position = models.PositiveIntegerField()
    mass_stated_at = models.DateTimeField(null=True)  # empty while it has the mass that it came with
    marked_here = models.BooleanField(default=False)  # heavy or out of gauge since it came, so never agreed

    class Meta:
        constraints = [
            models.CheckConstraint(
                name="wagon_in_one_place",
                condition=Q(section="", movement__isnull=False) | (~Q(section="") & Q(movement=None)),
            )
        ]

    def __str__(self) -> str:
        return self.number


class MissingWagon(models.Model):
    """It stood on the siding, was recorded as coupled, and turned out not to be in the consist."""

    siding = models.ForeignKey(Siding, models.PROTECT, related_name="missing_wagons")
    number = models.CharField(max_length=12)
    last_seen_in = models.CharField(max_length=50)

    class Meta:
        constraints = [models.UniqueConstraint(name="wagon_missing_once", fields=["siding", "number"])]

    def __str__(self) -> str:
        return self.number


class Shoe(models.Model):
    """In the box, under one wagon, set aside as defective, or missing."""

    class Status(models.TextChoices):
        IN_BOX = "in_box", _("In the box")
        PLACED = "placed", _("Under a wagon")
        DEFECTIVE = "defective", _("Defective")
        MISSING = "missing", _("Missing")

    siding = models.ForeignKey(Siding, models.PROTECT, related_name="shoes")
    number = models.PositiveIntegerField()
    # Protected, so that the database too refuses to let a wagon leave with a shoe under it.
    wagon = models.ForeignKey(WagonOnSiding, models.PROTECT, null=True, related_name="+")
    section = models.CharField(max_length=50, blank=True)
    side = models.CharField(max_length=30, blank=True)
    missing = models.BooleanField(default=False)
    defective = models.BooleanField(default=False)
    since = models.DateTimeField(null=True)  # empty until it is first moved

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

    @property
    def status(self) -> "Shoe.Status":
        if self.missing:
            return self.Status.MISSING
        if self.wagon_id:
            return self.Status.PLACED
        return self.Status.DEFECTIVE if self.defective else self.Status.IN_BOX
