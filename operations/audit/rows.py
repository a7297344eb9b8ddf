"""Whether the tables hold what the journal has led to. A change without its entry shows here."""

from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter
from typing import Any

from operations.audit.book import Book, Wagon
from operations.audit.breaches import Breach
from operations.audit.ledger import Ledger
from operations.audit.lines import BEFORE_ENTRY, COMING, ENDED, HOLDING
from operations.audit.trip import Trip
from operations.audit.yard import Standing, numbers
from operations.models import (
    Inspection,
    MissingWagon,
    Movement,
    Permission,
    Shoe,
    StrongWind,
    WagonOnSiding,
    Works,
)
from siding.rules.text import Text

WHILE_OPEN = (
    *("order", "arriving", "outgoing", "agreed_tracks", "shoes_unaccounted"),
    *("ready_until", "gates_fixed_open", "brakes_tested_at", "draw_backs_until", "paused_at", "paused_in"),
)
NONE_LEFT_BY = {"undo": Breach.UNDO_PERMITS, "pause": Breach.PAUSE_IGNORED}


def against_movement(trip: Trip) -> Iterator[Breach]:
    columns = "state", "version", *(() if trip.state in ENDED else WHILE_OPEN)
    row = Movement.objects.filter(pk=trip.id).values_list(*columns, named=True).first()
    if not row or row.state != trip.state:
        yield Breach.ROWS_DIFFER
    elif trip.state not in ENDED and (breach := next(_against_open(trip, row), None)):
        yield breach
    elif row.version <= trip.steps:
        yield Breach.STALE_DECISION


def _against_open(trip: Trip, row: Any) -> Iterator[Breach]:
    if not _has_the_consist(trip, row):
        yield Breach.FACT_IGNORED
    if trip.agreed_tracks is not None and not {*row.agreed_tracks} <= trip.agreed_tracks:
        yield Breach.TRACK_NOT_AGREED
    if trip.state not in HOLDING:
        return
    live = Permission.objects.filter(movement=trip.id, outcome="")
    if trip.voided_by and (row.draw_backs_until or live.exists()):
        yield NONE_LEFT_BY[trip.voided_by]
    if trip.state in COMING and row.ready_until and row.ready_until != trip.ready_until:
        yield NONE_LEFT_BY.get(trip.voided_by, Breach.ROWS_DIFFER)
    if not trip.unaccounted <= {*row.shoes_unaccounted}:
        yield Breach.FAULT_LOST
    pause_differs = (row.paused_at, bool(row.paused_in)) != (trip.paused_at, bool(trip.paused_at))
    if pause_differs or _unfounded(trip, row):
        yield Breach.ROWS_DIFFER
    if row.draw_backs_until and trip.cover and row.draw_backs_until != trip.cover.covers_until:
        yield Breach.WRONG_LIFE
    if row.brakes_tested_at and row.brakes_tested_at not in trip.brake_tests.values():
        yield Breach.WRONG_LIFE


def _has_the_consist(trip: Trip, row: Any) -> bool:
    """Inside, it is among the wagons' own rows."""
    if trip.state in BEFORE_ENTRY:
        listed = [wagon for group in row.order["deliver"] for wagon in group["wagons"]]
        return tuple(map(Wagon.read, listed if row.arriving is None else row.arriving)) == trip.consist
    return trip.state != "left" or tuple(map(Wagon.read, row.outgoing)) == trip.consist


def _unfounded(trip: Trip, row: Any) -> bool:
    return bool(
        (row.gates_fixed_open and "gates" not in trip.confirmed)
        or (row.brakes_tested_at and not trip.brakes_tested_at)
        or (row.draw_backs_until and not (trip.cover and trip.cover.covers_until))
    )


def differing_tables(siding: str, ledger: Ledger, book: Book) -> Iterator[tuple[Breach, Text]]:
    permissions = Permission.objects.filter(movement__siding=siding)
    live = set(permissions.filter(outcome="").values_list("movement", "number"))
    granted = {(trip.id, trip.permit.number) for trip in ledger.trips.values() if trip.permit}
    held = [group for group in (*ledger.yard.groups, Standing("", ledger.attached)) if group.wagons]
    stored, journalled = (sorted(each, key=attrgetter("section")) for each in (_wagons(siding), held))
    works = Works.objects.filter(siding=siding, ended_at=None).values_list("id", flat=True)
    agreements = [
        (Text("movements"), Movement.objects.filter(siding=siding).count() == ledger.requests),
        (Text("permissions"), permissions.count() == ledger.grants and live <= granted),
        (Text("wagons"), _places(stored) == _places(journalled)),
        (Text("shoes"), _shoes_agree(siding, ledger, book)),
        (Text("wind"), StrongWind.objects.filter(siding=siding, ended_at=None).exists() == ledger.windy),
        (Text("works"), {*works} == ledger.works),
    ]
    yield from ((Breach.ROWS_DIFFER, name) for name, agrees in agreements if not agrees)
    if stored != journalled and _places(stored) == _places(journalled):
        yield Breach.FACT_IGNORED, Text("wagons")
    yield from ((Breach.FAULT_LOST, name) for name in _faults_lost(siding, ledger))


def _faults_lost(siding: str, ledger: Ledger) -> Iterator[Text]:
    """The other faults are worked out from the wagons and the shoes."""
    missing = MissingWagon.objects.filter(siding=siding).values_list("number", flat=True)
    if ledger.missing_wagons and ledger.missing_wagons.keys() - {*missing}:
        yield Text("wagons")
    if ledger.defects:
        inspections = Inspection.objects.filter(siding=siding).order_by("id")
        latest = inspections.values_list("defects", "mended").last()
        if not latest or ledger.defects - ({*latest[0]} - {*latest[1]}):
            yield Text("inspections")


def _wagons(siding: str) -> list[Standing]:
    rows = WagonOnSiding.objects.filter(siding=siding).order_by("group", "position")
    together = groupby(rows.values_list("group", "section", "figures"), lambda row: row[:2])
    return [Standing(key[1], tuple(Wagon.read(row[2]) for row in rows)) for key, rows in together]


def _places(groups: list[Standing]) -> list[tuple[str, list[str]]]:
    return [(group.section, numbers(group.wagons)) for group in groups]


def _shoes_agree(siding: str, ledger: Ledger, book: Book) -> bool:
    columns = "number", "wagon", "section", "side", "missing", "defective"
    rows = Shoe.objects.filter(siding=siding).values_list(*columns, named=True)
    stored, journalled = {row.number: row for row in rows if row.section}, ledger.yard.lying
    box = frozenset(row.number for row in rows if not (row.section or row.missing or row.defective))
    return (stored.keys(), box) == (journalled.keys(), ledger.yard.box(book)) and all(
        (row.section, row.side) == (shoe.section, shoe.side) and (row.wagon == shoe.wagon or shoe.guessed)
        for row, shoe in ((stored[number], journalled[number]) for number in stored)
    )
