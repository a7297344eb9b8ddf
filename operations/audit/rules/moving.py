"""When a consist must stand, and where it may go inside the border."""

from collections.abc import Iterator

from operations.audit.book import length_m
from operations.audit.breaches import Breach
from operations.audit.case import Case
from operations.audit.lines import INSIDE
from operations.audit.rules.ages import cover_holds


def within_limits(case: Case) -> Iterator[Breach]:
    """They count what is attached as it moves, and not the group that it is then coupled to."""
    trip, line = case.trip, case.line
    is_passed = trip.state == "exit_requested" and line.passes_limits
    was_passed = trip.permit and trip.permit.oversize == {*trip.consist}
    if not (is_passed or was_passed or case.book.allows(trip.consist)):
        yield Breach.OVER_LIMITS


def free_to_move(case: Case) -> Iterator[Breach]:
    """A shoe may have gone missing after the time of a phone's entry."""
    trip, line = case.trip, case.line
    if trip.paused_at and trip.paused_at <= line.happened_at:
        yield Breach.PAUSE_IGNORED
    if trip.unaccounted and trip.state in INSIDE and not line.from_phone:
        yield Breach.WHEELS_NOT_CLEAR


def free_to_cross(case: Case) -> Iterator[Breach]:
    yield from free_to_move(case)
    if case.under_later_rules and case.trip.state in INSIDE:
        yield from within_limits(case)


def stays_or_may_move(case: Case) -> Iterator[Breach]:
    """Wagons can always be left where the consist stands. Before its first work, that is anywhere."""
    if case.under_later_rules and case.trip.worked_in not in ("", case.line.details["section"]):
        yield from free_to_move(case)
        yield from within_limits(case)


def may_go_there(case: Case) -> Iterator[Breach]:
    """What held at the time of a phone's entry is no longer in the ledger."""
    if not case.line.from_phone:
        if case.trip.state != "on_siding":
            yield Breach.OUT_OF_TURN
        yield from _way_there(case)


def stands_clear(case: Case) -> Iterator[Breach]:
    trip, book, section = case.trip, case.book, case.line.details["section"]
    wagons_m = length_m([*trip.consist, *case.ledger.yard.standing_in(section)])
    if book.locomotive_m(trip.order.get("locomotive", "")) + wagons_m > book.useful_m(section):
        yield Breach.PAUSE_NOT_CLEAR
    if section != trip.worked_in and not trip.paused_at:  # A second pause corrects the first.
        yield from _way_there(case)
        yield from stays_or_may_move(case)


def _way_there(case: Case) -> Iterator[Breach]:
    trip, section = case.trip, case.line.details["section"]
    if case.works_before({section}) or case.works_on_the_free_way(section):
        yield Breach.WAY_NOT_HELD
    if (beyond_m := case.draw_back_m(section)) > 0:
        yield from cover_holds(case)
    if beyond_m > case.book.figure("border", "farthest_draw_back_m"):
        yield Breach.DRAW_BACK_TOO_FAR
    if trip.cover and beyond_m > trip.cover.reach_m:
        yield Breach.LANDMARK_NOT_NAMED
    coupled = case.ledger.group_named(trip, case.line).wagons if case.line.action == "couple" else ()
    if not case.on_agreed_track(coupled + (() if section == trip.worked_in else trip.consist), section):
        yield Breach.TRACK_NOT_AGREED
