"""The poller's half of a reset: one pulse and its outcome. A second could open the road before a train."""

from datetime import datetime, timedelta
from enum import Enum, auto

from crossings.models import Crossing, Reset, State
from crossings.models.reset import UNFINISHED, UNSENT, Stage
from crossings.services.alarms import raise_alarm
from crossings.services.resets import OPENS_WITHIN, advance, lapses, make_void
from siding.rules.text import Text, to_stored

SEEN_IN_TIME = timedelta(seconds=5)


class Report(Enum):
    WITHHELD = auto()
    UNANSWERED = auto()
    TOO_LONG = auto()


def is_due(reset: Reset, now: datetime) -> bool:
    """Whether `follow_resets` has anything to do, judged without a lock."""
    if reset.stage in UNSENT:
        return reset.stage == Stage.ORDERED or any(lapses(reset, now))
    return _outcome(reset, now) is not None


def follow_resets(crossing: Crossing, now: datetime, *, can_send: bool) -> bool:
    """Returns whether to pulse. The reset is marked as sent first, and the caller pulses only after
    the commit: a crash in between loses the pulse, and can never repeat it.
    """
    pulse = False
    for reset in crossing.resets.filter(stage__in=UNFINISHED):
        if reset.stage not in UNSENT:
            _finish(reset, now)
        elif lapse := next(lapses(reset, now), None):
            make_void(reset, lapse.text, now)
        elif reset.stage == Stage.ORDERED and can_send:
            reset.sent_at, pulse = now, True
            summary = Text("The pulse of reset %(number)s is being sent.", number=reset.number)
            advance(reset, Stage.SENT, summary, now, due_at=now + OPENS_WITHIN, tell=())
    return pulse


def take_report(crossing: Crossing, report: Report, now: datetime) -> None:
    if report == Report.TOO_LONG:
        raise_alarm(crossing, "pulse_too_long", now, lasting=False)
    elif reset := crossing.resets.filter(stage=Stage.SENT).first():
        if report == Report.WITHHELD:
            reset.sent_at = None
            make_void(reset, Text("The contacts changed, or could not be read, just before the pulse."), now)
        else:
            reset.stored_remark = to_stored(
                Text("The module did not confirm the pulse. It was not repeated.")
            )
            reset.save()


def _outcome(reset: Reset, now: datetime) -> Stage | None:
    state = reset.crossing.status.state_at(now)
    if now > reset.due_at + SEEN_IN_TIME:
        return Stage.UNKNOWN
    if state == State.OPEN:
        return Stage.OPENED
    return Stage.NOT_OPENED if now >= reset.due_at and state != State.UNKNOWN else None


def _finish(reset: Reset, now: datetime) -> None:
    if outcome := _outcome(reset, now):
        summary = {
            Stage.OPENED: Text("The road is open after reset %(number)s.", number=reset.number),
            Stage.NOT_OPENED: Text("The road did not open after reset %(number)s.", number=reset.number),
            Stage.UNKNOWN: Text("No reading shows the outcome of reset %(number)s.", number=reset.number),
        }[outcome]
        advance(reset, outcome, summary, now)
        if outcome != Stage.OPENED and reset.sent_at:
            raise_alarm(reset.crossing, "reset_failed", now, lasting=False)
