"""Two web processes on PostgreSQL and Redis."""

import os
import queue
import signal
import subprocess

import psycopg
import pytest
from redis import Redis as RedisClient

from siding.events import wakeup
from tests.servers import HARUTEE, Harutee, Redis, eventually, postgresql
from tests.siding.events.streams import INSERT, listen, request_movement

pytestmark = pytest.mark.long

FILL = "import json; from siding.project import demo; print(json.dumps(demo.create_accounts()))"


@pytest.fixture(scope="module")
def database():
    with postgresql() as server:
        yield server


@pytest.fixture(scope="module")
def redis():
    with Redis() as server:
        yield server


@pytest.fixture(scope="module")
def web(database, redis, tmp_path_factory):
    folder, environment = (
        tmp_path_factory.mktemp("web"),
        {"DATABASE_URL": database.url, "REDIS_URL": redis.url},
    )
    with Harutee(folder, "serve", **environment) as one, Harutee(folder, "serve", **environment) as other:
        fill = [*HARUTEE, "shell", "-v0", "-c", FILL, "--data", folder]
        (folder / "accounts.json").write_bytes(subprocess.check_output(fill, env=os.environ | environment))
        yield one, other


def test_an_event_that_commits_after_a_higher_id_is_not_lost(web, database):
    one, other = web
    staying, leaving = listen(one, "owner"), listen(one, "owner")
    with psycopg.connect(database.url) as slow:
        slow.execute(INSERT.format("slow", "lagedi"))
        with psycopg.connect(database.url) as quick:
            quick.execute(INSERT.format("quick", "lagedi"))
        assert leaving.kinds(1) == ["quick"]
        leaving.close()

    assert staying.kinds(2) == ["quick", "slow"]
    assert listen(other, "owner", after=leaving.last_id).kinds(1) == ["slow"]


def test_a_change_in_one_process_rings_in_another(web, redis, settings, monkeypatch):
    settings.REDIS_URL, rings = redis.url, queue.SimpleQueue()
    monkeypatch.setattr(wakeup, "_listeners", [])
    wakeup.listen(lambda: rings.put("ring"))
    rings.get(timeout=30)  # The subscription itself rings.
    request_movement(web[0], 2454880)
    assert rings.get(timeout=20) == "ring"


def test_events_cross_processes_with_redis_up_frozen_down_and_back(web, redis):
    one, other = web
    listener = listen(other, "shunter")
    assert request_movement(one, 2454881) == listener.event()["movement"]
    redis.process.send_signal(signal.SIGSTOP)
    assert request_movement(one, 2454882) == listener.event()["movement"]
    redis.stop()
    assert request_movement(one, 2454883) == listener.event()["movement"]
    redis.start()
    eventually(lambda: RedisClient.from_url(redis.url).pubsub_numsub(wakeup.CHANNEL)[0][1])


def test_pings_stop_while_the_database_is_away_and_the_stream_carries_on_afterwards(web, database):
    listener = listen(web[1], "shunter")
    database.stop()
    try:
        while not listener.is_silent_for(0.1):
            listener.message()
        assert listener.is_silent_for(3.5)
    finally:
        database.start()
    assert request_movement(web[0], 2454884) == listener.event()["movement"]
