"""A movement's request, conditions, permissions and stops."""

from collections.abc import Callable

from operations.audit.book import Book, Wagon
from operations.audit.ledger import Ledger
from operations.audit.lines import BEFORE_ENTRY, INSIDE, LEAVING, Line
from operations.audit.trip import Permit, Position, Trip
from operations.audit.yard import by_number

Follower = Callable[[Ledger, Trip, Line, Book], None]
REPORTS = {
    "report_gates": "gates",
    "report_derailers": "derailers",
    "report_representative": "representative",
}


def _create(ledger: Ledger, trip: Trip, line: Line, book: Book) -> None:
    trip.order, trip.applicants = line.details, {line.user_id}
    trip.consist, trip.agreed_tracks = trip.listed, set() if line.has_later_details else None


def _amend(ledger: Ledger, trip: Trip, line: Line, book: Book) -> None:
    trip.order, reported = line.details, line.details.get("arriving")
    trip.applicants.add(line.user_id)
    if trip.state not in BEFORE_ENTRY:
        ledger.correct(by_number(line.details.get("corrected", [])))
        _lose_permit(ledger, trip, line, book)
    elif (arriving := trip.listed if reported is None else tuple(map(Wagon.read, reported))) != trip.consist:
        trip.consist, trip.loads_agreed = arriving, False
        trip.agreed_tracks = set() if line.has_later_details else None
        trip.void_brakes(line.id, line.happened_at)


def _declare_ready(ledger: Ledger, trip: Trip, line: Line, book: Book) -> None:
    trip.applicants.add(line.user_id)
    trip.ready_until, trip.vouched_for = line.at + book.readiness_lasts, frozenset(trip.consist)
    trip.confirmed = {"derailers", "representative"} | book.confirmed_by(line.details["checks"]) & {"gates"}


def _not_ready(ledger: Ledger, trip: Trip, line: Line, book: Book) -> None:
    trip.ready_until = None


def _report(ledger: Ledger, trip: Trip, line: Line, book: Book) -> None:
    """Only a change is journalled."""
    trip.confirmed ^= {REPORTS[line.action]}


def _agree_loads(ledger: Ledger, trip: Trip, line: Line, book: Book) -> None:
    trip.loads_agreed = True
    if "tracks" in line.details:
        trip.agreed_tracks = set(line.details["tracks"])
        trip.agreed_loads = {tuple(marks) for marks in line.details["loads"]}


def _sign(ledger: Ledger, trip: Trip, line: Line, book: Book) -> None:
    trip.signed.update(line.details["warnings"])


def _grant(ledger: Ledger, trip: Trip, line: Line, book: Book) -> None:
    details = line.details
    covers = details.get("draw_backs_until", True)
    trip.permit = Permit(
        details["permission"],
        details["direction"],
        line.at + book.permission_lasts,
        line.at + book.cover_lasts if covers else None,
        frozenset(trip.consist if "passed" in details else ()),
    )
    trip.voided_by = ""
    if line.action == "grant":
        trip.callers.clear()
    ledger.grants += 1


def _read_back(ledger: Ledger, trip: Trip, line: Line, book: Book) -> None:
    if trip.state == "on_siding":
        trip.permit, trip.cover = None, trip.permit
    elif trip.permit:
        trip.permit = trip.permit._replace(read_back=True)


def _end_permit(ledger: Ledger, trip: Trip, line: Line, book: Book) -> None:
    if line.details.get("draw_backs"):
        trip.cover = None
    trip.permit = None


def _lose_permit(ledger: Ledger, trip: Trip, line: Line, book: Book) -> None:
    """Under a stop it may outlast a lost condition, but never the consist that it was for."""
    if not trip.under_later_rules:  # Release 0.1.0 let it outlast that too.
        trip.vouched_for = frozenset(trip.consist)
    if trip.state in LEAVING and trip.has_other_consist:
        trip.permit = None


def _cross_border(ledger: Ledger, trip: Trip, line: Line, book: Book) -> None:
    entering = trip.state not in INSIDE
    trip.cover, trip.paused_at = trip.permit if entering and line.details["permission"] else None, None


def _request_exit(ledger: Ledger, trip: Trip, line: Line, book: Book) -> None:
    trip.vouched_for = frozenset(trip.consist)


def _pause(ledger: Ledger, trip: Trip, line: Line, book: Book) -> None:
    if (section := line.details["section"]) != trip.worked_in:
        trip.position = Position(section)
    trip.seen_in(section)
    trip.paused_at, trip.last_pause = trip.paused_at or line.at, line.id
    trip.confirmed -= {"gates", "derailers"}
    trip.void_permissions("pause")
    trip.void_brakes(line.id, line.happened_at)


def _end_pause(ledger: Ledger, trip: Trip, line: Line, book: Book) -> None:
    trip.paused_at = None


def _stop(ledger: Ledger, trip: Trip, line: Line, book: Book) -> None:
    if line.details.get("called"):
        trip.callers.add(line.user_id)


def _release_stop(ledger: Ledger, trip: Trip, line: Line, book: Book) -> None:
    trip.callers.discard(line.user_id)


def _resume(ledger: Ledger, trip: Trip, line: Line, book: Book) -> None:
    trip.callers.clear()


def _clear_of_works(ledger: Ledger, trip: Trip, line: Line, book: Book) -> None:
    trip.clear_of = set(ledger.works)


FOLLOWERS: dict[str, Follower] = {
    **dict.fromkeys(["withdraw_readiness", "readiness_lapsed", "readiness_lost"], _not_ready),
    **dict.fromkeys(["grant", "grant_draw_backs"], _grant),
    **dict.fromkeys(["revoke", "permission_expired"], _end_permit),
    **dict.fromkeys(REPORTS, _report),
    "create": _create,
    "amend": _amend,
    "declare_ready": _declare_ready,
    "agree_loads": _agree_loads,
    "sign_warnings": _sign,
    "read_back": _read_back,
    "permission_lost": _lose_permit,
    "cross_border": _cross_border,
    "request_exit": _request_exit,
    "pause": _pause,
    **dict.fromkeys(["end_pause", "pause_lost"], _end_pause),
    "stop": _stop,
    "resume": _resume,
    "release_stop": _release_stop,
    "report_clear_of_works": _clear_of_works,
}
