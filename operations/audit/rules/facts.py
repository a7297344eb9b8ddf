"""Rule 12: a fact that is accepted is not then ignored."""

from collections.abc import Iterator

from operations.audit.breaches import Breach
from operations.audit.case import Case
from operations.audit.lines import BEFORE_ENTRY, COMING, LEAVING
from operations.audit.yard import by_number


def report_taken(case: Case) -> Iterator[Breach]:
    """One that was overtaken is marked as an irregularity."""
    if list(by_number(case.line.details["figures"])) != case.line.details["wagons"]:
        yield Breach.FACT_IGNORED


def corrections_taken(case: Case) -> Iterator[Breach]:
    """Inside, only a figure that the amendment changes is a correction. Release 0.1.0 took none."""
    details = case.line.details
    if not case.line.has_later_details:
        return
    listed = by_number(each for group in details["deliver"] for each in group["wagons"])
    if case.trip.state in BEFORE_ENTRY:
        if details["arriving"] is not None and not listed.items() <= by_number(details["arriving"]).items():
            yield Breach.FACT_IGNORED
        return
    there = case.ledger.wagons
    earlier, held = there | {w.number: w for w in case.trip.listed}, there | by_number(details["corrected"])
    for number in listed.keys() & there.keys():
        figures = zip(listed[number], earlier[number], held[number], strict=True)
        if any(new not in (old, taken) for new, old, taken in figures):
            yield Breach.FACT_IGNORED


def judged_again(case: Case) -> Iterator[Breach]:
    """Readiness and a permission to leave are for one consist, and the latter for clear wheels."""
    trip, line = case.trip, case.line
    may_leave = trip.state in LEAVING and (trip.permit or trip.state == "exit_requested")
    may_come = trip.state in COMING and trip.ready_until
    if trip.under_later_rules and (may_come or may_leave) and trip.has_other_consist:
        yield Breach.OTHER_CONSIST
    if may_leave and trip.permit and trip.unaccounted and not case.evidence.stop_at(trip.id, line.at):
        yield Breach.WHEELS_NOT_CLEAR
