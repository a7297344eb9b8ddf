"""A survey in Prometheus's text format. What is not known is left out, never given as 0."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from django.http import HttpResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily

from crossings.models import State
from siding.project.monitoring.probes import InBroker, InDatabase
from siding.project.monitoring.status import PULSE, Survey


def exposition(survey: Survey) -> HttpResponse:
    return HttpResponse(generate_latest(SurveyCollector(survey)), content_type=CONTENT_TYPE_PLAIN_0_0_4)


@dataclass
class SurveyCollector:
    survey: Survey

    def collect(self) -> Iterator[Metric]:
        up = {name: int(part["ok"]) for name, part in self.survey.parts().items()}
        yield _gauges("up", "Whether a part of the installation is well.", "part", up)
        if isinstance(self.survey.database, InDatabase):
            yield from _of_database(self.survey.database)
        if isinstance(self.survey.broker, InBroker):
            yield from _of_broker(self.survey.broker)
            yield from _of_traffic(self.survey.web_processes())


def _of_database(found: InDatabase) -> Iterator[Metric]:
    yield _gauge("messages_due", "Messages that should be going out now.", found.due_messages)
    yield _gauge("messages_late_seconds", "How long the oldest due message has waited.", found.oldest_due_s)
    yield _gauge(
        "messages_retrying", "Messages that failed and will be tried again.", found.retrying_messages
    )
    yield _gauge("crossings_unpolled", "Connected crossings that have no poller.", len(found.unpolled))
    yield _gauge("crossing_alarms", "Alarms that nobody has acknowledged.", found.alarms)
    states = {state: found.crossings[state] for state in State.values}
    yield _gauges("crossings", "Automatic crossings.", "state", states)
    yield _gauges("movements", "Movements that have not ended.", "state", found.movements)
    yield _gauge("stops", "Stops in force.", found.stops)
    yield CounterMetricFamily("harutee_journal_entries", "Entries in the journal.", found.journal_entries)


def _of_broker(found: InBroker) -> Iterator[Metric]:
    yield _gauge("tasks_queued", "Tasks that no worker has taken.", found.queued_tasks)
    if pulse := found.noted.get(PULSE):
        yield _gauge("pulse_age_seconds", "Time since a worker last ran beat's pulse.", pulse.age_s)


def _of_traffic(processes: dict[str, Any]) -> Iterator[Metric]:
    still_open = {process: counts["open"] for process, counts in processes.items()}
    yield _gauges("http_open_requests", "Requests under way, with event streams.", "process", still_open)
    answers = CounterMetricFamily("harutee_http_requests", "Answered requests.", labels=["process", "status"])
    times = HistogramMetricFamily(
        "harutee_http_answer_seconds", "Time until an answer begins.", labels=["process"]
    )
    for process, counts in processes.items():
        for status, count in counts["answers"].items():
            answers.add_metric([process, status], count)
        times.add_metric([process], list(counts["buckets"].items()), counts["total_s"])
    yield from (answers, times)


def _gauge(name: str, about: str, value: float) -> Metric:
    return GaugeMetricFamily(f"harutee_{name}", about, value)


def _gauges(name: str, about: str, label: str, values: Mapping[str, int]) -> Metric:
    family = GaugeMetricFamily(f"harutee_{name}", about, labels=[label])
    for each, value in values.items():
        family.add_metric([each], value)
    return family
