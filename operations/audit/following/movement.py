"""A movement's request, conditions, permissions and stops."""

from operations.audit.book import Book, Wagon
from operations.audit.ledger import Ledger
from operations.audit.lines import BEFORE_ENTRY, INSIDE, LEAVING, Line
from operations.audit.trip import Permit, Position, Trip
from operations.audit.yard import by_number

REPORTS = {
    "report_gates": "gates",
    "report_derailers": "derailers",
    "report_representative": "representative",
}


def request(ledger: Ledger, trip: Trip, line: Line) -> None:
    match line.action:
        case "create":
            trip.order, trip.applicants = line.details, {line.user_id}
            trip.consist, trip.agreed_tracks = trip.listed, set() if line.has_later_details else None
        case "amend":
            _amend(ledger, trip, line)
        case "agree_loads":
            trip.loads_agreed = True
            if "tracks" in line.details:
                trip.agreed_tracks = set(line.details["tracks"])
                trip.agreed_loads = {tuple(marks) for marks in line.details["loads"]}
        case "request_exit":
            trip.vouched_for = frozenset(trip.consist)


def conditions(ledger: Ledger, trip: Trip, line: Line, book: Book) -> None:
    match line.action:
        case "declare_ready":
            trip.applicants.add(line.user_id)
            trip.ready_until, trip.vouched_for = line.at + book.readiness_lasts, frozenset(trip.consist)
            gates = book.confirmed_by(line.details["checks"]) & {"gates"}
            trip.confirmed = {"derailers", "representative"} | gates
        case "withdraw_readiness" | "readiness_lapsed" | "readiness_lost":
            trip.ready_until = None
        case report if report in REPORTS:  # Only a change is journalled.
            trip.confirmed ^= {REPORTS[report]}
        case "sign_warnings":
            trip.signed.update(line.details["warnings"])
        case "report_clear_of_works":
            trip.clear_of = set(ledger.works)


def permissions(ledger: Ledger, trip: Trip, line: Line, book: Book) -> None:
    match line.action:
        case "grant" | "grant_draw_backs":
            _grant(ledger, trip, line, book)
        case "read_back" if trip.state == "on_siding":
            trip.permit, trip.cover = None, trip.permit
        case "read_back" if trip.permit:
            trip.permit = trip.permit._replace(read_back=True)
        case "revoke" | "permission_expired":
            if line.details.get("draw_backs"):
                trip.cover = None
            trip.permit = None
        case "permission_lost":
            _lose_permit(trip)
        case "cross_border":
            entering = trip.state not in INSIDE
            trip.cover = trip.permit if entering and line.details["permission"] else None
            trip.paused_at = None


def stops(trip: Trip, line: Line) -> None:
    match line.action:
        case "stop" if line.details.get("called"):
            trip.callers.add(line.user_id)
        case "release_stop":
            trip.callers.discard(line.user_id)
        case "resume":
            trip.callers.clear()
        case "pause":
            _pause(trip, line)
        case "end_pause" | "pause_lost" | "end_work":
            trip.paused_at = None


def _amend(ledger: Ledger, trip: Trip, line: Line) -> None:
    trip.order, reported = line.details, line.details.get("arriving")
    trip.applicants.add(line.user_id)
    if trip.state not in BEFORE_ENTRY:
        ledger.correct(by_number(line.details.get("corrected", [])))
        _lose_permit(trip)
    elif (arriving := trip.listed if reported is None else tuple(map(Wagon.read, reported))) != trip.consist:
        trip.consist, trip.loads_agreed = arriving, False
        trip.agreed_tracks = set() if line.has_later_details else None
        trip.void_brakes(line.id, line.happened_at)


def _grant(ledger: Ledger, trip: Trip, line: Line, book: Book) -> None:
    details = line.details
    covers = details.get("draw_backs_until", True)
    trip.permit = Permit(
        details["permission"],
        details["direction"],
        line.at + book.permission_lasts,
        line.at + book.cover_lasts if covers else None,
        frozenset(trip.consist if line.passes_limits else ()),
        frozenset(ledger.yard.wagons if "way_blocked" in details.get("passed", []) else ()),
        book.cover_reach_m(details.get("landmarks", [])),
    )
    trip.voided_by = ""
    if line.action == "grant":
        trip.callers.clear()
    ledger.grants += 1


def _lose_permit(trip: Trip) -> None:
    """Under a stop it may outlast a lost condition, but never the consist that it was for."""
    if not trip.under_later_rules:  # Release 0.1.0 let it outlast that too.
        trip.vouched_for = frozenset(trip.consist)
    if trip.state in LEAVING and trip.has_other_consist:
        trip.permit = None


def _pause(trip: Trip, line: Line) -> None:
    if (section := line.details["section"]) != trip.sets_off_from:
        trip.position = Position(section)
    trip.seen_in(section)
    trip.paused_at, trip.last_pause = trip.paused_at or line.at, line.id
    trip.confirmed -= {"gates", "derailers"}
    trip.void_permissions("pause")
    trip.void_brakes(line.id, line.happened_at)
