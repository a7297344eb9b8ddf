"""Celery's worker and beat: threads of the one process, or each in a process of its own."""

import logging
import os
import signal
from threading import Event, Thread
from typing import Any, NoReturn

from celery.beat import Scheduler, Service
from celery.worker import state
from django.conf import settings
from django.core.management import CommandError
from redis import RedisError

from siding.project.celery import app
from siding.project.monitoring import notes
from siding.project.monitoring.status import PULSE

THREADS = 8
FINISH_TASKS_S = 3
LONGEST_QUEUE = 50

logger = logging.getLogger(__name__)
celery: Any = app


class PatientScheduler(Scheduler):
    """Waits while the broker is away or the queue is long. What is due stays due, and is sent once."""

    is_waiting = False

    def setup_schedule(self) -> None:
        super().setup_schedule()
        pulse: Any = self.schedule[PULSE]
        pulse.last_run_at -= pulse.schedule.run_every  # At once, so that the status is right from the start.

    def tick(self, *args: Any, **kwargs: Any) -> Any:
        obstacle = _obstacle()
        if obstacle and not self.is_waiting:
            logger.warning("Beat waits. %s", obstacle)
        self.is_waiting = bool(obstacle)
        return 1 if obstacle else super().tick(*args, **kwargs)


def _obstacle() -> str:
    try:
        return "No worker takes the tasks." if notes.queued_tasks() >= LONGEST_QUEUE else ""
    except RedisError as error:
        return f"Redis does not answer: {error}"


def start_worker(threads: int = THREADS) -> Thread:
    # Pending work is rows in the database, so this thread may die with the process.
    celery.conf.broker_connection_max_retries = None
    worker = celery.WorkController(
        pool_cls="threads",
        concurrency=threads,
        without_heartbeat=True,
        without_mingle=True,
        without_gossip=True,
    )
    (thread := Thread(target=worker.start, name="worker", daemon=True)).start()
    return thread


def start_beat() -> Thread:
    beat = Service(app, max_interval=1, scheduler_cls=PatientScheduler)
    (thread := Thread(target=beat.start, name="beat", daemon=True)).start()
    return thread


def require_redis() -> None:
    if not settings.REDIS_URL:
        raise CommandError("REDIS_URL is not set. Without it, “harutee serve” does this work itself.")


def until_stopped(thread: Thread, greeting: str) -> None:
    """Returns at SIGINT or SIGTERM. If the thread ends first, the process fails, and so is started anew."""
    stopping = Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    print(greeting, flush=True)
    while not stopping.wait(1):
        if not thread.is_alive():
            logger.critical("The %s has stopped by itself.", thread.name)
            _leave(1)


def stop_worker(thread: Thread) -> NoReturn:
    vars(state)["should_stop"] = 0  # The exit code; the worker's loop looks at it.
    thread.join(FINISH_TASKS_S)
    _leave(0)


def _leave(code: int) -> NoReturn:
    """Python would wait for a task that hangs on a database or a mail server. Its work is not lost."""
    os._exit(code)
