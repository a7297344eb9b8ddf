from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError, call_command
from django.db import connection

from siding.journal.keys import require_right_key
from siding.project.management.service import ServiceCommand
from siding.project.monitoring import background


class Command(ServiceCommand):
    help = "Runs a Celery worker: it sends messages and applies deadlines. Several may run. Needs REDIS_URL."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--threads", type=int, default=background.THREADS)

    def handle(self, *args: Any, threads: int, **options: Any) -> None:
        background.require_redis()
        if threads < 2:
            raise CommandError(
                "--threads must be 2 or more: sending messages can keep one busy for a minute."
            )
        call_command("migrate", verbosity=0)
        require_right_key()
        connection.close()
        worker = background.start_worker(threads)
        background.until_stopped(worker, "The worker is running.")
        background.stop_worker(worker)
