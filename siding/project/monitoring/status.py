"""The state of each part of the installation, as any of its web processes sees it."""

from concurrent.futures import Future, wait
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.db import connection

from siding.project.monitoring import probes, traffic
from siding.project.monitoring.logs import without_secrets
from siding.project.monitoring.probes import InBroker, InDatabase

ANSWER_WITHIN_S = 2
PULSE = "pulse"
# Three pulses missed, and a little more.
PULSE_LATE_S = 35
MESSAGE_LATE_S = 120

Part = dict[str, Any]


@dataclass(frozen=True)
class Survey:
    """What was found in the database and the broker, or in a word why nothing was."""

    database: InDatabase | str
    broker: InBroker | str

    @classmethod
    def take(cls) -> "Survey":
        looks: list[Future[Any]] = [probes.database.start(), probes.broker.start()]
        wait(looks, ANSWER_WITHIN_S)
        return cls(*map(_outcome, looks))

    def parts(self) -> dict[str, Part]:
        return {
            "database": _reached(self.database, kind=connection.vendor),
            "broker": _reached(self.broker, kind="redis" if settings.REDIS_URL else "memory"),
            "worker": _worker(self.broker) if isinstance(self.broker, InBroker) else _unknown("broker"),
            "poller": _poller(self.database)
            if isinstance(self.database, InDatabase)
            else _unknown("database"),
            "backlog": _backlog(self.database)
            if isinstance(self.database, InDatabase)
            else _unknown("database"),
        }

    def web_processes(self) -> dict[str, Any]:
        return traffic.by_process(self.broker.noted) if isinstance(self.broker, InBroker) else {}


def _outcome(look: Future[Any]) -> Any:
    if not look.done():
        return f"No answer within {ANSWER_WITHIN_S} s."
    if error := look.exception():
        return without_secrets(str(error).strip().partition("\n")[0]) or type(error).__name__
    return look.result()


def _part(problem: str, **figures: Any) -> Part:
    return {"ok": not problem, **figures, **({"problem": problem} if problem else {})}


def _unknown(source: str) -> Part:
    return _part(f"Not known without the {source}.")


def _reached(found: object, *, kind: str) -> Part:
    return _part(found if isinstance(found, str) else "", kind=kind)


def _worker(broker: InBroker) -> Part:
    pulse = broker.noted.get(PULSE)
    is_late = not pulse or pulse.age_s > PULSE_LATE_S
    problem = "No worker takes the tasks." if broker.queued_tasks else "Beat is not running, or tasks fail."
    return _part(
        problem if is_late else "",
        pulse_age_s=round(pulse.age_s, 1) if pulse else None,
        queued_tasks=broker.queued_tasks,
    )


def _poller(database: InDatabase) -> Part:
    problem = "Some crossings have no poller." if database.unpolled else ""
    return _part(problem, polled=database.polled, unpolled=database.unpolled)


def _backlog(database: InDatabase) -> Part:
    return _part(
        "Messages are not going out in time." if database.oldest_due_s > MESSAGE_LATE_S else "",
        due_messages=database.due_messages,
        oldest_due_s=round(database.oldest_due_s, 1),
        retrying_messages=database.retrying_messages,
    )
