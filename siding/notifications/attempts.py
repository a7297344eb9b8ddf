"""One try at one delivery: booked before sending, and marked done only afterwards."""

import logging
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from django.conf import settings
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.translation import gettext

from siding.accounts.models import User
from siding.accounts.places import Place
from siding.events.services import publish
from siding.notifications import channels, subscriptions
from siding.notifications.channels import Channel, Message, NotSent, Target
from siding.notifications.inbox import inbox_of
from siding.notifications.models import Delivery, Level, Notification, Subscription
from siding.notifications.outbox import address_of
from siding.prepared import prepared
from siding.rules.text import Text
from siding.templatetags.railway import local

logger = logging.getLogger(__name__)
# What `message_of` reads, which must be loaded before the sending thread starts.
FOR_MESSAGE = ("notification__user", "notification__call", "notification__siding__rulebook_version")


@dataclass
class Attempt:
    delivery: Delivery
    channel: Channel
    target: Target
    failure: NotSent | None = None

    @classmethod
    def begin(cls, delivery: Delivery) -> "Attempt | None":
        """Books the next try first, so that a crash while sending loses nothing."""
        row = Delivery.objects.filter(pk=delivery.pk, due_at=delivery.due_at)
        if not (subscription := _still_wanted(delivery)):
            row.update(due_at=None, dropped=True, error="")
            return None
        channel = channels.CHANNELS[delivery.channel]
        target = Target(address_of(subscription, delivery.notification.user), subscription.keys)
        delivery.attempts += 1
        recipient = (subscription.name or channel.shown(target.address))[:254]
        booked = row.update(due_at=_next_try(delivery), attempts=delivery.attempts, recipient=recipient)
        return cls(delivery, channel, target) if booked else None

    def send(self) -> None:
        """Uses no database, so it may run in any thread."""
        try:
            with reading(self.delivery.notification.user):
                message = message_of(self.delivery.notification)
                if not settings.DEMO:
                    self.channel.send(message, self.target)
        except NotSent as failure:
            self.failure = failure
        except Exception:  # A fault in one channel must not stop the others.
            logger.exception("The %s channel failed", self.channel.name)
            self.failure = NotSent(Text("An unexpected error. The server's log has the cause."), retry=True)

    def finish(self) -> None:
        row, notification = Delivery.objects.filter(pk=self.delivery.pk), self.delivery.notification
        if failure := self.failure:
            with reading(notification.user):
                error = str(failure).replace("\0", "")[:500]
            row.filter(sent_at=None).update(
                error=error, due_at=_next_try(self.delivery) if failure.retry else None
            )
            if failure.gone and self.delivery.subscription_id:
                Subscription.objects.filter(pk=self.delivery.subscription_id).update(level=Level.OFF)
        else:
            row.update(sent_at=timezone.now(), due_at=None, error="")
        # Somebody is waiting at the page for a test's outcome, and events are heard by place.
        if notification.is_test and (held := notification.user.appointments.first()):
            place = Place(held.siding, held.crossing, held.station_id)
            publish(place=place, kind="channel_tested", at=timezone.now())


def reading(user: User) -> translation.override:
    return translation.override(user.language or settings.LANGUAGE_CODE)


def message_of(notification: Notification) -> Message:
    call = notification.call.subject if notification.call else None
    title = gettext("Urgent") if notification.urgent else gettext("Your turn") if call else "Harutee"
    return Message(
        id=f"{notification.pk}-{notification.created_at.astimezone(UTC):%Y%m%d%H%M%S%f}",
        kind=notification.kind,
        title=title,
        text=str(notification).encode(errors="replace").decode(),
        url=settings.BASE_URL + reverse("open-notification", args=[notification.pk]),
        at=notification.created_at,
        local_time=local(notification.created_at, notification.siding),
        urgent=notification.urgent,
        call=call,
        siding=notification.siding_id,
        crossing=notification.crossing or None,
        movement=notification.movement,
    )


def _still_wanted(delivery: Delivery) -> Subscription | None:
    """Since it was written, the call may have been answered, the role lost or the channel switched off."""
    notification = delivery.notification
    user = notification.user
    if not (user.is_active and _in_inbox_unanswered(notification.pk, user.pk)):
        return None
    for each in subscriptions.of(user):
        if (each.channel, each.pk if each.address else None) == (delivery.channel, delivery.subscription_id):
            is_wanted = notification.is_test or each.wants(notification)
            return each if is_wanted and address_of(each, user) else None
    return None


@prepared
def _in_inbox_unanswered(notification_id: int, user_id: int) -> QuerySet[Notification, int]:
    return inbox_of(user_id).filter(pk=notification_id, call__answered_at=None).values_list("pk", flat=True)


def _next_try(delivery: Delivery) -> datetime:
    """From 5 s, doubling up to 5 minutes; an old message waits a tenth of its age, up to a day."""
    now = timezone.now()
    doubling = timedelta(seconds=min(5 * 2 ** min(delivery.attempts - 1, 6), 300))
    return now + max(doubling, min((now - delivery.notification.created_at) / 10, timedelta(days=1)))
