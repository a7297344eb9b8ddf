"""The consist is not the list."""

import pytest
from django.utils import timezone

from tests.railway import CHECKS, NEW, NORM_OF_SIX, SIX, TWELVE, codes, group, seen

pytestmark = pytest.mark.usefixtures("audited")
EXTRA = {"number": NEW[0], "axles": 8, "length_m": 21.12, "gross_t": 50}


def report(railway, wagons, by="shunter"):
    return railway.do(by, "report_consist", wagons=seen(wagons))


def test_another_order_one_missing_and_one_extra_are_planned_for(clock, railway):
    railway.come_in(group("9-buffer", TWELVE))
    came = [*TWELVE[:5:-1], EXTRA | {"section": "9-buffer"}, *TWELVE[:5]]

    report(railway, came)

    listed = [*TWELVE[:5:-1], NEW[0], *TWELVE[:5]]
    assert railway.steps() == [("uncouple", "9-buffer", listed)]
    assert TWELVE[5] in railway.findings()["wagons_absent"]
    assert TWELVE[5] in railway.told("owner")[0]
    railway.work_the_plan()
    assert (railway.go_out(), railway.standing()) == ("closed", {"9-buffer": listed})


def test_an_extra_wagon_that_is_bound_for_no_section_leaves_again(inside):
    report(inside, [*SIX, EXTRA])
    inside.work_the_plan()
    assert inside.attached() == [NEW[0]]
    assert NEW[0] in inside.findings()["leaving_unasked"]


def test_an_added_wagon_needs_a_brake_test_and_another_order_does_not(inside):
    report(inside, SIX[::-1])
    assert inside.movement["brakes_tested"]
    report(inside, [*SIX, EXTRA])
    assert not inside.movement["brakes_tested"]


def test_a_new_wagon_needs_its_figures_and_none_is_listed_twice(inside):
    lacking = inside.attempt("shunter", "report_consist", wagons=seen([*SIX, {"number": NEW[0], "axles": 4}]))
    assert (lacking.status_code, lacking.json()["findings"][0]["field"]) == (400, "wagons[6].length_m")
    assert codes(inside.attempt("shunter", "report_consist", wagons=seen(SIX * 2)))[0] == "wagon_listed_twice"
    unknown = inside.attempt("shunter", "report_consist", wagons=[EXTRA | {"section": "7"}])
    assert codes(unknown) == ["unknown_section"]


def test_the_section_of_a_requested_wagon_is_the_owners_to_change(inside):
    report(inside, [{"number": SIX[0], "section": "9-gate"}, *SIX[1:]])
    assert SIX[0] in inside.findings()["section_not_taken"]
    assert inside.steps() == [("uncouple", "8-gate", SIX)]


def test_with_no_plan_the_report_is_taken_and_the_wagons_may_leave_again(inside):
    report(inside, [*SIX, EXTRA | {"section": "8-gate"}])

    assert inside.steps() == []
    assert {"no_plan", "no_room"} <= inside.findings().keys()
    assert (inside.go_out(), inside.attached()) == ("closed", [*SIX, NEW[0]])


def test_with_no_plan_the_owner_can_amend_without_naming_the_absent_wagon_again(inside):
    report(inside, [*SIX[1:], EXTRA | {"section": "8-gate"}])
    deliver = [group("8-gate", SIX), {"section": "9-gate", "wagons": [EXTRA]}]

    inside.do("owner", "amend", deliver=deliver)

    assert inside.steps() == [("uncouple", "8-gate", SIX[1:]), ("uncouple", "9-gate", [NEW[0]])]
    assert "no_plan" not in inside.findings()


def test_a_wagon_that_was_not_cut_off_after_all_is_taken_from_its_group(inside):
    inside.leave("8-gate", SIX, **NORM_OF_SIX)

    report(inside, SIX[-1:])

    assert (inside.standing(), inside.attached()) == ({"8-gate": SIX[:-1]}, SIX[-1:])
    assert "under_secured" in inside.findings()
    assert "Standing wagons need attention" in inside.told("owner")[0]


def test_shoes_under_a_wagon_that_never_came_lie_under_the_one_in_its_place(inside):
    inside.do("shunter", "secure", section="8-gate", wagons=SIX, shoes=NORM_OF_SIX)
    report(inside, SIX[1:])
    assert inside.shoes()[6]["wagon"] == SIX[1]
    assert inside.do("shunter", "uncouple", wagons=SIX[1:]) == "on_siding"


def test_shoes_under_a_consist_that_is_not_there_must_be_looked_for(inside):
    inside.do("shunter", "secure", section="8-gate", wagons=SIX, shoes=NORM_OF_SIX)
    report(inside, [])
    assert inside.refused("shunter", "request_exit") == ["wheels_not_clear"]


def test_a_coupled_wagon_that_is_not_in_the_consist_is_a_fault_until_the_owner_has_looked(delivered):
    delivered.come_in(collect=SIX)
    delivered.fetch(SIX, [1, 2, 3, 4, 5, 6])
    report(delivered, SIX[1:])
    delivered.do("shunter", "request_exit")
    delivered.cleared()
    delivered.do("shunter", "cross_border")
    assert delivered.refused("owner", "close") == ["wagon_missing"]
    assert SIX[0] in delivered.faults()["wagon_missing"]

    delivered.stock("8-gate", [])

    assert delivered.faults() == {}


def test_the_crew_is_not_sent_for_the_shoe_of_a_wagon_that_has_stayed_behind(delivered):
    delivered.come_in(collect=SIX)
    delivered.do("shunter", "couple", wagons=SIX)
    report(delivered, SIX[1:])
    assert (delivered.shoes()[6]["status"], "PS 6" in delivered.findings()["wheels_not_clear"]) == (
        "missing",
        True,
    )


def test_another_consist_loses_its_permission_to_leave(inside):
    inside.do("shunter", "request_exit")
    inside.do("station_master", "grant")
    assert report(inside, SIX[::-1]) == "exit_granted"
    assert report(inside, SIX[1:]) == "on_siding"


def test_a_consist_that_is_on_its_way_out_is_stopped_by_a_report_of_other_wagons(inside):
    inside.do("shunter", "request_exit")
    inside.cleared()
    report(inside, SIX[1:], by="carrier")
    assert (bool(inside.movement["stop"]), inside.movement["permission"]) == (True, None)
    assert inside.do("shunter", "answer_stop", position="inside") == "on_siding"


def test_after_leaving_a_report_corrects_what_left_as_an_irregularity(inside):
    inside.leave("8-gate", SIX, **NORM_OF_SIX)
    inside.do("shunter", "request_exit")
    inside.cleared()
    inside.do("shunter", "cross_border")

    report(inside, SIX[-1:])

    assert (inside.standing(), inside.attached()) == ({"8-gate": SIX[:-1]}, SIX[-1:])
    assert next(each for each in inside.journal() if each["action"] == "report_consist")["irregular"]


@pytest.mark.parametrize("by", ["shunter", "station_master", "carrier", "owner"])
def test_before_the_border_another_order_keeps_readiness_consent_and_permission(consented, by):
    consented.cleared()
    assert report(consented, SIX[::-1], by) == "entry_cleared"
    consented.do("shunter", "cross_border")
    assert consented.steps() == [("uncouple", "8-gate", SIX[::-1])]


@pytest.fixture
def on_one_track(clock, railway):
    """In the listed order no draw-back is needed. In the other, wagons must be parked on track 9."""
    railway.request(group("8-buffer", TWELVE[:4]), group("8-gate", SIX))
    railway.consented()
    railway.do("station_master", "grant")
    assert not railway.movement["permission"]["covers_draw_backs"]
    return railway


def test_an_order_that_needs_draw_backs_takes_away_a_permission_that_covers_none(on_one_track):
    assert report(on_one_track, [*SIX, *TWELVE[:4]]) == "consented"
    on_one_track.do("station_master", "grant")
    assert on_one_track.movement["permission"]["covers_draw_backs"]


def test_once_that_permission_is_read_back_it_takes_a_stop(on_one_track):
    on_one_track.do("shunter", "test_brakes")
    on_one_track.do("shunter", "read_back", permission=1)
    report(on_one_track, [*SIX, *TWELVE[:4]])
    assert "does not cover" in on_one_track.movement["stop"]["cause"]
    assert on_one_track.do("shunter", "answer_stop", position="outside") == "consented"


@pytest.mark.parametrize("came", [SIX[1:], [{"number": SIX[0], "gross_t": 81}, *SIX[1:]]])
def test_before_the_border_other_wagons_or_figures_count_as_an_amendment(consented, came):
    consented.do("station_master", "grant")

    assert report(consented, came) == "requested"

    assert consented.movement["deliver"][0]["wagons"] == consented.movement["consist"]
    assert (consented.movement["permission"], consented.movement["ready_until"]) == (None, None)


def test_before_the_border_a_consist_that_cannot_be_worked_is_recorded_and_kept_out(consented):
    report(consented, [*SIX, EXTRA | {"section": "8-gate"}])
    assert consented.attached() == [*SIX, NEW[0]]
    assert "no_room" in consented.refused("owner", "declare_ready", checks=CHECKS)


def test_a_station_master_who_hears_the_consist_by_radio_may_still_grant(consented):
    report(consented, SIX[1:], by="station_master")
    consented.consented()
    assert consented.do("station_master", "grant") == "entry_granted"


def test_an_amendment_does_not_forget_the_order_or_a_wagon_that_was_seen(consented):
    report(consented, [*SIX[::-1], EXTRA])
    consented.do("carrier", "amend", deliver=[group("9-gate", SIX[1:])])
    assert consented.attached() == [*SIX[:0:-1], NEW[0]]


def offline(railway, wagons, at):
    body = {"event": "report_consist", "key": "k", "happened_at": at.isoformat(), "wagons": seen(wagons)}
    return railway.do("shunter", "record_offline", **body)


def test_a_report_from_a_phone_without_signal_is_an_ordinary_entry(inside, clock):
    clock(1)
    then = timezone.now()
    clock(5)
    offline(inside, SIX[:0:-1], then)
    assert inside.steps() == [("uncouple", "8-gate", SIX[:0:-1])]
    assert not inside.journal()[0]["irregular"]


def test_a_phones_list_from_before_a_later_cut_gives_only_its_figures(inside, clock):
    then = timezone.now()
    clock(5)
    inside.leave("8-gate", SIX, **NORM_OF_SIX)

    offline(inside, [{"number": SIX[0], "axles": 8}, *SIX[1:]], then)

    assert (inside.standing(), inside.attached()) == ({"8-gate": SIX}, [])
    assert {"later_word_stands", "no_norm"} <= inside.findings().keys()


def test_a_consist_that_is_inside_by_the_time_it_hears_the_stop_has_a_plan_for_its_wagons(consented):
    consented.cleared()
    report(consented, SIX[1:])
    consented.do("shunter", "answer_stop", position="inside")
    assert consented.steps() == [("uncouple", "8-gate", SIX[1:])]


def test_a_phones_figures_do_not_overwrite_later_ones(inside, clock):
    then = timezone.now()
    clock(5)
    inside.do("owner", "amend", deliver=[group("8-gate", SIX[:1], gross_t=90), group("8-gate", SIX[1:])])

    offline(inside, [{"number": number, "gross_t": 70} for number in SIX], then)

    assert [wagon["gross_t"] for wagon in inside.movement["consist"]] == [90, 70, 70, 70, 70, 70]
    assert SIX[0] in inside.findings()["later_word_stands"]
