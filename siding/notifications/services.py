import logging
from collections.abc import Collection

from django.conf import settings
from django.db import transaction

from siding.accounts.models import Appointment, Role, User, covering
from siding.journal.models import Entry
from siding.notifications.models import Delivery, Notification
from siding.notifications.tasks import send_due
from siding.rules.text import Text, to_stored

logger = logging.getLogger(__name__)


def notify(
    *, entry: Entry, roles: Collection[Role], text: Text, path: str, urgent: bool, actor_too: bool
) -> None:
    """Writes the rows in the caller's transaction; sending starts once that has committed."""
    appointed = Appointment.objects.filter(covering(entry.siding), role__in=roles).values("user")
    people = [
        u for u in User.objects.filter(pk__in=appointed, is_active=True) if actor_too or u.pk != entry.user_id
    ]
    written = Notification.objects.bulk_create(
        Notification(
            user=user,
            siding=entry.siding,
            movement=entry.movement,
            kind=entry.action,
            text=to_stored(text),
            path=path,
            urgent=urgent,
            created_at=entry.at,
        )
        for user in people
    )
    if settings.SEND_EMAIL:
        Delivery.objects.bulk_create(
            Delivery(notification=n, due_at=entry.at) for n in written if n.user.email
        )
        transaction.on_commit(_wake_worker)


def _wake_worker() -> None:
    try:
        send_due.delay()
    except Exception as error:  # The change is committed, and beat finds the rows later.
        logger.warning("The broker did not take a task: %s", error)
