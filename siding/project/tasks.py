from celery import shared_task

from siding.journal.models import Chain
from siding.project.monitoring import notes
from siding.project.monitoring.status import PULSE


@shared_task
def pulse() -> None:
    """Shows that beat and a worker are alive, and that the worker reaches the database."""
    Chain.objects.exists()
    notes.write(PULSE)
