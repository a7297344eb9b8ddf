"""A siding's month in figures. docs/records.md defines each."""

from collections import defaultdict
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

    def count_crossing(self, crossing: Entry, reports: list[dict[str, Any]]) -> None:
        """`reports` of the consist correct the wagons that it was thought to have then."""
        wagons = len(crossing.details["wagons"]) + sum(len(r["added"]) - len(r["struck"]) for r in reports)
        if crossing.state == State.LEFT:
            self.wagons_out += wagons + sum(len(report["taken_from"]) for report in reports)
        else:
            self.movements += 1
            self.wagons_in += wagons + sum(len(report["unaccounted"]) for report in reports)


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
        counted = entries.filter(Q(action__in=["cross_border", "refuse"]) | Q(irregular=True))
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
        reports = _consist_reports({e.movement for e in entries if e.action == "cross_border"}, taken_back)
        for entry in entries:
            for figures in self._figures_at(entry.happened_at):
                figures.refusals += entry.action == "refuse"
                figures.irregularities += entry.irregular
                if entry.action == "cross_border" and entry.pk not in taken_back:
                    figures.count_crossing(entry, reports[entry.movement, entry.state in DEPARTED])

    def _add_wagon_time(self) -> None:
        spans = [(start_of(day, self.zone), end_of(day, self.zone)) for day in self.calendar]
        for stay in stays(self.siding):
            until = stay.until or self.now
            if stay.since < self.end and until > self.start:
                for figures, (start, end) in zip(self.days, spans, strict=False):
                    shared = max(min(until, end) - max(stay.since, start), timedelta())
                    figures.wagon_time += shared
                    self.total.wagon_time += shared


def _consist_reports(
    movements: set[int | None], taken_back: set[int]
) -> dict[tuple[int | None, bool], list[dict[str, Any]]]:
    """Those made after entry, on whatever day: by movement, and by whether it had left."""
    found = defaultdict(list)
    made = Entry.objects.filter(movement__in=movements, action="report_consist", state__in=INSIDE + DEPARTED)
    standing = made.exclude(pk__in=taken_back)
    for movement, state, details in standing.values_list("movement", "state", "details"):
        found[movement, state in DEPARTED].append(details)
    return found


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
