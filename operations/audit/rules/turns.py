"""Who may do what, in which state, and what must be marked as entered afterwards."""

from collections.abc import Iterator

from operations.audit.breaches import Breach
from operations.audit.case import Case
from operations.audit.lines import BEFORE_ENTRY, CLEARED, DEPARTED, GRANTED, HOLDING, INSIDE, ON_THE_GROUND

_CREW = {"shunter", "station_master"}
ROLES = {
    **{name: {"owner", "carrier"} for name in ("create", "amend", "cancel")},
    **{name: {"owner"} for name in ("declare_ready", "withdraw_readiness", "agree_loads", "check_securing")},
    **{name: {"station_master"} for name in ("grant", "grant_draw_backs", "revoke", "resume")},
    **dict.fromkeys(
        ["read_back", "test_brakes", "request_exit", "pause", "end_pause", *ON_THE_GROUND], _CREW
    ),
    "cross_border": {*_CREW, "driver"},  # A driver's answer to a stop may say that it is crossed.
    "confirm_wheels_clear": {*_CREW, "driver"},
    "report_consist": {*_CREW, "owner", "carrier"},
    **{name: {*_CREW, "owner"} for name in ("start_work", "end_work")},
    "consent": {"yard_dispatcher"},
    "close": {"owner", "station_master"},
}
ONWARDS = {
    "declare_ready": {("requested", "ready")},
    "consent": {("ready", "consented")},
    "grant": {("consented", "entry_granted"), ("exit_requested", "exit_granted")},
    "grant_draw_backs": {("on_siding", "on_siding")},
    "read_back": {("entry_granted", "entry_cleared"), ("exit_granted", "exit_cleared"), ("on_siding",) * 2},
    "cross_border": {("entry_cleared", "on_siding"), ("exit_cleared", "left")},
    "pause": {(state, "on_siding") for state in INSIDE},
    "end_pause": {("on_siding", "on_siding")},
    "request_exit": {("on_siding", "exit_requested")},
    "start_work": {("ready", "on_siding")},
    "end_work": {("on_siding", "left")},
    "close": {("left", "closed")},
}
BACK = {
    *((state, end) for state in BEFORE_ENTRY for end in ("requested", "refused", "cancelled")),
    *((state, "consented") for state in ("entry_granted", "entry_cleared")),
    *((state, "on_siding") for state in INSIDE),
}


def one_holder(case: Case) -> Iterator[Breach]:
    if case.line.state in HOLDING and (holder := case.ledger.holder) and holder is not case.trip:
        yield Breach.SIDING_HELD


def once(case: Case) -> Iterator[Breach]:
    line = case.line
    if line.from_phone and (line.user_id, line.details["phone"]["key"]) in case.trip.phone_keys:
        yield Breach.REPEATED


def stopped_first(case: Case) -> Iterator[Breach]:
    """From read-back on, the way back and the way on both lead through an answered stop.

    A pause needs no stop, since the crew itself says that it stands. An undo raises its own.
    """
    line, trip = case.line, case.trip
    turns_back = trip.state in CLEARED and line.state != trip.state
    if line.action == "resume" or (turns_back and line.action not in ("cross_border", "pause", "undo")):
        stop = case.evidence.stop_at(trip.id, line.at)
        if not (stop and (trip.answered or line.action == "answer_stop")):
            yield Breach.STOP_IGNORED
    elif line.action == "pause" and case.is_stopped and not trip.answered:
        yield Breach.STOP_IGNORED


def late(case: Case) -> Iterator[Breach]:
    line = case.line
    if line.action.startswith("grant") or (line.state != case.trip.state and line.state in GRANTED | CLEARED):
        yield Breach.LATE_PERMISSION


def in_turn(case: Case) -> Iterator[Breach]:
    line, step = case.line, (case.trip.state, case.line.state)
    is_own_crew = case.trip.is_own and line.role == "owner" and "shunter" in ROLES.get(line.action, ())
    if line.action in ROLES and not (line.user_id and (line.role in ROLES[line.action] or is_own_crew)):
        yield Breach.WRONG_ROLE
    if line.action == "declare_ready" and not (case.book.needs_consent or case.trip.is_own):
        allowed = step == ("requested", "consented")
    else:
        allowed = line.action == "undo" or step in ONWARDS.get(line.action, {*BACK, (line.state, line.state)})
    if not allowed:
        yield Breach.OUT_OF_TURN
    is_work = line.action in ("cross_border", "start_work", "end_work", *ON_THE_GROUND)
    is_late = line.state in DEPARTED if line.from_phone else line.happened_at != line.at
    after_leaving = line.action == "report_consist" and line.state in DEPARTED
    if "broken_rules" in line.details or (is_work and is_late) or after_leaving:
        yield Breach.NOT_MARKED


def voids_decisions(case: Case) -> Iterator[Breach]:
    """Corrected figures are taken even from a consist that may be moving. It is stopped for them."""
    line = case.line
    stops = line.state == "exit_cleared" and line.details.get("corrected") and line.details.get("stop")
    if line.state not in ("requested", "on_siding") and not stops:
        yield Breach.STALE_DECISION
