import threading
from concurrent.futures import Future

import pytest
from django.db import OperationalError
from prometheus_client.parser import text_string_to_metric_families

from crossings.models import Crossing
from siding.notifications.models import Delivery
from siding.project.celery import app
from siding.project.monitoring import background, notes, probes
from siding.project.tasks import pulse
from tests.deployment.stack import AS_OPERATOR, STATUS_TOKEN
from tests.railway import CHECKS, SIX, codes, group


class InThisThread:
    """Another thread would not see the test's transaction."""

    def start(self):
        (found := Future()).set_result(probes.in_database())
        return found


@pytest.fixture(autouse=True)
def _one_process(settings, monkeypatch, db):
    settings.STATUS_TOKEN, settings.SEND_EMAIL = STATUS_TOKEN, True
    monkeypatch.setattr(notes, "_own", {})
    monkeypatch.setattr(probes, "database", InThisThread())


@pytest.fixture
def status(client):
    return lambda: client.get("/status", headers=AS_OPERATOR).json()


@pytest.fixture
def metrics(client):
    def read():
        lines = client.get("/metrics", headers=AS_OPERATOR).content.decode().splitlines()
        return {name: float(value) for name, value in (each.split() for each in lines if each[0] != "#")}

    return read


@pytest.mark.parametrize("path", ["/status", "/metrics"])
@pytest.mark.parametrize("sent", ["", "Bearer ", "Bearer wrong", "Bearer õ", f"Basic {STATUS_TOKEN}"])
def test_nothing_is_told_without_the_token(client, settings, path, sent):
    assert client.get(path, headers={"Authorization": sent}).status_code == 401
    settings.STATUS_TOKEN = ""
    assert codes(client.get(path, headers={"Authorization": sent})) == ["no_status_token"]


def test_the_worker_is_well_from_a_pulse_until_three_are_missed(client, clock, status):
    assert not status()["worker"]["ok"]
    pulse()
    clock(0.5)
    assert client.get("/status", headers=AS_OPERATOR).status_code == 200
    clock(0.1)
    assert client.get("/status", headers=AS_OPERATOR).status_code == 503
    assert not status()["worker"]["ok"]


def test_messages_that_wait_for_over_two_minutes_are_a_backlog(clock, railway, status):
    railway.request(group("8-gate", SIX))
    railway.do("owner", "declare_ready", checks=CHECKS)
    clock(1.5)
    assert status()["backlog"]["ok"]
    assert status()["backlog"]["due_messages"] == Delivery.objects.count() > 0
    clock(1)
    assert not status()["backlog"]["ok"]


def test_only_a_connected_crossing_needs_a_poller(railway, status):
    assert status()["poller"] == {"ok": True, "polled": 0, "unpolled": []}
    Crossing.objects.filter(pk="puka").update(simulator_port=5020)
    assert (status()["poller"]["ok"], status()["poller"]["unpolled"]) == (False, ["puka"])


def test_metrics_count_what_is_in_the_database(railway, metrics):
    before = metrics()
    railway.request(group("8-gate", SIX))
    after = metrics()

    assert after['harutee_movements{state="requested"}'] == 1
    assert after['harutee_movements{state="ready"}'] == 0
    assert after['harutee_crossings{state="unknown"}'] == 3
    assert after["harutee_journal_entries_total"] == before["harutee_journal_entries_total"] + 1


def test_prometheus_reads_the_released_metrics_and_no_others(client):
    pulse()
    counts = {"open": 2, "answers": {"2xx": 5}, "buckets": {"0.1": 3, "1": 4, "+Inf": 5}, "total_s": 12.5}
    notes.write('web a"b:1', counts)

    answer = client.get("/metrics", headers=AS_OPERATOR)
    families = list(text_string_to_metric_families(answer.content.decode()))

    assert answer["Content-Type"] == "text/plain; version=0.0.4; charset=utf-8"
    gauges = """up messages_due messages_late_seconds messages_retrying crossings_unpolled crossing_alarms
        crossings movements stops tasks_queued pulse_age_seconds http_open_requests"""
    assert {each.name.removeprefix("harutee_"): each.type for each in families} == {
        **dict.fromkeys(gauges.split(), "gauge"),
        "journal_entries": "counter",
        "http_requests": "counter",
        "http_answer_seconds": "histogram",
    }
    process = {"process": 'a"b:1'}
    assert [sample[:3] for each in families if "_http_" in each.name for sample in each.samples] == [
        ("harutee_http_open_requests", process, 2),
        ("harutee_http_requests_total", {**process, "status": "2xx"}, 5),
        ("harutee_http_answer_seconds_bucket", {**process, "le": "0.1"}, 3),
        ("harutee_http_answer_seconds_bucket", {**process, "le": "1"}, 4),
        ("harutee_http_answer_seconds_bucket", {**process, "le": "+Inf"}, 5),
        ("harutee_http_answer_seconds_count", process, 5),
        ("harutee_http_answer_seconds_sum", process, 12.5),
    ]


def test_a_failing_database_is_named_and_its_figures_are_left_out(monkeypatch, status, metrics):
    def fail():
        raise OperationalError("postgres://me:hush@db refused\nmore lines")

    monkeypatch.setattr(probes, "database", probes.Probe(fail))

    assert status()["database"]["problem"] == "postgres://db refused"
    assert metrics()['harutee_up{part="backlog"}'] == 0
    assert "harutee_messages_due" not in metrics()


def test_callers_share_one_look_at_a_frozen_part():
    thaw = threading.Event()
    probe = probes.Probe(thaw.wait)
    first = probe.start()
    assert probe.start() is first
    thaw.set()
    assert first.result(30)
    assert probe.start() is not first


def test_beat_holds_back_while_the_queue_is_long_and_then_begins_with_the_pulse(monkeypatch):
    beat, sent = background.PatientScheduler(app), []
    monkeypatch.setattr(beat, "apply_entry", lambda entry, **_: sent.append(entry.name))
    monkeypatch.setattr(notes, "queued_tasks", lambda: background.LONGEST_QUEUE)
    beat.tick()
    assert sent == []

    monkeypatch.setattr(notes, "queued_tasks", lambda: background.LONGEST_QUEUE - 1)
    beat.tick()
    assert sent == ["pulse"]
