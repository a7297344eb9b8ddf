from collections.abc import Iterator

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from siding.rules.loading import parse_rulebook
from siding.rules.rulebook import Rulebook
from siding.rules.text import from_stored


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

    @property
    def rulebook(self) -> Rulebook:
        return parse_rulebook(self.source)


class SidingQuerySet(models.QuerySet["Siding"]):
    def one_by_one(self) -> Iterator["Siding"]:
        """Each with its rulebook. Read at once, the texts of hundreds are tens of megabytes."""
        for siding_id in list(self.values_list("pk", flat=True)):
            yield self.select_related("rulebook_version").get(pk=siding_id)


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
        return self.rulebook_version.rulebook


class Revision(models.Model):
    """A new version of a siding's rulebook, on its way from the owner's upload to taking effect."""

    class State(models.TextChoices):
        PROPOSED = "proposed", _("Waiting for approval")
        APPROVED = "approved", _("Approved, waiting for the siding to be free")
        APPLIED = "applied", _("Took effect")
        REJECTED = "rejected", _("Rejected")
        WITHDRAWN = "withdrawn", _("Withdrawn")
        FAILED = "failed", _("Could not take effect")

    OPEN = (State.PROPOSED, State.APPROVED)

    siding = models.ForeignKey(Siding, models.PROTECT, related_name="revisions")
    rulebook_version = models.OneToOneField(RulebookVersion, models.PROTECT, related_name="+")
    replaces = models.ForeignKey(RulebookVersion, models.PROTECT, related_name="+")
    state = models.CharField(max_length=10, choices=State, default=State.PROPOSED)
    note = models.TextField(blank=True)
    uploaded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField()
    decided_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    decided_at = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True)
    cause = models.JSONField(null=True)  # a stored text: why it was rejected, or could not take effect

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_open_revision",
                fields=["siding"],
                condition=models.Q(state__in=["proposed", "approved"]),
            )
        ]

    def __str__(self) -> str:
        return f"{self.siding_id} {self.rulebook_version}"

    def get_absolute_url(self) -> str:
        return reverse("revision", args=[self.siding_id, self.pk])

    @property
    def is_open(self) -> bool:
        return self.state in self.OPEN

    @property
    def reason(self) -> str:
        return str(from_stored(self.cause) or "")
