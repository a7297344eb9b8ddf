import shutil
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from siding.events.feed import PAGE
from siding.events.hub import STREAMS_PER_USER, UNSENT_MESSAGES
from tests.servers import Harutee, eventually
from tests.siding.events.streams import INSERT, Listener, listen, request_movement, sql, token


@pytest.fixture(scope="module")
def server(empty_demo_folder, tmp_path_factory):
    with Harutee(
        shutil.copytree(empty_demo_folder, tmp_path_factory.mktemp("events") / "demo"), "demo"
    ) as demo:
        yield demo


def user(name):
    return f"(SELECT id FROM accounts_user WHERE username = '{name}')"


def signed_in(server, role):
    browser, account = requests.Session(), server.accounts[role]
    form = browser.get(server.url).url
    browser.post(form, account | {"csrfmiddlewaretoken": browser.cookies["csrftoken"]})
    return Listener(server, {"Cookie": f"sessionid={browser.cookies['sessionid']}"}), browser


def test_a_change_reaches_those_who_may_see_it_and_nobody_else(server):
    shunter, outsider, mechanic = (listen(server, role) for role in ("shunter", "outsider", "mechanic"))
    movement = request_movement(server, 2454880)
    event = shunter.event()
    sql(
        server,
        INSERT.format("at the sawmill", "sawmill"),
    )

    assert event.keys() == {"kind", "siding", "crossing", "movement", "state", "at"}
    assert (event["siding"], event["movement"], event["state"]) == ("lagedi", movement, "requested")
    assert outsider.kinds(1) == ["at the sawmill"]
    assert mechanic.message()["event"] == "ping"


def test_a_role_at_a_crossing_sees_that_crossing_only(server):
    sql(
        server,
        "UPDATE accounts_appointment SET siding_id = NULL, crossing = 'puka' WHERE role = 'mechanic'",
    )
    mechanic = listen(server, "mechanic")
    events = [
        INSERT.format("alarm", "lagedi").replace("''", f"'{name}'", 1) for name in ("other", "", "puka")
    ]
    sql(server, *events)
    assert mechanic.event()["crossing"] == "puka"


def test_a_client_that_has_seen_only_a_ping_resumes_without_gap_or_repeat(server):
    first = listen(server, "owner")
    first.close()
    missed = [f"missed {nth}" for nth in range(2 * PAGE + 1)]
    sql(server, *(INSERT.format(kind, "lagedi") for kind in missed))

    second = listen(server, "owner", after=first.last_id)
    sql(server, INSERT.format("live", "lagedi"))
    assert second.last_id == first.last_id
    assert second.kinds(len(missed) + 1) == [*missed, "live"]

    sql(server, INSERT.format("later", "lagedi"))
    assert Listener(server, token(server, "owner"), f"?last_event_id={second.last_id}").kinds(1) == ["later"]


def test_a_stream_ends_with_the_right_to_it_and_carries_nothing_more(server):
    by_token = [listen(server, role) for role in ("driver", "carrier", "auditor")]
    (signing_out, browser), (changing_password, _) = (signed_in(server, "yard_dispatcher") for _ in range(2))
    staying = listen(server, "owner")

    browser.post(f"{server.url}/sign-out/", {"csrfmiddlewaretoken": browser.cookies["csrftoken"]})
    sql(server, INSERT.format("after signing out", "lagedi"))
    assert signing_out.rest() == []
    assert changing_password.kinds(1) == ["after signing out"]
    assert [listener.kinds(1) for listener in by_token] == [["after signing out"]] * 3

    sql(
        server,
        f"DELETE FROM accounts_appointment WHERE user_id = {user('driver')}",
        f"DELETE FROM accounts_token WHERE user_id = {user('carrier')}",
        "UPDATE accounts_user SET is_active = 0 WHERE username = 'auditor'",
        "UPDATE accounts_user SET password = '!' WHERE username = 'yard_dispatcher'",
        INSERT.format("secret", "lagedi"),
    )
    assert [listener.rest() for listener in (*by_token, changing_password)] == [[]] * 4
    assert staying.kinds(2) == ["after signing out", "secret"]


@pytest.mark.long
def test_a_quiet_stream_ends_too_when_its_token_is_revoked(server):
    listener = listen(server, "train_dispatcher")
    sql(server, f"DELETE FROM accounts_token WHERE user_id = {user('train_dispatcher')}")
    assert listener.rest() == []


@pytest.mark.long
def test_one_stream_too_many_is_refused_until_another_closes(server):
    def another(_=None):
        return Listener(server, token(server, "station_master"))

    with ThreadPoolExecutor(8) as pool:
        listeners = sorted(
            pool.map(another, range(STREAMS_PER_USER + 1)), key=lambda each: each.response.status
        )
    assert [each.response.status for each in listeners] == [200] * STREAMS_PER_USER + [429]
    assert b"too_many_streams" in listeners[-1].response.read()
    listeners[0].close()
    eventually(lambda: another().response.status == 200)


def test_a_client_that_does_not_read_is_dropped_and_holds_up_nobody(server):
    stalled, reading = listen(server, "shunter"), listen(server, "shunter")
    count = UNSENT_MESSAGES + 8 * PAGE  # The rest, at 4 kB each, is more than the sockets' buffers hold.
    sql(server, *[INSERT.format("x" * 4000, "lagedi")] * count)

    assert len(reading.kinds(count)) == count
    assert len(stalled.rest()) < count


@pytest.mark.long
def test_the_server_stops_cleanly_with_streams_open(server):
    listeners = [listen(server, "owner") for _ in range(20)]
    asked = time.monotonic()
    server.process.terminate()
    try:
        assert [listener.rest() for listener in listeners] == [[]] * 20
        assert server.process.wait(30) == 0
        assert time.monotonic() - asked < 5
    finally:
        server.stop()
        server.start()
