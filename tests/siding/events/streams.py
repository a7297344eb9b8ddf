"""A client of the event stream, and a running installation to try it on."""

import json
import socket
import sqlite3
from contextlib import closing
from http.client import HTTPConnection

import requests

from tests.railway import group, numbers

INSERT = (
    "INSERT INTO events_event (kind, siding_id, crossing, state, at) "
    "VALUES ('{}', '{}', '', '', '2099-01-01')"
)


class Listener:
    def __init__(self, server, headers, query=""):
        self.connection = HTTPConnection("127.0.0.1", server.port, timeout=30)
        self.connection.request("GET", f"/api/v1/events/{query}", headers=headers)
        self.socket = self.connection.sock
        self.response = self.connection.getresponse()
        self.last_id = None

    def message(self):
        """The next message's fields, or None at the end of the stream."""
        fields = {}
        while line := self.response.readline().decode().rstrip("\n"):
            name, value = line.split(": ", 1)
            fields[name] = json.loads(value) if name == "data" else value
        self.last_id = fields.get("id", self.last_id)
        return fields or None

    def event(self):
        for _ in range(10):
            if "event" not in (message := self.message()):
                return message["data"]
        raise AssertionError("only pings came")

    def kinds(self, count):
        return [self.event()["kind"] for _ in range(count)]

    def rest(self):
        """The events up to the end of the stream, which has to come within three pings."""
        messages = []
        while message := self.message():
            messages.append(message)
            assert sum("event" in each for each in messages) <= 3, "the stream goes on"
        return [each["data"] for each in messages if "event" not in each]

    def is_silent_for(self, seconds):
        self.socket.settimeout(seconds)
        try:
            return not self.socket.recv(1, socket.MSG_PEEK)
        except TimeoutError:
            return True
        finally:
            self.socket.settimeout(30)

    def close(self):
        self.response.close()
        self.connection.close()


def token(server, role):
    return {"Authorization": f"Token {server.accounts[role]['token']}"}


def listen(server, role, after=None):
    """A stream whose first ping has been read."""
    listener = Listener(server, token(server, role) | ({"Last-Event-ID": after} if after else {}))
    assert listener.message()["event"] == "ping"
    return listener


def request_movement(server, first_wagon):
    body = {"siding": "lagedi", "deliver": [group("8-gate", numbers(first_wagon, 1))], "collect": []}
    answer = requests.post(f"{server.url}/api/v1/movements/", json=body, headers=token(server, "owner"))
    assert answer.status_code == 201, answer.text
    return answer.json()["id"]


def sql(server, *statements):
    """Changes the server's SQLite database from outside, as another process would."""
    with closing(sqlite3.connect(server.folder / "harutee.sqlite3", timeout=30)) as database, database:
        for statement in statements:
            database.execute(statement)
