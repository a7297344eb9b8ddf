"""A person's choice of channels."""

from collections.abc import Mapping
from datetime import timedelta

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from siding.accounts.access import unknown
from siding.accounts.models import User
from siding.notifications import channels, outbox
from siding.notifications.channels.base import bad_address
from siding.notifications.models import Level, Subscription
from siding.notifications.models.messages import TEST
from siding.rules.findings import Finding, Invalid, Refused
from siding.rules.text import Text, to_stored

MOST_ADDRESSES = 8
MOST_TESTS_AN_HOUR = 20


def of(user: User) -> list[Subscription]:
    return list(outbox.subscriptions_of(user, outbox.chosen_by([user.pk])))


@transaction.atomic
def add(
    *, user: User, channel: str, address: str, name: str = "", given: Mapping[str, str] | None = None
) -> Subscription:
    if not (way := channels.available().get(channel)) or way.account_field:
        raise unknown()
    address, name = address.strip(), "".join(filter(str.isprintable, name)).strip()[:60]
    if not (address.isprintable() and 0 < len(address.encode()) <= 1000):
        raise bad_address(Text("Give an address on one line, of 1000 characters at most."))
    target = way.accept(address, given or {})
    own = _lock(user).subscriptions.filter(channel=channel)
    if known := own.filter(address=target.address).first():
        return known
    if own.count() >= MOST_ADDRESSES:
        text = Text(
            "You have as many of these as are allowed (%(most)s). Remove one first.", most=MOST_ADDRESSES
        )
        raise Refused(Finding("too_many", "", text))
    return user.subscriptions.create(
        channel=channel, address=target.address, name=name, keys=target.keys, level=way.default_level
    )


@transaction.atomic
def choose(*, user: User, channel: str, number: str, level: str) -> None:
    subscription = _find(user, channel, number)
    if level not in Level.values:
        raise Invalid(Finding("bad_level", "", Text("Choose what to send from the list."), field="level"))
    subscription.level = level
    subscription.save()


@transaction.atomic
def remove(*, user: User, channel: str, number: str) -> None:
    if not (subscription := _find(user, channel, number)).address:
        raise unknown()
    subscription.delete()


@transaction.atomic
def send_test(*, user: User, channel: str, number: str) -> None:
    subscription, now = _find(user, channel, number), timezone.now()
    if not outbox.address_of(subscription, user):
        raise Refused(
            Finding("no_address", "", Text("Your account has no address for this. Add it there first."))
        )
    recent = user.notifications.filter(kind=TEST, created_at__gt=now - timedelta(hours=1))
    if recent.count() >= MOST_TESTS_AN_HOUR:
        raise Refused(Finding("too_often", "", Text("You have sent many tests. Try again in an hour.")))
    text = to_stored(Text("This is a test. Messages from Harutee reach you here."))
    test = user.notifications.create(
        kind=TEST, text=text, path=reverse("channels"), urgent=False, created_at=now, read_at=now
    )
    outbox.queue([outbox.delivery_of(test, subscription)])


def _lock(user: User) -> User:
    return User.objects.select_for_update(no_key=True).get(pk=user.pk)


def _find(user: User, channel: str, number: str) -> Subscription:
    """`number` is that of an added address; the account's own has none."""
    for each in of(_lock(user)):
        if each.channel == channel and number == (str(each.pk) if each.address else ""):
            return each
    raise unknown()
