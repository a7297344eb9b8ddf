"""The owner's own locomotive: admitted by the rulebook, inside only, and never with a permission."""

from collections.abc import Iterator

from operations.audit.breaches import Breach
from operations.audit.case import Case

_OVER_THE_BORDER = {"consent", "grant", "grant_draw_backs", "read_back", "request_exit", "revoke"}


def of_its_kind(case: Case) -> Iterator[Breach]:
    """Not even a late record can give it a permission, or end its work with wagons attached."""
    line, trip = case.line, case.trip
    if line.action in (_OVER_THE_BORDER if trip.is_own else ("start_work", "end_work")):
        yield Breach.OUT_OF_TURN
    if line.action == "end_work" and trip.consist:
        yield Breach.UNDER_SECURED


def rightly_asked(case: Case) -> Iterator[Breach]:
    line, trip = case.line, case.trip
    is_own = bool(line.details.get("own_locomotive"))
    if (is_own or trip.is_own) and line.role != "owner":
        yield Breach.WRONG_ROLE
    if is_own != trip.is_own and trip.state != "requested":
        yield Breach.OUT_OF_TURN
    if is_own and (line.details["deliver"] or line.details["collect"] or not case.book.admits_own_work):
        yield Breach.NO_PERMISSION


def admitted(case: Case) -> Iterator[Breach]:
    if not case.book.admits_own_work:
        yield Breach.NO_PERMISSION


def keeps_short(case: Case) -> Iterator[Breach]:
    """Of the border, and of a derailer that stays on. A phone's entry is not judged for its way."""
    if case.trip.is_own and not case.line.from_phone:
        short_by_m = max(case.book.derailers_at_the_border_m, default=0)
        if case.draw_back_m(case.line.details["section"]) > -short_by_m:
            yield Breach.DRAW_BACK_TOO_FAR


def free_to_end(case: Case) -> Iterator[Breach]:
    trip = case.trip
    if case.is_stopped and not (trip.answered and "stopped" in case.line.details.get("passed", [])):
        yield Breach.STOP_IGNORED
    if trip.unaccounted:
        yield Breach.WHEELS_NOT_CLEAR
