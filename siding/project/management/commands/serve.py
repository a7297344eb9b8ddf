import logging
import os
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import CommandError, call_command

from crossings.poller.service import Poller
from siding.accounts.links import administrators, first_start_link
from siding.journal.keys import require_right_key
from siding.project.data_folder import data_folder
from siding.project.management.service import ServiceCommand
from siding.project.monitoring import logs
from siding.project.server import listen, serve


class Command(ServiceCommand):
    help = "Brings the database in --data DIR up to date, and serves."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=8000)

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        if (data_folder() / "accounts.json").exists():
            raise CommandError(
                f"{data_folder()} is a demo's folder, with its passwords in accounts.json. "
                "Run it with `harutee demo`, or choose another with --data."
            )
        listening = listen(host, port)
        call_command("migrate", verbosity=0)
        require_right_key()
        if not settings.REDIS_URL:
            Poller().start()
        address = f"http://{host}:{listening.getsockname()[1]}"
        if "HARUTEE_URL" not in os.environ:
            settings.BASE_URL = f"http://127.0.0.1:{listening.getsockname()[1]}"
        public = "" if address == settings.BASE_URL else f" (links lead to {settings.BASE_URL}/)"
        self.stdout.write(f"Harutee is at {address}/{public}")
        # Of several processes, each would void the link of the one before it.
        if not settings.REDIS_URL and (link := first_start_link()):
            self.stdout.write(f"Make the first administrator at {link}")
        elif not administrators().exists():
            self.stdout.write("There is no administrator yet. Run “harutee first_start”.")
        self.stdout.flush()
        if options["verbosity"]:
            logs.requests.setLevel(logging.INFO)
        serve(listening)
