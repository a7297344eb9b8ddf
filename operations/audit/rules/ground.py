"""Shoes, brakes and room: what keeps wagons from rolling."""

from collections.abc import Iterator

from operations.audit.book import Book
from operations.audit.breaches import Breach
from operations.audit.case import Case
from operations.audit.ledger import Ledger
from operations.audit.lines import Line
from operations.audit.yard import numbers


def off_shoes(case: Case) -> Iterator[Breach]:
    """A cover for draw-backs may be read back in the middle of the work."""
    if case.on_shoes and (case.line.action, case.line.state) != ("read_back", "on_siding"):
        yield Breach.SHOE_UNDER_CONSIST


def braked(case: Case) -> Iterator[Breach]:
    if case.trip.consist and not case.trip.brakes_tested_at:
        yield Breach.BRAKES_NOT_TESTED


def same_wagons(case: Case) -> Iterator[Breach]:
    if case.line.action == "cross_border":
        attached = numbers(case.trip.consist)
        if case.line.details["wagons"] != attached or case.ledger.yard.wagons.keys() & attached:
            yield Breach.IN_TWO_PLACES


def from_the_box(case: Case) -> Iterator[Breach]:
    if not case.line.shoes_named <= case.ledger.yard.box(case.book):
        yield Breach.IN_TWO_PLACES


def uncovers(line: Line, ledger: Ledger, book: Book, windy: bool, not_there: set[int]) -> bool:
    yard, removed = ledger.yard, line.shoes_named
    touched = (group for group in yard.groups if yard.under(group.wagons) & removed)
    return not all(yard.holds(book, group, windy=windy, without=removed | not_there) for group in touched)


def otherwise_held(case: Case) -> Iterator[Breach]:
    attached = case.ledger.yard.under(case.trip.consist) & case.line.shoes_named
    uncovered = uncovers(case.line, case.ledger, case.book, case.windy, case.not_yet_placed)
    # Shoes come off coupled wagons only once the air brakes are known to hold them.
    if uncovered or (attached and not case.brakes_tested):
        yield Breach.SHOES_OFF_TOO_SOON


def secured(case: Case) -> Iterator[Breach]:
    """Neither wind nor an overfull section blocks a collection: the rest may stay where it stood."""
    trip, yard, book = case.trip, case.ledger.yard, case.book
    group = case.ledger.group_named(trip, case.line)
    was_there = trip.worked_in == group.section and {*numbers(group.wagons)} <= trip.position.just_coupled
    has_all = not yard.box(book) and yard.under(trip.consist) <= yard.under(group.wagons)
    windy = case.windy and not (was_there and has_all)
    if not yard.holds(book, group, windy=windy, without=case.not_yet_placed):
        yield Breach.UNDER_SECURED
    if not (was_there or book.has_room(group.section, {*yard.standing_in(group.section), *group.wagons})):
        yield Breach.NO_PLACE
