"""The manual's own examples, built into packages outside the checkout and run by a real server."""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import suppress
from socketserver import StreamRequestHandler, ThreadingTCPServer
from threading import Thread
from types import SimpleNamespace

import pytest
import requests

from crossings.description import crossing_source
from siding.rules.loading import rulebook_source
from tests.crossings.sawmill import Sawmill
from tests.deployment.stack import ROOT
from tests.railway import CHECKS, SIX, OverHttp, Railway, group
from tests.servers import HARUTEE, Harutee, eventually
from tests.siding.notifications.receivers import Receiver

pytestmark = pytest.mark.long
CONTROLLER = '"gateway.controller.GatewayController"'
# Not in the manual: these give the channel's app a table, for the backups.
MODELS = """from django.db import models
class Beep(models.Model):
    number = models.CharField(max_length=20)
"""


def examples(page):
    return dict(re.findall(r"(?s)```\w+\n# (\S+\.\w+)\n(.*?)```", (ROOT / "docs" / page).read_text()))


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder, channel = tmp_path_factory.mktemp("packages"), examples("notifications.md")
    controller = examples("crossings.md") | {
        "pyproject.toml": channel["pyproject.toml"].replace("pager", "gateway")
    }
    for package, files in {"pager": channel, "gateway": controller}.items():
        (folder / package / package).mkdir(parents=True)
        for name, content in {f"{package}/__init__.py": "", **files}.items():
            (folder / package / name).write_text(content)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-index", "--no-build-isolation"]
    subprocess.run([*pip, "--target", "site", "./pager", "./gateway"], cwd=folder, check=True)
    return folder / "site"


@pytest.fixture
def data(empty_demo_folder, tmp_path):
    return shutil.copytree(empty_demo_folder, tmp_path / "data")


def run(data, *command, **environment):
    command = [*HARUTEE, *command, "--data", data]
    return subprocess.run(command, env=os.environ | environment, stdout=subprocess.PIPE, text=True)


def post_as(server, role, path, **fields):
    browser = requests.Session()
    browser.get(f"{server.url}/sign-in/")
    for where, sent in ("/sign-in/", server.accounts[role]), (path, fields):
        page = browser.post(server.url + where, {**sent, "csrfmiddlewaretoken": browser.cookies["csrftoken"]})
        page.raise_for_status()
    return browser


@pytest.fixture
def pagers():
    yield (network := Receiver())
    network.stop()


def test_a_call_is_delivered_through_the_manuals_channel(installed, data, pagers):
    plugged = {"PYTHONPATH": str(installed), "HARUTEE_APPS": "pager", "PAGER_URL": pagers.url}
    with Harutee(data, "serve", **plugged) as server:
        railway = Railway(OverHttp(server.url), server.accounts)
        browser = post_as(server, "yard_dispatcher", "/channels/", do="add", channel="pager", address="4711")
        assert "Beeps on your belt." in browser.get(f"{server.url}/channels/").text

        def latest():
            return railway.get("yard_dispatcher", "notifications/")["results"][0]

        pagers.status = 503
        railway.request(group("8-gate", SIX))
        railway.do("owner", "declare_ready", checks=CHECKS)
        eventually(lambda: latest()["deliveries"][0]["error"] == "The pager network is down.")
        pagers.status = 200
        eventually(lambda: latest()["deliveries"][0]["outcome"] == "sent")

        beeps = [json.loads(each.body) for each in pagers.requests]
        assert ("4711", latest()["message"][:70]) in [(each["number"], each["text"][:70]) for each in beeps]

    with Harutee(data, "serve") as without:
        railway = Railway(OverHttp(without.url), without.accounts)
        assert browser.get(f"{without.url}/channels/").url.endswith("/channels/")
        assert latest()["deliveries"][0]["channel"] == "pager"


def test_the_demo_shows_what_the_channel_would_send(installed, data):
    with Harutee(data, "demo", PYTHONPATH=str(installed), HARUTEE_APPS="pager") as demo:
        browser = post_as(demo, "yard_dispatcher", "/channels/", do="add", channel="pager", address="4711")
        railway = Railway(OverHttp(demo.url), demo.accounts)
        railway.request(group("8-gate", SIX))
        railway.do("owner", "declare_ready", checks=CHECKS)

        eventually(lambda: "4711" in browser.get(f"{demo.url}/demo/mailbox/").text)


class Gateway(StreamRequestHandler):
    def handle(self):
        with suppress(OSError):
            for line in self.rfile:
                if line != b"read\n":
                    self.server.asked_to_close = line == b"close\n"
                if self.server.relays is None:
                    return
                self.wfile.write(self.server.relays)


@pytest.fixture
def gateway():
    with ThreadingTCPServer(("127.0.0.1", 0), Gateway) as server:
        server.daemon_threads, server.relays, server.asked_to_close = True, b"1 0 0\n", False
        Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def test_the_manuals_controller_protects_the_road_and_its_silence_stops_the_consist(
    installed, data, gateway, tmp_path
):
    described = crossing_source("sawmill-lane").replace('"modbus"', CONTROLLER).partition("[modbus")[0]
    options = f'[options]\nhost = "127.0.0.1"\nport = {gateway.server_address[1]}\n'
    (file := tmp_path / "lane.toml").write_text(described + options)
    assert run(data, "crossing", "add", file, PYTHONPATH=str(installed)).returncode == 0

    with Harutee(data, "serve", PYTHONPATH=str(installed)) as server:
        railway = Railway(OverHttp(server.url), server.accounts)
        mill, versions = Sawmill(SimpleNamespace(railway=railway)), "sidings/sawmill/rulebook/versions/"
        source = (
            rulebook_source("sawmill")
            .replace('"modbus"', CONTROLLER)
            .replace('version = "', 'version = "new ')
        )
        proposed = railway.post("outsider", versions, {"source": source}).json()
        assert railway.post("sawmill_master", f"{versions}{proposed['id']}/actions/approve/", {}).ok

        def crossing():
            return railway.get("outsider", "crossings/sawmill-lane/")

        eventually(lambda: crossing()["state"] == "open")
        mill.consented()
        eventually(lambda: gateway.asked_to_close)
        assert mill.grant_refused() == ["crossing_not_protected"]

        version, gateway.relays = mill.version, b"0 1 0\n"
        eventually(lambda: mill.version > version)
        mill.cleared()
        assert mill.do("sawmill_shunter", "cross_border") == "on_siding"
        assert not mill.reload()["stop"]

        gateway.relays = None
        eventually(lambda: mill.reload()["stop"])
        assert (crossing()["state"], crossing()["protected"]) == ("unknown", False)


def test_an_apps_table_is_backed_up_and_restored_and_a_missing_app_is_named(installed, data, tmp_path):
    site, backup, copy = (
        shutil.copytree(installed, tmp_path / "site"),
        tmp_path / "a.backup",
        tmp_path / "copy",
    )
    (site / "pager/models.py").write_text(MODELS)
    plugged = {"PYTHONPATH": str(site), "HARUTEE_APPS": "pager"}

    def succeeds(folder, *command):
        done = run(folder, *command, **plugged)
        assert done.returncode == 0, done.stdout
        return done.stdout

    succeeds(data, "makemigrations", "pager")
    succeeds(data, "migrate")
    succeeds(data, "shell", "-c", "Beep.objects.create(number='4711')")
    succeeds(data, "backup", backup)
    assert "needs the app pager" in run(copy, "restore", backup, "--json").stdout
    succeeds(copy, "restore", backup)
    assert "4711" in succeeds(copy, "dumpdata", "pager")
    succeeds(copy, "journal", "verify")

    assert "needs the app pager" in run(copy, "backup", tmp_path / "b.backup", "--json").stdout
    succeeds(copy, "migrate", "pager", "zero")
    assert run(copy, "backup", tmp_path / "b.backup").returncode == 0
