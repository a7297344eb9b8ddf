from datetime import timedelta

import pytest
from django.db import connection
from django.template import Context, Template
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from siding.accounts.models import Role
from siding.accounts.places import Place
from siding.events.models import Event
from siding.models import Siding
from siding.notifications import duty
from siding.notifications.inbox import inbox_of
from siding.notifications.models import Call
from siding.notifications.services import Awaiting, answered, seen
from siding.notifications.tasks import follow_up_calls
from tests.siding.notifications.conftest import SUBJECT

BOTH = ["relief", "station_master"]


@pytest.fixture
def on_duty(clock, cast):
    duty.take(user=cast["relief"], post_id=cast.post)
    return cast


@pytest.fixture
def after(clock):
    def wait(minutes):
        clock(minutes)
        follow_up_calls()
        follow_up_calls()

    return wait


def status():
    shown = Template('{% load notifications %}{% call_status "movement" 12 %}').render(Context())
    return " ".join(shown.split())


def test_a_call_goes_to_all_holders_while_nobody_is_on_duty(cast):
    cast.call(Role.DRIVER)
    assert (cast.told(is_call=True), cast.told(call=None)) == (BOTH, ["driver"])


def test_a_call_goes_only_to_whoever_is_on_duty(on_duty):
    on_duty.call(Role.STATION_MASTER)
    assert on_duty.told() == ["relief"]


def test_an_urgent_call_goes_to_all_holders(on_duty):
    on_duty.call(urgent=True)
    assert on_duty.told(is_call=True) == BOTH


@pytest.mark.parametrize("lose", ["role", "account"])
def test_calls_do_not_go_to_somebody_on_duty_who_has_lost_access(on_duty, lose):
    relief = on_duty["relief"]
    if lose == "role":
        relief.appointments.all().delete()
    else:
        relief.is_active = False
        relief.save()
    on_duty.call()
    assert on_duty.told() == ["station_master"]


def test_a_new_call_on_a_subject_ends_the_last(cast):
    cast.call()
    cast.call()
    assert [call.answered_at is None for call in Call.objects.order_by("id")] == [False, True]


def test_an_unanswered_call_is_repeated_once_and_then_escalated_once(on_duty, after):
    duty.set_phone(user=on_duty["relief"], post_id=on_duty.post, phone="+372 000 0000")
    on_duty.call()
    after(2.5)
    assert on_duty.told(kind="call_repeated") == []
    after(0.5)
    assert on_duty.told(kind="call_repeated") == ["relief"]
    after(6.5)
    assert on_duty.told(kind="call_escalated") == []
    after(0.5)
    after(60)
    assert on_duty.told(kind="call_escalated", is_call=True) == BOTH
    assert on_duty.told(kind="call_escalated", is_call=False) == ["owner", "yard_dispatcher"]
    assert str(inbox_of(on_duty["yard_dispatcher"]).get()) == (
        "Station master: no answer for 10 minutes. Telephone: +372 000 0000. Grant entry."
    )


def test_a_call_found_late_is_escalated_without_a_repeat(cast, after):
    cast.call()
    after(30)
    assert (cast.told(kind="call_repeated"), bool(cast.told(kind="call_escalated"))) == ([], True)


def test_an_answered_call_is_not_chased(on_duty, after):
    on_duty.call()
    answered(SUBJECT)
    after(30)
    assert (on_duty.told(), status()) == (["relief"], "")


def test_a_call_for_tomorrow_is_chased_from_tomorrow(on_duty, after):
    on_duty.call(chase_from=timezone.now() + timedelta(days=1))
    after(24 * 60 + 2)
    assert on_duty.told() == ["relief"]
    after(1)
    assert on_duty.told(kind="call_repeated") == ["relief"]


def test_a_call_may_go_unchased(on_duty, after):
    on_duty.call(chase=False)
    after(10_000)
    assert on_duty.told() == ["relief"]


def test_the_caller_sees_what_became_of_the_call(on_duty, after):
    duty.set_phone(user=on_duty["relief"], post_id=on_duty.post, phone="+372 000 0000")
    on_duty.call()
    assert "Called 15.06. 12:00: relief (Station master). <b>Not seen yet." in status()
    assert 'href="tel:+3720000000"' in status()
    after(3)
    seen(on_duty["relief"], SUBJECT)
    after(7)
    for words in "Seen by relief, 15.06. 12:03", "Repeated 15.06. 12:03", "Escalated 15.06. 12:10":
        assert words in status()


def test_the_caller_is_told_when_nobody_holds_the_role(cast):
    for name in BOTH:
        cast[name].appointments.all().delete()
    cast.call()
    assert "Nobody to call" in status()


def test_only_somebody_who_is_called_sees_a_call(on_duty, after):
    on_duty.call(Role.DRIVER)
    seen(on_duty["station_master"], SUBJECT)
    after(10)
    for name in "driver", "yard_dispatcher", "owner":
        seen(on_duty[name], SUBJECT)
    assert Call.objects.get().seen_at is None


def test_seeing_a_call_again_is_one_read(cast, django_assert_num_queries):
    cast.call()
    seen(relief := cast["relief"], SUBJECT)
    with django_assert_num_queries(1):
        seen(relief, SUBJECT)
    assert Event.objects.filter(kind="call_seen").count() == 1
    assert cast.told(read_at=None) == ["station_master"]


def test_whoever_calls_their_own_post_has_seen_the_call(on_duty):
    on_duty.call(by="relief")
    assert (on_duty.told(), Call.objects.get().seen_by) == ([], on_duty["relief"])


def test_somebody_told_at_another_station_finds_it_in_their_inbox(cast):
    other = Siding.objects.get(pk="sawmill").station
    cast["relief"].appointments.update(station=other)
    cast.tell(Role.STATION_MASTER, place=Place(station_id=other.pk))
    assert list(inbox_of(cast["relief"])) == list(cast["relief"].notifications.all()) != []


def test_a_caller_hears_of_an_escalation_at_a_station_where_they_have_no_role(on_duty, after):
    other = Place(station_id=Siding.objects.get(pk="sawmill").station_id)
    on_duty.tell(place=other, awaiting=Awaiting("warning:3", Role.STATION_MASTER))
    after(10)
    assert inbox_of(on_duty["owner"]).get().kind == "call_escalated"


def test_telling_more_people_takes_no_more_queries(cast, settings):
    settings.SEND_EMAIL = True

    def count():
        with CaptureQueriesContext(connection) as queries:
            cast.call(Role.DRIVER)
        return sum("notifications_" in query["sql"] for query in queries)

    few = count()
    for nth in range(20):
        cast.appoint(f"master{nth}")
    assert count() == few == 6
