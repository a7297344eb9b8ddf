import logging
import re
from types import SimpleNamespace

import pytest
from django.db import OperationalError
from django.http import HttpResponse

from siding.project.monitoring import logs


@pytest.fixture
def logged(caplog):
    caplog.set_level(logging.INFO, logs.requests.name)
    caplog.handler.setFormatter(logs.Formatter())
    return caplog


@pytest.mark.parametrize(
    ("said", "kept"),
    [
        ("Cannot connect to redis://:hush@cache:6379/0", "cache:6379"),
        ("postgres://me:p@ss/hush@db/harutee is away", "is away"),
        ("No answer from https://hooks.example.org/T1/hush", "hooks.example.org"),
        ("Max retries exceeded with url: /send/hush (Caused by a time-out)", "time-out"),
        ("GET /send?key=hush failed", "/send"),
        ("Forbidden (CSRF cookie not set.): /password/hush/", "/password/"),
        ("Not Found: //First-Start//hush", "Not Found"),
        ("Invalid header 'Token hush0123456789abcdef'", "Invalid header"),
        ("The key is hush-of-the-journal.", "The key is"),
    ],
)
def test_a_secret_is_left_out_of_messages_and_tracebacks(logged, monkeypatch, said, kept):
    monkeypatch.setenv("HARUTEE_JOURNAL_KEY", "hush-of-the-journal")
    logging.getLogger("any").error("%s", said, exc_info=ValueError(said))

    assert "hush" not in logged.text
    assert logged.text.count(kept) == 2


def test_whatever_a_request_logs_has_the_id_in_its_answer(rf, logged):
    def view(request):
        logging.getLogger("any").warning("Within")
        return HttpResponse()

    named = logs.request_id(view)(rf.get("/phone/?next=somewhere"))["X-Request-ID"]
    logging.getLogger("any").warning("Afterwards")

    within, request, afterwards = logged.text.splitlines()
    assert within.endswith(f"WARNING [{named}] any: Within")
    assert re.search(rf"\[{named}\] harutee.requests: GET /phone/ 200 \d+ ms$", request)
    assert "[-]" in afterwards


def test_an_error_that_django_logs_after_the_middleware_has_the_id_too(client, logged, monkeypatch):
    monkeypatch.setattr("siding.project.monitoring.health.JsonResponse", lambda _: HttpResponse(status=503))
    named = client.get("/healthz")["X-Request-ID"]
    assert f"ERROR [{named}] django.request" in logged.text


@pytest.mark.parametrize(
    ("given", "is_kept"), [("0af3-" * 4, True), ("x] made up [", False), ("a" * 65, False)]
)
def test_only_a_plain_id_is_taken_from_the_proxy(client, given, is_kept):
    assert (client.get("/healthz", headers={"X-Request-ID": given})["X-Request-ID"] == given) == is_kept


def test_text_from_outside_cannot_pass_for_a_record(logged):
    logging.getLogger("any").warning("Not Found: /a\n2026-06-15T09:00:00Z ERROR made up")
    assert logged.text.splitlines()[1].startswith("    ")


def test_monitoring_is_logged_only_when_it_fails(client, logged):
    client.get("/healthz")
    client.get("/status")
    assert re.findall(r"GET (\S+)", logged.text) == ["/status"]


def test_a_database_that_stays_away_is_logged_once_a_minute(monkeypatch):
    def passes(error, at_s):
        monkeypatch.setattr(logs, "time", SimpleNamespace(monotonic=lambda: at_s))
        return once.filter(logging.makeLogRecord({"exc_info": (type(error), error, None)}))

    once, away = logs.OncePerOutage(), OperationalError("connection refused")
    assert [passes(away, at_s) for at_s in (0, 1, 59, 61, 62)] == [True, False, False, True, False]
    assert all([passes(OperationalError("disk full"), 62), passes(KeyError(), 62), passes(KeyError(), 62)])
