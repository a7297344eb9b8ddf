"""A movement's work on the ground, and the reports of its consist."""

from operations.audit.book import Book
from operations.audit.following.siding import add_shoes
from operations.audit.ledger import Ledger
from operations.audit.lines import BEFORE_ENTRY, Line
from operations.audit.trip import Position, Trip
from operations.audit.yard import by_number, numbers


def follow(ledger: Ledger, trip: Trip, line: Line, book: Book) -> None:
    match line.action:
        case "test_brakes":
            _test_brakes(trip, line)
        case "confirm":
            _confirm(ledger, trip, line)
        case "secure":
            if {*line.details["wagons"]} & {*numbers(trip.consist)}:
                trip.seen_in(line.details["section"])
            add_shoes(ledger, line, book)
        case "remove_shoes":
            ledger.yard.put_back(line.shoes_named)
        case "couple":
            _couple(ledger, trip, line, book)
        case "uncouple":
            _uncouple(ledger, trip, line)
        case "report_consist":
            _report_consist(ledger, trip, line)
        case "shoes_unaccounted":
            trip.unaccounted |= line.shoes_named
        case "confirm_wheels_clear":
            trip.unaccounted = frozenset()


def _test_brakes(trip: Trip, line: Line) -> None:
    then = trip.brake_tests[line.id] = line.happened_at
    in_hindsight = line.irregular or line.from_phone
    if not (in_hindsight and any(at > then for at in trip.couplings.values())):
        trip.brakes_tested_at = max(then, trip.brakes_tested_at or then)


def _confirm(ledger: Ledger, trip: Trip, line: Line) -> None:
    """The phone gives the true time of what was entered from the radio."""
    if line.details["confirms"] in trip.couplings:
        trip.couplings[line.details["confirms"]] = line.happened_at
    if line.details["event"] == "secure":
        for number in ledger.yard.lying.keys() & line.shoes_named:
            ledger.yard.lying[number] = ledger.yard.lying[number]._replace(since=line.happened_at)


def _couple(ledger: Ledger, trip: Trip, line: Line, book: Book) -> None:
    group, named = ledger.group_named(trip, line), line.details["wagons"]
    ledger.yard.take_away(named)
    trip.consist = group.wagons + trip.consist
    trip.position = (
        Position(group.section, frozenset(named))
        if group.section in book.sections
        else Position(trip.worked_in, astray_in=group.section)
    )
    trip.seen_in(group.section)
    trip.taken_from[line.id] = dict.fromkeys(named, group.section)
    trip.void_brakes(line.id, line.happened_at)


def _uncouple(ledger: Ledger, trip: Trip, line: Line) -> None:
    group, named = ledger.group_named(trip, line), line.details["wagons"]
    if named[0] in ledger.yard.wagons:
        trip.void_brakes(line.id, line.happened_at)
    ledger.yard.take_away(named)
    ledger.yard.groups.append(group)
    trip.consist = tuple(wagon for wagon in trip.consist if wagon.number not in named)
    trip.position = Position(group.section)
    trip.seen_in(group.section)


def _report_consist(ledger: Ledger, trip: Trip, line: Line) -> None:
    """One that a later coupling or cut has overtaken keeps the old `wagons`, and gives only `figures`."""
    seen, earlier = by_number(line.details["figures"]), {wagon.number: wagon for wagon in trip.consist}
    consist = tuple((earlier | seen)[number] for number in line.details["wagons"])
    if {*numbers(consist)} - earlier.keys():
        trip.void_brakes(line.id, line.happened_at)
    if trip.state not in BEFORE_ENTRY:
        _strike(ledger, trip, line, earlier.keys() - {*numbers(consist)})
        _take_from_the_yard(ledger, trip, line)
        ledger.yard.correct(seen)
    elif {*consist} != {*trip.consist} and line.role in ("owner", "carrier"):
        trip.applicants.add(line.user_id)
    trip.consist, trip.order = consist, line.details["order"]


def _strike(ledger: Ledger, trip: Trip, line: Line, struck: set[str]) -> None:
    yard, moved = ledger.yard, line.details["shoes_moved"]
    for number in yard.under(wagon for wagon in trip.consist if wagon.number in struck):
        if wagon := moved.get(str(number)):
            yard.place(number, yard.lying[number]._replace(wagon=wagon, since=line.happened_at))
        else:
            yard.lose([number])
            trip.unaccounted |= {number}
    ledger.missing_wagons |= {number: place for number, place in trip.found_in.items() if number in struck}


def _take_from_the_yard(ledger: Ledger, trip: Trip, line: Line) -> None:
    named, sections = line.details["wagons"], ledger.yard.sections
    trip.taken_from[line.id] = {number: sections[number] for number in named if number in sections}
    trip.position = trip.position._replace(just_coupled=trip.position.just_coupled & {*named})
    ledger.yard.take_away(named)
