from django.db import models
from django.db.models import Q

from crossings.description import Description, parse_crossing
from siding.accounts.models import Role, User, appointments_at
from siding.accounts.places import Place
from siding.models import Siding, Station
from siding.rules.text import Words


class Crossing(models.Model):
    id = models.SlugField(primary_key=True, max_length=70)
    name = models.CharField(max_length=200)
    names = models.JSONField(default=dict)
    siding = models.ForeignKey(Siding, models.PROTECT, null=True, related_name="crossings")
    station = models.ForeignKey(Station, models.PROTECT, null=True, related_name="crossings")
    controller = models.CharField(max_length=200)
    source = models.TextField(default="")
    simulator_port = models.PositiveIntegerField(null=True)
    retired = models.BooleanField(default=False)
    # A siding's movement holds the crossing, closed to the road, until it gives up the siding.
    held_since = models.DateTimeField(null=True)
    released_at = models.DateTimeField(null=True)
    # What the holding movement was last told of the equipment's protection.
    announced_protected = models.BooleanField(default=False)

    def __str__(self) -> str:
        return str(self.words)

    @property
    def words(self) -> Words:
        """The name, for texts that are stored and later read in any language."""
        return Words(self.names or {"en": self.name})

    @property
    def described(self) -> Description | None:
        return parse_crossing(self.source) if self.source else None

    @property
    def place(self) -> Place:
        return Place(self.siding, self.pk, self.station_id)

    def has_output(self, name: str) -> bool:
        return bool(self.described and name in self.described.outputs)

    def roles_of(self, user: User) -> set[Role]:
        held = appointments_at(*self.place.ids).filter(user=user)
        return {Role(role) for role in held.values_list("role", flat=True)}

    @classmethod
    def seen_by(cls, user: User) -> models.QuerySet["Crossing"]:
        sidings, stations = user.appointments.values("siding"), user.appointments.values("station")
        return cls.objects.filter(
            Q(siding__in=sidings)
            | Q(siding__station__in=stations)
            | Q(station__in=stations)
            | Q(pk__in=user.appointments.values("crossing")),
            retired=False,
        ).select_related("siding", "station", "status")

    @classmethod
    def locked(cls, crossing_id: str) -> "Crossing":
        """The start of every write. Whoever also locks the siding locks that first."""
        return cls.objects.select_for_update(no_key=True).get(pk=crossing_id)


class Attendance(models.Model):
    """A named person's word that they have stopped the road. It stands until withdrawn."""

    crossing = models.ForeignKey(Crossing, models.PROTECT, related_name="attendances")
    attendant = models.CharField(max_length=301)
    started_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_attendant", fields=["crossing"], condition=Q(ended_at=None))
        ]

    def __str__(self) -> str:
        return self.attendant
