import pytest

from siding.accounts.models import User
from siding.web import rates
from tests.railway import SIX, codes, group


@pytest.fixture
def limit(settings, monkeypatch):
    monkeypatch.setattr(rates, "allowances", rates.Allowances())
    monkeypatch.setattr(rates, "MINUTE_S", 3600)  # Nothing comes back while a slow machine runs the test.
    return lambda most: setattr(settings, "REQUESTS_PER_MINUTE", most)


def test_a_minutes_requests_may_come_at_once_and_then_come_back_evenly():
    allowances = rates.Allowances()

    def spend(now_s):
        return allowances.spend("one", per_minute=30, now_s=now_s)

    assert [spend(0) for _ in range(31)] == [0] * 30 + [2]
    assert [spend(1), spend(2), spend(2)] == [1, 0, 2]
    assert [spend(1000) for _ in range(31)] == [0] * 30 + [2]


def test_only_so_many_callers_are_remembered(monkeypatch):
    monkeypatch.setattr(rates, "REMEMBERED_CALLERS", 2)
    allowances = rates.Allowances()
    assert [allowances.spend(caller, per_minute=1, now_s=0) for caller in "aabca"] == [0, 60, 0, 0, 0]


def test_a_program_that_asks_too_often_holds_up_nobody_else_nor_its_owners_screens(railway, client, limit):
    limit(2)
    *passed, refused = [client.get("/api/v1/journal/", headers=railway.headers("owner")) for _ in range(3)]
    assert [answer.status_code for answer in (*passed, refused)] == [200, 200, 429]
    assert codes(refused) == ["too_often"] and 1700 < int(refused["Retry-After"]) <= 1800
    assert "results" in railway.get("carrier", "journal/")
    client.force_login(User.objects.get(username="owner"), "django.contrib.auth.backends.ModelBackend")
    assert client.get("/").status_code == 200


def test_a_stop_and_live_screens_are_never_held_back(railway, client, limit):
    railway.come_in(group("8-gate", SIX))
    client.force_login(User.objects.get(username="shunter"), "django.contrib.auth.backends.ModelBackend")
    page = f"/movements/{railway.movement['id']}/"
    limit(1)
    assert [client.get(page).status_code for _ in range(2)] == [200, 429]
    assert [railway.attempt("shunter", "test_brakes").status_code for _ in range(2)] == [200, 429]

    assert railway.attempt("shunter", "stop").status_code == 200
    assert client.post(f"{page}answer_stop/", {"position": "inside"}).status_code == 302
    assert client.get(page, headers={"X-Refresh": "1"}).status_code == 200
    assert [client.get(path).status_code for path in ("/api/v1/events/", "/phone/data/")] == [200, 200]


def test_a_stranger_gets_a_twentieth_and_uses_up_only_their_own(db, client, limit):
    limit(40)

    def ask(address):
        return client.post("/password/", REMOTE_ADDR=address).status_code

    assert [ask("192.0.2.1"), ask("192.0.2.1"), ask("192.0.2.1"), ask("192.0.2.2")] == [200, 200, 429, 200]
    assert client.get("/healthz", REMOTE_ADDR="192.0.2.1").status_code == 200
