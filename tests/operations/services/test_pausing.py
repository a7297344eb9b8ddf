import pytest

from crossings.models import Attendance
from tests.railway import NEW, NORM_OF_SIX, SIX, TWELVE, group, numbers

pytestmark = pytest.mark.usefixtures("audited")


@pytest.fixture
def paused(inside):
    inside.do("shunter", "pause", section="8-buffer")
    return inside


def hold_the_way(railway):
    railway.do("owner", "report_gates", fixed_open=True)
    railway.do("owner", "attend_crossing")


def test_a_pause_frees_gates_and_road_with_no_stop_and_keeps_the_siding(paused, clock):
    clock(600)
    paused.reload()
    assert (paused.movement["paused_in"], paused.movement["stop"]) == ("8-buffer", None)
    assert not Attendance.objects.filter(ended_at=None).exists()
    assert all("Paused" in paused.told(role)[0] for role in ("owner", "station_master"))
    paused.request()
    assert "siding_held" in paused.refused("owner", "declare_ready")


def test_going_on_needs_gates_road_and_a_brake_test_again(paused):
    assert paused.refused("shunter", "end_pause") == [
        "gates_not_fixed",
        "crossing_not_protected",
        "brakes_not_tested",
    ]
    hold_the_way(paused)
    paused.do("shunter", "test_brakes")
    paused.do("shunter", "end_pause")
    assert paused.refused("shunter", "end_pause") == ["not_needed"]
    paused.leave("8-gate", SIX, **NORM_OF_SIX)
    assert paused.go_out() == "closed"


def test_letting_the_road_go_again_raises_a_stop_only_once_the_pause_is_over(paused):
    hold_the_way(paused)
    paused.do("owner", "leave_crossing")
    assert paused.movement["stop"] is None
    hold_the_way(paused)
    paused.do("shunter", "test_brakes")
    paused.do("shunter", "end_pause")
    paused.do("owner", "leave_crossing")
    assert paused.movement["stop"]


def test_nothing_moves_during_a_pause_but_wagons_can_be_left_where_they_are(paused):
    assert paused.refused("shunter", "request_exit") == ["paused"]
    assert "paused" in paused.refused("station_master", "grant_draw_backs")
    paused.leave("8-buffer", SIX[:3], buffer=[1], crossing=[2])
    assert paused.refused("shunter", "couple", wagons=SIX[:3]) == ["paused"]
    assert "paused" in paused.refused("shunter", "uncouple", wagons=SIX[3:], section="8-gate")


def test_shoes_in_another_section_end_the_pause_with_a_stop(paused):
    paused.do("shunter", "secure", section="8-gate", wagons=SIX, shoes=NORM_OF_SIX)
    assert (paused.movement["paused_in"], "might foul" in paused.movement["stop"]["cause"]) == (
        "",
        True,
    )


def test_so_does_a_consist_that_proves_too_long_for_its_section(paused):
    paused.do("carrier", "report_consist", wagons=[{"number": number, "length_m": 41} for number in SIX])
    assert "cannot stand clear" in paused.movement["stop"]["cause"]
    paused.do("shunter", "answer_stop", position="inside")
    assert paused.refused("station_master", "resume") == ["gates_not_fixed", "crossing_not_protected"]


def test_a_mistapped_section_is_put_right_by_pausing_again(paused):
    paused.do("shunter", "pause", section="9-buffer")
    assert paused.movement["paused_in"] == "9-buffer"


def test_it_ends_any_permission_and_cover(clock, railway):
    railway.come_in(group("8-gate", SIX), group("9-gate", NEW))
    railway.do("shunter", "request_exit")
    railway.cleared()
    assert railway.do("shunter", "pause", section="9-buffer") == "on_siding"
    assert (railway.movement["permission"], railway.movement["draw_backs_permitted"]) == (None, False)


@pytest.mark.parametrize(("length_m", "status"), [(14.375, 200), (14.376, 409)])
def test_locomotive_and_wagons_must_fit_the_useful_length(clock, railway, length_m, status):
    railway.come_in(group("9-buffer", numbers(6200000, 16), length_m=length_m))
    assert railway.attempt("shunter", "pause", section="9-buffer").status_code == status


def test_wagons_that_stand_there_or_before_it_count(inside):
    assert inside.refused("shunter", "pause", section="8-gate") == ["no_room"]
    inside.stock("8-buffer", TWELVE, buffer=[1], crossing=[2])
    inside.stock("9-gate", NEW[:1], gate=[3], crossing=[4])
    inside.reload()
    assert inside.refused("shunter", "pause", section="8-buffer") == ["no_room"]
    assert inside.refused("shunter", "pause", section="9-buffer") == ["way_blocked"]


def test_a_consist_on_shoes_stands_where_they_lie(inside):
    inside.do("shunter", "secure", section="8-gate", wagons=SIX, shoes=NORM_OF_SIX)
    assert inside.refused("shunter", "pause", section="8-buffer") == ["shoe_under_consist"]


def test_a_stop_for_a_released_road_is_ended_by_a_pause(inside):
    inside.do("owner", "leave_crossing")
    assert inside.refused("shunter", "pause", section="8-buffer") == ["stopped"]
    inside.do("shunter", "answer_stop", position="inside")
    inside.do("shunter", "pause", section="8-buffer")
    inside.do("station_master", "resume")
    assert (inside.movement["stop"], inside.movement["paused_in"]) == (None, "8-buffer")


def test_works_that_start_meanwhile_raise_no_stop_and_keep_it_from_going_on(paused):
    works = {"siding": "lagedi", "place": "8-gate", "description": "Rails", "stop_signals": "Discs"}
    paused.post("owner", "works/", works | {"planned_end": "2026-06-16T10:00Z"})
    paused.reload()
    hold_the_way(paused)
    paused.do("shunter", "test_brakes")
    assert paused.movement["stop"] is None
    assert paused.refused("shunter", "end_pause") == ["works_on_the_way"]
