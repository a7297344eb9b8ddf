import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import psycopg
import pytest

from tests.acceptance.conftest import CHECKS
from tests.servers import missing

FILL = (
    "import json; from siding.project import demo; "
    "accounts = demo.create_accounts(); demo.create_traffic(); print(json.dumps(accounts))"
)


@pytest.fixture
def database_url():
    if not (initdb := next(Path("/usr/lib/postgresql").glob("*/bin/initdb"), None)):
        missing("PostgreSQL")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    user = "postgres" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root.
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def run(tool, *arguments):
            subprocess.run(
                [initdb.with_name(tool), "-D", "db", *arguments], user=user, cwd=folder, check=True
            )

        run("initdb", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-sync")
        run("pg_ctl", "-l", "log", "-o", f"-p {port} -k {folder} -h 127.0.0.1", "start")
        yield f"postgres://postgres@127.0.0.1:{port}/postgres"
        run("pg_ctl", "-m", "immediate", "stop")


def test_one_of_two_grants_wins_and_the_journal_is_append_only(database_url, tmp_path):
    harutee = [sys.executable, "manage.py", "--data", str(tmp_path)]
    options = {"env": os.environ | {"DATABASE_URL": database_url}, "text": True}

    def post(role, name, **body):
        headers = {"Authorization": f"Token {accounts[role]['token']}", "Content-Type": "application/json"}
        try:
            with urlopen(
                Request(f"{url}api/v1/movements/3/actions/{name}/", json.dumps(body).encode(), headers)
            ) as answer:
                return answer.status, json.load(answer)["version"]
        except HTTPError as refusal:
            return refusal.code, None

    with subprocess.Popen([*harutee, "serve", "--port", "0"], stdout=subprocess.PIPE, **options) as server:
        try:
            url = server.stdout.readline().split()[-1]
            accounts = json.loads(subprocess.check_output([*harutee, "shell", "-v0", "-c", FILL], **options))
            _, version = post("owner", "declare_ready", checks=CHECKS)
            _, version = post("yard_dispatcher", "consent", version=version)
            with ThreadPoolExecutor() as pool:
                answers = pool.map(lambda _: post("station_master", "grant", version=version)[0], range(2))
            assert sorted(answers) == [200, 409]
        finally:
            server.terminate()
    for change in (
        "UPDATE journal_entry SET action = ''",
        "DELETE FROM journal_entry",
        "TRUNCATE journal_entry",
    ):
        with pytest.raises(psycopg.Error, match="append-only"), psycopg.connect(database_url) as connection:
            connection.execute(change)
