"""The commands as an operator runs them. Every release must read the two backups kept here, unchanged."""

import json
import os
import shutil
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from threading import Event
from zipfile import ZipFile

import psycopg
import pytest

from siding.project.backups import archive
from siding.rules.findings import Rejection
from tests.servers import HARUTEE, free_port, postgresql
from tests.siding.events.streams import request_movement

pytestmark = pytest.mark.long

HERE = Path(__file__).parent
# Writers that hold no lock, with values that PostgreSQL spells its own way.
APPEND_AT_ONCE = """
from concurrent.futures import ThreadPoolExecutor
from django.utils import timezone
from siding.accounts.places import Place
from siding.journal.services import append
from siding.rules.text import Text
details = {"z": [1e22, -0.0, 1.0, 0.1, 1e-7, (1, None)], 2: "õ"}
def write(_):
    append(place=Place(crossing="new"), action="a", summary=Text("A"), at=timezone.now(), details=details)
list(ThreadPoolExecutor(8).map(write, range(80)))
"""


def run(folder, *arguments, **environment):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("HARUTEE_")}
    command = [*HARUTEE, *arguments, "--data", folder]
    return subprocess.run(command, env=inherited | environment, capture_output=True, text=True)


def codes(folder, *arguments, **environment):
    done = run(folder, *arguments, "--json", **environment)
    assert "Traceback" not in done.stderr, done.stderr
    found = [finding["code"] for finding in json.loads(done.stdout)["findings"]]
    assert done.returncode == (1 if found else 0)
    return found


def tables(path):
    with archive.opened(path) as (zipped, manifest):
        return {name: list(archive.read_rows(zipped, name)) for name in manifest.tables}


def altered(path, **changes):
    with ZipFile(HERE / "release-0.1.backup") as source, ZipFile(path, "w") as target:
        for name in source.namelist():
            content = source.read(name)
            target.writestr(
                name, json.dumps(json.loads(content) | changes) if name == archive.MANIFEST else content
            )
    return path


@pytest.fixture(scope="module")
def restored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("restored")
    assert codes(folder, "restore", HERE / "release-0.1.backup") == []
    return folder


@pytest.fixture
def folder(restored, tmp_path):
    return shutil.copytree(restored, tmp_path / "data")


def test_a_backup_of_the_first_release_migrates_and_verifies(restored):
    assert codes(restored, "journal", "verify") == []
    assert {file.stat().st_mode & 0o777 for file in restored.iterdir()} == {0o600}


def test_entries_from_before_the_chain_are_sealed_and_stay_append_only(tmp_path):
    assert codes(tmp_path, "restore", HERE / "unsealed.backup") == []
    answer = json.loads(run(tmp_path, "journal", "verify", "--json").stdout)
    assert answer["ok"] and answer["entries"] == len(tables(HERE / "unsealed.backup")["journal_entry"])
    with closing(sqlite3.connect(tmp_path / "harutee.sqlite3")) as database:
        for change in ("UPDATE journal_entry SET seal = ''", "DELETE FROM journal_entry"):
            with pytest.raises(sqlite3.Error, match="append-only"):
                database.execute(change)


def test_a_backup_under_load_is_of_one_moment_and_has_the_keys(demo, tmp_path):
    file, copy, done = tmp_path / "saved", tmp_path / "copy", Event()

    def work():
        while not done.wait(0.02):
            request_movement(demo, 2454880)

    with ThreadPoolExecutor() as pool:
        working = pool.submit(work)
        try:
            assert codes(demo.folder, "backup", file) == []
        finally:
            done.set()
        working.result()

    assert codes(demo.folder, "restore", file, "--overwrite") == ["service_running"]
    assert codes(copy, "restore", file) == codes(copy, "journal", "verify") == []
    assert (copy / "accounts.json").read_text() == (demo.folder / "accounts.json").read_text()
    assert file.stat().st_mode & 0o777 == 0o600
    assert tables(file)["operations_movement"]


def test_an_installation_moves_to_postgresql_and_carries_on(folder, tmp_path):
    before, after = tmp_path / "before", tmp_path / "after"
    assert codes(folder, "backup", before) == []
    with postgresql() as server, psycopg.connect(server.url, autocommit=True) as database:
        moved = {"DATABASE_URL": server.url}
        database.execute("CREATE TABLE neighbour AS SELECT 1 AS kept")
        assert codes(folder, "restore", HERE / "unsealed.backup", "--overwrite", **moved) == []
        assert codes(folder, "restore", before, "--overwrite", **moved) == []
        assert codes(folder, "backup", after, **moved) == []
        assert {name: sorted(rows, key=lambda row: str(row[0])) for name, rows in tables(after).items()} == {
            name: sorted(rows, key=lambda row: str(row[0])) for name, rows in tables(before).items()
        }
        assert run(folder, "shell", "-c", APPEND_AT_ONCE, **moved).stderr == ""
        assert codes(folder, "journal", "verify", **moved) == []
        assert database.execute("SELECT kept FROM neighbour").fetchall() == [(1,)]
        with pytest.raises(psycopg.Error, match="append-only"):
            database.execute("DELETE FROM journal_entry")


def test_nothing_is_overwritten_unasked_or_by_a_restore_that_fails(folder, tmp_path):
    (taken := tmp_path / "taken").write_text("mine")
    (folder / "secret-key").write_text("mine")
    with archive.opened(HERE / "release-0.1.backup") as (_, manifest):
        listed = manifest.model_dump()["tables"]
    listed["journal_entry"]["rows"] += 1
    before = {file.name: file.read_bytes() for file in folder.iterdir()}

    assert codes(folder, "backup", taken) == ["file_exists"]
    assert codes(folder, "restore", HERE / "release-0.1.backup") == ["data_exists", "file_exists"]
    assert codes(folder, "restore", altered(tmp_path / "short", tables=listed), "--overwrite") == [
        "damaged_backup"
    ]
    assert taken.read_text() == "mine"
    assert {file.name: file.read_bytes() for file in folder.iterdir()} == before


def test_a_key_from_the_environment_is_saved_and_a_wrong_one_is_pointed_out(folder, tmp_path):
    done = run(folder, "backup", tmp_path / "saved", HARUTEE_JOURNAL_KEY="another")
    assert done.returncode == 0 and "lacks the key that sealed the journal" in done.stdout
    with ZipFile(tmp_path / "saved") as saved:
        assert saved.read("files/journal-key") == b"another"


def test_a_damaged_foreign_or_newer_file_is_told_apart(tmp_path):
    def refusal(content):
        (file := tmp_path / "file").write_bytes(content)
        with pytest.raises(Rejection) as raised, archive.opened(file) as (_, manifest):
            archive.models_after(manifest.migrations)
        return raised.value.codes[0]

    whole = (HERE / "release-0.1.backup").read_bytes()
    with ZipFile(tmp_path / "other.zip", "w") as other:
        other.writestr("wagons.csv", "24548885")
    climbing = altered(tmp_path / "climbing", files=["../outside"])
    with ZipFile(climbing, "a") as zipped:
        zipped.writestr("files/../outside", "")

    assert (
        refusal(b"") == refusal(b"text") == refusal((tmp_path / "other.zip").read_bytes()) == "not_a_backup"
    )
    assert refusal(whole[:-100]) == refusal(whole[:5000] + bytes(200) + whole[5200:]) == "damaged_backup"
    assert refusal(climbing.read_bytes()) == "damaged_backup"
    assert (
        refusal(altered(tmp_path / "newer", migrations=[["journal", "9999"]]).read_bytes()) == "newer_release"
    )


def test_a_missing_database_is_not_taken_for_an_intact_one(tmp_path):
    assert codes(tmp_path / "typo", "journal", "verify") == ["no_database"]
    assert not (tmp_path / "typo").exists()


@pytest.mark.parametrize(
    ("environment", "said"),
    [
        ({}, "There is no Harutee database"),
        ({"HARUTEE_TIME_ZONE": "Mars"}, "HARUTEE_TIME_ZONE is wrong"),
        ({"DATABASE_URL": "harutee"}, "DATABASE_URL is wrong"),
        ({"DATABASE_URL": f"postgres://me:hush@127.0.0.1:{free_port()}/db"}, "Cannot use the database"),
    ],
)
def test_trouble_is_one_line(tmp_path, environment, said):
    done = run(tmp_path, "issue_token", "owner", **environment)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert said in done.stderr and "hush" not in done.stderr
