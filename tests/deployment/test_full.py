"""Two web processes behind nginx, with PostgreSQL, Redis, a worker, beat and a poller. One stack for all."""

import json
import os
import re
import signal
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import psycopg
import pytest
import requests

from crossings.background import BackgroundLoop
from crossings.description import crossing_source, parse_crossing
from crossings.simulator.module import Module, Simulator
from siding.project.monitoring.status import ANSWER_WITHIN_S
from tests.deployment.stack import AS_OPERATOR, STATUS_TOKEN, Stack, Unit
from tests.deployment.story import deliver_and_collect
from tests.railway import CHECKS, OverHttp, Railway, codes, group, numbers
from tests.servers import Redis, eventually, postgresql
from tests.siding.notifications.receivers import MailServer

pytestmark = pytest.mark.long

FILL = """
import json
from crossings.models import Crossing
from siding.project import demo
print(json.dumps(demo.create_accounts()))
Crossing.objects.filter(pk="puka").update(simulator_port={})
"""


@pytest.fixture(scope="module")
def mail():
    server = MailServer()
    server.start()
    yield server
    server.stop()


@pytest.fixture(scope="module")
def stack(mail):
    puka = Simulator(Module(parse_crossing(crossing_source("puka"))), BackgroundLoop("simulator"))
    with (
        tempfile.TemporaryDirectory() as folder,  # Short enough for the path of a socket.
        postgresql() as database,
        Redis() as redis,
        pytest.MonkeyPatch.context() as patch,
    ):
        stack = Stack(Path(folder), database, redis)
        stack.environment["EMAIL_URL"] = f"smtp://127.0.0.1:{mail.port}"
        patch.setenv("REQUESTS_CA_BUNDLE", stack.nginx.certificate)
        try:
            stack.start()
            stack.accounts = json.loads(stack.run("shell", "-v0", "-c", FILL.format(puka.port)))
            yield stack
        finally:
            stack.stop()


@pytest.fixture
def railway(stack):
    eventually(lambda: not stack.unwell(), 60)
    return Railway(OverHttp(stack.url), stack.accounts)


@contextmanager
def frozen(*process_ids):
    for each in process_ids:
        os.kill(each, signal.SIGSTOP)
    try:
        yield
    finally:
        for each in process_ids:
            os.kill(each, signal.SIGCONT)


def stream(url, railway):
    answer = requests.get(
        f"{url}/api/v1/events/", headers=railway.headers("shunter"), stream=True, timeout=30
    )
    assert answer.status_code == 200
    return (json.loads(line[6:]) for line in answer.iter_lines(None) if line.startswith(b"data: "))


def sql(stack, query):
    with psycopg.connect(stack.database.url) as connection:
        return connection.execute(query).fetchall()


def ask_for_movement(railway, wagon):
    assert railway.request(group("9-gate", numbers(wagon, 1))).status_code == 201


def test_processes_that_start_together_migrate_once_and_without_a_word(stack):
    assert sql(stack, "SELECT app, name FROM django_migrations GROUP BY 1, 2 HAVING count(*) > 1") == []
    assert "Traceback" not in stack.logs()


def test_the_main_story_reaches_the_stream_and_the_mail_through_both_web_processes(stack, railway, mail):
    events = stream(stack.url, railway)
    deliver_and_collect(railway)

    kinds = []
    while kinds.count("close") < 2:
        kinds.append(next(events).get("kind"))
        assert kinds.count(None) < 30, "only pings come"
    assert kinds.count("grant") == 4
    eventually(lambda: any("shunter@example.org" in each["To"] for each in mail.mails))
    assert all(stack.url in each.get_body(["plain"]).get_content() for each in mail.mails)
    assert all("/actions/" in each.log.read_text() for each in stack.web)
    assert json.loads(stack.run("journal", "verify", "--json"))["ok"]


def test_the_first_administrator_is_made_over_tls_and_no_log_holds_a_secret(stack, railway):
    link, password, browser = stack.run("first_start").strip(), "a long enough secret", requests.Session()
    assert browser.post(link).status_code == 403  # Django warns of this one, with its path.
    assert browser.get(link).ok
    form = {"username": "first", "first_name": "First", "password1": password, "password2": password}
    form["csrfmiddlewaretoken"] = browser.cookies["csrftoken"]
    made = browser.post(link, form, headers={"Origin": stack.url})
    assert made.url == f"{stack.url}/setup/"
    assert all(cookie.secure for cookie in browser.cookies if cookie.name in ("sessionid", "csrftoken"))
    assert all(
        browser.get(f"{each.url}/account/", cookies=dict(browser.cookies)).url.endswith("/account/")
        for each in stack.web
    )

    named = made.headers["X-Request-ID"]
    eventually(lambda: stack.logs().count(f"[{named}]") == 2)  # Once by nginx, once by Harutee.
    secrets = [
        link.split("/")[-2],
        password,
        STATUS_TOKEN,
        "database-password",
        stack.accounts["owner"]["token"],
    ]
    assert [each for each in secrets if each in stack.logs()] == []


def test_nginx_speaks_http_2_and_sends_plain_http_on(stack):
    curl = [
        "curl",
        "-s",
        "--cacert",
        stack.nginx.certificate,
        "-w",
        " %{http_version}",
        f"{stack.url}/healthz",
    ]
    assert subprocess.check_output(curl, text=True) == '{"ok": true} 2'
    plain = requests.get(f"http://127.0.0.1:{stack.nginx.plain_port}/phone/", allow_redirects=False)
    assert plain.headers["Location"] == "https://harutee.example.org/phone/"
    assert "max-age" in stack.get("/static/harutee/harutee.css").headers["Strict-Transport-Security"]


@pytest.mark.parametrize("megabytes", [3, 11])
def test_too_large_a_body_gets_findings_whoever_refuses_it(railway, megabytes):
    answer = railway.post("owner", "movements/", {"note": "x" * megabytes * 1_100_000})
    assert (answer.status_code, codes(answer)) == (413, ["too_large"])


def test_each_web_process_reports_the_requests_of_both(stack, railway):
    def refusals(web):
        text = requests.get(f"{web.url}/metrics", headers=AS_OPERATOR).text
        return [int(each) for each in re.findall(rf'{stack.web[0].port}",status="4xx"}} (\d+)', text)]

    time.sleep(2)
    [before] = refusals(stack.web[1])
    for _ in range(3):
        requests.get(f"{stack.web[0].url}/api/v1/movements/")
    eventually(lambda: refusals(stack.web[0]) == refusals(stack.web[1]) == [before + 3])
    assert len(stack.status()["web"]) == 2


def test_the_status_answers_while_every_other_thread_waits_for_a_frozen_database(stack, railway):
    web = stack.web[0]
    postmaster = int(Path(stack.database.folder, "db", "postmaster.pid").read_text().split()[0])
    with ThreadPoolExecutor(8) as pool, frozen(postmaster):
        for _ in range(8):
            pool.submit(requests.get, f"{web.url}/api/v1/movements/", headers=railway.headers("owner"))
        time.sleep(0.5)
        answer = requests.get(f"{web.url}/status", headers=AS_OPERATOR, timeout=ANSWER_WITHIN_S + 5)
        assert requests.get(f"{web.url}/healthz", timeout=5).ok

    assert answer.status_code == 503
    assert answer.json()["database"]["problem"].startswith("No answer")
    assert answer.json()["broker"]["ok"]


def test_work_goes_on_without_redis_and_the_mail_follows_when_it_is_back(stack, railway):
    with frozen(stack.redis.process.pid):
        assert stack.unwell() >= {"broker", "worker"}
        assert stack.status()["database"]["ok"]
    stack.redis.stop()
    ask_for_movement(railway, 2454881)
    railway.do("owner", "declare_ready", checks=CHECKS)
    assert stack.status()["backlog"]["due_messages"] > 0
    railway.do("owner", "cancel")

    stack.redis.start()
    eventually(lambda: not stack.unwell() and stack.status()["backlog"]["due_messages"] == 0, 60)


def test_a_second_poller_stands_by_and_takes_over(stack, railway):
    def in_charge():
        return sql(stack, "SELECT poller FROM crossings_status WHERE crossing_id = 'puka'")[0][0]

    first = eventually(in_charge)
    with Unit("poller", stack.folder, stack.environment) as standby:
        eventually(standby.has_greeted, 120)
        stack.poller.stop()
        eventually(lambda: in_charge() not in ("", first))
        eventually(lambda: railway.get("train_dispatcher", "crossings/puka/")["state"] == "open")
    eventually(lambda: stack.status()["poller"]["unpolled"] == ["puka"])
    stack.poller.start()


def test_every_process_stops_cleanly_within_five_seconds_with_streams_open(stack, railway):
    def stop(unit):
        unit.process.terminate()
        assert unit.process.wait(5) == 0

    streams = [stream(each.url, railway) for each in stack.web]
    stop(stack.web[0])
    for wagon in (2454882, 2454883):
        ask_for_movement(railway, wagon)  # nginx turns to the other one.
    for unit in stack.units[1:]:
        stop(unit)

    assert all(list(each) for each in streams)  # They end properly.
    gone = stack.get("/api/v1/movements/")
    assert (gone.status_code, codes(gone)) == (502, ["unavailable"])
    stack.get("/password/a-secret-link/")
    assert "a-secret-link" not in stack.logs()
