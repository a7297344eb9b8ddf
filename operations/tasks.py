from celery import shared_task

from operations.services import reminders, review, wind
from operations.services.track import warnings, works


@shared_task
def apply_deadlines() -> None:
    """Only so that people are told in time: every read and write looks at the clock itself."""
    review.apply_deadlines()


@shared_task
def remind() -> None:
    warnings.close_past()
    works.remind_of_overdue()
    reminders.remind_owners()


@shared_task
def read_weather() -> None:
    wind.read_feed()
