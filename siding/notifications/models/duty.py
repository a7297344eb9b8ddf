from django.db import models
from django.db.models import Q

from siding.accounts.models import Appointment, Role, User, role_name
from siding.accounts.places import Place, Placed
from siding.models import Siding, Station
from siding.rules.text import Text, from_stored


class Post(models.Model):
    """A role at a siding or a station. Appointments make it exist; its row comes with the first change."""

    id = models.CharField(primary_key=True, max_length=100)
    role = models.CharField(max_length=20, choices=Role)
    siding = models.ForeignKey(Siding, models.CASCADE, null=True, related_name="+")
    station = models.ForeignKey(Station, models.CASCADE, null=True, related_name="+")
    phone = models.CharField(max_length=30, blank=True)
    taken_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    taken_at = models.DateTimeField(null=True)
    offered_to = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    note = models.TextField(blank=True)

    def __str__(self) -> str:
        return str(self.title)

    @classmethod
    def of(cls, held: Appointment) -> "Post":
        place = f"siding.{held.siding_id}" if held.siding_id else f"station.{held.station_id}"
        return cls(id=f"{held.role}.{place}", role=held.role, siding=held.siding, station=held.station)

    @property
    def title(self) -> Text:
        return Text("%(role)s, %(place)s", role=role_name(self.role), place=self.siding or self.station)

    @property
    def place(self) -> Place:
        return Place(self.siding, station_id=self.station_id)

    @property
    def holders(self) -> models.QuerySet[User]:
        held = Appointment.objects.filter(role=self.role, siding=self.siding_id, station=self.station_id)
        return User.objects.filter(pk__in=held.values("user"), is_active=True).order_by("username")

    @property
    def on_duty(self) -> User | None:
        """Whoever has lost the role has lost the duty with it."""
        return self.holders.filter(pk=self.taken_by_id).first() if self.taken_by_id else None


class Call(Placed):
    """Something that a role must act on. It is open until `answered_at` is set."""

    subject = models.CharField(max_length=100)
    role = models.CharField(max_length=20, choices=Role)
    caller = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    movement = models.PositiveBigIntegerField(null=True)
    text = models.JSONField()
    path = models.CharField(max_length=200)
    urgent = models.BooleanField()
    opened_at = models.DateTimeField()
    chase_from = models.DateTimeField(null=True)
    seen_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    seen_at = models.DateTimeField(null=True)
    repeated_at = models.DateTimeField(null=True)
    escalated_at = models.DateTimeField(null=True)
    answered_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_open_call_per_subject", fields=["subject"], condition=Q(answered_at=None)
            )
        ]

    def __str__(self) -> str:
        return str(from_stored(self.text))
