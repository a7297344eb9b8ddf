"""The guards of the owner's locomotive that ordinary work does not reach."""

from tests.operations.audit.histories import LET_OUT, found, lose
from tests.proofs.scenes import COME_IN, CROSS, READY, WHY, A, B, couple, create, stock

START, END = ("owner", "start_work"), ("owner", "end_work")
STARTED = "owner", "record_late", {"event": "start_work", **WHY}


def test_not_even_a_late_record_starts_it_while_another_holds_the_siding(scene):
    story = scene("own_request").play(create(), *COME_IN, *LET_OUT, CROSS)

    assert story.refusal("first", STARTED) == ["siding_held"]


def test_work_that_started_unchecked_is_planned_on_the_ground_as_it_is(scene):
    story = scene("own_request").play(stock("ramp", [B, A], 1), STARTED)

    assert [step["wagons"] for step in story.movement.steps] == [[B, A], [B], [A]]
    assert found() == []


def test_it_does_not_end_until_somebody_has_looked_for_a_missing_shoe(scene):
    story = scene("own_request").play(READY, START, couple(A), lose(1))

    assert story.refusal((*END, WHY)) == ["wheels_not_clear"]
