"""A served railway, and its users' requests."""

import json
import os
import socket
import subprocess
import sys
import time
from http.client import HTTPConnection
from pathlib import Path
from uuid import uuid4

from tests.railway import CHECKS, SIX, TWELVE, group
from tests.servers import HARUTEE, Harutee

INSIDE = [sys.executable, "-m", "tests.bench.inside"]
SETTINGS = {"HARUTEE_REQUESTS_PER_MINUTE": "0", "EMAIL_URL": "dummymail://"}


class Served(Harutee):
    def __init__(self, folder, sidings, **environment):
        super().__init__(folder, "serve", HARUTEE_DATA=str(folder), **SETTINGS, **environment)
        self.program, self.sidings, self.own, self.web = INSIDE, sidings, environment, [self]

    def inside(self, *job):
        return json.loads(subprocess.check_output([*INSIDE, *map(str, job)], env=self.environment))

    def fill(self, entries):
        made = self.inside("fill", self.sidings, entries)
        self.tokens, self.session, self.entries = made["tokens"], made["session"], made["entries"]
        return self

    def token(self, role, nth):
        return self.tokens.get(f"{role}-s{nth}") or self.tokens[f"{role}-t{nth // 10}"]

    def stream(self, token):
        """On the last web process, while the first siding's crew writes to the first."""
        opened = socket.create_connection(("127.0.0.1", self.web[-1].port), timeout=30)
        head = ["GET /api/v1/events/ HTTP/1.1", "Host: 127.0.0.1", f"Authorization: Token {token}", "", ""]
        opened.sendall("\r\n".join(head).encode())
        assert b" 200 " in opened.recv(4096)
        return opened

    @property
    def memory_mb(self):
        status = Path(f"/proc/{self.web[-1].process.pid}/status").read_text()
        return int(status.partition("VmRSS:")[2].split()[0]) / 1024


class FullyServed(Served):
    def start(self):
        self.web = [self, Served(self.folder, self.sidings, **self.own)]
        for each in self.web:
            Served.start(each)
        self.others = [
            subprocess.Popen([*HARUTEE, *command.split()], env=self.environment, stdout=subprocess.PIPE)
            for command in ("worker", "beat", "crossing poll")
        ]
        assert all(each.stdout.readline() for each in self.others)

    def stop(self):
        for each in self.web:
            Served.stop(each)
        for process in self.others:
            process.kill()
            process.communicate()


def is_open(stream):
    stream.setblocking(False)
    try:
        while stream.recv(65536):
            pass
    except BlockingIOError:
        return True
    return False


def wait_for(stream, *words):
    received = b""
    while not any(all(word.encode() in line for word in words) for line in received.splitlines()):
        more = stream.recv(65536)
        assert more, "The stream has ended."
        received = received[-500:] + more


class Crew:
    """The people of one siding, on one connection."""

    def __init__(self, served, nth, *, keys=True):
        self.served, self.nth, self.keys = served, nth, keys
        port = served.web[nth % len(served.web)].port
        self.connection, self.movement = HTTPConnection("127.0.0.1", port, timeout=60), {}

    def send(self, role, path, body):
        headers = {
            "Authorization": f"Token {self.served.token(role, self.nth)}",
            "Content-Type": "application/json",
            **({"Idempotency-Key": uuid4().hex} if self.keys else {}),
        }
        self.connection.request("POST", f"/api/v1/{path}", json.dumps(body).encode(), headers)

    def answer(self):
        response = self.connection.getresponse()
        body = response.read()
        assert response.status < 300, (response.status, body[:300])
        return body

    def post(self, role, path, **body):
        """Gives the seconds that it took."""
        started = time.perf_counter()
        self.send(role, path, body)
        answer = self.answer()
        seconds = time.perf_counter() - started
        if path != "bare/":
            self.movement = json.loads(answer)
        return seconds

    def path(self, action):
        return f"movements/{self.movement['id']}/actions/{action}/"

    def do(self, role, action, **body):
        return self.post(role, self.path(action), version=self.movement["version"], **body)

    def ask(self):
        deliver = [group("8-gate", SIX), group("9-buffer", TWELVE)]
        return [
            self.post("carrier", "movements/", siding=f"s{self.nth}", deliver=deliver),
            self.do("owner", "declare_ready", checks=CHECKS),
            self.do("yard_dispatcher", "consent"),
        ]

    def grant(self):
        return self.do("station_master", "grant")

    def cancel(self):
        return self.do("carrier", "cancel")

    def page(self, path):
        started = time.perf_counter()
        self.connection.request("GET", path, headers={"Cookie": f"sessionid={self.served.session}"})
        self.answer()
        return time.perf_counter() - started


def run_measured(served, *command):
    """The seconds and the peak megabytes of one `harutee` command."""
    started = time.perf_counter()
    with subprocess.Popen([*HARUTEE, *command], env=served.environment, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return time.perf_counter() - started, usage.ru_maxrss / 1024
