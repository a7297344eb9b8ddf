"""What each entry does to the ledger. Nothing here judges it."""

from operations.audit.book import Book
from operations.audit.following import movement, siding, undoing, work
from operations.audit.ledger import Ledger
from operations.audit.lines import (
    CLEARED,
    DEPARTED,
    ENDED,
    GRANTED,
    HOLDING,
    INSIDE,
    ON_THE_GROUND,
    STEPS,
    Line,
)
from operations.audit.trip import Activity, Trip, Work

UNDOABLE = {
    *ON_THE_GROUND,
    "test_brakes",
    "report_consist",
    "confirm_wheels_clear",
    "cross_border",
    "end_work",
}
VOIDING_DECISIONS = {
    *STEPS,
    *movement.REPORTS,
    *("amend", "resume", "release_stop", "pause", "request_road", "end_pause"),
    *("undo", "confirm_wheels_clear", "replan"),
}


def follow(ledger: Ledger, line: Line, book: Book) -> None:
    if line.movement and line.action == "create":
        ledger.trips[line.movement] = Trip(line.movement)
        ledger.requests += 1
    if line.movement:
        _follow_trip(ledger, ledger.trips[line.movement], line, book)
    else:
        siding.follow(ledger, line, book)
        ledger.take_stock()
    ledger.last = line


def _follow_trip(ledger: Ledger, trip: Trip, line: Line, book: Book) -> None:
    trip.under_later_rules |= line.has_later_details
    before, consist = ledger.moment(trip) if line.action in UNDOABLE else None, trip.consist
    is_correction = trip.state in DEPARTED and line.action in (*ON_THE_GROUND, "report_consist")
    is_correction &= line.irregular or line.from_phone
    if is_correction:
        ledger.call_back(trip, book)
    movement.request(ledger, trip, line)
    movement.conditions(ledger, trip, line, book)
    movement.permissions(ledger, trip, line, book)
    movement.stops(trip, line)
    work.follow(ledger, trip, line, book)
    if line.action == "undo":
        undoing.undo(ledger, trip, line, book)
    if is_correction or (trip.state in INSIDE and line.state == "left"):
        ledger.see_off(trip)
    if line.action in ON_THE_GROUND or line.action == "set_points":
        trip.activity[line.id] = Activity(line.happened_at, line.action, line.details.get("section", ""))
    is_news = line.action == "report_consist" and trip.consist != consist
    if line.state != trip.state or line.action in VOIDING_DECISIONS or is_news:
        trip.steps += 1
    _note(trip, line)
    ledger.take_stock()
    if before and trip.state not in ENDED:
        permitted, after = bool(line.details.get("permission")), ledger.moment(trip)
        trip.undoable.append(Work(line.id, line.action, line.user_id, permitted, before, after))


def _note(trip: Trip, line: Line) -> None:
    """What any entry may say, whatever its action."""
    if line.action in ("answer_stop", "resume") or line.details.get("stop"):
        trip.answered = line.action == "answer_stop"
    if line.from_phone:
        trip.phone_keys.add((line.user_id, line.details["phone"]["key"]))
    if line.state != trip.state and line.state not in GRANTED | CLEARED:
        trip.permit = None
    if line.state not in HOLDING:
        trip.ready_until, trip.confirmed = None, set()
    if line.state in ENDED:
        trip.undoable = []
    trip.state = line.state
