from django.db import models
from django.utils.translation import gettext_lazy as _

from operations.models.movement import Movement
from siding.accounts.models import User
from siding.models import Station
from siding.rules.text import from_stored


class Permission(models.Model):
    class Direction(models.TextChoices):
        ENTRY = "entry", _("Entry")
        EXIT = "exit", _("Exit")
        DRAW_BACK = "draw_back", _("Draw-backs")

    class Outcome(models.TextChoices):
        USED = "used"
        EXPIRED = "expired"
        REVOKED = "revoked"
        WITHDRAWN = "withdrawn"

    movement = models.ForeignKey(Movement, models.PROTECT, related_name="permissions")
    station = models.ForeignKey(Station, models.PROTECT, related_name="+")
    number = models.PositiveIntegerField()
    direction = models.CharField(max_length=10, choices=Direction)
    covers_draw_backs = models.BooleanField()
    # Beyond the border: up to the first landmark that its words do not name. With none left, it has no bound.
    covered_to_m = models.DecimalField(max_digits=12, decimal_places=3, null=True)
    passed_wagons = models.JSONField(default=list)  # recorded on the way out, and passed with a reason
    oversize_consist = models.JSONField(default=list)  # what may leave on it although it is over the limits
    words = models.JSONField()
    granted_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    granted_at = models.DateTimeField()
    expires_at = models.DateTimeField()
    read_back_at = models.DateTimeField(null=True)
    outcome = models.CharField(max_length=10, choices=Outcome, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="permission_numbered_once", fields=["station", "number"]),
            models.UniqueConstraint(
                name="one_open_permission", fields=["movement"], condition=models.Q(outcome="")
            ),
        ]

    def __str__(self) -> str:
        return str(from_stored(self.words))


class Stop(models.Model):
    movement = models.ForeignKey(Movement, models.PROTECT, related_name="stops")
    cause = models.JSONField()
    callers = models.JSONField(default=dict)  # names by user id, of those who have not yet released it
    raised_at = models.DateTimeField()
    answered_at = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_open_stop", fields=["movement"], condition=models.Q(ended_at=None)
            )
        ]

    def __str__(self) -> str:
        return str(from_stored(self.cause))
