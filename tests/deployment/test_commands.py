import os
import re
import socket
import subprocess
from contextlib import ExitStack
from importlib.metadata import version

import pytest
from django.core.management import CommandError, call_command, get_commands

from siding.accounts.models import User
from siding.project.cli import USAGE
from tests.servers import HARUTEE, Redis


@pytest.mark.parametrize("command", ["worker", "beat"])
def test_worker_and_beat_refuse_to_run_without_redis(command):
    with pytest.raises(CommandError, match="REDIS_URL is not set"):
        call_command(command)


def test_there_is_no_first_start_link_once_there_is_an_administrator(db):
    User.objects.create_superuser("first")
    with pytest.raises(CommandError, match="administrator already"):
        call_command("first_start")


@pytest.mark.long
@pytest.mark.parametrize(
    ("environment", "said"),
    [
        ({}, "Cannot listen on 127.0.0.1:"),
        ({"HARUTEE_URL": "harutee.example.org"}, "HARUTEE_URL is wrong"),
        ({"HARUTEE_SMS_URL": "gateway"}, "HARUTEE_SMS_URL must"),
        ({"DATABASE_URL": "postgres://u:hush/x@127.0.0.1:1/none"}, "DATABASE_URL is wrong: write it like"),
        ({"REDIS_URL": "redis://:hush/x@127.0.0.1:1/0"}, "REDIS_URL is wrong: write it like"),
        ({"EMAIL_URL": "smtp://u:hush/x@127.0.0.1:1"}, "EMAIL_URL is wrong: write it like"),
        ({"HARUTEE_INSPECTION_DAYS": "0"}, "HARUTEE_INSPECTION_DAYS is wrong: it must be a whole number, 1"),
        ({"HARUTEE_REQUESTS_PER_MINUTE": "lots"}, "it must be a whole number, 0"),
        ({"HARUTEE_APPS": "json, pagr"}, "HARUTEE_APPS is wrong: pagr cannot be loaded"),
        ({"HARUTEE_APPS": "crossings.controllers"}, "crossings.controllers cannot be loaded"),
        ({"FORWARDED_ALLOW_IPS": "::1, 10.0.0.0/8,10.0.0/99"}, "10.0.0/99 is neither"),
    ],
)
def test_a_taken_port_or_a_wrong_setting_is_one_line(tmp_path, environment, said):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        command = [*HARUTEE, "serve", "--port", str(taken.getsockname()[1]), "--data", tmp_path]
        done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert said in done.stderr and "hush" not in done.stderr


def run(*command, cwd=None, **environment):
    options = {"capture_output": True, "text": True, "timeout": 120, "cwd": cwd}
    return subprocess.run([*HARUTEE, *command], env=os.environ | environment, **options)


@pytest.mark.long
@pytest.mark.parametrize("ending", ["nobody:password@127.0.0.1:{}/0", "127.0.0.1:{}/99"])
def test_an_address_that_redis_refuses_is_one_line(tmp_path, ending):
    with Redis() as redis:
        done = run("beat", "--data", tmp_path, REDIS_URL=f"redis://{ending.format(redis.port)}")
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "Redis refuses it" in done.stderr


@pytest.mark.long
def test_no_process_starts_with_another_journal_key(tmp_path):
    assert run("open_siding", "lagedi", "--data", tmp_path).returncode == 0
    with Redis() as redis:
        for command in ("serve --port 0", "worker", "crossing poll", "crossing add puka"):
            done = run(*command.split(), "--data", tmp_path, HARUTEE_JOURNAL_KEY="other", REDIS_URL=redis.url)
            assert (done.returncode, done.stderr.count("\n")) == (1, 1)
            assert "another key" in done.stderr
    assert run("journal", "verify", "--data", tmp_path).returncode == 0


@pytest.mark.long
@pytest.mark.parametrize(
    ("command", "code"), [("crossing check puka", 0), ("export all.csv --data typo", 1), ("--version", 0)]
)
def test_a_command_that_only_reads_makes_no_data_folder(tmp_path, command, code):
    done = run(*command.split(), cwd=tmp_path)
    assert (done.returncode, "Traceback" in done.stderr, list(tmp_path.iterdir())) == (code, False, [])


def test_the_usage_names_every_command_for_users_and_the_version_is_the_products():
    own = {
        name for name, app in get_commands().items() if app.startswith(("siding", "crossings", "operations"))
    }
    assert own - set(re.findall(r"\w+", USAGE)) == {"translations"}
    assert run("--version").stdout.strip() == version("harutee") == "0.2.0"
    assert run("serve", "--version").stdout.strip() == version("harutee")


@pytest.mark.long
def test_of_two_processes_that_start_together_on_sqlite_one_migrates(tmp_path):
    command = [*HARUTEE, "migrate", "--data", tmp_path / "data"]
    with ExitStack() as running:
        both = [running.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE)) for _ in range(2)]
        printed = [each.communicate()[0] for each in both]

    assert [each.returncode for each in both] == [0, 0]
    assert sorted(b"No migrations to apply" in each for each in printed) == [False, True]
