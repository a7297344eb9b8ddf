"""Makes the files in 0.1.0/ with that release's own code: `python -m tests.releases.record`.

They stand for what users have on their disks. Never record them again to make a test pass.
"""

import json
import lzma
import shutil
import sqlite3
import subprocess
import tarfile
import tempfile
from contextlib import closing
from datetime import timedelta
from io import BytesIO
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.pages import PHONE, open_page, sign_in
from tests.releases import phone
from tests.releases.installation import KEPT, NO_SECRET, ROOT, UPGRADE, Installation, account
from tests.servers import eventually

COMMIT = "6a7d03f2464d80767c42a034c4d7b617b6d5017a"
PARTS = ("siding", "crossings", "operations", "templates", "examples", "manage.py")
KEYS = ("journal-key", "secret-key")
PLAY = """
import json, sys, time_machine, crossings, operations, siding
for package in (crossings, operations, siding):
    assert package.__file__.startswith({source!r}), package.__file__
sys.path.append({root!r})
from tests.releases.history import History
with time_machine.travel(0, tick=False) as clock:
    print(json.dumps(History(clock).play()))
"""
# The last of the plan's work is left for a later release's app to do.
OFFLINE_WORK = ("Shoes are on", "Uncoupled", "Coupled", "Brakes tested", "Shoes are on", "Shoes are off")


def main():
    with tempfile.TemporaryDirectory() as scratch:
        source, folder = export(Path(scratch, "release")), Path(scratch, "data")
        folder.mkdir()
        for name in KEYS:
            (folder / name).write_text(NO_SECRET)
        release = Installation(folder, UPGRADE - timedelta(days=6), source)
        release.run("migrate")
        script = PLAY.format(source=str(source), root=str(ROOT))
        played = json.loads(release.run("shell", "--verbosity", "0", "--command", script))
        release.moment = UPGRADE - timedelta(minutes=5)
        entries = release.verify()["entries"]

        keep("answers", played | {"entries": entries})
        release.run("backup", KEPT / "data.backup", "--overwrite")
        pack(folder)
        shutil.copyfile(source / "examples/client.py", KEPT / "client.py")
        # Last, because a server writes its machine's name into the database.
        keep("phone", work_offline(release, played["movements"]["phone"]))


def export(folder):
    folder.mkdir()
    archive = subprocess.run(["git", "archive", COMMIT, *PARTS], cwd=ROOT, check=True, stdout=subprocess.PIPE)
    subprocess.run(["tar", "-x"], cwd=folder, check=True, input=archive.stdout)
    return folder


def keep(name, value):
    (KEPT / f"{name}.json.xz").write_bytes(lzma.compress(json.dumps(value, indent=1).encode()))


def pack(folder):
    with closing(sqlite3.connect(folder / "harutee.sqlite3")) as database:
        database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    with tarfile.open(KEPT / "data.tar.xz", "w:xz") as packed:
        for name in ("harutee.sqlite3", *KEYS):
            member, content = tarfile.TarInfo(name), (folder / name).read_bytes()
            member.size, member.mode = len(content), 0o600
            packed.addfile(member, BytesIO(content))


def work_offline(release, movement_id):
    with release.server() as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = open_page(browser, server.url, **PHONE)
        page.clock.set_system_time(release.moment)
        sign_in(page, account("shunter"))
        phone.install(page)
        eventually(lambda: phone.stored(page)["stores"]["data"]["values"])
        server.stop()
        page.goto(f"/movements/{movement_id}/")
        expect(page.locator("#contact")).to_contain_text("No contact")
        phone.tap(page, *OFFLINE_WORK)
        return phone.stored(page)


if __name__ == "__main__":
    main()
