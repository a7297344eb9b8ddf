from django.db.models import Q, QuerySet
from django.utils import timezone

from siding.accounts.access import or_unknown
from siding.accounts.models import User
from siding.notifications.models import Notification
from siding.notifications.services import seen


def inbox_of(user: User | int) -> QuerySet[Notification]:
    """A message about a place goes with the role there; one about no place is the person's own."""
    placed = Notification.objects.visible_to(user)
    personal = Notification.objects.filter(Q(siding=None, station=None, crossing=""))
    return (placed | personal).filter(user=user).order_by("-id")


def listed(user: User) -> QuerySet[Notification]:
    return inbox_of(user).select_related("siding__rulebook_version", "call").prefetch_related("deliveries")


def read(*, user: User, notification_id: int) -> Notification:
    notification = or_unknown(inbox_of(user).filter(pk=notification_id).select_related("call").first())
    if not notification.read_at:
        notification.read_at = timezone.now()
        notification.save(update_fields=["read_at"])
    if notification.call and not notification.call.answered_at:
        seen(user, notification.call.subject)
    return notification


def read_all(*, user: User) -> None:
    """Clears the count. It tells no caller that a call was seen."""
    user.notifications.filter(read_at=None).update(read_at=timezone.now())
