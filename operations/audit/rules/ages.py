"""Rule 14: a cover for draw-backs and a brake test run out. In release 0.1.0 neither did."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from operations.audit.breaches import Breach
from operations.audit.case import Case


def has_its_life(case: Case) -> Iterator[Breach]:
    line, book = case.line, case.book
    minutes = line.details.get("minutes") if line.action == "test_brakes" else None
    if minutes is not None and timedelta(minutes=minutes) != book.brake_test_lasts:
        yield Breach.WRONG_LIFE
    until = line.details.get("draw_backs_until")
    if until and datetime.fromisoformat(until) != line.at + book.cover_lasts:
        yield Breach.WRONG_LIFE


def brake_test_holds(case: Case) -> Iterator[Breach]:
    trip, then = case.trip, case.line.happened_at
    tests = [at for at in trip.brake_tests.values() if at <= then]
    if case.under_later_rules and trip.consist and tests and then >= max(tests) + case.book.brake_test_lasts:
        yield Breach.BRAKE_TEST_RUN_OUT


def held_by_brakes(case: Case) -> Iterator[Breach]:
    if case.ledger.yard.under(case.trip.consist) & case.line.shoes_named:
        yield from brake_test_holds(case)


def cover_holds(case: Case) -> Iterator[Breach]:
    cover = case.trip.cover
    until = cover and cover.covers_until
    if not (
        cover and until and case.evidence.permission(case.trip.id, cover.number).get("covers_draw_backs")
    ):
        yield Breach.NO_PERMISSION
    elif case.under_later_rules and case.line.at >= until and not _was_begun(case, until):
        yield Breach.COVER_RUN_OUT


def _was_begun(case: Case, until: datetime) -> bool:
    """The crew set off from work under the cover, and was over there, shoes in hand, soon after."""
    line, by_time = case.line, sorted(case.trip.activity.items(), key=lambda each: (each[1].at, each[0]))
    arrived = line.at
    for _, done in reversed(by_time):
        if (done.action, done.section) != ("secure", line.details["section"]):
            return arrived < until or (done.at < until and arrived < done.at + timedelta(minutes=15))
        arrived = done.at
    return arrived < until
