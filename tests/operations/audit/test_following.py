"""After each step of a true history, the journal and the tables agree and no rule is broken."""

import pytest

from operations.audit.checker import Checker
from tests.operations.audit.histories import (
    COVERED,
    GO_ON,
    INSPECT,
    LET_OUT,
    PAUSED,
    SET_POINTS,
    UNDO,
    WHEELS_CLEAR,
    consist,
    found,
    loading,
    lose,
    new,
    strays,
)
from tests.proofs.scenes import (
    ASK_TO_LEAVE,
    BRAKES,
    CLOSE,
    COME_IN,
    CROSS,
    GRANT,
    NOON,
    READ_BACK,
    READY,
    RESUME,
    SHOE_LOST,
    STOP,
    WHY,
    A,
    B,
    C,
    D,
    answer,
    couple,
    create,
    late,
    phone,
    remove,
    secure,
    stock,
    uncouple,
    wait,
)
from tests.railway import group

EIGHT_AXLES = "carrier", "amend", {"deliver": [group("ramp", [A], axles=8)]}
PAUSE = "shunter", "pause", {"section": "ramp"}
INSIDE, OUTSIDE = answer("inside"), answer("outside")
HISTORIES = {
    "another consist, then the first again": ("entry_cleared", consist(new(C)), UNDO, OUTSIDE, *COME_IN),
    "an extra wagon that leaves again": ("requested", consist(A, new(C)), EIGHT_AXLES, *COME_IN),
    "a wagon taken from its group": ("on_siding", consist(B, A), loading(B), UNDO),
    "a struck wagon's shoe": ("on_shoes", consist(new(C)), consist(), WHEELS_CLEAR, UNDO, UNDO, UNDO),
    "a missing wagon": (
        "coupled",
        consist(),
        UNDO,
        consist(),
        ("owner", "set_stock", {"section": "ramp", "groups": []}),
    ),
    "a missing wagon, found and lost again": ("coupled", consist(), consist(new(A)), UNDO),
    "a report after leaving": ("left", consist(B), UNDO, consist(), CLOSE),
    "an overtaken report": ("set_down", phone(consist(new(A, gross_t=70), new(C)), NOON)),
    "figures corrected under a permission": ("exit_cleared", EIGHT_AXLES, INSIDE, RESUME),
    "attached wagons loaded": ("exit_granted", loading(A), *LET_OUT, CROSS),
    "everything undone": ("coupled", BRAKES, remove(2), *[UNDO] * 7, OUTSIDE, *COME_IN[2:]),
    "a later word on a shoe": ("on_shoes", lose(2), UNDO, WHEELS_CLEAR, ASK_TO_LEAVE),
    "a later word on figures": ("on_siding", consist(new(A, gross_t=60)), loading(A), UNDO),
    "an exit undone": ("left", UNDO, INSIDE, RESUME, *LET_OUT, CROSS, UNDO, OUTSIDE, CLOSE),
    "a correction undone": ("left", late(secure("ramp", [A], 2)), late(uncouple(A)), UNDO, UNDO),
    "an entry undone under a permission to leave": ("exit_cleared", UNDO, INSIDE),
    "an entry without a permission undone": ("requested", READY, late(CROSS), UNDO, OUTSIDE, *COME_IN),
    "an entry undone after a loading": ("set_down", loading(A), UNDO, UNDO, UNDO, OUTSIDE),
    "a pause": ("standing", *PAUSED, STOP, INSIDE, RESUME, *GO_ON, *LET_OUT, PAUSE, UNDO),
    "too much to cut": (
        "on_siding",
        *(consist(A, new(C), new(D)), BRAKES, ASK_TO_LEAVE, (*GRANT, WHY), READ_BACK, CROSS),
    ),
    "coupling to too much": ("on_siding", stock("shed", [C, D], 1), couple(C, D), uncouple(C, D)),
    "the rest of an overfull section": (
        "standing",
        (
            "owner",
            "set_stock",
            {"section": "ramp", "groups": [([new(A, length_m=31), new(C)], {"down": [2]})]},
        ),
        *(create(), *COME_IN, couple(A, C), secure("ramp", [A], 3), uncouple(A)),
    ),
    "strays": (
        "on_siding",
        strays(B, shoes=[2]),
        INSIDE,
        RESUME,
        couple(B),
        UNDO,
        strays(A, B),
        stock("back", [B]),
        strays(),
    ),
    "a close with a reason": ("left", SHOE_LOST, ("station_master", "close", WHY)),
    "a close by an owner who is a station master": ("left", SHOE_LOST, ("insider", "close", WHY)),
    "a released stop": ("stopped", INSIDE, ("driver", "release_stop"), RESUME),
    "a pause in the wrong section": ("standing", *PAUSED, ("shunter", "pause", {"section": "back"})),
    "a renewed cover": ("set_down", *COVERED, wait(minutes=121), ("", "sweep"), *COVERED, couple(B)),
    "a draw-back begun in time": (
        "set_down",
        *COVERED,
        wait(minutes=110),
        SET_POINTS,
        wait(minutes=14),
        couple(B),
    ),
    "a cover read back on shoes": ("on_shoes", *COVERED),
    "a mended defect": ("consented", INSPECT, ("owner", "report_mended", {"items": ["track"]}), GRANT),
    "a follower that enters out of turn": ("requested", create(after=1), late(CROSS)),
    "a follower left alone": ("requested", create(after=1), "first", ("carrier", "cancel")),
}


@pytest.mark.parametrize("name", HISTORIES)
def test_a_true_history_is_in_order(scene, name):
    start, *steps = HISTORIES[name]
    story, checker = scene(start), Checker("halt", keeps_ended=True)

    for step in steps:
        story.play(step)

        assert [finding.message for finding in checker.findings()] == [], step
    assert found() == []
