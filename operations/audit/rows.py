"""Whether the tables hold what the journal has led to. A change without its entry shows here."""

from collections.abc import Iterator
from itertools import groupby

from operations.audit.book import Book, Wagon
from operations.audit.breaches import Breach
from operations.audit.ledger import Ledger, Trip
from operations.audit.lines import HOLDING, INSIDE
from operations.audit.yard import Standing
from operations.models import Movement, Permission, Shoe, StrongWind, WagonOnSiding, Works
from siding.rules.text import Text


def against_movement(trip: Trip) -> Iterator[Breach]:
    columns = "state", "version", "gates_fixed_open", "brakes_tested_at"
    if not (row := Movement.objects.filter(pk=trip.id).values_list(*columns, named=True).first()):
        yield Breach.ROWS_DIFFER
        return
    unfounded = (row.gates_fixed_open and "gates" not in trip.confirmed) or bool(
        row.brakes_tested_at
    ) > trip.brakes_tested
    if row.state != trip.state or (unfounded and trip.state in HOLDING):
        yield Breach.ROWS_DIFFER
    elif row.version <= trip.steps:
        yield Breach.STALE_DECISION


def differing_tables(siding: str, ledger: Ledger, book: Book) -> Iterator[Text]:
    permissions = Permission.objects.filter(movement__siding=siding)
    live = set(permissions.filter(outcome="").values_list("movement", "number"))
    granted = {(trip.id, trip.permit.number) for trip in ledger.trips.values() if trip.permit}
    agreements = [
        (Text("movements"), Movement.objects.filter(siding=siding).count() == ledger.requests),
        (Text("permissions"), permissions.count() == ledger.grants and live <= granted),
        (Text("wagons"), _wagons(siding) == _by_section(_wagons_of(ledger))),
        (Text("shoes"), _shoes_agree(siding, ledger, book)),
        (Text("wind"), StrongWind.objects.filter(siding=siding, ended_at=None).exists() == ledger.windy),
        (
            Text("works"),
            {*Works.objects.filter(siding=siding, ended_at=None).values_list("id", flat=True)}
            == ledger.works,
        ),
    ]
    return (name for name, agrees in agreements if not agrees)


def _wagons(siding: str) -> list[Standing]:
    rows = WagonOnSiding.objects.filter(siding=siding).order_by("group", "position")
    together = groupby(rows.values_list("group", "section", "figures"), lambda row: row[:2])
    return _by_section(
        [Standing(key[1], tuple(Wagon.read(row[2]) for row in rows)) for key, rows in together]
    )


def _wagons_of(ledger: Ledger) -> list[Standing]:
    attached = (trip.consist for trip in ledger.trips.values() if trip.state in INSIDE and trip.consist)
    return [*ledger.yard.groups, *(Standing("", tuple(consist)) for consist in attached)]


def _by_section(groups: list[Standing]) -> list[Standing]:
    return sorted(groups, key=lambda group: group.section)


def _shoes_agree(siding: str, ledger: Ledger, book: Book) -> bool:
    """Not by wagon, which the first release did not journal."""
    columns = "number", "section", "side", "missing", "defective"
    rows = Shoe.objects.filter(siding=siding).values_list(*columns, named=True)
    lying = {row.number: (row.section, row.side) for row in rows if row.section}
    box = {row.number for row in rows if not (row.section or row.missing or row.defective)}
    journalled = {number: (shoe.section, shoe.side) for number, shoe in ledger.yard.lying.items()}
    return lying == journalled and box == ledger.yard.box(book)
