"""Where shoes really lie, and what follows when one cannot be found."""

import pytest
from django.utils import timezone

from tests.railway import NORM_OF_SIX, SIX, codes

pytestmark = pytest.mark.usefixtures("audited")


def wagons_over(railway):
    return {number: SIX.index(shoe["wagon"]) for number, shoe in railway.shoes().items() if shoe["wagon"]}


def secure(railway, wagons=SIX, **more):
    railway.do("shunter", "secure", **{"section": "8-gate", "wagons": wagons, "shoes": NORM_OF_SIX, **more})


def test_a_sides_shoes_go_one_to_an_axle_and_on_under_the_next_wagon(delivered):
    assert wagons_over(delivered) == {1: 5, 2: 5, 3: 5, 4: 5, 5: 4, 6: 0}
    delivered.on_siding("owner", "add_shoes", section="8-gate", wagons=SIX, shoes={"gate": [7, 8, 9, 10]})
    assert [wagons_over(delivered)[number] for number in (7, 8, 9, 10)] == [4, 4, 4, 3]


def test_they_begin_under_the_wagon_that_is_named(inside):
    secure(inside, under={"gate": SIX[2]})
    assert wagons_over(inside) == {1: 2, 2: 2, 3: 2, 4: 2, 5: 1, 6: 0}


def test_stated_stock_has_them_one_to_an_axle_too(clock, railway):
    railway.stock("8-gate", SIX, **NORM_OF_SIX)
    assert wagons_over(railway) == {1: 5, 2: 5, 3: 5, 4: 5, 5: 4, 6: 0}


def test_shoes_for_which_the_group_has_no_axle_still_count(inside):
    inside.wind()
    secure(inside, SIX[:1], shoes={"gate": [1, 2, 3], "crossing": [4, 5, 6]})
    assert inside.do("shunter", "uncouple", wagons=SIX[:1]) == "on_siding"


@pytest.fixture
def one_lost(inside):
    secure(inside, shoes={"gate": [1]})
    inside.on_siding("shunter", "report_shoes", shoes=[1], status="missing")
    return inside


def test_a_shoe_missing_from_under_the_consist_holds_it_until_the_wheels_are_seen_clear(one_lost):
    assert "Do not move" in one_lost.findings()["wheels_not_clear"]
    assert "PS 1" in one_lost.told("driver")[0]
    assert one_lost.refused("shunter", "request_exit") == ["wheels_not_clear"]

    one_lost.do("driver", "confirm_wheels_clear")

    assert one_lost.refused("shunter", "confirm_wheels_clear") == ["not_needed"]
    assert (one_lost.go_out(), one_lost.shoes()[1]["status"]) == ("closed", "missing")


def test_meanwhile_wagons_may_be_left_where_they_are_and_nothing_else(one_lost):
    one_lost.leave("8-gate", SIX[:1], gate=[2], crossing=[3])
    assert one_lost.refused("shunter", "couple", wagons=SIX[:1]) == ["wheels_not_clear"]


def test_a_live_exit_permission_is_lost_over_it(inside):
    inside.do("shunter", "request_exit")
    inside.cleared()
    secure(inside, shoes={"gate": [1]})
    inside.on_siding("shunter", "report_shoes", shoes=[1], status="missing")
    assert inside.do("shunter", "answer_stop", position="inside") == "on_siding"
    assert inside.movement["permission"] is None


def test_no_exit_is_granted_over_it(inside):
    inside.do("shunter", "request_exit")
    secure(inside, shoes={"gate": [1]})
    inside.on_siding("owner", "report_shoes", shoes=[1], status="missing")
    assert inside.refused("station_master", "grant", reason="Hurry") == ["wheels_not_clear"]


def test_a_shoe_that_was_taken_out_as_defective_or_lost_elsewhere_holds_nothing(inside):
    secure(inside, shoes={"gate": [1]})
    inside.on_siding("shunter", "report_shoes", shoes=[1], status="defective")
    inside.on_siding("shunter", "report_shoes", shoes=[2], status="missing")
    assert inside.do("shunter", "request_exit") == "exit_requested"


@pytest.mark.parametrize(
    ("how", "more"), [("record_late", {"reason": "Paper"}), ("record_offline", {"key": "k"})]
)
def test_a_removal_timed_before_the_placing_says_that_the_placing_stands(inside, clock, how, more):
    then = timezone.now().isoformat()
    clock(5)
    secure(inside)

    inside.do("shunter", how, event="remove_shoes", shoes=[1], happened_at=then, **more)

    assert inside.shoes()[1]["status"] == "placed"
    assert "Not changed: PS 1." in inside.findings()["later_word_stands"]
    summary = inside.journal()[0]["message"]
    assert ("Not changed: PS 1." in summary, "Back in the box" in summary) == (True, False)


def test_a_brake_test_timed_before_a_coupling_says_that_it_does_not_hold(delivered, clock):
    delivered.come_in(collect=SIX)
    then = timezone.now().isoformat()
    clock(5)
    delivered.do("shunter", "couple", wagons=SIX)
    delivered.do("shunter", "record_late", event="test_brakes", reason="Paper", happened_at=then)
    assert (delivered.movement["brakes_tested"], "later_word_stands" in delivered.findings()) == (False, True)


def test_a_section_that_is_not_where_the_wagons_are_is_refused(inside):
    secure(inside)
    assert inside.refused("shunter", "uncouple", wagons=SIX, section="9-gate") == ["wrong_section"]
    inside.do("shunter", "uncouple", wagons=SIX, section="8-gate")
    assert inside.refused("shunter", "couple", wagons=SIX, section="9-gate") == ["wrong_section"]


def test_a_stock_check_says_that_a_defective_shoe_in_the_box_is_not_counted(clock, railway):
    railway.on_siding("owner", "report_shoes", shoes=[1], status="defective")
    assert codes(railway.on_siding("owner", "check_stock", in_box=list(range(1, 26)))) == ["shoe_not_free"]


def test_a_shoe_that_is_missed_just_before_the_coupling_is_looked_for_once(delivered):
    delivered.come_in(collect=SIX)
    delivered.on_siding("shunter", "report_shoes", shoes=[6], status="missing")
    delivered.do("shunter", "couple", wagons=SIX)
    assert "PS 6" in delivered.findings()["wheels_not_clear"]
    delivered.do("shunter", "confirm_wheels_clear")
    delivered.leave("8-gate", SIX, crossing=[7])
    delivered.do("shunter", "couple", wagons=SIX)
    assert "wheels_not_clear" not in delivered.findings()


def test_shoes_for_a_part_of_a_group_go_on_under_the_rest(delivered):
    delivered.on_siding("owner", "add_shoes", section="8-gate", wagons=SIX[-1:], shoes={"gate": [7]})
    assert wagons_over(delivered)[7] == 4
