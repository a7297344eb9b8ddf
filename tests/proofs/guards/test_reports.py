"""Every rule is judged again on what is reported, whichever way it comes."""

import pytest
from django.utils import timezone

from operations.models import Movement, WagonOnSiding
from operations.movement import conditions
from operations.movement.visit import Visit
from operations.services.catalogue import ACTIONS
from siding.journal.models import Entry
from tests.operations.audit.histories import LET_OUT, PAUSED, UNDO, consist, loading, new, strays
from tests.proofs.scenes import (
    BRAKES,
    COME_IN,
    CROSS,
    STOP,
    A,
    B,
    C,
    D,
    answer,
    couple,
    create,
    late,
    phone,
    secure,
    stock,
    uncouple,
    wait,
    works,
)
from tests.railway import group

LOST = "owner", "report_shoes", {"shoes": [2], "status": "missing"}


def pause(section):
    return "shunter", "pause", {"section": section}


@pytest.mark.parametrize("report", [loading(A), strays(A)], ids=lambda each: each[1])
def test_a_report_on_attached_wagons_ends_the_request_to_leave(scene, report):
    assert scene("exit_requested").play(report).movement.state == "on_siding"


def test_a_section_that_turns_out_full_stops_a_cleared_entry(scene):
    visit = scene("entry_cleared").play(stock("ramp", [C, D], 2)).visit
    assert (visit.permission, bool(visit.stop)) == (None, True)


def test_a_consist_that_came_unannounced_is_planned_on_the_real_ground(scene):
    story = scene("requested").play(stock("ramp", [C, D], 2), late(CROSS))
    assert (story.movement.steps, bool(story.movement.no_plan)) == ([], True)


def test_a_step_out_of_the_plan_makes_a_new_plan(scene):
    steps = scene("on_siding").play(couple(B)).movement.steps
    assert [(each["section"], each["wagons"]) for each in steps] == [("shed", [B]), ("ramp", [A])]


@pytest.mark.parametrize("heavy", [True, False])
def test_a_heavy_load_is_known_to_have_been_put_on_here(scene, heavy):
    scene("standing").play(loading(B, heavy=heavy))
    assert WagonOnSiding.objects.get().marked_here == heavy


def test_a_stray_is_listed_once(scene):
    assert scene("standing").refusal(strays(B, B)) == ["wagon_listed_twice"]


def test_a_count_that_changes_nothing_still_sees_to_deadlines(scene):
    assert scene("consented").play(wait(hours=24), stock("shed", [B], 1)).movement.state == "requested"


def test_works_on_a_later_part_of_the_plan_stop_the_consist(scene):
    story = scene("empty").play(create(group("ramp", [A]), group("shed", [B])), *COME_IN)
    assert story.play(works(story.movement.steps[-1]["section"])).visit.stop


def test_nothing_is_taken_to_another_section_over_a_missing_shoe(scene):
    story = scene("coupled").play(LOST)
    assert "wheels_not_clear" in story.refusal(pause("back"))
    assert story.refusal(secure("back", [A], 3), uncouple(A)) == ["wheels_not_clear"]


def test_nor_over_the_border_should_the_review_miss_it(scene):
    story = scene("exit_cleared")
    Movement.objects.update(shoes_unaccounted=[2])
    assert "wheels_not_clear" in [each.code for each in ACTIONS["cross_border"].obstacles(story.visit)]


def test_a_pause_does_not_stand_in_for_a_draw_back(scene):
    story = scene("empty").play(create(group("ramp", [A])), *COME_IN, secure("ramp", [A], 1), uncouple(A))
    assert story.refusal(pause("shed")) == ["draw_back_not_permitted"]


def test_a_paused_consist_must_stand(scene):
    visit = scene("standing").play(*PAUSED).visit
    assert [each.code for each in conditions.must_stand(visit)] == ["paused"]


@pytest.mark.parametrize(
    ("steps", "irregular"),
    [
        ([], False),
        ([secure("ramp", [A], 2)], True),
        ([secure("ramp", [A], 2), LOST], True),
        ([wait(minutes=15)], True),
    ],
    ids=["fit", "on a shoe", "a shoe missing", "an old brake test"],
)
def test_leaving_before_a_stop_was_heard_is_irregular_if_the_consist_was_unfit(scene, steps, irregular):
    scene("on_siding").play(BRAKES, wait(minutes=110), *LET_OUT, STOP, *steps, answer("outside"))
    crossing = Entry.objects.filter(action="cross_border").latest("id")
    assert (crossing.state, crossing.irregular) == ("left", irregular)


def test_undoing_the_way_in_ends_a_permission_for_the_way_out(scene):
    assert scene("exit_cleared").play(UNDO).visit.permission is None


def test_a_phones_consist_changes_no_movement_that_is_called_off(scene):
    story = scene("requested").play(("carrier", "cancel"), phone(consist(new(C)), timezone.now()))
    assert (story.movement.arriving, Entry.objects.latest("id").action) == (None, "record_offline")


@pytest.mark.parametrize(("shoes", "needed"), [([2, 3], False), ([2, 3, 4], True)])
def test_a_reason_is_asked_for_only_where_it_would_pass(scene, shoes, needed):
    gone = "owner", "report_shoes", {"shoes": [1, *shoes], "status": "missing"}
    story = scene("left").play(gone)
    assert ACTIONS["close"].needs_reason(Visit.of(story.movement, story.world.people["owner"])) == needed
