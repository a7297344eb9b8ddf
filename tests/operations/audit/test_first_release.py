"""Rules that came after release 0.1.0 do not judge what it wrote. `tests/releases` has its real journals."""

import pytest

from operations.audit import checker, lines
from tests.operations.audit.histories import COVERED, forge
from tests.proofs.scenes import (
    ASK_TO_LEAVE,
    BRAKES,
    COME_IN,
    SHOE_LOST,
    A,
    B,
    answer,
    create,
    late,
    secure,
    stock,
    uncouple,
    wait,
)
from tests.railway import group

ALLOWED_THEN = {
    "closed_over_fault": ("left", [SHOE_LOST], "station_master", "close", "closed", {"reason": "Away"}),
    "unasked_not_named": ("on_siding", [], "shunter", "request_exit", "exit_requested", {"wagons": [A]}),
    "stop_overruled": ("stopped", [answer("inside")], "station_master", "resume", "on_siding", {}),
    "cover_run_out": (
        *("set_down", [*COVERED, wait(hours=20)]),
        *("shunter", "couple", "on_siding", {"section": "shed", "wagons": [B]}),
    ),
    "brake_test_run_out": (
        *("coupled", [BRAKES, wait(days=3)]),
        *("shunter", "remove_shoes", "on_siding", {"shoes": [2]}),
    ),
    "no_permission": (
        *("exit_cleared", [secure("ramp", [A], 2), late(uncouple(A))]),
        *("shunter", "cross_border", "left", {"permission": 2, "wagons": []}),
    ),
}
TO_THE_RAMP = [create(group("ramp", [A])), *COME_IN, secure("ramp", [A], 1), uncouple(A)]
COUPLE, UNCOUPLE = (("shunter", action, "on_siding") for action in ("couple", "uncouple"))
NO_GRAPH_THEN = [
    ("through_wagons", ("shut_in", [], *COUPLE, {"section": "ramp", "wagons": [A]})),
    (
        "through_wagons",
        ("past_the_loop", [stock("stem", [B], 2)], *UNCOUPLE, {"section": "ramp", "wagons": [A]}),
    ),
    (
        "through_wagons",
        (
            "shut_in",
            [ASK_TO_LEAVE],
            "station_master",
            "grant",
            "exit_granted",
            {"permission": 2, "direction": "exit"},
        ),
    ),
    (
        "no_permission",
        ("no_headshunt", [*TO_THE_RAMP, stock("main", [B], 2)], *COUPLE, {"section": "main", "wagons": [B]}),
    ),
]


def as_first_written(siding, *, after):
    for line in lines.lines(siding, after=after):
        later = lines.SINCE_FIRST_RELEASE.get(line.action)
        yield line._replace(details={name: value for name, value in line.details.items() if name != later})


@pytest.mark.parametrize(("code", "case"), [*ALLOWED_THEN.items(), *NO_GRAPH_THEN])
def test_what_is_a_breach_today_was_none_then(scene, monkeypatch, code, case):
    name, steps, *entry = case
    forge(scene(name).play(*steps), *entry)
    assert code in [finding.code for finding in checker.broken_rules()]

    monkeypatch.setattr(checker, "lines", as_first_written)

    assert code not in [finding.code for finding in checker.broken_rules()]
