"""How long wagons stand inside a siding's border, from the journal."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from operations.models import State
from operations.models.states import DEPARTED, INSIDE
from operations.records.periods import HOUR, in_units
from siding.journal.models import Entry
from siding.models import Siding
from siding.rules.places import place_name
from siding.rules.text import Text
from siding.rules.wagons import Wagon

# The owner answers for a wagon from delivery to collection, and contracts charge for that time.
CHANGES_OF_STOCK = ("cross_border", "set_stock", "report_consist", "report_strays")


@dataclass
class Stay:
    wagon: str
    since: datetime
    movement: int | None  # None for a wagon that was entered as already standing
    until: datetime | None = None


def undone(siding: Siding) -> list[int]:
    undos = Entry.objects.filter(siding=siding, action="undo", details__event__in=CHANGES_OF_STOCK)
    return [details["undoes"] for details in undos.values_list("details", flat=True)]


def _came_and_went(action: str, state: str, details: dict[str, Any]) -> tuple[Sequence[str], Sequence[str]]:
    if action == "cross_border":
        return ((), details["wagons"]) if state == State.LEFT else (details["wagons"], ())
    if action != "report_consist":
        return details.get("added", ()), details.get("removed", ())
    if state in INSIDE:
        return details["added"], details["struck"]
    return (), list(details["taken_from"])


def stays(siding: Siding) -> Iterator[Stay]:
    """In the order of the record. A late record's time may contradict it, but no hour is counted twice."""
    inside: dict[str, Stay] = {}
    left_at: dict[str, datetime] = {}
    crossed: dict[tuple[int | None, bool], datetime] = {}
    entries = Entry.objects.filter(siding=siding, action__in=CHANGES_OF_STOCK).exclude(pk__in=undone(siding))
    fields = entries.order_by("id").values_list("action", "state", "details", "happened_at", "movement")
    for action, state, details, moment, movement in fields.iterator():
        came, went = _came_and_went(action, state, details)
        if action == "cross_border":
            crossed[movement, state in DEPARTED] = moment
        # A report of the consist says what had crossed the border, and so holds from that crossing on.
        then = crossed.get((movement, state in DEPARTED), moment) if action == "report_consist" else moment
        for number in went:
            if stay := inside.pop(number, None):
                until = moment if number in details.get("unaccounted", ()) else then
                stay.until = left_at[number] = max(until, stay.since)
                yield stay
        for number in came:
            inside.setdefault(number, Stay(number, max(then, left_at.pop(number, then)), movement))
    yield from inside.values()


@dataclass(frozen=True)
class OnHand:
    wagon: Wagon
    section: str  # or a place outside the sections; empty while it is attached to a locomotive
    place: object  # the same, as people read it
    since: datetime | None
    movement: int | None
    dwell: timedelta | None

    @property
    def dwell_h(self) -> Decimal | None:
        return None if self.dwell is None else in_units(self.dwell, HOUR)


def on_hand(siding: Siding, now: datetime) -> list[OnHand]:
    """The wagons inside the border, the longest there first."""
    rows = list(siding.wagons.order_by("group", "position"))
    begun = {stay.wagon: stay for stay in stays(siding) if not stay.until}
    found = []
    for row in rows:
        wagon = Wagon.from_stored(row.figures)
        place = place_name(siding.rulebook, row.section) or Text("With the locomotive")
        if stay := begun.get(row.number):
            dwell = max(now - stay.since, timedelta())
            found.append(OnHand(wagon, row.section, place, stay.since, stay.movement, dwell))
        else:
            found.append(OnHand(wagon, row.section, place, None, None, None))
    return sorted(found, key=lambda each: each.since or now)
