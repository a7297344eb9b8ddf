from datetime import timedelta
from threading import Thread
from uuid import uuid4

import pytest
from django.utils import timezone, translation

from siding.accounts.models import Role, User
from siding.notifications import channels, sender, subscriptions
from siding.notifications.models import Delivery, Lease
from siding.notifications.services import answered
from siding.notifications.tasks import send_due
from siding.rules.text import Text, Words
from tests.servers import eventually
from tests.siding.notifications.conftest import SUBJECT, Device


class Pager(channels.Channel):
    name, label, about, account_field = "pager", Text("Pager"), Text("Beeps."), "username"

    def __init__(self):
        self.sent = {}

    def send(self, message, target):
        self.sent[target.address] = message.text


@pytest.fixture
def pager(monkeypatch):
    monkeypatch.setitem(channels.CHANNELS, "pager", None)  # So that it is taken out afterwards.
    channels.register(added := Pager())
    return added


def test_retries_back_off_keep_their_id_and_never_give_up(clock, cast, receiver, time_machine):
    cast.subscribe("webhook", receiver.url)
    cast.tell(Role.DRIVER)
    receiver.status, waits = 503, []
    for _ in range(8):
        send_due()
        due_at = Delivery.objects.get().due_at
        waits.append((due_at - timezone.now()).total_seconds())
        time_machine.move_to(due_at, tick=False)
    assert waits[1:] == [10, 20, 40, 80, 160, 300, 300]
    clock(30 * 24 * 60)
    receiver.status = 200
    send_due()
    assert Delivery.objects.get().outcome == "sent"
    assert (len(receiver.requests), len({r.headers["webhook-id"] for r in receiver.requests})) == (9, 1)


def test_an_answered_call_is_not_sent_late_but_news_of_it_is(cast, pager):
    cast.call(Role.DRIVER)
    answered(SUBJECT)
    send_due()
    assert list(pager.sent) == ["driver"]
    assert sorted(d.outcome for d in Delivery.objects.all()) == ["dropped", "dropped", "sent"]


def test_nothing_is_sent_after_the_role_or_the_wish_has_gone(cast, pager):
    cast.tell(Role.DRIVER, Role.SHUNTER, Role.CARRIER, Role.AUDITOR)
    cast["driver"].appointments.all().delete()
    User.objects.filter(username="shunter").update(is_active=False)
    subscriptions.choose(user=cast["carrier"], channel="pager", number="", level="off")
    send_due()
    assert list(pager.sent) == ["auditor"]


def test_a_removed_address_gets_nothing_more(cast, receiver):
    added = cast.subscribe("webhook", receiver.url)
    cast.tell(Role.DRIVER)
    subscriptions.remove(user=cast["driver"], channel="webhook", number=str(added.pk))
    send_due()
    assert (Delivery.objects.get().outcome, receiver.requests) == ("dropped", [])


def test_people_may_ask_for_calls_and_urgent_messages_only(cast, pager):
    subscriptions.choose(user=cast["relief"], channel="pager", number="", level="important")
    cast.tell(Role.STATION_MASTER)
    cast.tell(Role.STATION_MASTER, urgent=True)
    cast.call()
    assert [n.deliveries.count() for n in cast["relief"].notifications.order_by("id")] == [0, 1, 1]


def test_each_reads_in_their_own_language(cast, pager):
    User.objects.filter(username="driver").update(language="et")
    with translation.override("ru"):
        cast.tell(Role.DRIVER, Role.SHUNTER, words=Words({"en": "Ice", "et": "Jää", "ru": "Лёд"}))
        send_due()
    assert pager.sent == {"driver": "Jää", "shunter": "Ice"}


def test_a_fault_in_one_channel_is_retried_and_stops_no_other(cast, pager, smtp):
    pager.sent = None
    cast.tell(Role.DRIVER)
    send_due()
    assert {d.channel: d.outcome for d in Delivery.objects.all()} == {"pager": "retrying", "email": "sent"}


def test_addresses_that_hang_hold_up_nothing_else(cast, receivers, smtp):
    dead, alive = receivers(), receivers()
    dead.open.clear()
    for nth in range(7):
        cast.subscribe("webhook", f"{dead.url}/{nth}")
        cast.subscribe("webhook", f"{dead.url}/{nth}", "shunter")
    cast.subscribe("webhook", alive.url)
    for _ in range(2):
        cast.tell(Role.DRIVER, Role.SHUNTER)

    def answer_only_when_the_rest_has_arrived():
        eventually(lambda: (len(alive.requests), len(smtp.mails), len(dead.requests)) == (2, 4, 14))
        dead.open.set()

    Thread(target=answer_only_when_the_rest_has_arrived, daemon=True).start()
    send_due()
    assert {(d.outcome, d.attempts) for d in Delivery.objects.all()} == {("sent", 1)}


def test_a_task_ends_though_an_address_hangs_and_calls_the_next(cast, receiver, monkeypatch):
    woken = []
    for name, value in {"TURN_S": 1, "GRACE_S": 0, "wake_worker": lambda: woken.append(1)}.items():
        monkeypatch.setattr(sender, name, value)
    receiver.open.clear()
    cast.subscribe("webhook", receiver.url)
    cast.tell(Role.DRIVER)
    send_due()
    assert (Delivery.objects.get().outcome, woken) == ("pending", [1])
    assert not Lease.objects.filter(until__gt=timezone.now()).exists()


def test_a_second_task_leaves_the_sending_to_the_first_unless_that_has_died(clock, cast, pager):
    Lease.objects.create(pk=1, holder=uuid4(), until=timezone.now() + timedelta(seconds=15))
    cast.tell(Role.DRIVER)
    send_due()
    assert not pager.sent
    clock(1)
    send_due()
    assert list(pager.sent) == ["driver"]


def test_a_mail_that_an_earlier_release_queued_keeps_its_id(cast, smtp):
    cast.tell(Role.DRIVER)
    Delivery.objects.all().delete()
    old = cast["driver"].notifications.get()
    Delivery.objects.create(notification=old, due_at=old.created_at, attempts=3, error="Connection refused")
    send_due()
    assert smtp.mails[0]["Message-ID"] == f"<{old.pk}.{old.created_at:%Y%m%d%H%M%S%f}@harutee>"


def test_the_demo_shows_every_channel_in_its_mailbox_and_sends_nothing(
    cast, receiver, smtp, settings, client
):
    settings.DEMO, settings.SMS_URL = True, receiver.url
    User.objects.filter(username="driver").update(phone="+372 000 0000")
    subscriptions.choose(user=cast["driver"], channel="sms", number="", level="all")
    cast.subscribe("webhook", receiver.url)
    cast.subscribe("push", receiver.url, **Device().keys)
    cast.tell(Role.DRIVER, words="<b>Ice</b>")
    send_due()
    client.force_login(cast["owner"])
    letters = client.get("/demo/mailbox/").text.split("<article")[1:]
    assert ["&lt;b&gt;Ice" in letter for letter in letters] == [True] * 4
    assert receiver.requests == smtp.mails == []
