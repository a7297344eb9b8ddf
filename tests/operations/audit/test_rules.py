"""The checker can fail: each case adds to a true history what no service would have written."""

import pytest

from operations.audit.breaches import Breach
from operations.audit.checker import Checker
from siding.journal.models import Entry
from tests.operations.audit.histories import (
    COVERED,
    LET_OUT,
    PAUSED,
    SET_POINTS,
    UNDO,
    consist,
    forge,
    loading,
    lose,
    new,
    strays,
)
from tests.proofs.scenes import (
    ASK_TO_LEAVE,
    BRAKES,
    COME_IN,
    CONSENT,
    GATES_LOOSE,
    ISSUE,
    NOON,
    READY,
    REVOKE,
    SHOE_LOST,
    STOP,
    WARN,
    WHY,
    WIND,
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
    wait,
    works,
)
from tests.railway import group, numbers

IN = {"permission": 1, "wagons": [A]}
GRANT = "station_master", "grant", "entry_granted", {"permission": 1, "direction": "entry"}
READ_BACK = "shunter", "read_back", "entry_cleared", {"permission": 1}
CROSS = "shunter", "cross_border", "on_siding", IN
UNCOUPLE = "shunter", "uncouple", "on_siding", {"section": "ramp", "wagons": [A]}
COUPLE = "shunter", "couple", "on_siding", {"section": "shed", "wagons": [B]}
REMOVE = "shunter", "remove_shoes", "on_siding", {"shoes": [2]}
ASK = "shunter", "request_exit", "exit_requested", {"unasked": [A]}
GRANT_EXIT = "station_master", "grant", "exit_granted", {"permission": 2, "direction": "exit"}
CROSS_OUT = "shunter", "cross_border", "left", {"permission": 2, "wagons": [A]}
END_PAUSE = "shunter", "end_pause", "on_siding", {}
CLOSE = "owner", "close", "closed", {"reason": ""}
RESUME = "station_master", "resume", "on_siding", {"reason": ""}
OVERSIZE, UNSECURED = {"passed": ["too_many_wagons"], **WHY}, {"passed": ["under_secured"], **WHY}
TOO_MANY = consist(A, new(C), new(D))
NO_SHOES = "owner", "check_stock", {"in_box": []}
LOST_UNDER_IT = [secure("ramp", [A], 2), lose(2)]
HEAVY = [create(group("ramp", [A], heavy=True)), ("owner", "agree_loads"), *COME_IN]
ON_THE_STEM, IN_MAIN = stock("stem", [B], 2), stock("main", [B], 2)
SECURE = "shunter", "secure", "on_siding", {"section": "ramp", "wagons": [A], "shoes": {"down": [1]}}
PAST_WAGONS = [ASK_TO_LEAVE, ("station_master", "grant", WHY)]
HEAR_EXIT = "shunter", "read_back", "exit_cleared", {"permission": 2}
TO_THE_LOOP = "shunter", "uncouple", "on_siding", {"section": "loop", "wagons": [B]}
DECLARE = "owner", "declare_ready", "ready", {"checks": ["clear"]}
PHONE = {"phone": {"key": "1"}}


def with_(entry, *irregular, **details):
    return *entry[:3], entry[3] | details, *irregular


def report(state, *wagons, named=None):
    figures, order = [new(number) for number in wagons], {"deliver": [], "collect": []}
    details = {"wagons": named or wagons, "figures": figures, "order": order, "shoes_moved": {}}
    return "shunter", "report_consist", state, details


def amend(state, **details):
    return (
        "carrier",
        "amend",
        state,
        {
            "deliver": [{"section": "ramp", "wagons": [new(A, axles=8)]}],
            "collect": [],
            "after": None,
            **details,
        },
    )


def planned(*steps):
    return with_(GRANT, steps=[{"action": a, "section": s, "wagons": [w]} for a, s, w in steps])


def stated(section, number):
    nothing = {name: [] for name in ("placed", "missing_shoes", "removed")}
    details = {"section": section, "groups": [[new(number)]], "added": [number], **nothing}
    return "owner", "set_stock", "", details, True


def pause(section):
    return "shunter", "pause", "on_siding", {"section": section}


def undo(action, state, who="shunter", **details):
    return (
        who,
        "undo",
        state,
        {"undoes": lambda: Entry.objects.filter(action=action).latest("id").pk, **details},
    )


FORGERIES = [
    (Breach.OUT_OF_TURN, "consented", [], CROSS),
    (Breach.WRONG_ROLE, "consented", [], ("", *GRANT[1:])),
    (Breach.WRONG_ROLE, "consented", [], ("owner", *GRANT[1:])),
    (Breach.NO_PERMISSION, "entry_granted", [BRAKES], CROSS),
    (Breach.NO_PERMISSION, "set_down", [couple(A), BRAKES], COUPLE),
    (Breach.OWN_REQUEST, "requested", [("insider", "declare_ready"), CONSENT], ("insider", *GRANT[1:])),
    (Breach.NO_PLACE, "consented", [stock("ramp", [C, D], 2)], GRANT),
    (Breach.NO_PLACE, "consented", [NO_SHOES], GRANT),
    (Breach.NOT_READY, "consented", [wait(minutes=120)], GRANT),
    (Breach.NOT_READY, "requested", [], ("owner", "declare_ready", "ready", {"checks": ["gates"]})),
    (Breach.WAY_NOT_HELD, "consented", [GATES_LOOSE], GRANT),
    (Breach.WAY_NOT_HELD, "consented", [works("ramp")], GRANT),
    (Breach.WARNING_NOT_SIGNED, "entry_granted", [BRAKES, WARN, ISSUE], READ_BACK),
    (Breach.SIDING_HELD, "consented", [create()], ("owner", "declare_ready", "ready", {"checks": []})),
    (
        Breach.STALE_DECISION,
        "consented",
        [],
        ("carrier", "amend", "consented", {"deliver": [], "collect": []}),
    ),
    (Breach.UNDER_SECURED, "on_siding", [], UNCOUPLE),
    (Breach.UNDER_SECURED, "on_shoes", [WIND], UNCOUPLE),
    (Breach.UNDER_SECURED, "on_siding", [], (*UNCOUPLE[:3], UNCOUPLE[3] | PHONE)),
    (Breach.SHOES_OFF_TOO_SOON, "coupled", [], REMOVE),
    (Breach.SHOES_OFF_TOO_SOON, "set_down", [], REMOVE),
    (Breach.SHOES_OFF_TOO_SOON, "standing", [], ("owner", "take_off_shoes", "", {"shoes": [1]})),
    (Breach.BRAKES_NOT_TESTED, "entry_granted", [], READ_BACK),
    (Breach.SHOE_UNDER_CONSIST, "on_shoes", [], ("shunter", "request_exit", "exit_requested", {})),
    (Breach.IN_TWO_PLACES, "entry_cleared", [stock("back", [A], 2)], CROSS),
    (
        Breach.IN_TWO_PLACES,
        "on_siding",
        [],
        ("shunter", "secure", "on_siding", UNCOUPLE[3] | {"shoes": {"down": [1]}}),
    ),
    (Breach.LOSS_IGNORED, "entry_granted", [], ("owner", "report_gates", "entry_granted", {})),
    (Breach.LOSS_IGNORED, "on_siding", [], ("owner", "report_gates", "on_siding", {})),
    (Breach.STOP_IGNORED, "entry_cleared", [STOP], CROSS),
    (Breach.STOP_IGNORED, "entry_cleared", [], ("owner", "cancel", "cancelled", {})),
    (Breach.EXPIRED, "entry_cleared", [wait(minutes=30)], CROSS),
    (Breach.CROSSING_UNPROTECTED, "consented", [("owner", "leave_crossing")], GRANT),
    (Breach.CROSSING_UNPROTECTED, "closed_road", [("", "equipment", {"reads": "nothing"})], GRANT),
    (Breach.REPEATED, "on_siding", [phone(BRAKES, NOON)], ("shunter", "test_brakes", "on_siding", PHONE)),
    (Breach.NOT_MARKED, "on_shoes", [], (*UNCOUPLE[:3], UNCOUPLE[3] | {"broken_rules": ["no_room"]})),
    (Breach.LATE_PERMISSION, "consented", [], (*GRANT, True)),
    (Breach.OVER_LIMITS, "on_siding", [TOO_MANY], COUPLE),
    (Breach.OVER_LIMITS, "coupled", [TOO_MANY], with_(UNCOUPLE, section="back")),
    (Breach.OVER_LIMITS, "on_siding", [TOO_MANY, ASK_TO_LEAVE], GRANT_EXIT),
    (Breach.WRONGLY_PASSED, "on_siding", [TOO_MANY, ASK_TO_LEAVE], with_(GRANT_EXIT, **OVERSIZE)),
    (
        Breach.WRONGLY_PASSED,
        "on_siding",
        [TOO_MANY, ASK_TO_LEAVE],
        with_(GRANT_EXIT, True, **OVERSIZE | {"reason": ""}),
    ),
    (Breach.WRONGLY_PASSED, "exit_requested", [], with_(GRANT_EXIT, True, passed=["gates_not_fixed"], **WHY)),
    (Breach.WRONGLY_PASSED, "consented", [], with_(GRANT, True, **OVERSIZE)),
    (
        Breach.WAY_NOT_HELD,
        "on_siding",
        [TOO_MANY, ASK_TO_LEAVE, GATES_LOOSE],
        with_(GRANT_EXIT, True, **OVERSIZE),
    ),
    (Breach.TRACK_NOT_AGREED, "standing", HEAVY, COUPLE),
    (Breach.TRACK_NOT_AGREED, "standing", HEAVY[:1], ("owner", "declare_ready", "ready", {"checks": []})),
    (Breach.TRACK_NOT_AGREED, "on_siding", [loading(B, out_of_gauge=True)], COUPLE),
    (Breach.NO_PLACE, "set_down", [consist(new(C), new(D))], with_(UNCOUPLE, wagons=[C, D])),
    (
        Breach.TRACK_NOT_AGREED,
        "set_down",
        [loading(A, heavy=True), late(couple(A)), consist(), UNDO],
        with_(UNCOUPLE, section="back"),
    ),
    (Breach.PAUSE_NOT_CLEAR, "on_siding", [], pause("ramp")),
    (Breach.PAUSE_IGNORED, "standing", PAUSED, COUPLE),
    (Breach.PAUSE_IGNORED, "standing", PAUSED, ASK),
    (Breach.WAY_NOT_HELD, "standing", PAUSED, END_PAUSE),
    (Breach.CROSSING_UNPROTECTED, "standing", PAUSED, END_PAUSE),
    (Breach.BRAKES_NOT_TESTED, "standing", [*PAUSED, consist(new(A))], END_PAUSE),
    (Breach.STOP_IGNORED, "stopped", [], pause("ramp")),
    (Breach.FACT_IGNORED, "on_siding", [], report("on_siding", A, C, named=[A])),
    (Breach.FACT_IGNORED, "on_siding", [], amend("on_siding", corrected=[])),
    (Breach.FACT_IGNORED, "requested", [], amend("requested", arriving=[new(A)])),
    (Breach.OTHER_CONSIST, "consented", [], report("consented", C)),
    (Breach.OTHER_CONSIST, "exit_granted", [], report("exit_granted", A, C)),
    (
        Breach.OTHER_CONSIST,
        "exit_cleared",
        [],
        ("owner", "report_loading", "", {"figures": [new(A, gross_t=70)]}),
    ),
    (Breach.WHEELS_NOT_CLEAR, "on_siding", LOST_UNDER_IT, ASK),
    (Breach.WHEELS_NOT_CLEAR, "on_siding", LOST_UNDER_IT, COUPLE),
    (Breach.WHEELS_NOT_CLEAR, "exit_granted", [], ("", "shoes_unaccounted", "exit_granted", {"shoes": [2]})),
    (Breach.CLOSED_OVER_FAULT, "left", [SHOE_LOST, NO_SHOES], CLOSE),
    (Breach.CLOSED_OVER_FAULT, "left", [SHOE_LOST], ("station_master", *CLOSE[1:3], WHY)),
    (Breach.CLOSED_OVER_FAULT, "left", [SHOE_LOST], with_(CLOSE, True, **UNSECURED)),
    (Breach.CLOSED_OVER_FAULT, "left", [strays(new(C))], CLOSE),
    (Breach.CLOSED_OVER_FAULT, "closed", [SHOE_LOST], ("owner", "check_securing", *CLOSE[2:])),
    (Breach.UNASKED_NOT_NAMED, "on_siding", [], with_(ASK, unasked=[])),
    (Breach.STOP_OVERRULED, "stopped", [answer("inside")], RESUME),
    (Breach.COVER_RUN_OUT, "set_down", [*COVERED, wait(minutes=120)], COUPLE),
    (Breach.COVER_RUN_OUT, "set_down", [*COVERED, wait(minutes=110), SET_POINTS, wait(minutes=15)], COUPLE),
    (Breach.NO_PERMISSION, "set_down", [*COVERED, REVOKE], COUPLE),
    (Breach.BRAKE_TEST_RUN_OUT, "coupled", [BRAKES, wait(minutes=120)], REMOVE),
    (Breach.BRAKE_TEST_RUN_OUT, "on_siding", [wait(minutes=110), *LET_OUT, wait(minutes=10)], CROSS_OUT),
    (Breach.WRONG_LIFE, "on_siding", [], ("shunter", "test_brakes", "on_siding", {"minutes": 600})),
    (Breach.WRONG_LIFE, "consented", [], with_(GRANT, draw_backs_until="2027-01-01T00:00:00+00:00")),
    (Breach.NOTHING_TO_UNDO, "set_down", [], undo("secure", "on_siding")),
    (Breach.NOTHING_TO_UNDO, "set_down", [UNDO], undo("uncouple", "on_siding")),
    (Breach.NOTHING_TO_UNDO, "closed", [], undo("cross_border", "closed")),
    (Breach.NOT_ITS_MAKER, "set_down", [], undo("uncouple", "on_siding", who="owner")),
    (Breach.UNDO_PERMITS, "set_down", [], undo("uncouple", "exit_granted")),
    (Breach.UNDO_PERMITS, "on_siding", [], undo("cross_border", "entry_granted", stop=True)),
    (Breach.UNDO_NOT_STOPPED, "on_siding", [], undo("cross_border", "entry_cleared", stop=True)),
    (Breach.NO_PERMISSION, "on_siding", [UNDO], CROSS),
    (Breach.THROUGH_WAGONS, "past_the_loop", [ON_THE_STEM], SECURE),
    (Breach.THROUGH_WAGONS, "past_the_loop", [ON_THE_STEM], UNCOUPLE),
    (Breach.THROUGH_WAGONS, "past_the_loop", [ON_THE_STEM], with_(UNCOUPLE, **PHONE)),
    (Breach.THROUGH_WAGONS, "past_the_loop", [IN_MAIN, stock("loop", [C], 3)], UNCOUPLE),
    (Breach.THROUGH_WAGONS, "past_the_loop", [strays(new(C), place="points:2")], pause("ramp")),
    (Breach.THROUGH_WAGONS, "shut_in", [], with_(COUPLE, section="ramp", wagons=[A])),
    (Breach.THROUGH_WAGONS, "shut_in", [ASK_TO_LEAVE], GRANT_EXIT),
    (Breach.THROUGH_WAGONS, "shut_in", [ASK_TO_LEAVE], with_(GRANT_EXIT, True, **OVERSIZE)),
    (Breach.THROUGH_WAGONS, "let_out", [ON_THE_STEM], HEAR_EXIT),
    (Breach.THROUGH_WAGONS, "let_out", [], stated("stem", B)),
    (Breach.THROUGH_WAGONS, "shut_in", PAST_WAGONS, stated("stem", C)),
    (Breach.THROUGH_WAGONS, "bound_for_ramp", [ON_THE_STEM], planned(("uncouple", "ramp", A))),
    (
        *(Breach.THROUGH_WAGONS, "bound_for_ramp", [IN_MAIN]),
        planned(
            ("uncouple", "loop", A), ("couple", "main", B), ("uncouple", "stem", B), ("couple", "loop", A)
        ),
    ),
    (
        *(Breach.OVER_LIMITS, "shut_in", [consist(*map(new, numbers(7012340, 3))), ASK_TO_LEAVE]),
        with_(GRANT_EXIT, True, passed=["way_blocked"], **WHY),
    ),
    (Breach.WAY_NOT_HELD, "bound_for_ramp", [works("main"), works("loop")], GRANT),
    (Breach.WAY_NOT_HELD, "past_the_loop", [IN_MAIN, works("loop")], UNCOUPLE),
    (Breach.NO_PERMISSION, "changing_sides", [REVOKE], TO_THE_LOOP),
    (Breach.DRAW_BACK_TOO_FAR, "changing_sides", [consist(B, new(C))], TO_THE_LOOP),
    (Breach.LANDMARK_NOT_NAMED, "changing_sides", [consist(B, new(C))], TO_THE_LOOP),
    (Breach.LANDMARK_NOT_NAMED, "changing_sides", [consist(B, new(C))], pause("loop")),
    (Breach.FORBIDDEN_LOAD, "dangerous", [consist(A, new(B, out_of_gauge=True))], DECLARE),
    (Breach.TRACK_NOT_AGREED, "dangerous", [consist(new(A, un_number="1017"), B)], DECLARE),
    (Breach.TRACK_NOT_AGREED, "dangerous_inside", [loading(A, un_number="1017")], UNCOUPLE),
    (Breach.OVER_LIMITS, "dangerous_inside", [consist(B, A), ASK_TO_LEAVE], GRANT_EXIT),
    (Breach.NO_PLACE, "dangerous_inside", [stock("ramp", [C, D], 41)], UNCOUPLE),
    (Breach.NO_PLACE, "dangerous", [READY, CONSENT, stock("ramp", [C, D], 41)], GRANT),
    (Breach.IN_TWO_PLACES, "dangerous_inside", [], SECURE),
    (Breach.UNDER_SECURED, "dangerous_inside", [secure("ramp", [A], 50), WIND], UNCOUPLE),
]


@pytest.mark.parametrize(
    ("breach", "name", "steps", "entry"), FORGERIES, ids=[f"{each[0].name}-{each[1]}" for each in FORGERIES]
)
def test_an_entry_against_a_rule_is_found(scene, breach, name, steps, entry):
    story, checker = scene(name).play(*steps), Checker("halt", keeps_ended=True)
    assert list(checker.findings()) == []

    forge(story, *entry)

    assert breach.name.lower() in [finding.code for finding in checker.findings()]


def test_every_rule_and_every_breach_has_its_forgery():
    forged = {breach for breach, *_ in FORGERIES} | {Breach.ROWS_DIFFER, Breach.FAULT_LOST}  # See test_rows.
    assert forged == set(Breach)
    assert {breach.rule for breach in forged} == set(range(1, 17))
