from celery import shared_task

from operations.services import watch


@shared_task
def apply_deadlines() -> None:
    """Only so that people are told in time: every read and write looks at the clock itself."""
    watch.apply_deadlines()
