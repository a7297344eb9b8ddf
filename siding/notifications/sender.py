"""Sends what is due. One task at a time does so, and waits for each address in a thread of its own.

So however many addresses are dead, they take one worker and hold up nobody else's messages.
"""

import time
from collections import Counter
from contextlib import suppress
from datetime import datetime, timedelta
from queue import Empty, SimpleQueue
from threading import Thread
from typing import NamedTuple
from uuid import uuid4

from django.db.models import Q, QuerySet
from django.utils import timezone

from siding.notifications import channels
from siding.notifications.attempts import FOR_MESSAGE, Attempt
from siding.notifications.models import Delivery, Lease
from siding.notifications.outbox import wake_worker
from siding.prepared import first, prepared

LEASE_S = 6
POLL_S = 0.25
# A task ends, so that its worker can stop. What is unanswered by then is booked, and is tried again.
TURN_S, GRACE_S = 60, 2


class Lane(NamedTuple):
    """One address, which is sent one message at a time."""

    channel: str
    user: int
    subscription: int | None

    @classmethod
    def of(cls, delivery: Delivery) -> "Lane":
        return cls(delivery.channel, delivery.notification.user_id, delivery.subscription_id)


class Sender:
    def __init__(self) -> None:
        self.token = uuid4()
        self.started = time.monotonic()
        self.renewed: float | None = None
        self.busy: set[Lane] = set()
        self.done: SimpleQueue[Attempt] = SimpleQueue()

    def run(self) -> None:
        # Looks again after letting go: a task that came meanwhile has left its work to this one.
        while self._age_s() < TURN_S and self._due().exists() and self._hold_lease():
            try:
                self._send_all()
            finally:
                Lease.objects.filter(holder=self.token).update(until=timezone.now())
                self.renewed = None
        if self._age_s() >= TURN_S:
            wake_worker()

    def _send_all(self) -> None:
        while self._age_s() < TURN_S + GRACE_S:
            found = self._hold_lease() and self._age_s() < TURN_S and self._start_next()
            if not (found or self.busy):
                return
            self._finish_next(wait_s=0 if found else POLL_S)

    def _age_s(self) -> float:
        return time.monotonic() - self.started

    def _hold_lease(self) -> bool:
        if self.renewed is not None and time.monotonic() - self.renewed < LEASE_S / 3:
            return True
        now = timezone.now()
        mine = {"holder": self.token, "until": now + timedelta(seconds=LEASE_S)}
        # A lease that ends too far ahead was taken before the clock was put back.
        free = Q(holder=self.token) | Q(until__lte=now) | Q(until__gt=now + timedelta(seconds=3 * LEASE_S))
        held = (
            Lease.objects.filter(free).update(**mine) or Lease.objects.get_or_create(pk=1, defaults=mine)[1]
        )
        self.renewed = time.monotonic() if held else None
        return bool(held)

    def _due(self) -> QuerySet[Delivery]:
        # Those of a channel that is not set up just now wait until it is.
        sending = Counter(lane.channel for lane in self.busy)
        free = [name for name, channel in channels.available().items() if sending[name] < channel.at_once]
        due = Delivery.objects.filter(due_at__lte=timezone.now(), channel__in=free)
        for lane in self.busy:
            due = due.exclude(
                channel=lane.channel, notification__user=lane.user, subscription=lane.subscription
            )
        return due

    def _start_next(self) -> bool:
        in_turn = self._due().order_by("attempts", "-notification__urgent", "-notification__is_call", "id")
        if not (delivery_id := in_turn.values_list("pk", flat=True).first()):
            return False
        delivery = first(_due_with_its_message(delivery_id, timezone.now()))
        if delivery and (attempt := Attempt.begin(delivery)):
            self.busy.add(Lane.of(delivery))
            Thread(target=self._send, args=[attempt], name="send", daemon=True).start()
        return True

    def _send(self, attempt: Attempt) -> None:
        attempt.send()
        self.done.put(attempt)

    def _finish_next(self, wait_s: float) -> None:
        with suppress(Empty):
            attempt = self.done.get(timeout=wait_s)
            attempt.finish()
            self.busy.remove(Lane.of(attempt.delivery))


@prepared
def _due_with_its_message(delivery_id: int, now: datetime) -> QuerySet[Delivery]:
    return Delivery.objects.filter(pk=delivery_id, due_at__lte=now).select_related(*FOR_MESSAGE)
