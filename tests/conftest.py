import fcntl
import shutil
from datetime import UTC, datetime, timedelta

import pytest
from django.utils import translation
from playwright.sync_api import expect, sync_playwright

from tests.pages import PHONE, open_page, sign_in
from tests.railway import OverHttp, Railway
from tests.servers import Harutee, missing

pytest_plugins = ["tests.crossings.fixtures", "tests.interpreter", "tests.replays"]


@pytest.fixture(autouse=True)
def _default_language():
    """A request leaves its language active, and the next test would begin in it."""
    translation.deactivate()


@pytest.fixture
def clock(time_machine):
    """Starts at noon in June, and moves on by the given minutes."""
    time_machine.move_to(datetime(2026, 6, 15, 9, tzinfo=UTC))
    return lambda minutes: time_machine.shift(timedelta(minutes=minutes))


@pytest.fixture(scope="session")
def empty_demo_folder(tmp_path_factory, pytestconfig):
    """Made by the first of the run's processes that needs it."""
    own = tmp_path_factory.getbasetemp()
    shared = own.parent if hasattr(pytestconfig, "workerinput") else own
    with (shared / "empty-demo.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder := shared / "empty-demo").exists():
            with Harutee(tmp_path_factory.mktemp("demo"), "demo", "--empty") as server:
                pass
            server.folder.rename(folder)
    return folder


@pytest.fixture
def demo(empty_demo_folder, tmp_path):
    with Harutee(shutil.copytree(empty_demo_folder, tmp_path / "demo"), "demo") as server:
        yield server


@pytest.fixture
def remote(demo):
    """The `railway` fixture's counterpart for the running demo."""
    return Railway(OverHttp(demo.url), demo.accounts)


@pytest.fixture
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or missing("Chromium")
    expect.set_options(timeout=20_000)
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium)
        yield launched
        launched.close()


@pytest.fixture
def people(demo, browser):
    """Each role's page, signed in on first use, in a browser context of its own."""

    class People(dict):
        def __missing__(self, role):
            page = open_page(browser, demo.url, **(PHONE if role == "shunter" else {}))
            return self.setdefault(role, sign_in(page, demo.accounts[role]))

    return People()
