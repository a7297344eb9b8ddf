import json
import os
import subprocess
import sys
from contextlib import nullcontext

import pytest
from django.core.management import call_command

from operations.services.sidings import open_siding
from siding.rules.findings import Invalid
from siding.rules.loading import rulebook_source
from tests.siding.rules.sidings import MADE_UP


@pytest.fixture
def harutee(capsys):
    def run(*arguments):
        try:
            call_command(*map(str, arguments), "--json")
        except SystemExit as stopped:
            return stopped.code, json.loads(capsys.readouterr().out)
        return 0, json.loads(capsys.readouterr().out)

    return run


def test_shoes_answers_or_exits_with_one(harutee):
    answer = {"sides": {"gate": 5, "crossing": 1}, "total": 6}
    assert harutee("shoes", "lagedi", "8-gate", "--axles", 24) == (0, answer)
    assert harutee("shoes", MADE_UP / "depot.toml", "rack", "--axles", 20, "--loaded")[1]["total"] == 2
    assert harutee("shoes", "sawmill", "silo", "--axles", 18)[0] == 1


def test_consist_sums_a_list(harutee, tmp_path):
    (path := tmp_path / "list.csv").write_text("number,axles,length_m,gross_t\n60123452,4,13.92,91.5\n")
    sums = {"ok": True, "wagons": 1, "axles": 4, "length_m": 13.92, "gross_t": 91.5, "findings": []}
    status, answer = harutee("consist", "lagedi", path)
    assert (status, {name: answer[name] for name in sums}) == (0, sums)


def test_norm_reads_a_decimal_comma(harutee):
    asked = ["--axles", 80, "--gradient", "2,5", "--formula", "mixed", "--oily", "--wind-ms", 16]
    assert harutee("norm", *asked) == (0, {"downhill": 8, "uphill": 0})


def test_norm_names_every_impossible_value(harutee):
    status, answer = harutee("norm", "--axles", 5, "--gradient", -1, "--formula", "mixed", "--wind-ms", "nan")
    assert (status, [each["field"] for each in answer["findings"]]) == (1, ["axles", "gradient", "wind_ms"])


def test_a_new_rulebook_passes_the_check_and_is_never_overwritten(harutee, tmp_path):
    path = tmp_path / "mine.toml"
    assert harutee("rulebook", "new", path)[0] == 0
    assert harutee("rulebook", "check", path) == (0, {"ok": True, "findings": []})
    path.write_text("mine")
    assert (harutee("rulebook", "new", path)[0], path.read_text()) == (1, "mine")
    assert harutee("rulebook", "check", path)[0] == 1


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_rulebook_saved_on_windows_reads_the_same(harutee, tmp_path, encoding):
    (path := tmp_path / "saved.toml").write_text(rulebook_source("lagedi"), encoding, newline="\r\n")
    assert harutee("rulebook", "check", path) == harutee("rulebook", "check", "lagedi")


@pytest.mark.long
def test_warnings_exit_with_zero_and_no_data_folder_is_made(tmp_path):
    command = [sys.executable, "manage.py", "rulebook", "check", "lagedi", "--data", tmp_path / "data"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert ("Warnings: 2" in done.stdout, (tmp_path / "data").exists()) == (True, False)


@pytest.mark.long
def test_a_terminal_that_has_only_ascii_gets_the_answer():
    command = [sys.executable, "manage.py", "shoes", "lagedi", "8-gate", "--axles", "24"]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert (done.returncode, rb"\xa7" in done.stdout) == (0, True)


@pytest.mark.parametrize(("controller", "fits"), [("crew", True), ("none", False), ("no.such.Class", False)])
def test_the_check_and_the_server_agree_on_a_controller(harutee, db, tmp_path, controller, fits):
    source = rulebook_source("lagedi").replace('controller = "attended"', f'controller = "{controller}"')
    source = source.replace('\nid = "lagedi"', '\nid = "ours"')
    (tmp_path / "ours.toml").write_text(source)
    _, answer = harutee("rulebook", "check", tmp_path / "ours.toml")
    with nullcontext() if fits else pytest.raises(Invalid, match=r"^Line .* There is no controller"):
        open_siding(source=source)
    assert answer["ok"] == fits
