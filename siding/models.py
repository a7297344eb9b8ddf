from collections.abc import Iterator

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from siding.rules.loading import parse_rulebook
from siding.rules.rulebook import Rulebook
from siding.rules.text import Words, from_stored


class Titled(models.Model):
    id = models.SlugField(primary_key=True)
    name = models.CharField(max_length=100)
    names = models.JSONField(default=dict)  # by language, where a rulebook gives several

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return str(self.words)

    @property
    def words(self) -> Words | str:
        """For texts that are read later in any language. A renaming outdates the translations."""
        is_current = self.name in self.names.values()
        return Words({"en": self.name, **self.names}) if is_current else self.name


class Station(Titled):
    last_permission_number = models.PositiveIntegerField(default=0)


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


class Siding(Titled):
    station = models.ForeignKey(Station, models.PROTECT, related_name="sidings")
    rulebook_version = models.ForeignKey(RulebookVersion, models.PROTECT, related_name="+")

    objects = SidingQuerySet.as_manager()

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


class Draft(models.Model):
    """A rulebook that somebody is still writing, valid or not. Only its author reads it."""

    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    siding = models.ForeignKey(Siding, models.PROTECT, null=True, related_name="+")  # none for a new siding
    source = models.TextField(blank=True)
    note = models.TextField(blank=True)
    last_good = models.TextField(blank=True)  # the latest text with no error, for the picture and the tables
    based_on = models.CharField(max_length=30, blank=True)  # the version in force when it was begun
    tab = models.CharField(max_length=40)  # the open page that saved it last
    turn = models.PositiveIntegerField(default=0)  # that page's count of its changes
    saved_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.author_id} {self.siding_id or ''}"
