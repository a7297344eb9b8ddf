from contextlib import suppress
from threading import Event, Thread

import pytest
from django.db import connections, transaction

from siding.project.sqlite3 import turns
from siding.project.sqlite3.base import DatabaseWrapper, writers
from tests.servers import eventually


@pytest.fixture
def writer(tmp_path, django_db_blocker, monkeypatch):
    """Starts a thread that does its work in a transaction, and returns once that thread is in the queue."""
    monkeypatch.setattr(turns, "PATIENCE_S", 60)
    options = {"transaction_mode": "IMMEDIATE", "timeout": 20}
    own = {"NAME": tmp_path / "file.sqlite3", "OPTIONS": options}

    def start(work):
        def run():
            connections["file"] = DatabaseWrapper(connections["default"].settings_dict | own, "file")
            with suppress(ZeroDivisionError), transaction.atomic("file"):
                work()

        before = writers._last
        (thread := Thread(target=run, daemon=True)).start()
        eventually(lambda: writers._last is not before)
        return thread

    with django_db_blocker.unblock():
        yield start


def test_writers_get_the_database_in_the_order_in_which_they_came(writer):
    free, served = Event(), []
    threads = [writer(free.wait), *(writer(lambda nth=nth: served.append(nth)) for nth in range(8))]
    free.set()
    for thread in threads:
        thread.join(20)
    assert served == list(range(8))


@pytest.mark.parametrize("ending", [lambda: 1 / 0, lambda: connections["file"].close()])
def test_a_writer_that_fails_gives_up_its_turn(writer, ending):
    served = Event()
    threads = [writer(ending), writer(served.set)]
    assert served.wait(20)
    for thread in threads:
        thread.join(20)


def test_a_writer_that_never_leaves_holds_up_only_the_next_and_not_for_long(monkeypatch):
    monkeypatch.setattr(turns, "PATIENCE_S", 0.01)
    queue = turns.Turns()
    (vanishing := Thread(target=queue.wait)).start()
    vanishing.join()
    queue.wait()
    queue.leave()
    monkeypatch.setattr(turns, "PATIENCE_S", 60)
    (later := Thread(target=queue.wait, daemon=True)).start()
    later.join(20)
    assert not later.is_alive()
