"""Real servers whose disk fills, or whose database is lost or locked, and comes back."""

import errno
import os
import resource
import shutil
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

import psycopg
import pytest
import requests
from django.db import DatabaseError, connection, transaction
from django.urls import reverse

from siding.accounts.models import User
from tests.crashes.installation import Installation
from tests.railway import CHECKS, OverHttp, Railway, codes
from tests.servers import HARUTEE, Harutee

long = pytest.mark.long


class Service(Railway):
    def __init__(self, installation):
        self.installation, self.url = installation, installation.urls[0]
        super().__init__(OverHttp(self.url), installation.accounts)
        self.browser = requests.Session()
        assert self.sign_in(self.browser).ok
        assert self.request().status_code == 201

    def sign_in(self, browser):
        browser.cookies["csrftoken"] = token = "a" * 32
        typed = self.accounts["owner"] | {"csrfmiddlewaretoken": token}
        return browser.post(self.url + reverse("sign-in"), typed, timeout=60)

    def open(self, path):
        return self.browser.get(self.url + path, timeout=60)

    def count(self):
        return len(self.installation.rows("SELECT id FROM operations_movement"))

    @contextmanager
    def recovering(self):
        """Gives a key. The request that failed with it has left nothing, and succeeds with no restart."""
        before, key = self.count(), os.urandom(8).hex()
        yield key
        assert self.count() == before
        assert (self.request(key=key).status_code, self.open("/").status_code) == (201, 200)
        assert self.count() == before + 1


@pytest.fixture(scope="module")
def services(tmp_path_factory):
    with ExitStack() as stack:

        def start(database):
            installation = stack.enter_context(Installation(tmp_path_factory.mktemp("outage"), database))
            installation.add_redis()
            installation.fill()
            installation.add_web()
            installation.wait()
            return Service(installation)

        yield {database: start(database) for database in ("sqlite", "postgresql")}


def cause_of(answer):
    assert (answer.status_code, answer.headers["Retry-After"]) == (503, "5")
    [code] = codes(answer)
    return code


def says(answer, words):
    return (answer.status_code, answer.headers["Content-Type"][:9], words in answer.text) == (
        503,
        "text/html",
        True,
    )


@contextmanager
def lost(installation):
    if installation.database == "postgresql":
        installation.parts["postgresql"].stop()
        bring_back = installation.parts["postgresql"].start
    else:
        bring_back = partial(installation.data.rename(installation.folder / "away").rename, installation.data)
    try:
        yield
    finally:
        bring_back()


@long
@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_a_lost_database_is_a_clear_503_everywhere_until_it_is_back(services, database):
    service = services[database]
    with service.recovering() as key, lost(service.installation):
        api = [
            service.request(key=key),
            *map(service.open, ["/phone/data/", "/phone/entries/", "/api/v1/events/"]),
        ]
        pages = [service.open("/"), service.open("/admin/"), service.sign_in(requests.Session())]
        style = service.open("/static/harutee/harutee.css")

    assert set(map(cause_of, api)) == {"database_unavailable"}
    assert all(says(page, "Harutee cannot use its database.") for page in pages)
    assert style.ok


@long
def test_a_locked_database_is_a_503_after_twenty_seconds(services):
    def locked_out(service):
        with service.recovering() as key, service.installation.connect() as holder:
            holder.execute("BEGIN")
            holder.execute("UPDATE siding_siding SET name = name")
            assert service.open("/phone/data/").ok
            return cause_of(service.request(key=key))

    with ThreadPoolExecutor() as pool:
        assert list(pool.map(locked_out, services.values())) == ["database_busy"] * 2


@long
def test_wherever_the_room_ends_an_action_is_stored_whole_or_answered_503(services):
    service, answers = services["sqlite"], []
    web, unlimited = service.installation.parts["web"].id, resource.getrlimit(resource.RLIMIT_FSIZE)
    before = service.count()
    with service.installation.connect() as reader:
        for room in range(2048, 1_000_000, 16384):
            reader.execute("PRAGMA wal_checkpoint(TRUNCATE)")
            resource.prlimit(web, resource.RLIMIT_FSIZE, (room, unlimited[1]))
            answers.append(service.request(key="at last"))
            resource.prlimit(web, resource.RLIMIT_FSIZE, unlimited)
            assert service.count() - before == answers[-1].ok
            if answers[-1].ok:
                break

    assert len(answers) > 5 and answers.pop().status_code == 201
    assert set(map(cause_of, answers)) <= {"database_unavailable", "disk_full"}
    assert service.installation.rows("PRAGMA integrity_check") == [{"integrity_check": "ok"}]
    assert service.installation.harutee("journal", "verify").returncode == 0


@contextmanager
def failing(service, writes, condition):
    """PostgreSQL itself raises the condition, at the commit."""
    with service.installation.connect() as database:
        body = f"BEGIN RAISE {condition}; END"
        database.execute(f"CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS '{body}'")
        trigger = f"CREATE CONSTRAINT TRIGGER fail AFTER {writes} INITIALLY DEFERRED"
        database.execute(f"{trigger} FOR EACH ROW EXECUTE FUNCTION fail()")
        try:
            yield
        finally:
            database.execute("DROP FUNCTION fail CASCADE")


@long
@pytest.mark.parametrize(
    ("condition", "code"),
    [
        ("disk_full", "disk_full"),
        ("deadlock_detected", "database_busy"),
        ("io_error", "database_unavailable"),
        ("read_only_sql_transaction", "database_unavailable"),
    ],
)
def test_a_commit_that_fails_is_no_success(services, condition, code):
    service = services["postgresql"]
    with service.recovering() as key, failing(service, "INSERT ON journal_entry", condition):
        assert cause_of(service.request(key=key)) == code


@long
def test_a_session_that_cannot_be_saved_is_not_blamed_on_the_request(services):
    service = services["postgresql"]
    with failing(service, "UPDATE ON django_session", "disk_full"):
        assert says(service.sign_in(requests.Session()), "disk is full.")


@long
def test_a_full_disk_is_named_and_the_work_goes_on_once_there_is_room(services, tmp_path):
    private = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    mount, source = f"mount -t tmpfs -o size=16m tmpfs {tmp_path}", services["sqlite"].installation
    if not shutil.which("unshare") or subprocess.run([*private, mount]).returncode:
        pytest.skip("this machine lets no process have a filesystem of its own")
    server = Harutee(tmp_path, "serve", REDIS_URL=source.environment["REDIS_URL"])
    server.program = [*private, f'{mount} && cp {source.data}/* {tmp_path} && exec "$0" "$@"', *HARUTEE]
    with server:
        railway = Railway(OverHttp(server.url), source.accounts)
        assert railway.request().status_code == 201
        filler = Path(f"/proc/{server.process.pid}/root{tmp_path}/filler")
        with pytest.raises(OSError, match="No space"):
            filler.write_bytes(bytes(16 << 20))
        causes = []
        while not (answer := railway.attempt("owner", "declare_ready", checks=CHECKS)).ok:
            causes.append(cause_of(answer))
            os.truncate(filler, filler.stat().st_size - 16384)
        filler.unlink()
        done = [each["action"] for each in railway.get("owner", "journal/")["results"][:2]]

    assert set(causes) == {"disk_full"}
    assert done == ["declare_ready", "create"]


def board_raising(error, client, monkeypatch):
    def fail():
        raise error

    monkeypatch.setattr("operations.pages.board.apply_deadlines", fail)
    client.raise_request_exception = False
    client.force_login(User.objects.create_user("somebody"), "django.contrib.auth.backends.ModelBackend")
    return client.get("/")


def test_a_file_that_finds_no_room_is_a_full_disk(db, client, monkeypatch):
    assert says(board_raising(OSError(errno.ENOSPC, "No space"), client, monkeypatch), "disk is full.")


def test_a_mistake_in_a_query_is_not_passed_off_as_an_outage(db, client, monkeypatch):
    with pytest.raises(DatabaseError) as mistake, transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SELECT nonsense")
    assert isinstance(mistake.value.__cause__, (sqlite3.OperationalError, psycopg.ProgrammingError))

    assert board_raising(mistake.value, client, monkeypatch).status_code == 500
