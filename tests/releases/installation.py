"""What release 0.1.0 stored, and the commands that open it."""

import json
import lzma
import os
import subprocess
import sys
import tarfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

import requests

from tests.servers import Harutee

HERE = Path(__file__).parent
ROOT, KEPT = HERE.parents[1], HERE / "0.1.0"
LAST_MORNING = datetime(2026, 6, 15, 9, tzinfo=UTC)
# No permission that the release granted that morning has run out by then.
UPGRADE = LAST_MORNING + timedelta(minutes=10)
A_WEEK_LATER = UPGRADE + timedelta(days=7)
NO_SECRET = "for tests only"


def token(role):
    return f"token-of-{role}"


def account(role):
    return {"username": role, "password": NO_SECRET}


def signed_in(url, role):
    session = requests.Session()
    session.get(f"{url}/sign-in/")
    form = account(role) | {"csrfmiddlewaretoken": session.cookies["csrftoken"]}
    assert session.post(f"{url}/sign-in/", form, allow_redirects=False).status_code == 302
    return session


def kept(name):
    return json.loads(lzma.decompress((KEPT / f"{name}.json.xz").read_bytes()))


def unpack(folder):
    folder.mkdir(exist_ok=True)
    with tarfile.open(KEPT / "data.tar.xz") as packed:
        for member in packed:
            (folder / member.name).write_bytes(packed.extractfile(member).read())
    return folder


class Installation:
    """A data folder, at a moment, under the code in `source`."""

    def __init__(self, folder, moment=UPGRADE, source=ROOT, **environment):
        self.folder, self.moment, self.source = folder, moment, source
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("HARUTEE_")}
        self.environment = inherited | {"HARUTEE_REQUESTS_PER_MINUTE": "0"} | environment

    @property
    def program(self):
        return [sys.executable, HERE / "at_moment.py", self.moment.isoformat(), self.source / "manage.py"]

    def run(self, *arguments):
        command = [*self.program, *arguments, "--data", self.folder]
        done = subprocess.run(command, env=self.environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def verify(self):
        return json.loads(self.run("journal", "verify", "--json"))

    def server(self, *command):
        server = Harutee(self.folder, *command or ["serve", "--verbosity", "0"])
        server.program, server.environment = self.program, self.environment
        return server
