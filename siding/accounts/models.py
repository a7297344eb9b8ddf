import hashlib
import secrets
from functools import cache

from django.contrib.auth.models import AbstractUser
from django.db import models
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from siding.labels import as_text
from siding.models import Siding, Station
from siding.prepared import prepared
from siding.rules.text import Text


class Role(models.TextChoices):
    OWNER = "owner", _("Owner")
    CARRIER = "carrier", _("Carrier")
    YARD_DISPATCHER = "yard_dispatcher", _("Yard dispatcher")
    STATION_MASTER = "station_master", _("Station master")
    SHUNTER = "shunter", _("Shunter")
    DRIVER = "driver", _("Driver")
    TRAIN_DISPATCHER = "train_dispatcher", _("Train dispatcher")
    MECHANIC = "mechanic", _("Mechanic")
    AUDITOR = "auditor", _("Auditor")


# Their business is the crossings, so for them a siding does not exist.
CROSSING_ROLES = (Role.TRAIN_DISPATCHER, Role.MECHANIC)


@cache
def role_name(role: str) -> Text:
    return as_text(Role(role).label)


class User(AbstractUser):
    language = models.CharField(_("language"), max_length=10, blank=True)
    phone = models.CharField(_("mobile number"), max_length=20, blank=True)

    def __str__(self) -> str:
        return self.get_full_name() or self.username

    @property
    def has_joined(self) -> bool:
        """An invited person has no password until they have followed their link."""
        return self.has_usable_password()

    def roles_at(self, siding: Siding) -> set[Role]:
        return {Role(role) for role in _roles(self.pk, [siding.pk], [siding.station_id])}


class Appointment(models.Model):
    """A role at one siding, at one crossing, or at a station and thereby at all its sidings."""

    user = models.ForeignKey(User, models.CASCADE, related_name="appointments")
    role = models.CharField(max_length=20, choices=Role)
    siding = models.ForeignKey(Siding, models.CASCADE, null=True, blank=True, related_name="+")
    station = models.ForeignKey(Station, models.CASCADE, null=True, blank=True, related_name="+")
    crossing = models.SlugField(max_length=70, blank=True, default="")

    class Meta:
        constraints = [
            models.CheckConstraint(
                name="appointed_to_one_place",
                condition=Q(siding=None, station__isnull=False, crossing="")
                | Q(siding__isnull=False, station=None, crossing="")
                | (Q(siding=None, station=None) & ~Q(crossing="")),
                violation_error_message=_("Choose one of a siding, a station and a crossing."),
            ),
            models.CheckConstraint(
                name="station_master_of_a_station",
                condition=~Q(role="station_master", station=None),
                violation_error_message=_("A station master is appointed to a station."),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.get_role_display()}, {self.siding or self.station or self.crossing}"


def appointments_at(sidings: list[str], stations: list[str], crossings: list[str]) -> QuerySet[Appointment]:
    places = Q(siding__in=sidings) | Q(station__in=stations) | Q(crossing__in=crossings)
    return Appointment.objects.filter(places)


def sidings_of(user: User | int) -> QuerySet[Siding]:
    held = Appointment.objects.filter(user=user).exclude(role__in=CROSSING_ROLES)
    return Siding.objects.filter(Q(pk__in=held.values("siding")) | Q(station__in=held.values("station")))


@prepared
def _roles(user_id: int, sidings: list[str], stations: list[str]) -> QuerySet[Appointment, str]:
    return appointments_at(sidings, stations, []).filter(user=user_id).values_list("role", flat=True)


class Token(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100, blank=True)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)
    last_used_at = models.DateTimeField(null=True, editable=False)

    def __str__(self) -> str:
        return self.name or f"{self.created_at:%Y-%m-%d %H:%M} UTC"

    @classmethod
    def issue(cls, user: User, name: str = "") -> str:
        key = secrets.token_hex(20)
        cls.objects.create(user=user, name=name, digest=digest_of(key))
        return key


class Link(models.Model):
    """Lets its holder choose a person's password, once. Without a person: become the first administrator."""

    user = models.ForeignKey(User, models.CASCADE, null=True, related_name="links")
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField()
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.user} {self.expires_at:%Y-%m-%d %H:%M} UTC"


class Receipt(models.Model):
    """The answer to a command that carried an idempotency key."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    key_digest = models.CharField(max_length=64)
    request_digest = models.CharField(max_length=64)
    answer = models.TextField()
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_receipt_per_key", fields=["user", "key_digest"])]

    def __str__(self) -> str:
        return self.key_digest


def digest_of(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()
