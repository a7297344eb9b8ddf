"""A siding's month in figures. docs/records.md defines each."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone

from operations.models import State
from operations.models.states import DEPARTED, INSIDE
from operations.records.periods import HOUR, MINUTE, days_of, end_of, in_units, start_of
from operations.records.stays import stays, undone
from siding.journal.models import Entry
from siding.models import Siding


@dataclass
class Figures:
    day: date | None = None  # None for the whole month
    movements: int = 0
    wagons_in: int = 0
    wagons_out: int = 0
    refusals: int = 0
    irregularities: int = 0
    wagon_time: timedelta = timedelta()
    waits: list[timedelta] = field(default_factory=list)

    @property
    def wagon_hours(self) -> Decimal:
        return in_units(self.wagon_time, HOUR)

    @property
    def permissions(self) -> int:
        return len(self.waits)

    @property
    def mean_wait_min(self) -> Decimal | None:
        return in_units(sum(self.waits, timedelta()), MINUTE * len(self.waits)) if self.waits else None

    @property
    def longest_wait_min(self) -> Decimal | None:
        return in_units(max(self.waits), MINUTE) if self.waits else None

    def count(self, entry: Entry, *, is_undone: bool) -> None:
        self.refusals += entry.action == "refuse"
        self.irregularities += entry.irregular
        if is_undone:
            return
        if entry.action == "report_consist":
            self._correct(entry.state, entry.details)
        elif entry.action == "cross_border" and entry.state == State.LEFT:
            self.wagons_out += len(entry.details["wagons"])
        elif entry.action == "cross_border":
            self.movements += 1
            self.wagons_in += len(entry.details["wagons"])

    def _correct(self, state: str, report: dict[str, Any]) -> None:
        """The crossing was counted with the wagons that the consist was then thought to have."""
        if state in INSIDE:
            self.wagons_in += len(report["added"]) - len(report["struck"]) + len(report["unaccounted"])
        elif state in DEPARTED:
            self.wagons_out += len(report["added"]) + len(report["taken_from"]) - len(report["struck"])


class Report:
    """The current month ends now: days to come have no figures."""

    def __init__(self, siding: Siding, month: date | None = None) -> None:
        self.siding, self.zone, self.now = siding, siding.rulebook.place.time_zone, timezone.now()
        self.today = self.now.astimezone(self.zone).date()
        self.calendar = days_of(month or self.today)
        self.month, self.total = self.calendar[0], Figures()
        self.name = f"{self.month:%Y-%m}"
        self.days = [Figures(day) for day in self.calendar if day <= self.today]
        self.start = start_of(self.month, self.zone)
        self.end = end_of(self.calendar[-1], self.zone)
        entries = Entry.objects.filter(siding=siding, happened_at__gte=self.start, happened_at__lt=self.end)
        counted = entries.filter(
            Q(action__in=["cross_border", "report_consist", "refuse"]) | Q(irregular=True)
        )
        counted = counted.select_related("rulebook_version").defer("rulebook_version__source")
        self._count(list(counted.order_by("happened_at", "id")))
        self._add_wagon_time()
        for granted_at, wait in _waits(entries.filter(action="grant")):
            for figures in self._figures_at(granted_at):
                figures.waits.append(wait)

    def _figures_at(self, moment: datetime) -> list[Figures]:
        """The day's and the month's, or none outside the month."""
        nth = (moment.astimezone(self.zone).date() - self.month).days
        return [self.days[nth], self.total] if 0 <= nth < len(self.days) else []

    def _count(self, entries: list[Entry]) -> None:
        self.refusals = [entry for entry in entries if entry.action == "refuse"]
        self.irregularities = [entry for entry in entries if entry.irregular]
        taken_back = set(undone(self.siding))
        for entry in entries:
            for figures in self._figures_at(entry.happened_at):
                figures.count(entry, is_undone=entry.pk in taken_back)

    def _add_wagon_time(self) -> None:
        spans = [(start_of(day, self.zone), end_of(day, self.zone)) for day in self.calendar]
        for stay in stays(self.siding):
            until = stay.until or self.now
            if stay.since < self.end and until > self.start:
                for figures, (start, end) in zip(self.days, spans, strict=False):
                    shared = max(min(until, end) - max(stay.since, start), timedelta())
                    figures.wagon_time += shared
                    self.total.wagon_time += shared


def _waits(grants: QuerySet[Entry]) -> Iterator[tuple[datetime, timedelta]]:
    """For each grant of these grants' movements: when, and how long the state that it ended had lasted."""
    entries = Entry.objects.filter(movement__in=grants.values("movement")).exclude(state="").order_by("id")
    states: dict[int | None, tuple[str, datetime]] = {}
    for movement, action, state, at in entries.values_list("movement", "action", "state", "at"):
        before, since = states.get(movement, ("", at))
        if action == "grant":
            yield at, max(at - since, timedelta())
        if state != before:
            states[movement] = state, at
