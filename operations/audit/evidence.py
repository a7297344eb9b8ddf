"""What the other tables say of a past moment. Only plain values are read, never a model's own logic."""

from collections.abc import Callable
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db.models import Q, QuerySet

from crossings.models import Period, Status
from crossings.models.crossing import Attendance
from operations.audit.book import Book, read_book
from operations.audit.network import Stretch
from operations.models import Permission, Stop, StrongWind, TrackWarning, Works
from siding.journal.models import Entry
from siding.models import RulebookVersion
from siding.prepared import first, prepared

# The promised time from the loss of a crossing to the stop. Until then an old reading may still count.
REACTION = timedelta(seconds=2)
Span = tuple[datetime, datetime | None]
Finder = Callable[[str, datetime, datetime, int], list[Any]]


class Evidence:
    """Remembers what it has read, so it serves one snapshot of the database."""

    def __init__(self, siding: str) -> None:
        self.siding = siding
        self._books: dict[int, Book] = {}
        self._stops: dict[int, list[Any]] = {}
        self._works: dict[int, list[Stretch]] = {}
        self._last_found: dict[tuple[Finder, str], tuple[int, Span]] = {}

    def book(self, version: int) -> Book:
        if version not in self._books:
            source = RulebookVersion.objects.values_list("source", flat=True).get(pk=version)
            self._books = {version: read_book(source)}
        return self._books[version]

    def forget(self, movement: int) -> None:
        self._stops.pop(movement, None)
        self._works.clear()

    def is_mentioned(self, movement: int, *, after: int) -> bool:
        return bool(_next_entry(movement, after))

    def permission(self, movement: int, number: int | None) -> dict[str, Any]:
        return first(_permission(movement, int(number or 0), self.siding)) or {}

    def stops(self, movement: int) -> list[Any]:
        if movement not in self._stops:
            self._stops[movement] = _stops(movement)
        return self._stops[movement]

    def stop_at(self, movement: int, moment: datetime) -> Any:
        """Also one that was raised or ended at that very moment."""
        return next(
            (s for s in self.stops(movement) if s.raised_at <= moment <= (s.ended_at or moment)), None
        )

    def stopped_throughout(self, movement: int, moment: datetime) -> bool:
        return any(
            s.raised_at < moment and (not s.ended_at or moment < s.ended_at) for s in self.stops(movement)
        )

    def windy(self, moment: datetime) -> bool:
        return bool(_strong_winds(self.siding, moment))

    def stretches(self, works: int) -> list[Stretch]:
        if works not in self._works:
            stored = Works.objects.values_list("stretches", flat=True).get(pk=works)
            self._works[works] = [
                Stretch(s["track"], Decimal(s["from_m"]), Decimal(s["to_m"])) for s in stored
            ]
        return self._works[works]

    def warnings_not_over(self, issued: set[int], moment: datetime) -> list[Any]:
        return _warnings_not_over(list(issued), moment)

    def attended(self, crossing: str, moment: datetime) -> bool:
        return self._span(_attendance, f"{self.siding}-{crossing}", moment, moment) is not None

    def read_closed(self, crossing: str, moment: datetime) -> bool:
        whole_id, earliest = f"{self.siding}-{crossing}", moment - REACTION
        if not (span := self._span(_closed_period, whole_id, earliest, moment + REACTION)):
            return False
        return bool(span[1]) or Status.objects.filter(pk=whole_id, read_at__gte=earliest).exists()

    def _span(self, find: Finder, crossing: str, since: datetime, until: datetime) -> Span | None:
        """One that touches these times. It looks onwards from the last, as a long history needs."""
        key = find, crossing
        last_id, span = self._last_found.get(key, (0, None))
        if span and span[0] <= until and since <= (span[1] or since):
            return span
        rows = find(crossing, since, until, last_id)
        if found := first(rows if rows or not last_id else find(crossing, since, until, 0)):
            self._last_found[key] = found[0], found[1:]
            return self._last_found[key][1]
        return None


@prepared
def _next_entry(movement: int, after: int) -> QuerySet[Any, Any]:
    return Entry.objects.filter(movement=movement, id__gt=after).values_list("id")[:1]


@prepared
def _permission(movement: int, number: int, siding: str) -> QuerySet[Any, Any]:
    found = Permission.objects.filter(movement=movement, number=number, station__sidings=siding)
    return found.values("granted_by", "direction", "expires_at", "covers_draw_backs")


@prepared
def _stops(movement: int) -> QuerySet[Any, Any]:
    return Stop.objects.filter(movement=movement).values_list(
        "raised_at", "answered_at", "ended_at", named=True
    )


@prepared
def _strong_winds(siding: str, moment: datetime) -> QuerySet[Any, Any]:
    winds = StrongWind.objects.filter(siding=siding, started_at__lt=moment)
    return winds.exclude(ended_at__lte=moment).values_list("id")


@prepared
def _warnings_not_over(issued: list[int], moment: datetime) -> QuerySet[Any, Any]:
    rows = TrackWarning.objects.filter(pk__in=issued).exclude(
        Q(ended_at__lte=moment) | Q(ends_at__lte=moment)
    )
    return rows.values_list("id", "number", "starts_at", named=True)


@prepared
def _attendance(crossing: str, since: datetime, until: datetime, after: int) -> QuerySet[Any, Any]:
    return _first_touching(Attendance.objects.filter(crossing=crossing, id__gt=after), since, until)


@prepared
def _closed_period(crossing: str, since: datetime, until: datetime, after: int) -> QuerySet[Any, Any]:
    return _first_touching(
        Period.objects.filter(crossing=crossing, state="closed", id__gt=after), since, until
    )


def _first_touching(spans: QuerySet[Any], since: datetime, until: datetime) -> QuerySet[Any, Any]:
    touching = spans.filter(started_at__lte=until).exclude(ended_at__lt=since)
    return touching.order_by("id").values_list("id", "started_at", "ended_at")[:1]
