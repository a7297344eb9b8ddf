import pytest

from siding.journal.models import Entry
from tests.railway import NORM_OF_SIX, SIX


def test_anyone_involved_may_call_a_stop_whatever_they_saw(inside):
    inside.do("carrier", "stop", reason="a person on the track", version=0)
    assert all("STOP" in inside.told(role)[0] for role in ("shunter", "driver", "station_master"))


def test_a_stop_answered_from_beyond_the_border_records_the_crossing(consented):
    consented.cleared()
    consented.do("owner", "stop")
    assert consented.do("driver", "answer_stop", position="inside") == "on_siding"
    assert consented.movement["stop"]
    assert not Entry.objects.filter(irregular=True).exists()


def test_crossing_on_a_revoked_permission_is_an_irregularity(consented):
    consented.cleared()
    consented.do("station_master", "revoke", reason="a train")
    assert consented.do("shunter", "answer_stop", position="inside") == "on_siding"
    assert Entry.objects.get(action="cross_border").irregular


def test_after_read_back_a_movement_is_cancelled_only_once_the_crew_has_answered_from_outside(consented):
    consented.cleared()
    consented.do("owner", "stop")
    assert consented.refused("owner", "cancel") == ["stop_needed"]
    consented.do("station_master", "answer_stop", position="outside")
    assert consented.do("owner", "cancel") == "cancelled"


def test_a_stop_is_not_resumed_while_its_cause_remains(inside):
    inside.do("owner", "report_gates", fixed_open=False)
    inside.do("shunter", "answer_stop", position="inside")
    assert inside.refused("station_master", "resume") == ["gates_not_fixed"]


def test_wagons_can_be_secured_and_left_during_a_stop_but_not_taken(inside):
    inside.do("owner", "stop")
    inside.leave("8-gate", SIX, **NORM_OF_SIX)
    assert inside.refused("shunter", "couple", wagons=SIX) == ["stopped"]


def test_a_second_stop_calls_the_crew_again_and_both_causes_show(inside):
    inside.do("owner", "stop", reason="A lorry.")
    inside.do("shunter", "answer_stop", position="inside")
    inside.do("carrier", "stop", reason="A child.")
    assert all(cause in inside.movement["stop"]["cause"] for cause in ("A lorry", "A child"))
    assert inside.refused("station_master", "resume") == ["stop_not_answered"]


def test_a_shoe_found_under_a_cleared_consist_raises_a_stop_and_can_then_be_removed(inside):
    inside.do("shunter", "request_exit")
    inside.cleared()
    inside.do("shunter", "secure", section="8-gate", wagons=SIX, shoes={"gate": [1]})
    assert "PS 1" in inside.movement["stop"]["cause"]
    assert inside.do("shunter", "answer_stop", position="inside") == "on_siding"
    inside.do("station_master", "resume")
    inside.do("shunter", "remove_shoes", shoes=[1])
    assert inside.go_out() == "closed"


@pytest.fixture
def owners_stop(inside, audited):
    inside.do("owner", "stop", reason="A man under the wagon")
    inside.do("shunter", "answer_stop", position="inside")
    return inside


def test_a_stop_that_its_caller_has_released_is_resumed_as_a_matter_of_course(owners_stop):
    assert owners_stop.movement["stop"]["not_released_by"] == ["Demo owner"]
    assert owners_stop.refused("carrier", "release_stop") == ["not_needed"]
    owners_stop.do("owner", "release_stop")
    assert "cause is gone" in owners_stop.told("station_master")[0]
    owners_stop.do("station_master", "resume")
    assert not owners_stop.journal()[0]["irregular"]


@pytest.mark.parametrize(("reason", "irregular"), [("He is out, says the driver", False), ("", True)])
def test_resuming_without_the_callers_word_alarms_them(owners_stop, reason, irregular):
    owners_stop.do("station_master", "resume", reason=reason)
    told = owners_stop.get("owner", "notifications/")["results"][0]
    assert (told["urgent"], reason in told["message"], "has not said" in told["message"]) == (True,) * 3
    assert (owners_stop.journal()[0]["irregular"], owners_stop.movement["stop"]) == (irregular, None)


def test_each_caller_releases_their_own_and_can_call_it_again(owners_stop):
    owners_stop.do("carrier", "stop")
    owners_stop.do("carrier", "release_stop")
    assert owners_stop.movement["stop"]["not_released_by"] == ["Demo owner"]
    owners_stop.do("carrier", "stop")
    assert len(owners_stop.movement["stop"]["not_released_by"]) == 2


def test_the_station_masters_own_stop_needs_nobodys_word(inside):
    inside.do("station_master", "stop")
    inside.do("shunter", "answer_stop", position="inside")
    inside.do("station_master", "resume")
    assert not inside.journal()[0]["irregular"]


@pytest.fixture(params=["granted", "read back"])
def stopped_outside(consented, audited, request):
    """The owner's stop has ended with the permission, and the owner has not released it."""
    if request.param == "granted":
        consented.do("station_master", "grant")
        consented.do("owner", "stop")
    else:
        consented.cleared()
        consented.do("owner", "stop")
        consented.do("shunter", "answer_stop", position="outside")
        consented.do("station_master", "revoke", reason="Anew")
    assert (consented.reload(), consented.movement["stop"]) == ("consented", None)
    return consented


@pytest.mark.parametrize(("reason", "irregular"), [("The track is clear", False), ("", True)])
def test_a_new_grant_lifts_no_stop_without_a_word_either(stopped_outside, reason, irregular):
    assert "Demo owner" in stopped_outside.findings()["stop_not_released"]
    stopped_outside.do("station_master", "grant", reason=reason)
    told = stopped_outside.get("owner", "notifications/")["results"][0]
    assert (told["urgent"], "has not said" in told["message"]) == (True, True)
    assert (stopped_outside.journal()[0]["irregular"], stopped_outside.findings()) == (irregular, {})


def test_its_caller_releases_it_before_the_new_grant(stopped_outside):
    stopped_outside.do("owner", "release_stop")
    stopped_outside.do("station_master", "grant")
    assert not stopped_outside.journal()[0]["irregular"]
