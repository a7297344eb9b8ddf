import time

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from crossings.models import Crossing, Period, Status
from crossings.simulator.happenings import Happening
from tests.crossings.cable import Cable
from tests.servers import eventually


@pytest.fixture
def stuck(field):
    field.connect("puka")
    field.cause(Happening.MISCOUNT)
    field.until_it_reads("closed")
    return field


def test_contacts_are_read_by_their_wiring_in_one_request_per_function(field, watch):
    field.connect("lemmatsi")
    field.cause(Happening.MAINTENANCE)
    field.cause(Happening.MAIN_FEEDER_FAILURE)
    field.until(lambda: watch.alarms == ["main_feeder", "maintenance"])

    assert field.cable.requests[:4] == [4, 2, 4, 2]
    assert field.cable.writes == []


TIMING_OUT = [pytest.param(mode, marks=pytest.mark.long) for mode in ("frozen", "late", "garbage")]


@pytest.mark.parametrize("mode", ["errors", "short", *TIMING_OUT])
def test_a_module_that_goes_wrong_is_unknown_until_it_is_sound_again(field, watch, mode):
    field.connect("puka")
    field.cable.mode = mode
    field.polls(1)
    watch.wait(2)

    field.polls(2)
    assert watch.state == "unknown"

    field.cable.mode = "sound"
    field.until_it_reads("open")


def test_a_module_that_is_cut_off_raises_an_alarm(field, watch):
    field.connect("puka")
    field.cable.cut()
    field.poller.watchers["puka"].started -= 5

    field.until(lambda: watch.alarms, step_s=0.5)

    assert (watch.state, watch.alarms) == ("unknown", ["no_reading"])


def test_a_restarted_module_is_read_again(stuck):
    stuck.simulator.stop()
    stuck.simulate("puka", port=stuck.simulator.port)

    stuck.until_it_reads("open")

    assert Period.objects.filter(state="closed", ended_at=None).count() == 0


@pytest.mark.long
def test_a_module_is_asked_twice_a_second_while_others_are_frozen(field, monkeypatch):
    monkeypatch.undo()
    for name in ("lemmatsi", "sawmill-lane"):
        frozen = Cable(field.simulate(name).port)
        field.callback(frozen.cut)
        frozen.mode = "frozen"
        Crossing.objects.filter(pk=name).update(simulator_port=frozen.port)
    field.connect("puka")

    def polls_in_a_second_and_a_half():
        asked, began = len(field.cable.requests), time.monotonic()
        time.sleep(1.4)
        return len(field.cable.requests) - asked if time.monotonic() - began <= 1.5 else 0

    # One after the other, a single round would take 1.2 s.
    assert eventually(lambda: polls_in_a_second_and_a_half() >= 3)


def test_a_short_change_between_two_rounds_is_not_lost(stuck, watch):
    watcher = stuck.poller.watchers["puka"]
    for happening, maintenance in ((Happening.MAINTENANCE, True), (Happening.MEND, False)):
        stuck.cause(happening)
        eventually(lambda wanted=maintenance: watcher.latest.contacts.maintenance == wanted)

    stuck.until(lambda: not watcher.changes)

    assert [each["state"] for each in watch.get("history/")["results"][:2]] == ["closed", "maintenance"]


def test_a_quiet_round_costs_the_same_few_queries_for_any_number_of_crossings(field, watch):
    names = ("puka", "lemmatsi", "sawmill-lane")
    for name in names:
        field.connect(name)
    field.until(lambda: len({field.poller.watchers[name].latest.at for name in names}) == 1, step_s=0)

    with CaptureQueriesContext(connection) as queries:
        field.poller.round()

    kinds = [query["sql"].split()[0] for query in queries if "SAVEPOINT" not in query["sql"]]
    assert kinds == ["SELECT", "SELECT", "UPDATE", "UPDATE"]


def test_a_second_poller_waits_until_the_lease_of_the_first_has_run_out(field, watch):
    field.connect("puka")
    first, second = field.poller, field.new_poller()
    second.round()
    assert not second.watchers

    watch.wait(3.1)
    for poller in (second, first):
        poller.round()
    assert (list(second.watchers), list(first.watchers)) == (["puka"], [])
    assert Status.objects.get(pk="puka").poller == second.id


def test_a_reset_whose_answer_is_lost_is_not_sent_again(stuck, watch):
    stuck.cable.mode = "writes unanswered"
    watch.order_reset()

    stuck.until(lambda: watch.reset["stage"] == "opened")
    stuck.polls(2)

    assert (stuck.cable.writes, stuck.module.equipment.resets) == ([5], 1)
    assert "did not confirm" in watch.reset["remark"]


def test_a_pulse_that_cannot_be_sent_at_once_is_not_sent_later(stuck, watch):
    stuck.cable.mode = "errors"
    stuck.polls(1)
    watch.order_reset()

    stuck.until(lambda: watch.reset["stage"] == "void")
    stuck.cable.mode = "sound"
    stuck.polls(2)

    assert stuck.cable.writes == []


def test_a_reset_output_that_the_module_leaves_on_is_switched_off(stuck, watch):
    wiring = stuck.module.wiring
    latching = wiring.reset.model_copy(update={"module_pulse_ms": 10**7})
    stuck.module.wiring = wiring.model_copy(update={"reset": latching})
    watch.order_reset()

    stuck.until(lambda: "pulse_too_long" in watch.alarms)

    assert (stuck.module.read(1, range(1)), stuck.module.equipment.resets) == ([0], 1)


def test_the_simulator_is_worked_through_the_api(field, watch):
    field.connect("puka")

    assert watch.post("mechanic", "simulate", happening="welded_contact").status_code == 204
    field.until_it_reads("fault")
    watch.id = "lemmatsi"
    assert watch.post("mechanic", "simulate", happening="train").status_code == 404


def unstored_for(field, seconds):
    """The watcher goes on reading while the poller's thread waits for the database."""
    watcher = field.poller.watchers[field.watch.id]
    for _ in range(round(seconds * 2)):
        field.watch.wait(0.5)
        eventually(lambda: watcher.latest.at == timezone.now())


def test_a_wait_for_the_database_ages_no_reading_until_the_lease_runs_out(stuck, watch):
    unstored_for(stuck, 2.5)
    assert watch.state == "closed"
    unstored_for(stuck, 0.5)
    assert watch.state == "unknown"


@pytest.mark.parametrize("mended", [False, True])
def test_readings_that_changed_during_a_wait_for_the_database_vouch_for_nothing(stuck, watch, mended):
    watcher = stuck.poller.watchers["puka"]
    watch.wait(0.1)
    stuck.cause(Happening.MAINTENANCE)
    eventually(lambda: watcher.latest.contacts.maintenance)
    if mended:
        stuck.cause(Happening.MEND)
        eventually(lambda: not watcher.latest.contacts.maintenance)

    unstored_for(stuck, 1.5)

    assert watch.state == "unknown"


def test_a_round_that_had_to_wait_for_the_lock_stores_the_newest_reading(stuck, monkeypatch):
    renew = stuck.poller._renew_leases
    monkeypatch.setattr(stuck.poller, "_renew_leases", lambda: unstored_for(stuck, 1.5) or renew())

    stuck.poller.round()

    assert Status.objects.get(pk="puka").read_at == timezone.now()


def test_a_change_that_comes_and_goes_while_a_reset_is_being_marked_withholds_its_pulse(
    stuck, watch, monkeypatch
):
    watcher = stuck.poller.watchers["puka"]
    watch.order_reset()

    def flicker(samples):
        for happening, maintenance in ((Happening.MAINTENANCE, True), (Happening.MEND, False)):
            stuck.cause(happening)
            eventually(lambda wanted=maintenance: watcher.latest.contacts.maintenance == wanted)

    with monkeypatch.context() as patch:
        patch.setattr(stuck.poller, "_vouch", flicker)
        patch.setattr("crossings.poller.service.PULSE_WITHIN_S", 600)
        stuck.poller.round()
    eventually(lambda: watcher.reports or stuck.cable.writes)

    assert stuck.cable.writes == []


@pytest.mark.parametrize("released", [True, False])
def test_a_crossing_that_is_no_longer_watched_gets_its_road_back_unless_it_is_held(field, released):
    field.connect("sawmill-lane")
    lane = Crossing.objects.filter(pk="sawmill-lane")
    lane.update(held_since=timezone.now())
    field.until_it_reads("closed")
    link = field.poller.watchers["sawmill-lane"].link

    lane.update(retired=True, **({"held_since": None} if released else {}))
    field.poller.round()
    eventually(lambda: not link.client._connection)

    assert field.module.equipment.close_request is not released
