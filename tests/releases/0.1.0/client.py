"""A client of Harutee's API, in the standard library alone. It takes one delivery through a running demo:

    harutee demo --data demo-data
    python examples/client.py http://127.0.0.1:8000 demo-data/accounts.json

It plays every role, which a real client never does: each permission is a person's decision.
"""

import argparse
import json
import sys
import time
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen
from uuid import uuid4

SIDING, SECTION = "lagedi", "8-gate"
WAGONS = [
    {"number": "24548885", "axles": 4, "length_m": 13.92, "gross_t": 81.5},
    {"number": "60123403", "axles": 4, "length_m": 13.92, "gross_t": 80},
]
ATTEMPTS = 3


class Refusal(Exception):
    def __init__(self, findings: list[dict[str, str]]) -> None:
        super().__init__(" ".join(f"{each['message']} [{each['code']}]" for each in findings))


class Client:
    def __init__(self, url: str, token: str) -> None:
        self.url, self.headers = f"{url.rstrip('/')}/api/v1/", {"Authorization": f"Token {token}"}

    def get(self, path: str) -> Any:
        with self._open(path, None, {}) as answer:
            return json.load(answer)

    def post(self, path: str, body: dict[str, Any]) -> Any:
        # With the same key, a command whose answer was lost can be sent again and has no second effect.
        headers = {"Content-Type": "application/json", "Idempotency-Key": str(uuid4())}
        with self._open(path, json.dumps(body).encode(), headers) as answer:
            return json.load(answer)

    def act(self, movement: dict[str, Any], action: str, **body: Any) -> Any:
        """With the version, so that a decision on something that has changed meanwhile is refused."""
        return self.post(
            f"movements/{movement['id']}/actions/{action}/", {"version": movement["version"], **body}
        )

    def events(self) -> Iterator[tuple[str, Any]]:
        """Each message's type and data. A stream that ends is resumed where it left off."""
        resume: dict[str, str] = {}
        while True:
            with self._open("events/", None, resume) as stream:
                fields = {}
                for line in stream:
                    name, _, value = line.decode().rstrip("\n").partition(": ")
                    fields[name] = value
                    if not name:  # An empty line ends a message.
                        resume = {"Last-Event-ID": fields["id"]}
                        yield fields.get("event", "change"), json.loads(fields["data"])
                        fields = {}

    def _open(self, path: str, body: bytes | None, headers: dict[str, str], attempt: int = 1) -> Any:
        try:
            return urlopen(Request(self.url + path, body, self.headers | headers), timeout=30)
        except OSError as error:
            if isinstance(error, HTTPError) and error.code < 500:
                if error.headers.get_content_type() != "application/json":
                    raise
                raise Refusal(json.load(error)["findings"]) from error
            if attempt == ATTEMPTS:
                raise
        time.sleep(1)
        return self._open(path, body, headers, attempt + 1)


def deliver(people: dict[str, Client]) -> None:
    def do(role: str, action: str, **body: Any) -> None:
        movement.update(people[role].act(movement, action, **body))
        print(f"{role:16}{action:15}{movement['state']}")

    def cross_border() -> None:
        do("station_master", "grant")
        print(f"{'':16}“{movement['permission']['words']}”")
        if movement["unsigned_warnings"]:
            do("driver", "sign_warnings", warnings=movement["unsigned_warnings"])
        if movement["consist"]:
            do("shunter", "test_brakes")
        do("shunter", "read_back", permission=movement["permission"]["number"])
        do("shunter", "cross_border")

    events = people["shunter"].events()
    next(events)  # The first ping: from here on, nothing is missed.
    order = {"siding": SIDING, "deliver": [{"section": SECTION, "wagons": WAGONS}], "collect": []}
    movement = people["owner"].post("movements/", order)
    try:
        people["station_master"].act(movement, "grant")
    except Refusal as refusal:
        print(f"Too early for a permission: {refusal}")
    try:
        do("owner", "declare_ready", checks=readiness_checks(people["owner"]))
        do("yard_dispatcher", "consent")
        cross_border()
    except Refusal:
        do("owner", "cancel")  # Or it would go on holding the siding.
        raise
    step = movement["steps"][0]
    box = iter(people["shunter"].get(f"sidings/{SIDING}/")["box"])
    shoes = {side: [next(box) for _ in range(count)] for side, count in step["shoes"]["sides"].items()}
    do("shunter", "secure", section=step["section"], wagons=step["wagons"], shoes=shoes)
    do("shunter", "uncouple", wagons=step["wagons"])
    do("shunter", "request_exit")
    cross_border()
    do("owner", "close")
    print("The shunter's stream said:", ", ".join(changes(events, movement["id"])))


def readiness_checks(owner: Client) -> list[str]:
    rulebook = tomllib.loads(owner.get(f"sidings/{SIDING}/rulebook/")["source"])
    return [check["id"] for check in rulebook["readiness"]["checks"]]


def changes(events: Iterator[tuple[str, Any]], movement_id: int) -> Iterator[str]:
    for kind, event in events:
        if kind == "change" and event["movement"] == movement_id:
            yield event["kind"]
            if event["state"] == "closed":
                return


def main() -> None:
    parser = argparse.ArgumentParser(
        description="Delivers two wagons to the Lagedi siding of a running demo."
    )
    parser.add_argument("url", help="such as http://127.0.0.1:8000")
    parser.add_argument("accounts", type=Path, help="accounts.json in the demo's folder")
    given = parser.parse_args()
    try:
        accounts = json.loads(given.accounts.read_text())
        deliver({role: Client(given.url, account["token"]) for role, account in accounts.items()})
    except Refusal as refusal:
        sys.exit(f"Refused: {refusal}")
    except (OSError, ValueError) as error:
        sys.exit(f"Cannot use {given.url} with {given.accounts}: {error}")


if __name__ == "__main__":
    main()
