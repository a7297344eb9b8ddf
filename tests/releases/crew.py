"""Everybody who works one movement, through the API alone, so that it serves for any release."""

import tomllib

from tests.releases.installation import token

ENDED = ("closed", "refused", "cancelled")
MOST_TURNS = 40


class Api:
    def __init__(self, client):
        self.client = client

    def get(self, role, path):
        answer = self.client.get(f"/api/v1/{path}", headers={"Authorization": f"Token {token(role)}"})
        assert answer.status_code == 200, (path, answer.content)
        return answer.json()

    def post(self, role, path, **body):
        headers = {"Authorization": f"Token {token(role)}"}
        answer = self.client.post(f"/api/v1/{path}", body, "application/json", headers=headers)
        assert answer.status_code in (200, 201), (path, answer.content)
        return answer.json()


class Crew:
    def __init__(self, api, movement_id):
        self.api, self.path, self.done = api, f"movements/{movement_id}/", []
        self.look()

    def look(self, role="auditor"):
        self.movement = self.api.get(role, self.path)
        return self.movement

    def may(self, role, name):
        return any(each["name"] == name and each["allowed"] for each in self.look(role)["actions"])

    def siding(self):
        return self.api.get("owner", f"sidings/{self.movement['siding']}/")

    def do(self, role, name, **body):
        version = self.movement["version"]
        self.movement = self.api.post(role, f"{self.path}actions/{name}/", version=version, **body)
        self.done.append(name)
        return self

    def on_siding(self, role, name, **body):
        self.api.post(role, f"sidings/{self.movement['siding']}/actions/{name}/", **body)
        self.look()

    def until(self, *ends):
        """Works on until the movement is in one of these states, or one of these actions is done."""
        self.look()
        for _ in range(MOST_TURNS):
            if self.movement["state"] in ends:
                return self
            role, name, body = self.next_turn()
            self.do(role, name, **body)
            if name in ends:
                return self
        raise AssertionError(f"{self.path} goes round in circles: {self.done}")

    def next_turn(self):
        movement, state = self.movement, self.movement["state"]
        if stop := movement["stop"]:
            if stop["answered_at"] and self.may("owner", "release_stop"):
                return "owner", "release_stop", {}
            if stop["answered_at"]:
                return "station_master", "resume", {}
            return "shunter", "answer_stop", {"position": "outside" if state == "entry_cleared" else "inside"}
        if state == "requested":
            return self._readiness()
        if state == "ready":
            return "yard_dispatcher", "consent", {}
        if state == "left":
            unusual = any(each["code"] == "no_norm" for each in self.siding()["findings"])
            return "owner", "close", {"reason": "Held by hand brakes too"} if unusual else {}
        if self.may("shunter", "confirm_wheels_clear"):
            return "shunter", "confirm_wheels_clear", {}
        if state in ("consented", "exit_requested"):
            return "station_master", "grant", {}
        if movement["unsigned_warnings"]:
            return "driver", "sign_warnings", {"warnings": movement["unsigned_warnings"]}
        if movement["consist"] and not movement["brakes_tested"]:
            return "shunter", "test_brakes", {}
        if state.endswith("_cleared"):
            return "shunter", "cross_border", {}
        if movement["permission"]:
            return "shunter", "read_back", {"permission": movement["permission"]["number"]}
        return self._ground_work()

    def _readiness(self):
        if self.may("owner", "agree_loads"):
            return "owner", "agree_loads", {}
        source = self.api.get("owner", f"sidings/{self.movement['siding']}/rulebook/")["source"]
        checks = [check["id"] for check in tomllib.loads(source)["readiness"]["checks"]]
        return "owner", "declare_ready", {"checks": checks}

    def _ground_work(self):
        siding, step = self.siding(), next(iter(self.movement["steps"]), None)
        attached = [wagon["number"] for wagon in self.movement["consist"]]
        under = [shoe for shoe in siding["shoes"] if shoe["wagon"] in attached]
        to_stay = step["wagons"] if step and step["action"] == "uncouple" else []
        staying = [shoe for shoe in under if shoe["wagon"] in to_stay and shoe["section"] == step["section"]]
        if spare := [shoe["number"] for shoe in under if shoe not in staying]:
            return "shunter", "remove_shoes", {"shoes": spare}
        if not step:
            return "shunter", "request_exit", {}
        if step["draws_back"] and not self.movement["draw_backs_permitted"]:
            return "station_master", "grant_draw_backs", {}
        named = {"section": step["section"], "wagons": step["wagons"]}
        if to_stay:
            box, sides = iter(siding["box"]), [shoe["side"] for shoe in staying]
            norm = step["shoes"]["sides"]
            shoes = {side: [next(box) for _ in range(norm[side] - sides.count(side))] for side in norm}
            if any(shoes.values()):
                return "shunter", "secure", named | {"shoes": shoes}
        return "shunter", step["action"], named
