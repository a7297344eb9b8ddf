"""Limits count what is moved."""

import pytest

from tests.railway import EIGHTEEN, SIX, seen

pytestmark = pytest.mark.usefixtures("audited")


@pytest.fixture
def coupled(heavy):
    heavy.come_in(collect=EIGHTEEN[7:])
    heavy.fetch(EIGHTEEN, [23, 24, 25])
    return heavy


def test_part_of_a_group_over_the_limit_is_collected(heavy):
    heavy.come_in(collect=EIGHTEEN[7:])
    assert heavy.steps() == [("couple", "8-buffer", EIGHTEEN), ("uncouple", "8-buffer", EIGHTEEN[:7])]
    heavy.work_the_plan()
    assert (heavy.go_out(), heavy.attached()) == ("closed", EIGHTEEN[7:])
    assert not any(entry["irregular"] for entry in heavy.journal())


def test_more_than_the_limit_is_not_planned_to_leave(heavy):
    assert heavy.request(collect=EIGHTEEN[2:]).status_code == 201
    assert heavy.request(collect=EIGHTEEN[1:]).json()["findings"][0]["code"] == "consist_too_heavy"


def test_while_too_much_is_attached_the_crew_is_told_not_to_move(coupled):
    assert "Do not move" in coupled.findings()["consist_too_heavy"]
    coupled.stock("9-gate", SIX[:1], gate=[1], crossing=[2])
    coupled.reload()
    assert "consist_too_heavy" in coupled.refused("shunter", "couple", wagons=SIX[:1])
    coupled.do(
        "shunter", "secure", section="8-gate", wagons=EIGHTEEN[:2], shoes={"gate": [3, 4], "crossing": [5]}
    )
    assert coupled.refused("shunter", "uncouple", wagons=EIGHTEEN[:2]) == ["consist_too_heavy"]


def test_no_exit_is_granted_but_with_a_reason_and_as_an_irregularity(coupled):
    coupled.do("shunter", "request_exit")
    assert coupled.refused("station_master", "grant") == ["consist_too_heavy"]
    offered = coupled.get("station_master", f"movements/{coupled.movement['id']}/")["actions"]
    assert [each["name"] for each in offered if each["needs_reason"]] == ["grant"]

    coupled.do("station_master", "grant", reason="The coupling is jammed")

    assert coupled.journal()[0]["irregular"]
    assert "jammed" in coupled.told("owner")[0]
    assert "over the limits" in coupled.movement["permission"]["words"]
    assert "consist_too_heavy" in coupled.findings()
    coupled.do("shunter", "read_back", permission=coupled.movement["permission"]["number"])
    assert coupled.do("shunter", "cross_border") == "left"


def test_a_reason_passes_nothing_else_and_marks_no_ordinary_grant(inside):
    inside.do("shunter", "request_exit")
    inside.do("station_master", "grant", reason="No need")
    assert not inside.journal()[0]["irregular"]
    inside.do("shunter", "withdraw_exit")
    inside.do("shunter", "report_consist", wagons=[{"number": number, "gross_t": 300} for number in SIX])
    inside.do("shunter", "request_exit")
    inside.do("shunter", "stop")
    assert inside.refused("station_master", "grant", reason="Jammed") == ["stopped"]


def test_a_reason_lets_no_consist_in_that_is_over_the_limits(consented):
    consented.do("shunter", "report_consist", wagons=[{"number": number, "gross_t": 300} for number in SIX])
    assert consented.refused("station_master", "grant", reason="Please") == ["wrong_state"]


def test_what_was_let_pass_is_that_consist_and_no_heavier_one(coupled):
    coupled.do("shunter", "request_exit")
    coupled.do("station_master", "grant", reason="Jammed")
    coupled.on_siding(
        "owner", "report_loading", wagons=[{"number": EIGHTEEN[0], "gross_t": 94, "loaded": True}]
    )
    assert (coupled.movement["state"], coupled.movement["permission"]) == ("on_siding", None)


def test_a_collection_that_proves_too_heavy_is_planned_to_be_cut_where_it_stands(heavy):
    heavy.come_in(collect=EIGHTEEN[2:])
    heavy.work_the_plan()

    heavy.do("shunter", "report_consist", wagons=seen([{"number": n, "gross_t": 100} for n in EIGHTEEN[2:]]))

    assert heavy.steps() == [("uncouple", "8-buffer", EIGHTEEN[2:3])]
    assert "Do not move" in heavy.told("driver")[0]
    heavy.work_the_plan()
    assert (heavy.go_out(), heavy.attached()) == ("closed", EIGHTEEN[3:])


def test_a_consist_that_proves_too_heavy_on_its_way_in_is_sent_nowhere_until_shoes_show_its_place(inside):
    inside.do("shunter", "report_consist", wagons=[{"number": number, "gross_t": 300} for number in SIX])
    assert (inside.steps(), "no_plan" in inside.findings()) == ([], True)

    inside.do("shunter", "secure", section="8-gate", wagons=SIX, shoes={"gate": [1]})

    assert inside.steps() == [("uncouple", "8-gate", SIX)]


def test_so_is_one_that_the_owner_reports_heavier_with_more_still_to_fetch(clock, railway):
    railway.stock("8-buffer", EIGHTEEN[:17], buffer=[1], crossing=[2, 3])
    railway.stock("9-buffer", SIX[:1], buffer=[4], crossing=[5])
    railway.come_in(collect=[*EIGHTEEN[:17], SIX[0]])
    railway.fetch(EIGHTEEN[:17], [1, 2, 3])
    loads = [{"number": number, "gross_t": 92, "loaded": True} for number in EIGHTEEN[:17]]
    railway.on_siding("owner", "report_loading", wagons=loads)
    assert railway.steps() == [("uncouple", "8-buffer", EIGHTEEN[:1])]
