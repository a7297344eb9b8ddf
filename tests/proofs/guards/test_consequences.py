"""What follows by itself when a condition is lost."""

import pytest

from operations.models import Permission
from siding.journal.models import Entry
from tests.proofs.scenes import (
    ASK_TO_LEAVE,
    CROSS,
    DRAW_BACKS,
    GATES_LOOSE,
    GRANT,
    READ_BACK,
    REVOKE,
    STOP,
    WHY,
    A,
    B,
    C,
    answer,
    couple,
    create,
    late,
    stock,
    uncouple,
    wait,
    works,
)

SWEEP, WITHDRAW = ("", "sweep"), ("owner", "withdraw_readiness")
SILENCE = "", "equipment", {"reads": "nothing"}
CASES = [
    # The scene, what happens, and then: the state, the last permission's outcome, and whether it is stopped.
    ("entry_cleared", [CROSS], "on_siding", "used", False),
    ("entry_granted", [GATES_LOOSE], "consented", "withdrawn", False),
    ("entry_granted", [works("ramp")], "consented", "withdrawn", False),
    ("entry_granted", [stock("ramp", [C], 2, 3, 4)], "consented", "withdrawn", False),
    ("entry_granted", [REVOKE], "consented", "revoked", False),
    ("entry_granted", [STOP], "consented", "withdrawn", False),
    ("entry_granted", [WITHDRAW], "requested", "withdrawn", False),
    ("entry_granted", [("carrier", "amend")], "requested", "withdrawn", False),
    ("entry_granted", [("carrier", "cancel")], "cancelled", "withdrawn", False),
    ("entry_granted", [wait(minutes=30), SWEEP], "consented", "expired", False),
    ("entry_granted", [wait(minutes=120), SWEEP], "requested", "withdrawn", False),
    ("entry_granted", [create(), late(CROSS), "first"], "requested", "withdrawn", False),
    ("entry_cleared", [create(), late(CROSS), "first"], "entry_cleared", "", True),
    ("entry_cleared", [works("ramp")], "entry_cleared", "", True),
    ("entry_cleared", [REVOKE], "entry_cleared", "revoked", True),
    ("entry_cleared", [REVOKE, answer("outside")], "consented", "revoked", False),
    ("on_siding", [works("ramp")], "on_siding", "used", True),
    ("on_siding", [DRAW_BACKS, ASK_TO_LEAVE], "exit_requested", "withdrawn", False),
    ("on_siding", [DRAW_BACKS, READ_BACK, REVOKE], "on_siding", "used", True),
    ("exit_granted", [STOP], "on_siding", "withdrawn", True),
    ("exit_granted", [("shunter", "withdraw_exit")], "on_siding", "withdrawn", False),
    ("exit_granted", [("station_master", "refuse", WHY)], "on_siding", "withdrawn", False),
    ("exit_granted", [late(couple(B))], "on_siding", "withdrawn", False),
    ("closed_road", [GRANT, SILENCE, SWEEP], "consented", "withdrawn", False),
]


@pytest.mark.parametrize(("name", "steps", "state", "outcome", "stopped"), CASES)
def test_a_loss_takes_the_permission_away_or_raises_a_stop(scene, name, steps, state, outcome, stopped):
    story = scene(name).play(*steps)

    assert (story.movement.state, Permission.objects.latest("id").outcome) == (state, outcome)
    assert bool(story.visit.stop) == stopped


def test_a_permission_and_readiness_are_over_at_their_very_second(scene):
    story = scene("entry_granted")
    for deadline, state in [
        (story.visit.permission.expires_at, "consented"),
        (story.movement.ready_until, "requested"),
    ]:
        story.world.clock.move_to(deadline)
        story.world.sweep()
        assert story.movement.state == state


def test_a_stop_names_what_was_reported(scene):
    assert str(scene("on_siding").play(GATES_LOOSE).visit.stop) == "The gates are no longer fixed open."


@pytest.mark.parametrize(
    ("name", "step", "words"),
    [
        ("entry_granted", WITHDRAW, "withdrew readiness"),
        ("exit_granted", late(couple(B)), "consist has changed"),
    ],
)
def test_the_journal_says_why_a_permission_was_taken_back(scene, name, step, words):
    scene(name).play(step)

    assert any(words in str(entry) for entry in Entry.objects.all())


def test_revoked_draw_backs_are_gone(scene):
    assert not scene("on_siding").play(DRAW_BACKS, READ_BACK, REVOKE).movement.draw_backs_permitted


def test_adding_to_a_group_voids_the_brake_test(scene):
    assert not scene("on_siding").play(uncouple(B, A, section="shed")).visit.brakes_tested
