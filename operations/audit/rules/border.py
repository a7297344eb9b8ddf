"""Readiness, permissions and the conditions that they rest on."""

from collections.abc import Iterator

from operations.audit.breaches import Breach
from operations.audit.case import Case
from operations.audit.lines import BEFORE_ENTRY, CLEARED, COMING, GRANTED, MOVING
from operations.audit.rules.moving import within_limits
from operations.audit.rules.ways import way_out_is_clear


def all_checked(case: Case) -> Iterator[Breach]:
    """Release 0.1.0 knew an agreement to the loads, but not to tracks."""
    unagreed = (
        any(wagon.heavy or wagon.out_of_gauge for wagon in case.trip.consist) and not case.trip.loads_agreed
    )
    unchecked = case.book.daylight_checks() - set(case.line.details["checks"])
    if case.derailers_stay_on:
        unchecked = {each for each in unchecked if case.book.confirmed_by([each]) != {"derailers"}}
    if unchecked or (unagreed and not case.under_later_rules):
        yield Breach.NOT_READY


def loads_agreed(case: Case) -> Iterator[Breach]:
    """For the tracks that they are bound for. Those on the way are judged step by step."""
    if any("forbidden" in case.book.admissions(wagon.marks) for wagon in case.trip.consist):
        yield Breach.FORBIDDEN_LOAD
    if not all(case.on_agreed_track(group.wagons, group.section) for group in case.trip.deliveries):
        yield Breach.TRACK_NOT_AGREED


def rightly_granted(case: Case) -> Iterator[Breach]:
    line = case.line
    # The grant is a second pair of eyes, so it cannot come from whoever asked or declared readiness.
    if line.user_id in case.trip.applicants:
        yield Breach.OWN_REQUEST
    row = case.evidence.permission(case.trip.id, line.details["permission"])
    direction = {"entry_granted": "entry", "exit_granted": "exit"}.get(line.state, "draw_back")
    covers = bool(line.details.get("draw_backs_until", row.get("covers_draw_backs")))
    meant = [line.user_id, direction, line.at + case.book.permission_lasts, covers]
    if [row.get(name) for name in ("granted_by", "direction", "expires_at", "covers_draw_backs")] != meant:
        yield Breach.ROWS_DIFFER


def conditions(case: Case) -> Iterator[Breach]:
    yield from within_limits(case)
    yield from way_out_is_clear(case)
    if case.trip.state in BEFORE_ENTRY:
        unattended = case.book.needs_representative and "representative" not in case.trip.confirmed
        if not case.is_ready or unattended:
            yield Breach.NOT_READY
        if not (case.has_room and case.has_shoes):
            yield Breach.NO_PLACE
        yield from loads_agreed(case)
    yield from way(case)


def way(case: Case) -> Iterator[Breach]:
    if not case.way_is_held:
        yield Breach.WAY_NOT_HELD
    if not case.road_is_stopped:
        yield Breach.CROSSING_UNPROTECTED


def cause_gone(case: Case) -> Iterator[Breach]:
    """A consist that is paused goes nowhere when its stop is lifted."""
    if not case.trip.paused_at:
        yield from way(case)


def permitted(case: Case) -> Iterator[Breach]:
    permit, line = case.trip.permit, case.line
    # A permission given by radio counts only once the crew has repeated it, since it may be misheard.
    unheard = line.action == "cross_border" and permit and not permit.read_back
    if not permit or permit.number != line.details["permission"] or unheard:
        yield Breach.NO_PERMISSION
    elif line.at >= permit.expires_at:
        yield Breach.EXPIRED


def warned(case: Case) -> Iterator[Breach]:
    warnings = case.evidence.warnings_not_over(case.ledger.warnings, case.line.at)
    case.ledger.warnings = {each.id for each in warnings}
    if any(each.starts_at <= case.line.at and each.number not in case.trip.signed for each in warnings):
        yield Breach.WARNING_NOT_SIGNED


def not_stopped(case: Case) -> Iterator[Breach]:
    if case.is_stopped:
        yield Breach.STOP_IGNORED


def free_to_cross(case: Case) -> Iterator[Breach]:
    """A crew that hears a stop only beyond the border has done nothing wrong."""
    last, line = case.ledger.last, case.line
    if not (last and (last.action, last.movement, last.at) == ("answer_stop", line.movement, line.at)):
        yield from way(case)
        yield from not_stopped(case)
    if case.trip.state == "entry_cleared" and not case.is_ready:
        yield Breach.NOT_READY


def conditions_watched(case: Case) -> Iterator[Breach]:
    line, trip = case.line, case.trip
    if trip.state not in GRANTED | MOVING or trip.paused_at or case.evidence.stop_at(trip.id, line.at):
        return
    # Clock and equipment change by themselves, and only a write to the movement must have looked at them.
    has_looked = line.movement == trip.id and line.action != "sign_warnings"
    lapsed = trip.state in COMING and not case.is_ready
    expired = trip.state in GRANTED | CLEARED and not (trip.permit and line.at < trip.permit.expires_at)
    if not case.way_is_held or (has_looked and (lapsed or expired or not case.road_is_stopped)):
        yield Breach.LOSS_IGNORED
