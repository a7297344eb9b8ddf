from typing import Any

from siding.project.management.service import ServiceCommand
from siding.project.monitoring import background


class Command(ServiceCommand):
    help = "Runs Celery's beat, which gives the workers their periodic tasks. Needs REDIS_URL."

    def handle(self, *args: Any, **options: Any) -> None:
        background.require_redis()
        background.until_stopped(background.start_beat(), "Beat is running.")
