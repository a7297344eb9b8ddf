"""A survey in Prometheus's text format. What is not known is left out, never given as 0."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from crossings.models import State
from siding.project.monitoring.probes import InBroker, InDatabase
from siding.project.monitoring.status import PULSE, Survey

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"


def exposition(survey: Survey) -> str:
    up = {name: int(part["ok"]) for name, part in survey.parts().items()}
    lines = [*_gauges("up", "Whether a part of the installation is well.", "part", up)]
    if isinstance(survey.database, InDatabase):
        lines += _of_database(survey.database)
    if isinstance(survey.broker, InBroker):
        lines += [*_of_broker(survey.broker), *_of_traffic(survey.web_processes())]
    return "".join(lines)


def _of_database(found: InDatabase) -> Iterator[str]:
    yield from _gauge("messages_due", "Messages that should be going out now.", found.due_messages)
    yield from _gauge(
        "messages_late_seconds", "How long the oldest due message has waited.", found.oldest_due_s
    )
    yield from _gauge(
        "messages_retrying", "Messages that failed and will be tried again.", found.retrying_messages
    )
    yield from _gauge("crossings_unpolled", "Connected crossings that have no poller.", len(found.unpolled))
    yield from _gauge("crossing_alarms", "Alarms that nobody has acknowledged.", found.alarms)
    states = {state: found.crossings[state] for state in State.values}
    yield from _gauges("crossings", "Automatic crossings.", "state", states)
    yield from _gauges("movements", "Movements that have not ended.", "state", found.movements)
    yield from _gauge("stops", "Stops in force.", found.stops)
    yield _heading("journal_entries_total", "counter", "Entries in the journal.")
    yield _sample("journal_entries_total", found.journal_entries)


def _of_broker(found: InBroker) -> Iterator[str]:
    yield from _gauge("tasks_queued", "Tasks that no worker has taken.", found.queued_tasks)
    if pulse := found.noted.get(PULSE):
        yield from _gauge("pulse_age_seconds", "Time since a worker last ran beat's pulse.", pulse.age_s)


def _of_traffic(processes: dict[str, Any]) -> Iterator[str]:
    still_open = {process: counts["open"] for process, counts in processes.items()}
    yield from _gauges("http_open_requests", "Requests under way, with event streams.", "process", still_open)
    yield _heading("http_requests_total", "counter", "Answered requests.")
    for process, counts in processes.items():
        for status, count in counts["answers"].items():
            yield _sample("http_requests_total", count, process=process, status=status)
    yield _heading("http_answer_seconds", "histogram", "Time until an answer begins.")
    for process, counts in processes.items():
        for bound, count in counts["buckets"].items():
            yield _sample("http_answer_seconds_bucket", count, process=process, le=bound)
        yield _sample("http_answer_seconds_sum", counts["total_s"], process=process)
        yield _sample("http_answer_seconds_count", counts["buckets"]["+Inf"], process=process)


def _gauge(name: str, about: str, value: float) -> list[str]:
    return [_heading(name, "gauge", about), _sample(name, value)]


def _gauges(name: str, about: str, label: str, values: Mapping[str, int]) -> list[str]:
    samples = [_sample(name, value, **{label: each}) for each, value in values.items()]
    return [_heading(name, "gauge", about), *samples]


def _heading(name: str, kind: str, about: str) -> str:
    return f"# HELP harutee_{name} {about}\n# TYPE harutee_{name} {kind}\n"


def _sample(name: str, value: float, **labels: str) -> str:
    pairs = ",".join(f"{label}={json.dumps(each, ensure_ascii=False)}" for label, each in labels.items())
    return f"harutee_{name}{{{pairs}}} {value}\n" if pairs else f"harutee_{name} {value}\n"
