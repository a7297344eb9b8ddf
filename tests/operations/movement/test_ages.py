"""A cover for draw-backs and a brake test run out."""

import pytest
from django.utils import timezone

from operations.tasks import apply_deadlines
from siding.rules.loading import rulebook_source
from tests.railway import NEW, NORM_OF_SIX, SIX, group

pytestmark = pytest.mark.usefixtures("audited")
ON_NINE = {"section": "9-gate", "wagons": NEW, "shoes": {"gate": [7, 8, 9, 10], "crossing": [11]}}


@pytest.fixture
def two_tracks(clock, railway):
    railway.come_in(group("8-gate", SIX), group("9-gate", NEW))
    return railway


def leave_the_first(railway):
    railway.leave("8-gate", SIX, **NORM_OF_SIX)


def go_on(railway):
    railway.reload()
    railway.do("shunter", "secure", **ON_NINE)
    return railway.attempt("shunter", "uncouple", wagons=NEW)


def test_a_cover_that_runs_out_tells_both_sides_once_and_raises_no_stop(two_tracks, clock):
    assert two_tracks.movement["draw_backs_until"].startswith("2026-06-15T11:00")
    clock(119)
    two_tracks.reload()
    assert two_tracks.movement["draw_backs_permitted"]
    clock(2)
    apply_deadlines()
    for role in ("station_master", "shunter", "driver"):
        assert "has run out" in two_tracks.told(role)[0]
    two_tracks.reload()
    assert (two_tracks.movement["draw_backs_permitted"], two_tracks.movement["stop"]) == (False, None)
    assert [each["action"] for each in two_tracks.journal()].count("draw_backs_expired") == 1


def test_the_next_draw_back_needs_a_new_cover(two_tracks, clock):
    leave_the_first(two_tracks)
    clock(121)
    assert go_on(two_tracks).json()["findings"][0]["code"] == "draw_back_not_permitted"
    two_tracks.do("station_master", "grant_draw_backs")
    two_tracks.work_the_plan()
    assert two_tracks.standing() == {"8-gate": SIX, "9-gate": NEW}


def test_a_cover_is_renewed_before_it_runs_out(two_tracks, clock):
    clock(100)
    two_tracks.do("station_master", "grant_draw_backs")
    assert "until 15:40" in two_tracks.movement["permission"]["words"]
    assert two_tracks.refused("station_master", "grant_draw_backs") == ["not_needed"]
    two_tracks.do("shunter", "read_back", permission=2)
    clock(100)
    two_tracks.reload()
    assert two_tracks.movement["draw_backs_permitted"]


def test_revoking_ends_the_cover_as_well_as_its_renewal(two_tracks):
    two_tracks.do("station_master", "grant_draw_backs")
    two_tracks.do("station_master", "revoke", reason="A train")
    movement = two_tracks.movement
    assert (movement["permission"], movement["draw_backs_permitted"], bool(movement["stop"])) == (
        None,
        False,
        True,
    )


@pytest.mark.parametrize(("minutes", "status"), [(14, 200), (15, 409)])
def test_one_that_was_begun_may_be_finished(two_tracks, clock, minutes, status):
    clock(115)
    leave_the_first(two_tracks)
    clock(minutes)
    assert go_on(two_tracks).status_code == status


def test_the_crew_is_told_to_finish_only_one_that_is_begun(two_tracks, clock):
    clock(115)
    leave_the_first(two_tracks)
    assert "cover_run_out" not in two_tracks.findings()
    clock(6)
    two_tracks.reload()
    assert "only if it is begun" in two_tracks.findings()["cover_run_out"]


def test_wagons_that_had_reached_the_other_track_can_be_left_there_at_any_time(two_tracks, clock):
    leave_the_first(two_tracks)
    two_tracks.do("shunter", "secure", **ON_NINE)
    clock(600)
    two_tracks.reload()
    assert two_tracks.do("shunter", "uncouple", wagons=NEW) == "on_siding"


def test_a_stop_may_be_answered_from_outside_until_the_next_step_is_made(two_tracks, clock):
    clock(115)
    leave_the_first(two_tracks)
    clock(10)
    two_tracks.do("station_master", "stop")
    assert two_tracks.do("shunter", "answer_stop", position="outside") == "on_siding"
    two_tracks.do("station_master", "resume")
    go_on(two_tracks)
    two_tracks.do("station_master", "stop")
    assert two_tracks.refused("shunter", "answer_stop", position="outside") == ["no_permission"]


@pytest.mark.parametrize(("minutes", "irregular"), [(100, False), (160, True)])
def test_a_phones_draw_back_is_judged_by_the_cover_at_its_time(two_tracks, clock, minutes, irregular):
    leave_the_first(two_tracks)
    clock(minutes)
    then = timezone.now().isoformat()
    clock(300)
    for event in ("secure", "uncouple"):
        two_tracks.do("shunter", "record_offline", event=event, key=event, happened_at=then, **ON_NINE)
    assert two_tracks.journal()[0]["irregular"] is irregular


def test_a_brake_test_shows_its_age_and_runs_out(inside, clock):
    assert inside.movement["brakes_tested_at"].startswith("2026-06-15T09:00")
    inside.do("shunter", "secure", section="8-gate", wagons=SIX, shoes=NORM_OF_SIX)
    clock(119)
    inside.do("shunter", "remove_shoes", shoes=[1])
    clock(1)
    assert inside.refused("shunter", "remove_shoes", shoes=[2]) == ["brakes_not_tested"]
    inside.reload()
    assert not inside.movement["brakes_tested"]
    inside.do("shunter", "test_brakes")
    assert inside.do("shunter", "remove_shoes", shoes=[2]) == "on_siding"


def test_a_new_test_renews_the_old_one_but_a_double_tap_is_one(inside, clock):
    clock(100)
    inside.do("shunter", "test_brakes")
    inside.do("shunter", "test_brakes")
    assert inside.movement["brakes_valid_until"].startswith("2026-06-15T12:40")
    assert [each["action"] for each in inside.journal()].count("test_brakes") == 2


def test_both_lives_are_the_rulebooks(clock, railway):
    source = (
        rulebook_source("lagedi")
        .replace("2021.1", "2")
        .replace("draw_back_minutes = 120", "draw_back_minutes = 45")
    )
    railway.adopt_rulebook(source.replace("brake_test_minutes = 120", "brake_test_minutes = 50"))
    railway.come_in(group("8-gate", SIX), group("9-gate", NEW))
    assert railway.movement["draw_backs_until"].startswith("2026-06-15T09:45")
    assert railway.movement["brakes_valid_until"].startswith("2026-06-15T09:50")


def test_the_station_master_is_told_when_the_crew_comes_to_need_a_new_cover(two_tracks, clock):
    clock(121)
    two_tracks.reload()
    leave_the_first(two_tracks)
    assert "The station master must grant that" in two_tracks.told("station_master")[0]
