from django.db import models

from siding.accounts.models import User
from siding.models import Siding


class Crossing(models.Model):
    id = models.SlugField(primary_key=True, max_length=70)
    name = models.CharField(max_length=200)
    siding = models.ForeignKey(Siding, models.PROTECT, related_name="crossings")
    controller = models.CharField(max_length=200)

    def __str__(self) -> str:
        return self.name

    @classmethod
    def seen_by(cls, user: User) -> models.QuerySet["Crossing"]:
        sidings, stations = user.appointments.values("siding"), user.appointments.values("station")
        return cls.objects.filter(models.Q(siding__in=sidings) | models.Q(siding__station__in=stations))


class Attendance(models.Model):
    """A named person's word that they have stopped the road. It stands until withdrawn."""

    crossing = models.ForeignKey(Crossing, models.PROTECT, related_name="attendances")
    attendant = models.CharField(max_length=301)
    started_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_attendant", fields=["crossing"], condition=models.Q(ended_at=None)
            )
        ]

    def __str__(self) -> str:
        return self.attendant
