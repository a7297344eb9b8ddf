import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from crossings.description import crossing_source
from crossings.models import Crossing
from crossings.registry import add_crossing
from crossings.simulator.happenings import Happening
from operations.models import Stop
from operations.services.crossing_readings import watch_crossings
from siding.rules.findings import Refused
from siding.rules.loading import load_rulebook
from tests.crossings.sawmill import Sawmill
from tests.crossings.watch import BOTH, CLOSED, MAINTENANCE, MOVING, OPEN, codes


@pytest.fixture
def mill(watch):
    return Sawmill(watch)


@pytest.fixture
def moving(mill):
    mill.consented()
    mill.reads(CLOSED)
    mill.cleared()
    return mill


@pytest.mark.parametrize("contacts", [OPEN, MOVING, BOTH, MAINTENANCE, None])
def test_nothing_is_granted_until_the_crossing_reads_closed(mill, contacts):
    mill.consented()
    if contacts:
        mill.reads(contacts)
    assert mill.grant_refused() == ["crossing_not_protected"]

    mill.reads(CLOSED)
    assert mill.do("sawmill_master", "grant") == "entry_granted"


def test_a_reading_from_before_the_request_confirms_nothing(mill):
    mill.reads(CLOSED)
    mill.watch.wait(0.1)
    mill.consented()

    assert mill.grant_refused() == ["crossing_not_protected"]


def test_the_version_rises_when_protection_changes_and_not_on_every_reading(mill):
    mill.consented()
    before = mill.version

    rises = [mill.reads(each) - before for each in (OPEN, MOVING, CLOSED, CLOSED, MOVING)]

    assert rises == [0, 0, 1, 1, 2]


def test_protection_never_shows_ahead_of_the_version_that_goes_with_it(mill):
    mill.consented()
    before = mill.version
    mill.watch.reads(CLOSED)
    assert (mill.watch.get()["protected"], mill.version) == (False, before)

    watch_crossings()
    assert (mill.watch.get()["protected"], mill.version) == (True, before + 1)


def test_protection_lost_before_read_back_takes_the_permission_away(mill):
    mill.consented()
    mill.reads(CLOSED)
    mill.do("sawmill_master", "grant")
    mill.reads(MOVING)

    assert (mill.state, Stop.objects.count()) == ("consented", 0)


@pytest.mark.parametrize("contacts", [OPEN, BOTH, MAINTENANCE])
def test_protection_lost_under_way_raises_one_stop(moving, contacts):
    moving.reads(contacts)
    watch_crossings()

    assert (moving.state, Stop.objects.count()) == ("entry_cleared", 1)
    assert Crossing.objects.get(pk="sawmill-lane").held_since


def test_a_dead_poller_raises_a_stop_within_two_seconds(moving, settings):
    moving.watch.wait(1.9 - settings.CELERY_BEAT_SCHEDULE["watch-crossings"]["schedule"] + 0.001)
    watch_crossings()

    assert Stop.objects.count() == 1


@pytest.mark.parametrize("contacts", [CLOSED, BOTH])
def test_the_watch_takes_no_lock_while_there_is_nothing_to_do(moving, contacts):
    moving.reads(contacts)

    with CaptureQueriesContext(connection) as queries:
        watch_crossings()

    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}


def test_an_attendant_takes_over_a_faulty_crossing_on_the_record(moving):
    moving.reads(BOTH)
    moving.do("sawmill_shunter", "answer_stop", position="outside")
    moving.do("sawmill_master", "attend_crossing", attendant="A flag keeper")
    moving.do("sawmill_master", "resume")
    moving.watch.wait(60)
    watch_crossings()

    assert not Stop.objects.filter(ended_at=None).exists()
    assert (moving.watch.state, moving.watch.get()["attendant"]) == ("unknown", "A flag keeper")
    assert "attend_crossing" in [
        each["action"] for each in moving.railway.get("outsider", "journal/")["results"]
    ]


@pytest.mark.parametrize(("contacts", "stops"), [(CLOSED, 0), (BOTH, 1)])
def test_an_attendant_who_leaves_does_not_drop_the_hold(moving, contacts, stops):
    moving.do("sawmill_shunter", "attend_crossing")
    moving.reads(contacts)
    moving.do("sawmill_shunter", "leave_crossing")

    assert Stop.objects.count() == stops
    assert Crossing.objects.get(pk="sawmill-lane").held_since


def test_nobody_can_report_leaving_a_crossing_that_only_equipment_protects(moving):
    assert moving.railway.refused("sawmill_shunter", "leave_crossing") == ["no_attendant"]


def test_a_hold_explains_a_long_closure_but_not_one_that_was_already_a_fault(mill):
    mill.reads(CLOSED)
    assert mill.watch.reads(CLOSED, after_s=301) == "fault"
    mill.consented()
    assert mill.watch.reads(CLOSED) == "fault"

    mill.reads(MOVING)
    mill.reads(CLOSED)
    assert mill.watch.reads(CLOSED, after_s=1000) == "closed"
    mill.do("outsider", "cancel")
    assert [mill.watch.reads(CLOSED), mill.watch.reads(CLOSED, after_s=300)] == ["closed", "fault"]


def test_a_crossing_that_ignores_the_request_is_an_alarm(mill):
    mill.reads(OPEN)
    mill.consented()
    mill.watch.reads(OPEN, after_s=10.1)

    assert mill.watch.alarms == ["not_closing"]


def test_a_held_crossing_is_neither_reset_nor_rewired(moving):
    assert codes(moving.watch.ask("sawmill_master")) == ["crossing_held"]
    with pytest.raises(Refused, match="A movement holds"):
        add_crossing(source=crossing_source("sawmill-lane") + "\n")


def ordered_reset(mill):
    mill.reads(CLOSED)
    mill.watch.ask()
    mill.watch.confirm("sawmill_master")
    assert mill.watch.send().status_code == 200


def test_readiness_voids_a_reset_that_has_not_been_sent(mill):
    ordered_reset(mill)
    mill.consented()
    mill.reads(CLOSED)

    assert (mill.watch.reset["stage"], mill.watch.pulses) == ("void", 0)


def test_a_crossing_with_a_pulse_on_its_way_protects_nothing(mill):
    ordered_reset(mill)
    mill.reads(CLOSED)
    mill.consented()
    mill.reads(CLOSED)

    assert mill.grant_refused() == ["crossing_not_protected"]


def test_over_modbus_the_road_is_closed_held_and_given_back(mill, field):
    field.connect("sawmill-lane")
    mill.consented()
    field.until(lambda: mill.watch.get()["protected"])
    mill.cleared()

    field.cause(Happening.STUCK_BOOM)
    field.until(Stop.objects.exists)
    field.cause(Happening.MEND)
    field.until_it_reads("closed")
    assert field.module.equipment.close_request

    mill.do("sawmill_shunter", "answer_stop", position="outside")
    mill.do("outsider", "cancel")
    field.until_it_reads("open")


def test_a_pause_lets_the_road_open_and_going_on_asks_for_it_again(moving):
    moving.do("sawmill_shunter", "cross_border")
    moving.do("sawmill_shunter", "pause", section=load_rulebook("sawmill").sections[0].id)
    assert not Crossing.objects.get(pk="sawmill-lane").held_since
    moving.reads(OPEN)
    assert not moving.reload()["stop"]

    moving.reads(CLOSED)
    assert "crossing_not_protected" in moving.railway.refused("sawmill_shunter", "end_pause")
    moving.do("sawmill_shunter", "request_road")
    assert moving.railway.refused("sawmill_shunter", "request_road") == ["not_needed"]
    moving.watch.wait(0.1)
    moving.reads(CLOSED)

    assert moving.do("sawmill_shunter", "end_pause") == "on_siding"
