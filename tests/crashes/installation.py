"""A whole installation as real processes on loopback."""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import ExitStack, closing
from functools import cached_property
from pathlib import Path

import psycopg
from psycopg.rows import dict_row

from siding.project.data_folder import prepare
from tests.crashes.processes import Forked, Program
from tests.servers import HARUTEE, PostgreSQL, free_port, missing

ROOT = Path(HARUTEE[1]).parent
CELERY = ["celery", "-A", "siding.project.celery"]
OWN_SETTINGS = ("DATABASE_URL", "REDIS_URL", "EMAIL_URL", "CELERY_", "HARUTEE_", "PG")


class Installation(ExitStack):
    """Add Redis before filling it, and the product's processes afterwards."""

    def __init__(self, folder, database, **environment):
        super().__init__()
        self.folder, self.data, self.database = folder, folder / "data", database
        self.parts, self.urls = {}, []
        self.environment = {k: v for k, v in os.environ.items() if not k.startswith(OWN_SETTINGS)}
        self.environment |= environment | {
            "HARUTEE_DATA": str(self.data),
            "DJANGO_SETTINGS_MODULE": "siding.project.settings",
        }

    def add_redis(self):
        program, port = shutil.which("redis-server") or missing("Redis"), free_port()
        command = [program, "--port", str(port), "--bind", "127.0.0.1", "--save", ""]
        self._add("redis", Program, "Ready to accept", command, cwd=self.folder)
        self.environment["REDIS_URL"] = f"redis://127.0.0.1:{port}/0"

    def fill(self, simulator_ports=None):
        if self.database == "postgresql":
            self._add_postgresql()
        prepare(self.data)
        self.wait()
        command = ["tests.crashes.cast", str(self.folder / "cast.json"), json.dumps(simulator_ports or {})]
        filling = Forked(self.folder / "fill.log", "Filled.", command, self._nursery)
        self.callback(filling.stop)
        filling.start()
        self.accounts = json.loads((self.folder / "cast.json").read_text())

    def _add_postgresql(self):
        made = PostgreSQL(self.enter_context(tempfile.TemporaryDirectory()))
        command = [made.initdb.with_name("postgres"), "-D", "db", "-p", str(made.port), "-h", "127.0.0.1"]
        command += ["-k", made.folder, "-c", "lc_messages=C"]
        server = self._add("postgresql", Program, "ready to accept", command, cwd=made.folder, user=made.user)
        self.callback(server.shut_down)
        self.environment["DATABASE_URL"] = made.url

    def add_web(self, name="web", module="manage"):
        port = free_port()
        self.urls.append(f"http://127.0.0.1:{port}")
        self._add(name, Forked, self.urls[-1], [module, "serve", "--port", str(port)], self._nursery)

    def add_background(self):
        """What `serve` leaves to other processes once it has Redis."""
        self._add("worker", Forked, " ready.", [*CELERY, "worker", "-c", "2", "-l", "info"], self._nursery)
        self._add("beat", Forked, "beat: Starting", [*CELERY, "beat", "-l", "info"], self._nursery)
        self._add("poller", Forked, "Polling", ["manage", "crossing", "poll"], self._nursery)

    def _add(self, name, kind, *arguments, **options):
        part = self.parts[name] = kind(self.folder / f"{name}.log", *arguments, **options)
        part.launch()
        self.callback(part.stop)
        return part

    @cached_property
    def _nursery(self):
        command = [sys.executable, "-m", "tests.crashes.nursery"]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        return self.enter_context(subprocess.Popen(command, cwd=ROOT, env=self.environment, **pipes))

    def wait(self):
        for part in self.parts.values():
            part.wait()

    def harutee(self, *arguments):
        options = {"env": self.environment, "capture_output": True, "text": True}
        return subprocess.run([*HARUTEE, *arguments], **options, timeout=600)

    def connect(self):
        """Straight to the database, past all of the product's code."""
        if self.database == "postgresql":
            url = self.environment["DATABASE_URL"]
            return closing(psycopg.connect(url, autocommit=True, row_factory=dict_row))
        connection = sqlite3.connect(self.data / "harutee.sqlite3", timeout=60, isolation_level=None)
        connection.row_factory = sqlite3.Row
        return closing(connection)

    def rows(self, query):
        with self.connect() as connection:
            return [dict(row) for row in connection.execute(query)]
