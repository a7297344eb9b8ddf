"""From contacts and time to a state. There is no fault relay, so faults are derived too."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta

from crossings.description import Description
from crossings.link import Contacts
from crossings.models import State, Status
from crossings.models.status import FRESH
from crossings.power import Supply, follow_supply, power_of

# After so long without a reading, trains and outages may have come and gone unseen.
BLACKOUT = timedelta(minutes=1)
ANSWERS_A_REQUEST = timedelta(seconds=10)
BATTERY_LOW = timedelta(hours=4)
OF_THE_LINK = {"no_reading", "no_poller"}


@dataclass(frozen=True)
class Sample:
    """`at` is when the module was asked, so a slow answer is never younger than it looks."""

    contacts: Contacts
    at: datetime
    unbroken_since: datetime

    def follows_a_gap(self, status: Status) -> bool:
        return bool(status.read_at and self.unbroken_since - status.read_at > FRESH)


def is_at_rest(status: Status, sample: Sample | None, now: datetime) -> bool:
    """Open and sound as before, with no timer running: most crossings, most of the time."""
    return bool(
        sample
        and status.state == State.OPEN
        and not (status.alarming or status.crossing.held_since)
        and status.relays == vars(sample.contacts)
        and now - FRESH < sample.at <= now
        and not sample.follows_a_gap(status)
    )


def take_in(status: Status, sample: Sample) -> None:
    contacts, before = sample.contacts, status.contacts
    after_blackout = bool(status.read_at and sample.unbroken_since - status.read_at > BLACKOUT)
    if not before or after_blackout or _position(before) != _position(contacts):
        status.relays_since, status.overdue = sample.at, False
    if contacts.open != contacts.closed:
        status.last_closed = contacts.closed
    follow_supply(status, contacts, sample.at, after_blackout=after_blackout)
    status.relays, status.read_at = asdict(contacts), sample.at


def _position(contacts: Contacts) -> tuple[bool, bool, bool]:
    return contacts.open, contacts.closed, contacts.maintenance


def derive(status: Status, described: Description, now: datetime) -> tuple[State, str]:
    """The state and, for a fault, its cause."""
    # An old reading protects nothing: the booms may have risen since.
    if not (status.is_fresh(now) and (contacts := status.contacts) and (since := status.relays_since)):
        return State.UNKNOWN, ""
    # Automatic control is off then, so the other contacts promise nothing.
    if contacts.maintenance:
        return State.MAINTENANCE, ""
    if contacts.open:
        return (State.FAULT, "contradiction") if contacts.closed else (State.OPEN, "")
    if contacts.closed:
        crossing = status.crossing
        # A train passes in minutes. Longer, and an axle may have been counted in but never out.
        unexplained = now - max(since, crossing.released_at or since)
        too_long = not crossing.held_since and unexplained.total_seconds() > described.limits.closed_s
        # Once overdue it stays a fault: a movement that comes later does not explain it.
        return (State.FAULT, "closed_too_long") if status.overdue or too_long else (State.CLOSED, "")
    if now - since > described.moving_limit:
        return State.FAULT, "moving_too_long"
    # Neither contact is on while the booms are on their way.
    return State.OPENING if status.last_closed else State.CLOSING, ""


def troubles(status: Status, now: datetime) -> Iterator[str]:
    """The kinds of alarm that a fresh reading gives cause for."""
    if status.cause:
        yield status.cause
    if status.state == State.MAINTENANCE:
        yield "maintenance"
    held_since = status.crossing.held_since
    if held_since and status.state == State.OPEN and status.crossing.has_output("close_request"):
        asked_for = now - max(held_since, status.state_since)
        if asked_for > ANSWERS_A_REQUEST:
            yield "not_closing"
    yield from _power_troubles(status, now)


def _power_troubles(status: Status, now: datetime) -> Iterator[str]:
    alarms = {
        "main_feeder": "main_feeder",
        "reserve_feeder": "reserve_feeder",
        "battery_ok": "battery_failed",
    }
    yield from (kind for contact, kind in alarms.items() if getattr(status.contacts, contact) is False)
    if (power := power_of(status, now)) and power.supply == Supply.BATTERY:
        yield "on_battery"
        if power.battery_left is not None and power.battery_left < BATTERY_LOW:
            yield "battery_low"
