"""A siding as its journal tells it. `following` keeps it, and `rules` judges each entry by it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from operations.audit.book import Book, Wagon
from operations.audit.lines import HOLDING, INSIDE, Line
from operations.audit.trip import Moment, Trip
from operations.audit.yard import Standing, Yard, corrected, numbers


@dataclass
class Ledger:
    yard: Yard = field(default_factory=Yard)
    trips: dict[int, Trip] = field(default_factory=dict)
    windy: bool = False
    works: set[int] = field(default_factory=set)
    warnings: set[int] = field(default_factory=set)
    defects: set[str] = field(default_factory=set)  # items of the latest inspection
    missing_wagons: dict[str, str] = field(default_factory=dict)  # with where each had stood
    marked_here: set[str] = field(default_factory=set)  # wagons that got a special load on the siding
    requests: int = 0
    grants: int = 0
    last: Line | None = None

    @property
    def holder(self) -> Trip | None:
        return next((trip for trip in self.trips.values() if trip.state in HOLDING), None)

    @property
    def at_work(self) -> Trip | None:
        return next((trip for trip in self.trips.values() if trip.state in INSIDE), None)

    @property
    def attached(self) -> tuple[Wagon, ...]:
        return trip.consist if (trip := self.at_work) else ()

    @property
    def wagons(self) -> dict[str, Wagon]:
        """All that are inside the border."""
        return self.yard.wagons | {wagon.number: wagon for wagon in self.attached}

    def group_named(self, trip: Trip, line: Line) -> Standing:
        known = self.yard.wagons | {wagon.number: wagon for wagon in trip.consist}
        return Standing(line.details["section"], tuple(known[number] for number in line.details["wagons"]))

    def moment(self, trip: Trip) -> Moment:
        own = trip.consist, trip.order, trip.carried_off, trip.position, trip.brakes_tested_at
        missing, marked = {**self.missing_wagons}, frozenset(self.marked_here)
        return Moment(self.yard.copy(), missing, marked, *own, trip.unaccounted)

    def correct(self, figures: Mapping[str, Wagon]) -> None:
        self.yard.correct(figures)
        if trip := self.at_work:
            trip.consist = corrected(trip.consist, figures)

    def take_stock(self) -> None:
        """A wagon that is here is not missing, and one that has gone has taken its load along."""
        if self.missing_wagons or self.marked_here:
            here = self.wagons
            self.missing_wagons = {n: place for n, place in self.missing_wagons.items() if n not in here}
            self.marked_here &= here.keys()

    def see_off(self, trip: Trip) -> None:
        trip.carried_off = {number: self.yard.lying[number] for number in self.yard.under(trip.consist)}
        self.yard.lose(trip.carried_off)

    def call_back(self, trip: Trip, book: Book) -> None:
        """Puts the wagons that were thought to leave on their shoes again, unless they have come again."""
        here, yard = self.wagons, self.yard
        trip.consist = tuple(wagon for wagon in trip.consist if wagon.number not in here)
        for number, shoe in trip.carried_off.items():
            if number not in {*yard.box(book), *yard.lying} and shoe.wagon in numbers(trip.consist):
                yard.place(number, shoe)
        trip.carried_off = {}
