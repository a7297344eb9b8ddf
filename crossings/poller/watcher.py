"""The I/O for one crossing. Each has a task of its own, so a dead module delays no other."""

import asyncio
import logging
import time
from collections import deque
from collections.abc import Awaitable
from dataclasses import dataclass
from typing import TypeVar

from django.utils import timezone

from crossings.derivation import Sample
from crossings.link import Contacts, Link, LinkError
from crossings.models.status import FRESH
from crossings.services.pulses import Report
from crossings.unsaved_readings import Steady

logger = logging.getLogger(__name__)
Answer = TypeVar("Answer")

POLL_S, ANSWER_WITHIN_S, REPEAT_REQUEST_S, PULSE_WITHIN_S = 0.4, 0.6, 2, 2


@dataclass(frozen=True)
class Pulse:
    """Good only for a moment, and only if the contacts have not changed since it was allowed."""

    contacts: Contacts | None
    until: float


class Watcher:
    """The poller's thread sets the orders and takes the samples and reports; the event loop does the rest."""

    def __init__(self, name: str, link: Link) -> None:
        self.name, self.link, self.started = name, link, time.monotonic()
        self.stopped = self.gives_road_back = False
        self.in_charge_until = 0.0
        self.close_request: bool | None = None
        self.pulses: deque[Pulse] = deque()
        self.reports: deque[Report] = deque()
        self.latest: Sample | None = None
        self.steady = Steady()
        # Kept apart from the latest, so that a short loss of protection is not overwritten unseen.
        self.changes: deque[Sample] = deque(maxlen=16)
        self._requested: tuple[bool, float] | None = None
        self._trouble = ""

    def next_sample(self) -> Sample | None:
        latest = self.latest  # Taken first: a change that arrives meanwhile must not be jumped over.
        return self.changes[0] if self.changes else latest

    def stored(self, sample: Sample | None, reports: list[Report]) -> None:
        """Called after the commit: what a failed round has not stored, the next one finds again."""
        for _ in reports:
            self.reports.popleft()
        if self.changes and self.changes[0] is sample:
            self.changes.popleft()

    async def run(self) -> None:
        while not self.stopped:
            # All watchers keep one rhythm, so that one write can vouch for them all.
            next_poll = (time.monotonic() // POLL_S + 1) * POLL_S
            try:
                await self._poll()
                self._trouble = ""
            except Exception as error:  # Whatever a link does, it must not end the watch.
                self._failed(error)
            await asyncio.sleep(next_poll - time.monotonic())
        if self.gives_road_back:
            try:
                await _in_time(self.link.request_closing(False))
            except Exception as error:
                self._failed(error)
        self.link.close()

    async def _poll(self) -> None:
        pulse = self.pulses.popleft() if self.pulses else None
        try:
            contacts = await self._read()
        except Exception:
            if pulse:
                self.reports.append(Report.WITHHELD)
            raise
        if pulse:
            await self._pulse(pulse, contacts)
        if await _in_time(self.link.end_overlong_pulse()):
            self.reports.append(Report.TOO_LONG)
        await self._request_closing()

    async def _read(self) -> Contacts:
        asked_at, last = timezone.now(), self.latest
        contacts = await _in_time(self.link.read())
        unbroken_since = last.unbroken_since if last and asked_at - last.at <= FRESH else asked_at
        sample = Sample(contacts, asked_at, unbroken_since)
        changed = not last or (last.contacts, last.unbroken_since) != (contacts, unbroken_since)
        self.steady.note(contacts, asked_at, changed=changed)
        if changed:
            self.changes.append(sample)
        self.latest = sample
        return contacts

    async def _pulse(self, pulse: Pulse, contacts: Contacts) -> None:
        changed = contacts != pulse.contacts or self.changes
        if changed or time.monotonic() > pulse.until or self.close_request or self.stopped:
            self.reports.append(Report.WITHHELD)
            return
        try:
            await _in_time(self.link.pulse_reset())
        except Exception:
            self.reports.append(Report.UNANSWERED)
            raise

    async def _request_closing(self) -> None:
        wanted, now = self.close_request, time.monotonic()
        if wanted is None or now > self.in_charge_until or self.stopped:
            return
        # Repeated, because a module that restarts forgets its outputs.
        if not self._requested or self._requested[0] != wanted or now > self._requested[1]:
            await _in_time(self.link.request_closing(wanted))
            self._requested = wanted, now + REPEAT_REQUEST_S

    def _failed(self, error: Exception) -> None:
        # On a new connection, the late answer to an old request cannot arrive.
        self.link.close()
        self._requested = None
        if (trouble := str(error) or type(error).__name__) != self._trouble:
            self._trouble = trouble
            logger.warning("Crossing %s: %s", self.name, trouble, exc_info=not isinstance(error, LinkError))


async def _in_time(request: Awaitable[Answer]) -> Answer:
    try:
        async with asyncio.timeout(ANSWER_WITHIN_S):
            return await request
    except TimeoutError as error:
        raise LinkError("no answer in time") from error
