"""Rule 13: what is known reaches whoever decides, and only a reason passes it."""

from collections.abc import Iterator

from operations.audit.breaches import Breach
from operations.audit.case import Case
from operations.audit.yard import numbers

_UNSECURED = {"under_secured", "no_norm", "wagons_astray", "wagon_missing"}
_OVERSIZE = {
    "consist_too_long",
    "consist_too_heavy",
    "too_many_wagons",
    "too_many_axles",
    "axle_load_too_high",
    "too_few_barrier_wagons",
}
PASSABLE = {
    ("grant", "exit_requested"): {*_OVERSIZE, "way_blocked"},
    ("end_work", "on_siding"): {"wagons_attached", "stopped"},
    ("close", "left"): _UNSECURED,
    ("check_securing", "closed"): _UNSECURED,
}


def rightly_passed(case: Case) -> Iterator[Breach]:
    """Only a stop may be passed without a reason, as programs that know release 0.1.0 give none."""
    line = case.line
    if "passed" not in line.details:
        return
    passable = PASSABLE.get((line.action, case.trip.state), set()) if line.details.get("reason") else set()
    if line.action in ("resume", "grant"):
        passable = passable | {"stop_not_released"}
    if not (line.irregular and set() < {*line.details["passed"]} <= passable):
        yield Breach.WRONGLY_PASSED


def closed_over_none(case: Case) -> Iterator[Breach]:
    """By the calm norm. What the box has enough shoes for, the owner must mend."""
    yard, line = case.ledger.yard, case.line
    if not case.under_later_rules:
        return
    lacking = [yard.shoes_lacking(case.book, group, windy=False) for group in yard.groups]
    box_would_do = 0 < sum(filter(None, lacking)) <= len(yard.box(case.book))
    may_roll = any(each != 0 for each in lacking) or bool(case.ledger.missing_wagons)
    unmarked = may_roll and "passed" not in line.details
    if unmarked or (box_would_do and line.role != "station_master"):
        yield Breach.CLOSED_OVER_FAULT


def unasked_named(case: Case) -> Iterator[Breach]:
    unasked = {*numbers(case.trip.consist)} - {*case.trip.order["collect"]}
    if case.under_later_rules and not unasked <= {*case.line.details.get("unasked", [])}:
        yield Breach.UNASKED_NOT_NAMED


def stop_released(case: Case) -> Iterator[Breach]:
    """At a resume, or at the grant that follows a stop before the border."""
    line = case.line
    overrules = any(caller != line.user_id for caller in case.trip.callers)
    if overrules and not (line.details.get("reason") or "passed" in line.details):
        yield Breach.STOP_OVERRULED
