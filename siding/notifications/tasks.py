from datetime import timedelta
from smtplib import SMTPRecipientsRefused

from celery import shared_task
from django.conf import settings
from django.core.mail import EmailMessage
from django.utils import timezone

from siding.notifications.models import Delivery, Notification


@shared_task
def send_due() -> None:
    due = Delivery.objects.filter(due_at__lte=timezone.now()).select_related("notification__user")
    for delivery in due.order_by("due_at", "id")[:100]:
        row = Delivery.objects.filter(pk=delivery.pk)
        # Booking the next attempt claims this one, and survives a crash while sending.
        retry_at = timezone.now() + timedelta(seconds=30 * 2 ** min(delivery.attempts, 6))
        if not row.filter(due_at=delivery.due_at).update(due_at=retry_at, attempts=delivery.attempts + 1):
            continue
        try:
            _mail(delivery.notification).send()
        except (OSError, ValueError) as error:
            row.update(error=str(error), due_at=None if _is_permanent(error) else retry_at)
        else:
            row.update(sent_at=timezone.now(), due_at=None, error="")


def _is_permanent(error: Exception) -> bool:
    if isinstance(error, SMTPRecipientsRefused):
        return all(code >= 500 for code, _ in error.recipients.values())
    return isinstance(error, ValueError)


def _mail(notification: Notification) -> EmailMessage:
    stable_id = f"<{notification.pk}.{notification.created_at:%Y%m%d%H%M%S%f}@harutee>"
    return EmailMessage(
        subject=" ".join(str(notification).split())[:150],
        body=f"{notification}\n\n{settings.BASE_URL}{notification.path}\n",
        to=[notification.user.email],
        headers={"Message-ID": stable_id},
    )
