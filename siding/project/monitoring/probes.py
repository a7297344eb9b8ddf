"""Looks at the database and the broker, and gives up on one that does not answer."""

import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from threading import Lock, Thread
from typing import Generic, TypeVar

from django.db import connection, transaction
from django.db.models import Count, Min, Q, Sum
from django.utils import timezone

from crossings.controllers import WITHOUT_EQUIPMENT, link_to
from crossings.models import Alarm, Crossing, Status
from operations.models import Movement, Stop
from operations.models.states import OPEN
from siding.journal.models import Chain
from siding.notifications import channels
from siding.notifications.models import Delivery
from siding.project.monitoring import notes

GIVE_UP_S = 15

Found = TypeVar("Found")


@dataclass(frozen=True)
class InDatabase:
    due_messages: int
    oldest_due_s: float
    retrying_messages: int
    polled: int
    unpolled: list[str]
    crossings: Counter[str]
    alarms: int
    movements: dict[str, int]
    stops: int
    journal_entries: int


@dataclass(frozen=True)
class InBroker:
    queued_tasks: int
    noted: dict[str, notes.Note]


class Probe(Generic[Found]):
    """Callers share a look that is under way, so threads do not pile up behind a frozen part."""

    def __init__(self, look: Callable[[], Found]) -> None:
        self._look, self._lock = look, Lock()
        self._latest: Future[Found] | None = None
        self._began = 0.0

    def start(self) -> Future[Found]:
        with self._lock:
            if not self._latest or self._latest.done() or time.monotonic() > self._began + GIVE_UP_S:
                self._latest, self._began = Future(), time.monotonic()
                Thread(target=self._run, args=[self._latest], name="probe", daemon=True).start()
            return self._latest

    def _run(self, outcome: Future[Found]) -> None:
        try:
            outcome.set_result(self._look())
        except Exception as error:
            outcome.set_exception(error)
        finally:
            connection.close()


def in_database() -> InDatabase:
    with transaction.atomic():
        pass  # On SQLite this waits for the write lock: a database that can only be read is not well.
    now = timezone.now()
    is_due = Q(due_at__lte=now)
    messages = Delivery.objects.filter(
        due_at__isnull=False, channel__in=list(channels.available())
    ).aggregate(
        due=Count("pk", filter=is_due),
        oldest=Min("due_at", filter=is_due),
        retrying=Count("pk", filter=~Q(error="")),
    )
    automatic = Status.objects.filter(crossing__retired=False).exclude(
        crossing__controller__in=WITHOUT_EQUIPMENT
    )
    polled = automatic.exclude(poller="").exclude(pk__in=Status.unleased())
    others = Crossing.objects.filter(status__in=automatic.exclude(pk__in=polled)).order_by("pk")
    movements = dict(
        Movement.objects.filter(state__in=OPEN).values_list("state").annotate(Count("pk")).order_by()
    )
    return InDatabase(
        due_messages=messages["due"],
        oldest_due_s=(now - (messages["oldest"] or now)).total_seconds(),
        retrying_messages=messages["retrying"],
        polled=polled.count(),
        unpolled=[each.pk for each in others if link_to(each)],
        crossings=Counter(each.state_at(now) for each in automatic),
        alarms=Alarm.objects.filter(acknowledged_at=None).count(),
        movements={state: movements.get(state, 0) for state in OPEN},
        stops=Stop.objects.filter(ended_at=None).count(),
        journal_entries=Chain.objects.aggregate(all=Sum("length", default=0))["all"],
    )


database = Probe(in_database)
broker = Probe(lambda: InBroker(notes.queued_tasks(), notes.read()))
