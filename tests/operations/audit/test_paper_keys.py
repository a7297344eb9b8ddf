"""True histories on a rulebook that is written as papers are. `test_rules` forges entries on it."""

from siding.journal.models import Entry
from tests.operations.audit.histories import LET_OUT, consist, found, loading
from tests.proofs.scenes import ASK_TO_LEAVE, CLOSE, CROSS, READ_BACK, WHY, A, B, secure, uncouple


def test_a_delivery_with_dangerous_goods_over_a_road_that_nobody_attends_verifies(scene):
    story = scene("dangerous_inside").play(secure("ramp", [A], 50), uncouple(A), loading(B, heavy=True))
    story.play(secure("shed", [B], 41), uncouple(B), *LET_OUT, CROSS, CLOSE)

    assert Entry.objects.filter(action="grant").earliest("id").details["landmarks"] == ["signal"]
    assert not Entry.objects.filter(irregular=True)
    assert (story.movement.state, found()) == ("closed", [])


def test_a_reason_lets_dangerous_goods_out_next_to_the_locomotive(scene):
    story = scene("dangerous_inside").play(consist(B, A), ASK_TO_LEAVE, ("station_master", "grant", WHY))
    story.play(READ_BACK, CROSS)

    assert Entry.objects.filter(action="grant").latest("id").details["passed"] == ["too_few_barrier_wagons"]
    assert (story.movement.state, found()) == ("left", [])
