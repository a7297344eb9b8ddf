"""A row that is changed behind the journal's back is found."""

from datetime import timedelta

import pytest

from operations.models import Inspection, MissingWagon, Movement, Permission, Shoe, StrongWind, WagonOnSiding
from tests.operations.audit.histories import (
    COVERED,
    INSPECT,
    PAUSED,
    UNDO,
    consist,
    found,
    loading,
    lose,
    new,
    strays,
)
from tests.proofs.scenes import CROSS, NOON, WIND, A, B, C, late

TOMORROW = NOON + timedelta(days=1)
CHANGES = [
    ("rows_differ", "coupled", [], Movement, {"state": "exit_cleared"}),
    ("rows_differ", "coupled", [], Movement, {"brakes_tested_at": NOON}),
    ("rows_differ", "coupled", [], Movement, {"draw_backs_until": TOMORROW}),
    ("rows_differ", "standing", PAUSED, Movement, {"paused_in": "", "paused_at": None}),
    ("rows_differ", "standing", PAUSED, Movement, {"gates_fixed_open": True}),
    ("stale_decision", "coupled", [], Movement, {"version": 3}),
    ("rows_differ", "coupled", [], Permission, {"outcome": ""}),
    ("rows_differ", "coupled", [], Permission, {"expires_at": TOMORROW}),
    ("rows_differ", "coupled", [], Permission, {"covers_draw_backs": True}),
    ("rows_differ", "coupled", [], WagonOnSiding, {"section": "back", "movement": None}),
    ("rows_differ", "standing", [strays(B)], WagonOnSiding, {"section": "shed"}),
    ("rows_differ", "coupled", [], Shoe, {"wagon": None, "section": "", "side": ""}),
    ("rows_differ", "coupled", [WIND], StrongWind, {"ended_at": NOON}),
    ("track_not_agreed", "coupled", [], Movement, {"agreed_tracks": ["2"]}),
    ("pause_ignored", "standing", PAUSED, Movement, {"draw_backs_until": TOMORROW}),
    ("fact_ignored", "requested", [consist(A, new(C))], Movement, {"arriving": None}),
    ("fact_ignored", "left", [consist(A, new(C))], Movement, {"outgoing": [new(A)]}),
    ("fact_ignored", "standing", [loading(B)], WagonOnSiding, {"figures": new(B)}),
    ("fault_lost", "on_shoes", [lose(2)], Movement, {"shoes_unaccounted": []}),
    ("fault_lost", "coupled", [consist()], MissingWagon, {"number": C}),
    ("fault_lost", "standing", [INSPECT], Inspection, {"mended": ["track"]}),
    ("wrong_life", "on_siding", [], Movement, {"brakes_tested_at": TOMORROW}),
    ("wrong_life", "on_siding", COVERED, Movement, {"draw_backs_until": TOMORROW}),
    ("undo_permits", "consented", [late(CROSS), UNDO], Movement, {"ready_until": TOMORROW}),
    ("fault_lost", "coupled", [consist(), consist(new(A)), UNDO], MissingWagon, {"number": C}),
    ("undo_permits", "on_siding", [*COVERED, UNDO], Movement, {"draw_backs_until": TOMORROW}),
]


@pytest.mark.parametrize(("code", "name", "steps", "model", "change"), CHANGES)
def test_a_change_that_the_journal_does_not_have_is_found(scene, code, name, steps, model, change):
    scene(name).play(*steps)
    assert found() == []

    model.objects.update(**change)

    assert found() == [code]


def test_a_permission_that_lives_again_after_an_undo_is_found(scene):
    scene("on_siding").play(UNDO)
    Permission.objects.update(outcome="")

    assert found() == ["undo_permits", "rows_differ"]


def test_a_shoe_under_another_wagon_than_the_journals_is_found(scene):
    scene("set_down")
    Shoe.objects.filter(number=2).update(wagon=B)

    assert found() == ["rows_differ"]
