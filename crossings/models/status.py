from datetime import datetime, timedelta

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from crossings.link import Contacts
from crossings.models.crossing import Crossing
from crossings.unsaved_readings import IN_THIS_PROCESS

# With the half second between two looks at a holding movement, a stop follows within 2 s.
FRESH = timedelta(seconds=1.4)
LEASE, TIME_TO_FIND_A_POLLER = timedelta(seconds=3), timedelta(seconds=10)


# Open and closed are said of the road: it is a closed crossing that lets a train pass.
class State(models.TextChoices):
    OPEN = "open", _("Open to the road")
    CLOSING = "closing", _("Closing")
    CLOSED = "closed", _("Closed to the road")
    OPENING = "opening", _("Opening")
    MAINTENANCE = "maintenance", _("Maintenance")
    FAULT = "fault", _("Fault")
    UNKNOWN = "unknown", _("Unknown")


class Status(models.Model):
    """What is known of an automatic crossing, and which poller is in charge of it."""

    crossing = models.OneToOneField(Crossing, models.PROTECT, primary_key=True, related_name="status")
    poller = models.CharField(max_length=32, default="")
    leased_until = models.DateTimeField(default=timezone.now)
    read_at = models.DateTimeField(null=True)
    relays = models.JSONField(null=True)
    relays_since = models.DateTimeField(null=True)
    last_closed = models.BooleanField(default=False)
    overdue = models.BooleanField(default=False)
    state = models.CharField(max_length=20, choices=State, default=State.UNKNOWN)
    cause = models.CharField(max_length=30, default="")
    state_since = models.DateTimeField(default=timezone.now)
    changes = models.PositiveBigIntegerField(default=0)
    alarming = models.JSONField(default=list)
    power_watched_since = models.DateTimeField(null=True)
    battery_since = models.DateTimeField(null=True)
    outage_ended_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.get_state_display()

    @property
    def contacts(self) -> Contacts | None:
        return Contacts(**self.relays) if self.relays else None

    def is_fresh(self, now: datetime) -> bool:
        read_at = self.last_read_at(now)
        # A reading from the future means that a clock was set back, so its age is not known.
        return bool(read_at and now - FRESH < read_at < timezone.now() + FRESH / 2)

    def last_read_at(self, now: datetime) -> datetime | None:
        """A poller that waits for SQLite's write lock goes on reading. That counts while its lease runs."""
        steady = IN_THIS_PROCESS.get((self.poller, self.crossing_id))
        if steady and self.read_at and now < self.leased_until:
            return steady.last_seen(self.contacts, self.read_at)
        return self.read_at

    @classmethod
    def unleased(cls) -> models.QuerySet["Status"]:
        """Those whose lease has run out, or was given before a clock was set back."""
        now = timezone.now()
        return cls.objects.exclude(leased_until__range=(now, now + 2 * TIME_TO_FIND_A_POLLER))

    def state_at(self, now: datetime) -> State:
        return State(self.state) if self.is_fresh(now) else State.UNKNOWN


class Period(models.Model):
    """A stretch of time in one state."""

    crossing = models.ForeignKey(Crossing, models.PROTECT, related_name="periods")
    state = models.CharField(max_length=20, choices=State)
    cause = models.CharField(max_length=30, default="")
    started_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [models.Index(fields=["crossing", "ended_at"])]

    def __str__(self) -> str:
        return self.get_state_display()
