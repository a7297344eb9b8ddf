"""What is reported outside any movement: shoes, wagons, wind, works and defects."""

from operations.audit.book import Book, Wagon
from operations.audit.ledger import Ledger
from operations.audit.lines import Line
from operations.audit.yard import Lying, Standing, by_number


def follow(ledger: Ledger, line: Line, book: Book) -> None:
    yard = ledger.yard
    match line.action:
        case "add_shoes":
            add_shoes(ledger, line, book)
        case "take_off_shoes":
            yard.put_back(line.shoes_named)
        case "report_shoes":
            _report_shoes(ledger, line)
        case "return_shoes":
            yard.put_back(line.shoes_named)
            yard.defective -= line.shoes_named
        case "check_stock":
            yard.lose(yard.box(book))
            yard.put_back(line.details["in_box"])
        case "rulebook_in_force":
            yard.missing &= book.shoes
            yard.defective &= book.shoes
        case "report_loading":
            _report_loading(ledger, line, book)
        case "set_stock":
            _set_stock(ledger, line)
        case "report_strays":
            _report_strays(ledger, line)
        case "wind_started" | "wind_ended":
            ledger.windy = line.action == "wind_started"
        case "start_works" | "end_works":
            ledger.works ^= {line.details["id"]}
        case "issue_warning":
            ledger.warnings.add(line.details["id"])
        case "inspect":
            ledger.defects = set(line.details["defects"])
        case "report_mended":
            ledger.defects -= set(line.details["items"])


def add_shoes(ledger: Ledger, line: Line, book: Book) -> None:
    """Release 0.1.0 put all of a side's shoes under one wagon, and did not journal which."""
    details = line.details
    section, placed = details["section"], details.get("placed", {})
    for side, shoes in details["shoes"].items():
        first = details.get("under", {}).get(side) or book.end_wagon(section, side, details["wagons"])
        for number in line.shoes_named & {*shoes}:
            wagon = placed.get(str(number), first)
            ledger.yard.place(number, Lying(wagon, section, side, line.happened_at, guessed=not placed))


def _report_shoes(ledger: Ledger, line: Line) -> None:
    yard, shoes, trip = ledger.yard, line.shoes_named, ledger.at_work
    is_defect = line.details["status"] == "defective"
    if trip and trip.under_later_rules and not is_defect:
        trip.unaccounted |= shoes & yard.under(trip.consist)
    yard.lose(shoes)
    yard.defective = yard.defective | shoes if is_defect else yard.defective - shoes


def _report_loading(ledger: Ledger, line: Line, book: Book) -> None:
    stated, known = by_number(line.details["figures"]), ledger.wagons
    for number, wagon in stated.items():
        if "by_agreement" in book.admissions(wagon.marks - known[number].marks):
            ledger.marked_here.add(number)
    ledger.correct(stated)


def _set_stock(ledger: Ledger, line: Line) -> None:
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


def _report_strays(ledger: Ledger, line: Line) -> None:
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
