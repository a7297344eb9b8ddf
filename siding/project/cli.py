"""The `harutee` command: Django's own, with `--data DIR` for every subcommand."""

import argparse
import gc
import os
import sys
from contextlib import ExitStack
from io import TextIOWrapper

from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line
from django.db import Error as DatabaseError

from siding.project import __version__
from siding.project.data_folder import claim, data_folder, prepare
from siding.project.database import failure, require_database
from siding.project.wrong_settings import first_wrong_setting
from siding.rules.findings import Rejection

USAGE = """usage: harutee COMMAND [--data DIR] ...

  demo, serve                     run a demo, or the service
  worker, beat, crossing poll     the other processes of the full deployment
  first_start, open_siding        make the first administrator; add a siding
  issue_token, changepassword     for an account
  migrate, backup, restore        the database
  journal verify, export          the journal
  crossing                        design, check, add or simulate a level crossing
  shoes, consist, norm, rulebook  ask the rules; these need no database
  plan                            work out the moves for a request, also with no database

--data DIR is the folder of the keys and the SQLite database. "harutee COMMAND --help" says more, and
"harutee help --commands" also lists Django's own."""
WITHOUT_DATABASE = {"shoes", "consist", "norm", "rulebook", "plan", "translations", "help"}
CROSSING_WITHOUT_DATABASE = [["crossing", each] for each in ("design", "check", "simulate")]
MAKE_NO_KEYS = {"backup", "restore", "journal", "export"}
NOT_FOR_THE_DEMO = ("DATABASE_URL", "REDIS_URL", "EMAIL_URL", "CELERY_", "HARUTEE_")


def main() -> None:
    if isinstance(sys.stdout, TextIOWrapper):  # A terminal that lacks § must still get the answer.
        sys.stdout.reconfigure(errors="backslashreplace")
    parser = argparse.ArgumentParser("harutee", add_help=False, allow_abbrev=False)
    parser.add_argument("--data")
    options, arguments = parser.parse_known_args()
    asks_for_version = "--version" in arguments or arguments == ["version"]  # Django would give its own.
    if asks_for_version or arguments in ([], ["help"], ["--help"], ["-h"]):
        print(__version__ if asks_for_version else USAGE)
        return
    command = arguments[0]
    os.environ.pop("HARUTEE_DEMO", None)
    if command == "demo":
        for name in os.environ.keys() - {"HARUTEE_APPS"}:  # The demo is where a plug-in is tried.
            if name.startswith(NOT_FOR_THE_DEMO):
                del os.environ[name]
        os.environ.update(HARUTEE_DEMO="1", HARUTEE_DATA="demo-data")
    if options.data:
        os.environ["HARUTEE_DATA"] = options.data
    os.environ["DJANGO_SETTINGS_MODULE"] = "siding.project.settings"
    needs_data = command not in WITHOUT_DATABASE and arguments[:2] not in CROSSING_WITHOUT_DATABASE
    asks_for_help = {"-h", "--help"} & set(arguments)
    with ExitStack() as held:
        if needs_data and not asks_for_help and command not in MAKE_NO_KEYS:
            _open_data_folder(held)
        os.environ.setdefault("PGCONNECT_TIMEOUT", "10")
        if wrong := first_wrong_setting():
            sys.exit(wrong)
        _run(arguments)
    gc.freeze()  # Collecting all of Django's objects would be most of the time that a stop takes.


def _open_data_folder(held: ExitStack) -> None:
    folder = data_folder()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        held.enter_context(claim(folder, alone=False))
        prepare(folder)
    except BlockingIOError:
        sys.exit(f"A backup is being restored into {folder}. Try again when that is done.")
    except OSError as error:
        sys.exit(f"Cannot use {folder} as the data folder: {error.strerror}.")


def _run(arguments: list[str]) -> None:
    try:
        execute_from_command_line(["harutee", *arguments])
    except (DatabaseError, ImproperlyConfigured) as error:
        if "--traceback" in arguments:
            raise
        sys.exit(_database_trouble(error) if isinstance(error, DatabaseError) else str(error))


def _database_trouble(error: DatabaseError) -> str:
    try:
        require_database(up_to_date=True)
    except Rejection as missing:
        return str(missing)
    except DatabaseError:
        pass
    return failure(error).message
