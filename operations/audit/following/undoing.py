"""Taking work back. What it changed is put back, except where there is a later word."""

from typing import Any, TypeVar

from operations.audit.book import Book, Wagon
from operations.audit.ledger import Ledger
from operations.audit.lines import INSIDE, Line
from operations.audit.trip import Moment, Position, Trip, Work
from operations.audit.yard import Yard, corrected, numbers

Value = TypeVar("Value")


def undo(ledger: Ledger, trip: Trip, line: Line, book: Book) -> None:
    if not (work := next((each for each in trip.undoable if each.id == line.details["undoes"]), None)):
        return
    trip.undoable.remove(work)
    for by_entry in (trip.couplings, trip.brake_tests, trip.activity, trip.taken_from):
        by_entry.pop(work.id, None)
    ledger.marked_here |= work.before.marked_here - work.after.marked_here
    if work.action == "cross_border":
        _undo_crossing(ledger, trip, work, book)
    elif work.action != "end_work":  # That moved nothing.
        _undo_places(ledger, trip, work)
        _undo_missing(ledger, work)
        _undo_shoes(ledger, work, line, book)
        _undo_own(trip, work)


def _undo_crossing(ledger: Ledger, trip: Trip, work: Work, book: Book) -> None:
    if trip.state == "left":
        ledger.call_back(trip, book)
    else:
        ledger.yard.lose(ledger.yard.under(trip.consist))
        trip.position, trip.paused_at = Position(), None
        if not work.was_permitted or {*trip.consist} != {*work.after.consist}:
            trip.ready_until = None
    trip.vouched_for = frozenset(trip.consist)
    trip.void_permissions("undo")


def _unless_overtaken(before: Value, after: Value, now: Value) -> Value:
    return before if now == after else now


def _undo_places(ledger: Ledger, trip: Trip, work: Work) -> None:
    yard, before, after, inside = ledger.yard, work.before, work.after, trip.state in INSIDE
    old, new, now = (_figures(each, inside=inside) for each in (before, after, ledger.moment(trip)))
    figures = old | {number: wagon for number, wagon in now.items() if wagon != new.get(number)}
    for place in {group.section for group in (*before.yard.groups, *after.yard.groups)}:
        if _trains(before.yard, place) != _trains(after.yard, place):
            others = [group for group in yard.groups if group.section != place]
            yard.groups = others + [group for group in before.yard.groups if group.section == place]
    yard.correct(figures)
    if not inside and before.consist != after.consist:
        trip.consist = before.consist
    elif inside:
        has_moved = numbers(before.consist) != numbers(after.consist)
        trip.consist = corrected(before.consist if has_moved else trip.consist, figures)


def _undo_missing(ledger: Ledger, work: Work) -> None:
    before, after, now = work.before.missing_wagons, work.after.missing_wagons, ledger.missing_wagons
    places = {n: _unless_overtaken(before.get(n), after.get(n), now.get(n)) for n in before | now}
    ledger.missing_wagons = {number: place for number, place in places.items() if place}


def _figures(moment: Moment, *, inside: bool) -> dict[str, Wagon]:
    return moment.yard.wagons | {wagon.number: wagon for wagon in moment.consist if inside}


def _trains(yard: Yard, place: str) -> list[list[str]]:
    return [numbers(group.wagons) for group in yard.groups if group.section == place]


def _undo_shoes(ledger: Ledger, work: Work, line: Line, book: Book) -> None:
    yard, earlier = ledger.yard, work.before.yard
    before, after, now = (_whereabouts(each, book) for each in (earlier, work.after.yard, yard))
    for number in (n for n in book.shoes if before.get(n) != after.get(n) == now.get(n)):
        if number in earlier.lying:
            yard.place(number, earlier.lying[number]._replace(since=line.happened_at))
        elif number in before:
            yard.put_back([number])
        else:
            yard.lose([number])
    here = ledger.wagons
    yard.lose(number for number, shoe in yard.lying.items() if shoe.wagon not in here)


def _whereabouts(yard: Yard, book: Book) -> dict[int, object]:
    """Without the shoes that are missing or set aside."""
    lying = {number: (*shoe[:3], number in yard.defective) for number, shoe in yard.lying.items()}
    return {**dict.fromkeys(yard.box(book), "box"), **lying}


def _wishes(order: dict[str, Any]) -> list[object]:
    """An order, without the other details of its entry."""
    return [order.get(part) for part in ("deliver", "collect", "move", "steps")]


def _undo_own(trip: Trip, work: Work) -> None:
    before, after = work.before, work.after
    if _wishes(before.order) != _wishes(after.order):
        trip.order = before.order
    trip.carried_off = _unless_overtaken(before.carried_off, after.carried_off, trip.carried_off)
    trip.unaccounted = _unless_overtaken(before.unaccounted, after.unaccounted, trip.unaccounted)
    if trip.last_pause < work.id:
        tested = before.brakes_tested_at, after.brakes_tested_at, trip.brakes_tested_at
        trip.brakes_tested_at = _unless_overtaken(*tested)
        if before.position != after.position == trip.position:
            trip.position, trip.clear_of = before.position, set()
