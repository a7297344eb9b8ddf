"""Writes notifications with their deliveries, and wakes the worker."""

import logging
from collections.abc import Collection, Iterable
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from threading import Lock

from celery import current_app
from django.db import transaction
from django.db.models import QuerySet

from siding.accounts.models import User
from siding.models import Siding
from siding.notifications import channels
from siding.notifications.models import Delivery, Notification, Subscription
from siding.prepared import prepared
from siding.rules.text import Text, to_stored

logger = logging.getLogger(__name__)
_waker = ThreadPoolExecutor(1, "wake-worker")
_waiting = Lock()


def write(notifications: Iterable[Notification]) -> None:
    """In the caller's transaction, with the same few queries for any number of people."""
    if not (written := Notification.objects.bulk_create(notifications)):
        return
    chosen = chosen_by(list({each.user_id for each in written}))
    queue(
        delivery_of(notification, subscription)
        for notification in written
        for subscription in subscriptions_of(notification.user, chosen)
        if subscription.wants(notification) and address_of(subscription, notification.user)
    )


def tell(user: User, kind: str, text: Text, path: str, at: datetime, siding: Siding | None = None) -> None:
    """One person, where `notify` tells all who hold a role."""
    said = {"kind": kind, "text": to_stored(text), "path": path}
    write([Notification(user=user, siding=siding, urgent=False, created_at=at, **said)])


@prepared
def chosen_by(user_ids: list[int]) -> QuerySet[Subscription]:
    return Subscription.objects.filter(user__in=user_ids).order_by("id")


def subscriptions_of(user: User, chosen: Collection[Subscription]) -> Iterable[Subscription]:
    """The person's choices, and the default for an address in their account on which they made none."""
    for name, channel in channels.available().items():
        own = [each for each in chosen if each.user_id == user.pk and each.channel == name]
        if channel.account_field and not own:
            yield Subscription(user=user, channel=name, level=channel.default_level)
        yield from own


def address_of(subscription: Subscription, user: User) -> str:
    return subscription.address or channels.CHANNELS[subscription.channel].account_address(user)


def delivery_of(notification: Notification, subscription: Subscription) -> Delivery:
    return Delivery(
        notification=notification,
        channel=subscription.channel,
        subscription=subscription if subscription.address else None,
        due_at=notification.created_at,
    )


def queue(deliveries: Iterable[Delivery]) -> None:
    if Delivery.objects.bulk_create(deliveries):
        transaction.on_commit(wake_worker, robust=True)


def wake_worker() -> None:
    # In another thread, and one at a time: a broker that hangs must not keep a request waiting.
    if _waiting.acquire(blocking=False):
        _waker.submit(_wake)


def _wake() -> None:
    _waiting.release()
    try:
        current_app.send_task("siding.notifications.tasks.send_due", ignore_result=True)
    except Exception as error:  # The change is committed, and beat finds the rows later.
        logger.warning("The broker did not take a task: %s", error)
