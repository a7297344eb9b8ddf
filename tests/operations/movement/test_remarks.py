"""Requests that are accepted, and what their answers say all the same."""

import pytest

from operations.movement.remarks import chain
from tests.railway import CHECKS, NEW, NORM_OF_SIX, SIX, codes, group

pytestmark = pytest.mark.usefixtures("audited")


def ask(railway, **body):
    return railway.post("owner", "movements/", {"siding": "lagedi", **body})


def test_two_requests_that_overfill_a_section_together_are_both_warned(clock, railway):
    first = railway.request(group("8-gate", SIX[:4])).json()["id"]
    assert codes(railway.request(group("8-gate", NEW[:2]))) == []
    railway.do("owner", "amend", deliver=[group("8-gate", NEW[:3])])

    assert f"movement {first}" in railway.findings()["room_promised"]
    assert [f["code"] for f in railway.get("owner", f"movements/{first}/")["findings"]] == ["room_promised"]


def test_a_move_to_where_a_wagon_stands_says_so(delivered):
    answer = ask(delivered, move=[{"section": "8-gate", "wagons": SIX[:2]}])
    assert (answer.status_code, delivered.steps()) == (201, [])
    assert ", ".join(SIX[:2]) in delivered.findings()["already_there"]


def test_so_it_does_on_the_siding(delivered):
    delivered.come_in()
    delivered.do("owner", "amend", move=[{"section": "8-gate", "wagons": SIX[:2]}])
    assert "already_there" in delivered.findings()


def test_a_time_with_no_zone_is_read_as_utc_with_a_warning(clock, railway):
    answer = ask(railway, expected_at="2026-06-16T10:00")
    assert (answer.json()["expected_at"], codes(answer)) == ("2026-06-16T10:00:00Z", ["no_time_zone"])
    assert codes(ask(railway, expected_at="2026-06-16T10:00+03:00")) == []


def test_every_answer_can_carry_that_warning_and_a_replay_has_it_too(clock, railway):
    works = {"siding": "lagedi", "place": "8-gate", "description": "Rails", "stop_signals": "Discs"}
    for _ in range(2):
        answer = railway.post("owner", "works/", works | {"planned_end": "2026-06-16T10:00"}, key="k")
        assert [(f["code"], f["field"]) for f in answer.json()["findings"]] == [
            ("no_time_zone", "planned_end")
        ]


@pytest.fixture
def tomorrow(clock, railway):
    """Today's delivery is only requested, and tomorrow's collection of it comes after."""
    today = railway.request(group("8-gate", SIX)).json()
    assert codes(ask(railway, collect=SIX[-2:])) == ["wagon_not_here"]
    assert ask(railway, collect=SIX[-2:], after=today["id"]).status_code == 201
    return today, railway.movement


def test_a_request_is_planned_on_the_ground_that_another_will_leave(railway, tomorrow):
    assert railway.steps() == [("couple", "8-gate", SIX), ("uncouple", "8-gate", SIX[:4])]
    assert list(railway.findings()) == ["mass_not_confirmed"]
    assert railway.refused("owner", "declare_ready", checks=CHECKS) == ["comes_after"]


def test_it_runs_once_that_one_has_closed(railway, tomorrow):
    railway.movement = tomorrow[0]
    railway.consented()
    railway.cleared()
    railway.do("shunter", "cross_border")
    assert railway.get("owner", f"movements/{tomorrow[1]['id']}/")["steps"] == tomorrow[1]["steps"]
    railway.leave("8-gate", SIX, **NORM_OF_SIX)
    railway.go_out()

    railway.movement = tomorrow[1]
    railway.consented()
    railway.cleared()
    railway.do("shunter", "cross_border")
    railway.work_the_plan()

    assert (railway.go_out(), railway.standing()) == ("closed", {"8-gate": SIX[:4]})


def test_if_that_one_is_called_off_the_applicants_are_told_and_the_real_ground_counts(railway, tomorrow):
    railway.movement = tomorrow[0]
    railway.do("owner", "cancel")
    assert any("was to follow" in message for message in railway.told("owner"))
    railway.movement = tomorrow[1]
    assert railway.refused("owner", "declare_ready", checks=CHECKS) == ["wagon_not_here"]


def test_a_wagon_may_come_again_after_its_collection_but_not_twice(delivered):
    collection = delivered.request(collect=SIX).json()["id"]
    again = ask(delivered, deliver=[group("8-gate", SIX)], after=collection)
    assert (again.status_code, codes(again)) == (201, [])
    assert codes(ask(delivered, deliver=[group("9-gate", SIX[:1])], after=again.json()["id"])) == [
        "wagon_elsewhere"
    ]


def test_only_an_open_movement_can_be_followed_and_never_in_a_ring(railway, tomorrow):
    assert codes(ask(railway, after=999)) == ["cannot_follow"]
    railway.movement = tomorrow[0]
    for after in tomorrow:
        assert railway.refused("owner", "amend", after=after["id"]) == ["cannot_follow"]
    railway.do("owner", "cancel")
    assert codes(ask(railway, after=tomorrow[0]["id"])) == ["cannot_follow"]


def test_a_row_of_requests_has_an_end(clock, railway):
    ask(railway)
    answers = [ask(railway, after=railway.movement["id"]).status_code for _ in range(10)]
    assert answers == [201] * 9 + [409]


def test_a_follower_that_comes_out_of_turn_finds_the_siding_as_it_is(railway, tomorrow):
    railway.do("shunter", "record_late", event="cross_border", reason="It came first")
    assert (railway.standing(), railway.steps(), railway.movement["after"]) == ({}, [], None)


def test_a_ring_that_a_late_record_closes_is_walked_once():
    assert chain({1: 3, 2: 1, 3: 2}, 1) == [3, 2]
