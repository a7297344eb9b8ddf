"""The web server, Celery's worker and beat, Redis and the mail server, each really stopped."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.railway import OverHttp, Railway, group, numbers
from tests.servers import HARUTEE, Harutee, Redis, Server, eventually

pytestmark = pytest.mark.long


class Celery(Server):
    def __init__(self, environment, *command):
        super().__init__()
        self.environment, self.command = environment, command

    def start(self):
        self.process = subprocess.Popen(
            [sys.executable, "-m", "celery", "-A", "siding.project.celery", "-q", *self.command],
            cwd=Path(HARUTEE[1]).parent,
            env=self.environment | {"DJANGO_SETTINGS_MODULE": "siding.project.settings"},
            start_new_session=True,
        )

    def stop(self):
        if self.process:
            os.killpg(self.process.pid, signal.SIGKILL)  # With its pool.
        super().stop()


class Remote(Railway):
    def __init__(self, server):
        super().__init__(OverHttp(server.url), server.accounts)

    def deliveries(self):
        inboxes = (self.get(role, "notifications/")["results"] for role in self.accounts)
        return [d | {"of": n} for inbox in inboxes for n in inbox for d in n["deliveries"]]


@pytest.fixture
def service(empty_demo_folder, tmp_path, mail_server):
    folder = shutil.copytree(empty_demo_folder, tmp_path / "data")
    with Redis() as redis:
        settings = {"REDIS_URL": redis.url, "EMAIL_URL": f"smtp://127.0.0.1:{mail_server.port}"}
        web = Harutee(folder, "serve", HARUTEE_DATA=str(folder), **settings)
        with Celery(web.environment, "worker", "-c", "2") as worker, Celery(web.environment, "beat"), web:
            yield Remote(web), redis, worker


def test_the_work_goes_on_through_outages_and_everything_due_arrives_afterwards(service, mail_server):
    railway, redis, worker = service

    assert railway.request(group("8-gate", numbers(2454880, 2))).status_code == 201
    railway.consented()
    eventually(lambda: "retrying" in [each["outcome"] for each in railway.deliveries()], 90)

    redis.stop()
    assert railway.do("station_master", "grant") == "entry_granted"
    redis.start()

    mail_server.hangs = True
    mail_server.start()
    assert railway.do("station_master", "revoke", reason="A train is due") == "consented"
    news = {each["of"]["id"] for each in railway.deliveries() if not each["of"]["call"]}
    cut_off = eventually(lambda: [mail for mail in mail_server.unanswered if number(mail) in news], 90)[0]
    worker.stop()
    assert railway.do("station_master", "grant") == "entry_granted"
    assert "sent" not in [each["outcome"] for each in railway.deliveries()]

    mail_server.hangs = False
    worker.start()
    eventually(lambda: not any(each["due_at"] for each in railway.deliveries()), 150)
    due = [each for each in railway.deliveries() if not each["of"]["answered_at"]]
    arrived = {number(mail): mail["Message-ID"] for mail in mail_server.mails}
    assert due and all(each["outcome"] == "sent" and each["of"]["id"] in arrived for each in due)
    assert arrived[number(cut_off)] == cut_off["Message-ID"]

    redis.process.send_signal(signal.SIGSTOP)
    assert fastest_of_three(railway) < 0.5, "a frozen broker takes 0.5 s to time out"


def number(mail):
    return int(mail["Message-ID"][1:].split(".")[0])


def fastest_of_three(railway):
    took = []
    for name in "revoke", "grant", "revoke":
        started = time.monotonic()
        railway.do("station_master", name, **({"reason": "A train is due"} if name == "revoke" else {}))
        took.append(time.monotonic() - started)
    return min(took)
