"""What is reported outside any movement: shoes, wagons, wind, works and defects."""

from collections.abc import Callable

from operations.audit.book import Book, Wagon
from operations.audit.ledger import Ledger
from operations.audit.lines import Line
from operations.audit.yard import Lying, Standing, by_number


def add_shoes(ledger: Ledger, line: Line, book: Book) -> None:
    """Release 0.1.0 put all of a side's shoes under one wagon, and did not journal which."""
    details = line.details
    section, placed = details["section"], details.get("placed", {})
    for side, shoes in details["shoes"].items():
        first = details.get("under", {}).get(side) or book.end_wagon(section, side, details["wagons"])
        for number in line.shoes_named & {*shoes}:
            wagon = placed.get(str(number), first)
            ledger.yard.place(number, Lying(wagon, section, side, line.happened_at, guessed=not placed))


def take_off_shoes(ledger: Ledger, line: Line, book: Book) -> None:
    ledger.yard.put_back(line.shoes_named)


def _report_shoes(ledger: Ledger, line: Line, book: Book) -> None:
    yard, shoes, trip = ledger.yard, line.shoes_named, ledger.at_work
    is_defect = line.details["status"] == "defective"
    if trip and trip.under_later_rules and not is_defect:
        trip.unaccounted |= shoes & yard.under(trip.consist)
    yard.lose(shoes)
    yard.defective = yard.defective | shoes if is_defect else yard.defective - shoes


def _return_shoes(ledger: Ledger, line: Line, book: Book) -> None:
    ledger.yard.put_back(line.shoes_named)
    ledger.yard.defective -= line.shoes_named


def _check_stock(ledger: Ledger, line: Line, book: Book) -> None:
    ledger.yard.lose(ledger.yard.box(book))
    ledger.yard.put_back(line.details["in_box"])


def _report_loading(ledger: Ledger, line: Line, book: Book) -> None:
    stated, known = by_number(line.details["figures"]), ledger.wagons
    for number, wagon in stated.items():
        if wagon.heavy > known[number].heavy or wagon.out_of_gauge > known[number].out_of_gauge:
            ledger.marked_here.add(number)
    ledger.correct(stated)


def _set_stock(ledger: Ledger, line: Line, book: Book) -> None:
    yard, section = ledger.yard, line.details["section"]
    groups = [Standing(section, tuple(map(Wagon.read, wagons))) for wagons in line.details["groups"]]
    placed = {each["number"]: each for each in line.details["placed"]}
    restated = [*yard.standing_in(section), *(wagon for group in groups for wagon in group.wagons)]
    yard.put_back(yard.under(restated) - placed.keys())
    yard.take_away({wagon.number for wagon in restated})
    yard.groups += groups
    yard.lose(line.details["missing_shoes"])
    yard.defective -= set(line.details["missing_shoes"])
    for number, each in placed.items():
        yard.place(number, Lying(each["wagon"], section, each["side"], line.at))
    _looked_at(ledger, section)


def _report_strays(ledger: Ledger, line: Line, book: Book) -> None:
    yard, place, stated = ledger.yard, line.details["place"], by_number(line.details["figures"])
    placed = {int(number): wagon for number, wagon in line.details["placed"].items()}
    restated = [*yard.standing_in(place), *stated.values()]
    lost = yard.under(restated) - placed.keys()
    if trip := ledger.at_work:
        trip.unaccounted |= lost & yard.under(trip.consist)
        trip.consist = tuple(wagon for wagon in trip.consist if wagon.number not in stated)
    yard.lose(lost)
    yard.take_away({wagon.number for wagon in restated})
    if stated:
        yard.groups.append(Standing(place, tuple(stated.values())))
    for number, wagon in placed.items():
        yard.place(number, Lying(wagon, place, "near", line.at))
    _looked_at(ledger, place)
    ledger.missing_wagons |= {wagon.number: place for wagon in restated if wagon.number not in stated}


def _looked_at(ledger: Ledger, place: str) -> None:
    ledger.missing_wagons = {n: stood for n, stood in ledger.missing_wagons.items() if stood != place}


def _retire_shoes(ledger: Ledger, line: Line, book: Book) -> None:
    ledger.yard.missing &= book.shoes
    ledger.yard.defective &= book.shoes


def _wind(ledger: Ledger, line: Line, book: Book) -> None:
    ledger.windy = line.action == "wind_started"


def _works(ledger: Ledger, line: Line, book: Book) -> None:
    ledger.works ^= {line.details["id"]}


def _issue_warning(ledger: Ledger, line: Line, book: Book) -> None:
    ledger.warnings.add(line.details["id"])


def _inspect(ledger: Ledger, line: Line, book: Book) -> None:
    ledger.defects = set(line.details["defects"])


def _report_mended(ledger: Ledger, line: Line, book: Book) -> None:
    ledger.defects -= set(line.details["items"])


FOLLOWERS: dict[str, Callable[[Ledger, Line, Book], None]] = {
    **dict.fromkeys(["wind_started", "wind_ended"], _wind),
    **dict.fromkeys(["start_works", "end_works"], _works),
    "add_shoes": add_shoes,
    "take_off_shoes": take_off_shoes,
    "report_shoes": _report_shoes,
    "return_shoes": _return_shoes,
    "check_stock": _check_stock,
    "report_loading": _report_loading,
    "set_stock": _set_stock,
    "report_strays": _report_strays,
    "rulebook_in_force": _retire_shoes,
    "issue_warning": _issue_warning,
    "inspect": _inspect,
    "report_mended": _report_mended,
}
