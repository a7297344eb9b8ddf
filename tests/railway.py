import requests

from siding.rules.loading import load_rulebook
from siding.rules.wagons import check_digit

CHECKS = [check.id for check in load_rulebook("lagedi").readiness.checks]


def numbers(first, count):
    return [f"{serial}{check_digit(str(serial))}" for serial in range(first, first + count)]


def group(section, listed, **figures):
    wagons = [{"number": n, "axles": 4, "length_m": 13.92, "gross_t": 80, **figures} for n in listed]
    return {"section": section, "wagons": wagons}


def seen(listed):
    """For `report_consist`: a number stands for a known wagon."""
    return [each if isinstance(each, dict) else {"number": each} for each in listed]


def codes(answer):
    return [finding["code"] for finding in answer.json()["findings"]]


SIX, TWELVE, NEW = numbers(6012340, 6), numbers(6023450, 12), numbers(5734560, 6)
EIGHTEEN = numbers(6200000, 18)
NORM_OF_SIX = {"gate": [1, 2, 3, 4, 5], "crossing": [6]}


class OverHttp:
    """As much of Django's test client as `Railway` uses, for a running server."""

    def __init__(self, url):
        self.url = url

    def get(self, path, headers):
        return requests.get(self.url + path, headers=headers, timeout=60)

    def post(self, path, body, content_type, headers):
        return requests.post(self.url + path, json=body, headers=headers, timeout=60)


class Railway:
    """The API, as the demo's cast uses it, on the latest movement."""

    def __init__(self, client, accounts=None):
        from siding.project.demo import create_accounts  # The benchmark reads this module without Django.

        self.client, self.accounts, self.movement = client, accounts or create_accounts(), {}

    def headers(self, role, key=""):
        return {"Authorization": f"Token {self.accounts[role]['token']}", "Idempotency-Key": key}

    def send(self, role, path, body, key):
        return self.client.post(f"/api/v1/{path}", body, "application/json", headers=self.headers(role, key))

    def post(self, role, path, body, key=""):
        answer = self.send(role, path, body, key)
        if answer.status_code < 300 and "consist" in answer.json():
            self.movement = answer.json()
        return answer

    def get(self, role, path):
        return self.client.get(f"/api/v1/{path}", headers=self.headers(role)).json()

    def request(self, *deliver, collect=(), key=""):
        return self.post(
            "owner", "movements/", {"siding": "lagedi", "deliver": deliver, "collect": collect}, key
        )

    def reload(self):
        self.movement = self.get("auditor", f"movements/{self.movement['id']}/")
        return self.movement["state"]

    def attempt(self, role, name, **body):
        body = {"version": self.movement["version"], **body}
        return self.post(role, f"movements/{self.movement['id']}/actions/{name}/", body)

    def do(self, role, name, **body):
        answer = self.attempt(role, name, **body)
        assert answer.status_code == 200, answer.json()
        return self.movement["state"]

    def refused(self, role, name, **body):
        answer = self.attempt(role, name, **body)
        assert answer.status_code == 409, answer.json()
        return codes(answer)

    def consented(self):
        self.do("owner", "declare_ready", checks=CHECKS)
        self.do("yard_dispatcher", "consent")

    def cleared(self, by="shunter"):
        self.do("station_master", "grant")
        self.do(by, "test_brakes")
        self.do(by, "read_back", permission=self.movement["permission"]["number"])

    def come_in(self, *deliver, collect=(), by="shunter"):
        assert self.request(*deliver, collect=collect).status_code == 201
        self.consented()
        self.cleared(by)
        self.do(by, "cross_border")

    def leave(self, section, wagons, by="shunter", **shoes):
        self.do(by, "secure", section=section, wagons=wagons, shoes=shoes)
        self.do(by, "uncouple", wagons=wagons)

    def fetch(self, wagons, shoes):
        self.do("shunter", "couple", wagons=wagons)
        self.do("shunter", "test_brakes")
        self.do("shunter", "remove_shoes", shoes=shoes)

    def go_out(self, by="shunter"):
        self.do(by, "request_exit")
        self.cleared(by)
        self.do(by, "cross_border")
        return self.do("owner", "close")

    def standing(self):
        groups = self.get("owner", "sidings/lagedi/")["groups"]
        return {each["section"]: [wagon["number"] for wagon in each["wagons"]] for each in groups}

    def on_siding(self, role, name, **body):
        answer = self.post(role, f"sidings/lagedi/actions/{name}/", body)
        if self.movement:
            self.reload()
        return answer

    def wind(self, strong=True):
        assert self.on_siding("owner", "declare_wind", strong_wind=strong).status_code == 200

    def deliver(self, section, wagons, **shoes):
        self.come_in(group(section, wagons))
        self.leave(section, wagons, **shoes)
        self.go_out()

    def stock(self, section, wagons, figures=None, **shoes):
        groups = [{"wagons": group(section, wagons, **figures or {})["wagons"], "shoes": shoes}]
        body = {"groups": groups if wagons else [], "reason": "Counted"}
        answer = self.post("owner", f"sidings/lagedi/sections/{section}/stock/", body)
        assert answer.status_code == 200, answer.json()

    def attached(self):
        return [wagon["number"] for wagon in self.movement["consist"]]

    def steps(self):
        return [(step["action"], step["section"], step["wagons"]) for step in self.movement["steps"]]

    def findings(self):
        """The movement's, as code to message."""
        return {each["code"]: each["message"] for each in self.movement["findings"]}

    def faults(self):
        return {each["code"]: each["message"] for each in self.get("owner", "sidings/lagedi/")["findings"]}

    def journal(self):
        """The newest first."""
        return self.get("auditor", "journal/")["results"]

    def work_the_plan(self, steps=99):
        """As the shunter's card has it."""
        from operations.models import Movement
        from operations.movement.visit import Visit
        from operations.services.guidance import next_task

        while steps and (task := next_task(Visit.of(Movement.objects.get(pk=self.movement["id"])))):
            if task.service.name == "request_exit":
                return
            self.do("shunter", task.service.name, **task.body)
            steps -= task.service.name in ("couple", "uncouple")

    def told(self, role):
        """The newest first."""
        return [each["message"] for each in self.get(role, "notifications/")["results"]]

    def shoes(self):
        return {each["number"]: each for each in self.get("owner", "sidings/lagedi/")["register"]}

    def adopt_rulebook(self, source):
        versions = "sidings/lagedi/rulebook/versions/"
        proposed = self.post("owner", versions, {"source": source})
        assert proposed.status_code == 201, proposed.json()
        approved = self.post("station_master", f"{versions}{proposed.json()['id']}/actions/approve/", {})
        assert approved.status_code == 200, approved.json()
