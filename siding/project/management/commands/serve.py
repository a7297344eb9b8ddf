from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, call_command

from siding.project.server import listen, serve


class Command(BaseCommand):
    help = "Brings the database in --data DIR up to date, and serves."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=8000)

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        listening = listen(host, port)
        call_command("migrate", verbosity=0)
        self.stdout.write(f"Harutee is at http://{host}:{listening.getsockname()[1]}/")
        self.stdout.flush()
        serve(listening)
