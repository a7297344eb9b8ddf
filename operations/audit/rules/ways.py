"""Rule 16: no plan, permission or work leads through wagons. Release 0.1.0 looked only along one track."""

from collections.abc import Iterator

from operations.audit.breaches import Breach
from operations.audit.case import Case
from operations.audit.lines import INSIDE, LEAVING
from operations.audit.yard import numbers


def reached(case: Case) -> Iterator[Breach]:
    """Nobody knows just where stray wagons stand, so they may be coupled in any order."""
    section = case.line.details["section"]
    is_judged = case.under_later_rules and section in case.book.sections
    others = {*case.ledger.yard.occupied} - {section}
    if is_judged and not all(
        case.book.network.is_open(end, others) for end in (section, case.trip.sets_off_from)
    ):
        yield Breach.THROUGH_WAGONS


def reached_with_shoes(case: Case) -> Iterator[Breach]:
    """Standing wagons can be secured on foot."""
    if {*case.line.details["wagons"]} & {*numbers(case.ledger.attached)}:
        yield from reached(case)


def plan_is_clear(case: Case) -> Iterator[Breach]:
    """Step by step, as the plan itself fills and empties the sections."""
    places = case.ledger.yard.sections
    for step in case.line.details.get("steps", []):
        if not case.book.network.is_open(step["section"], {*places.values()}):
            yield Breach.THROUGH_WAGONS
        places = {number: place for number, place in places.items() if number not in step["wagons"]}
        if step["action"] == "uncouple":
            places |= dict.fromkeys(step["wagons"], step["section"])


def way_out_is_clear(case: Case) -> Iterator[Breach]:
    """A reason passes the wagons that were on the record when it was given, and no others."""
    trip = case.trip
    if not case.under_later_rules or trip.state not in INSIDE:
        return
    passed = trip.permit.past_wagons if trip.permit else frozenset()
    occupied = {place for number, place in case.ledger.yard.sections.items() if number not in passed}
    is_passed_now = "way_blocked" in case.line.details.get("passed", [])
    if not (is_passed_now or case.book.network.is_open(trip.worked_in, occupied)):
        yield Breach.THROUGH_WAGONS


def way_out_watched(case: Case) -> Iterator[Breach]:
    trip = case.trip
    if trip.state in LEAVING and trip.permit and not case.evidence.stop_at(trip.id, case.line.at):
        yield from way_out_is_clear(case)
