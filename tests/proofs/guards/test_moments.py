"""What runs out has run out in that very moment, and a past entry is judged by its own."""

from datetime import timedelta

import pytest
from django.utils import timezone

from siding.journal.models import Entry
from tests.operations.audit.histories import COVERED, GO_ON, PAUSED, SET_POINTS, consist, new
from tests.proofs.scenes import (
    BRAKES,
    CROSS,
    STOP,
    A,
    B,
    answer,
    couple,
    phone,
    remove,
    secure,
    stock,
    uncouple,
)

MINUTE = timedelta(minutes=1)
PAUSE = "shunter", "pause", {"section": "ramp"}
NO_COVER = ["draw_back_not_permitted"]


def at(story, moment):
    """The next command is made then."""
    story.world.clock.move_to(moment - timedelta(seconds=3))
    return story


def broken():
    return Entry.objects.exclude(details__phone=None).latest("id").details.get("broken_rules", [])


def test_a_brake_test_has_run_out_at_its_end(scene):
    story = scene("coupled").play(BRAKES)
    assert at(story, timezone.now() + 120 * MINUTE).refusal(remove(2)) == ["brakes_not_tested"]


def test_a_cover_has_run_out_at_its_end(scene):
    story = scene("set_down").play(*COVERED)
    assert at(story, story.movement.draw_backs_until).refusal(couple(B)) == NO_COVER


@pytest.mark.parametrize(
    ("set_off", "arrived", "refusal"), [(0, 1, NO_COVER), (-1, 14, NO_COVER), (-1, 13, [])]
)
def test_a_draw_back_is_begun_before_the_end_and_takes_less_than_its_time(scene, set_off, arrived, refusal):
    story = scene("set_down").play(*COVERED)
    until = story.movement.draw_backs_until
    at(story, until + set_off * MINUTE).play(SET_POINTS)
    assert at(story, until + arrived * MINUTE).refusal(couple(B)) == refusal


@pytest.mark.parametrize(("arrived", "refusal"), [(0, NO_COVER), (-1, [])])
@pytest.mark.parametrize("has_paused", [False, True])
def test_shoes_on_the_other_track_show_whether_it_came_in_time(scene, has_paused, arrived, refusal):
    if has_paused:  # Then no step says where it came from.
        story = scene("on_siding").play(consist(new(A, length_m=9)), PAUSE, BRAKES, *GO_ON, *COVERED)
    else:
        story = scene("coupled").play(BRAKES, remove(2), *COVERED)
    until = story.movement.draw_backs_until
    at(story, until + arrived * MINUTE).play(secure("shed", [B, A], 2))
    assert at(story, until + 60 * MINUTE).refusal(uncouple(A)) == refusal


def test_a_step_at_the_end_of_a_cover_shows_that_the_consist_is_inside(scene):
    story = scene("on_shoes").play(*COVERED)
    at(story, story.movement.draw_backs_until).play(uncouple(A), STOP)
    assert story.refusal(answer("outside")) == ["no_permission"]


def test_a_pause_holds_from_its_first_moment(scene):
    story = scene("empty").play(stock("back", [A], 1), *PAUSED)
    story.play(phone(couple(A), timezone.now()))
    assert broken() == ["paused"]


def test_so_does_a_brake_test(scene):
    story = scene("coupled").play(BRAKES)
    story.play(phone(remove(2), timezone.now()))
    assert (broken(), story.visit.ground.shoes_under(story.visit.ground.consist)) == ([], [])


def test_work_may_come_before_the_record_of_the_crossing(scene):
    story, then = scene("entry_cleared"), timezone.now()
    story.play(CROSS, phone(couple(B), then + timedelta(seconds=1)))
    assert (broken(), len(story.visit.ground.consist)) == ([], 2)
