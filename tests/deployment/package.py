"""Harutee as installed, away from the checkout. `make test-package` runs this: it needs a package index.

The git URL gives the last commit, the wheel the files as they are. PACKAGE_PYTHON names another interpreter.
"""

import json
import os
import re
import subprocess
import sys
from zipfile import ZipFile

import pytest
import requests

from tests.deployment.stack import ROOT
from tests.deployment.story import deliver_and_collect
from tests.railway import OverHttp, Railway
from tests.servers import Harutee

PINNED = ["--quiet", "--constraint", ROOT / "constraints.txt"]


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run(
        [sys.executable, "-m", "pip", "wheel", *PINNED, "--no-deps", "-w", folder, ROOT], check=True
    )
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module", params=["wheel", "git"])
def harutee(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    source = request.getfixturevalue("wheel") if request.param == "wheel" else f"git+{ROOT.as_uri()}"
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for name in ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE"):
            patch.delenv(name, raising=False)
        python = os.environ.get("PACKAGE_PYTHON", sys.executable)
        subprocess.run([python, "-m", "venv", "--without-pip", "empty"], check=True)
        pip = [sys.executable, "-m", "pip", "--python", "empty/bin/python"]
        subprocess.run([*pip, "install", *PINNED, "--no-compile", source], check=True)
        yield folder / "empty/bin/harutee"


@pytest.fixture(scope="module")
def installed_demo(harutee, tmp_path_factory):
    server = Harutee(tmp_path_factory.mktemp("demo"), "demo", "--empty")
    server.program = [harutee]
    with server:
        yield server


def signed_in(demo, role):
    browser, url = requests.Session(), f"{demo.url}/sign-in/"
    browser.get(url)
    answer = browser.post(url, {**demo.accounts[role], "csrfmiddlewaretoken": browser.cookies["csrftoken"]})
    assert answer.url == f"{demo.url}/"
    return browser


def test_the_wheel_holds_every_file_of_the_product_and_no_other(wheel):
    listing = ["git", "ls-files", "--cached", "--others", "--exclude-standard"]
    files = subprocess.check_output(
        [*listing, "siding", "crossings", "operations", "templates"], cwd=ROOT, text=True
    )
    wanted = {re.sub("^templates/", "siding/project/templates/", name) for name in files.splitlines()}
    assert {name for name in ZipFile(wheel).namelist() if ".dist-info/" not in name} == wanted


def test_all_three_packages_say_that_they_are_typed(wheel):
    assert {"siding/py.typed", "crossings/py.typed", "operations/py.typed"} <= set(ZipFile(wheel).namelist())


def test_the_command_gives_the_version_of_the_distribution(harutee):
    [installed] = harutee.parent.parent.glob("lib/*/site-packages/harutee-*.dist-info")
    assert installed.stem == f"harutee-{subprocess.check_output([harutee, '--version'], text=True).strip()}"


def test_the_demo_runs_the_main_story(installed_demo):
    deliver_and_collect(Railway(OverHttp(installed_demo.url), installed_demo.accounts))


@pytest.mark.parametrize(
    ("role", "path"),
    [
        ("owner", "/"),
        ("owner", "/sidings/lagedi/"),
        ("shunter", "/phone/"),
        ("train_dispatcher", "/crossings/puka/"),
        ("owner", "/api/v1/reference/"),
    ],
)
def test_a_page_comes_with_its_static_files(installed_demo, role, path):
    page = signed_in(installed_demo, role).get(installed_demo.url + path)
    files = set(re.findall(r'"(/static/[^"]+)"', page.text))
    assert page.status_code == 200 and files
    assert [each for each in files if not requests.get(installed_demo.url + each).ok] == []


def test_its_own_texts_are_translated(installed_demo):
    def refusal(language):
        headers = {"Authorization": "Token wrong", "Accept-Language": language}
        return requests.get(f"{installed_demo.url}/api/v1/movements/", headers=headers).json()["findings"][0][
            "message"
        ]

    assert len({refusal(language) for language in ("en", "et", "ru")}) == 3


@pytest.mark.parametrize(
    "command", ["rulebook check lagedi", "rulebook check sawmill", "crossing check lemmatsi"]
)
def test_a_bundled_file_is_there(harutee, command):
    assert json.loads(subprocess.check_output([harutee, *command.split(), "--json"]))["ok"]


def test_a_new_rulebook_is_made_and_passes_its_check(harutee, tmp_path):
    subprocess.run([harutee, "rulebook", "new", tmp_path / "mine.toml"], check=True)
    assert json.loads(
        subprocess.check_output([harutee, "rulebook", "check", tmp_path / "mine.toml", "--json"])
    )["ok"]
