"""Each guard by itself: a scene, what happens then, and every code that the last step is refused with."""

from datetime import timedelta

import pytest

from tests.proofs.scenes import (
    ASK_TO_LEAVE,
    BRAKES,
    CLOSE,
    COME_IN,
    CONSENT,
    CROSS,
    DERAILER_ON,
    DRAW_BACKS,
    FULL_HALT,
    GATES_LOOSE,
    GRANT,
    ISSUE,
    NOON,
    OWNER_AWAY,
    READ_BACK,
    READY,
    RESUME,
    REVOKE,
    ROAD_OPEN,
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
    remove,
    secure,
    stock,
    uncouple,
    wait,
    works,
)
from tests.railway import group

HEAVY = create(group("ramp", [A], heavy=True))
CLOSE_UNSEEN, CHECK = ("station_master", "close", WHY), ("owner", "check_securing")
NO_SHOES = "owner", "check_stock", {"in_box": []}
STRICTER = FULL_HALT.replace("max_wagons = 2", "max_wagons = 1").replace('version = "1"', 'version = "2"')
CUT_ELSEWHERE = BRAKES, remove(3), secure("back", [C], 3), uncouple(C)
SIGN = "driver", "sign_warnings", {"warnings": [1]}


def amend(who="carrier", **changes):
    return who, "amend", changes


def on_siding(name, **body):
    return "owner", name, body


def add_shoe(wagon, shoe):
    return on_siding("add_shoes", section="shed", wagons=[wagon], shoes={"down": [shoe]})


def sign_on_paper(movement):
    return (
        "issuer",
        "on_warning",
        {"id": 1, "verb": "sign", "movement": movement, "way": "paper", "driver": "D"},
    )


def loading(*wagons):
    return on_siding("report_loading", wagons=[{"number": n, "gross_t": 23, "loaded": False} for n in wagons])


def cases(*rows):
    ids = [f"{name}-{steps[-1][1]}-{codes.replace(' ', '-')}" for name, *steps, codes in rows]
    listed = [(name, steps, codes.split()) for name, *steps, codes in rows]
    return pytest.mark.parametrize(("name", "steps", "codes"), listed, ids=ids)


@cases(
    ("consented", amend("insider"), READY, CONSENT, ("insider", "grant"), "own_request"),
    ("on_siding", amend("insider"), ("insider", "grant_draw_backs"), "own_request"),
    ("entry_granted", BRAKES, ("shunter", "read_back", {"permission": 99}), "wrong_permission"),
    ("entry_granted", CROSS, "wrong_state"),
    ("on_siding", READ_BACK, "no_permission"),
    ("on_siding", REVOKE, "not_needed"),
    ("on_siding", DRAW_BACKS, DRAW_BACKS, "not_needed"),
    ("on_siding", DRAW_BACKS, READ_BACK, READ_BACK, "no_permission"),
    ("set_down", couple(A), BRAKES, remove(2), couple(B), "draw_back_not_permitted"),
    ("coupled", BRAKES, remove(2), secure("shed", [A], 2), uncouple(A), "draw_back_not_permitted"),
    ("stopped", answer("outside"), "no_permission"),
    ("on_siding", late(CROSS, direction="in"), "wrong_direction"),
)
def test_the_border_takes_a_live_permission_from_somebody_else(scene, name, steps, codes):
    assert scene(name).refusal(*steps) == codes


@cases(
    ("empty", create(group("ramp", [A, B]), group("shed", [C])), "too_many_wagons"),
    ("empty", create(group("nowhere", [A])), "unknown_section"),
    ("empty", create(expected_at=NOON - timedelta(days=2)), "in_the_past"),
    ("left", amend(deliver=[group("nowhere", [A])]), "unknown_section"),
    ("empty", create(group("ramp", [A]), group("shed", [A])), "wagon_listed_twice"),
    ("empty", create(group("ramp", [A, B])), on_siding("revise", source=STRICTER), READY, "too_many_wagons"),
    ("entry_granted", BRAKES, WARN, ISSUE, READ_BACK, "warning_not_signed"),
    ("consented", WARN, sign_on_paper(1), "warning_not_in_force"),
    ("consented", WARN, ISSUE, sign_on_paper(99), "not_found"),
    ("left", WARN, ISSUE, sign_on_paper(1), "wrong_state"),
    ("empty", works("ramp"), *[on_siding("end_works", id=1)] * 2, "wrong_state"),
    ("empty", HEAVY, READY, "loads_not_agreed"),
    (
        "empty",
        HEAVY,
        ("owner", "agree_loads"),
        amend(deliver=[group("ramp", [C], heavy=True)]),
        READY,
        "loads_not_agreed",
    ),
    ("requested", ("owner", "agree_loads"), "not_needed"),
    ("requested", ("owner", "declare_ready", {"checks": ["derailer", "here", "gates"]}), "check_missing"),
    ("requested", ("owner", "declare_ready", {"checks": ["weather"]}), "unknown_id"),
    ("requested", NO_SHOES, READY, "not_enough_shoes"),
    ("requested", amend(deliver=[group("ramp", [B])]), "wagon_elsewhere"),
    ("consented", NO_SHOES, GRANT, "not_enough_shoes"),
    ("consented", stock("back", [A]), GRANT, "wagon_elsewhere"),
    ("consented", GATES_LOOSE, GRANT, "gates_not_fixed"),
    ("consented", DERAILER_ON, GRANT, "derailer_on"),
    ("consented", OWNER_AWAY, GRANT, "representative_absent"),
    ("consented", ROAD_OPEN, GRANT, "crossing_not_protected"),
    ("consented", works("ramp"), GRANT, "works_on_the_way"),
    ("entry_granted", BRAKES, WARN, READ_BACK, "warning_not_issued"),
    (
        "on_siding",
        late(couple(B)),
        stock("ramp", [C], 3),
        late(couple(C)),
        BRAKES,
        remove(1, 3),
        ASK_TO_LEAVE,
        GRANT,
        "too_many_wagons",
    ),
    ("on_siding", GATES_LOOSE, DRAW_BACKS, "gates_not_fixed stopped"),
    (
        "on_siding",
        DRAW_BACKS,
        stock("ramp", [C, D], 3),
        late(couple(C, D)),
        BRAKES,
        remove(3),
        READ_BACK,
        "too_many_wagons",
    ),
    ("on_siding", OWNER_AWAY, couple(B), "stopped representative_absent"),
    ("on_siding", works("shed"), couple(B), "works_on_the_way"),
    ("on_siding", SIGN, "not_needed warning_not_in_force"),
    ("on_siding", ("station_master", "sign_warnings", {"warnings": [1]}), "required"),
    ("bare", create(), READY, GATES_LOOSE, "not_needed"),
    ("bare", create(), READY, DERAILER_ON, "not_needed"),
    ("bare", create(), READY, OWNER_AWAY, "not_needed"),
)
def test_every_condition_is_needed(scene, name, steps, codes):
    assert scene(name).refusal(*steps) == codes


@cases(
    ("consented", create(), READY, "siding_held"),
    ("left", create(), late(CROSS), "siding_held"),
    ("consented", ("station_master", "grant", {"version": 1}), "stale_version"),
)
def test_one_movement_holds_the_siding_and_a_decision_is_on_what_was_seen(scene, name, steps, codes):
    assert scene(name).refusal(*steps) == codes


@cases(
    ("on_siding", uncouple(A), "under_secured"),
    ("on_shoes", WIND, uncouple(A), "under_secured"),
    ("on_siding", stock("ramp", [C, D], 3), secure("ramp", [A], 2), uncouple(A), "no_room"),
    ("on_siding", stock("ramp", [C], 3), secure("back", [A], 2), "way_blocked"),
    ("on_siding", secure("back", [A], 2), stock("ramp", [C], 3), uncouple(A), "way_blocked"),
    ("on_siding", stock("ramp", [C], 3), stock("back", [D], 4), couple(D), "way_blocked"),
    ("on_siding", secure("shed", [A], 2), uncouple(A), couple(B), "way_blocked"),
    ("on_siding", stock("ramp", [C, D], 3), couple(C, D), *CUT_ELSEWHERE, "too_many_wagons"),
    ("on_siding", stock("ramp", [C, D], 3), couple(C), "not_a_whole_group"),
    (
        "empty",
        stock("ramp", [C], 3),
        create(group("shed", [A, B])),
        *COME_IN,
        stock("back", [D], 4),
        uncouple(C, A, section="ramp"),
        couple(C, A),
        BRAKES,
        remove(3),
        couple(D),
        "too_many_wagons",
    ),
    ("empty", create(group("shed", [A, B])), *COME_IN, secure("shed", [B], 2), "not_at_far_end"),
    ("on_siding", couple(A), "already_coupled"),
    ("on_siding", couple(C), "wagon_not_here"),
    ("on_siding", secure("ramp", [C], 2), "wagon_not_here"),
    ("on_siding", uncouple(B), "nothing_attached"),
    ("set_down", secure("shed", [A], 3), "nothing_attached"),
    ("left", SHOE_LOST, CLOSE, "under_secured"),
    ("left", ("station_master", "close"), "reason_needed"),
    ("left", CLOSE_UNSEEN, SHOE_LOST, CHECK, "under_secured"),
    ("left", CLOSE_UNSEEN, CHECK, CHECK, "not_needed"),
    ("standing", loading(A), "wagon_not_here"),
    ("standing", loading(B, B), "wagon_listed_twice"),
)
def test_wagons_are_left_only_where_they_can_stand_secured(scene, name, steps, codes):
    assert scene(name).refusal(*steps) == codes


@cases(
    ("coupled", remove(2), "brakes_not_tested"),
    ("set_down", remove(2), "under_secured"),
    ("set_down", remove(3), "shoe_not_placed"),
    ("standing", on_siding("take_off_shoes", shoes=[1]), "under_secured"),
    ("standing", on_siding("take_off_shoes", shoes=[3]), "shoe_not_placed"),
    ("on_shoes", on_siding("take_off_shoes", shoes=[2]), "shoe_under_consist"),
    ("entry_granted", READ_BACK, "brakes_not_tested"),
    ("exit_cleared", late(couple(B)), late(remove(1)), CROSS, "no_permission stopped brakes_not_tested"),
)
def test_shoes_come_off_only_wagons_that_are_otherwise_held(scene, name, steps, codes):
    assert scene(name).refusal(*steps) == codes


@cases(
    ("on_shoes", ASK_TO_LEAVE, "shoe_under_consist"),
    ("on_shoes", couple(B), "shoe_under_consist"),
    ("on_shoes", secure("shed", [A], 3), "shoe_under_consist"),
    ("exit_requested", secure("ramp", [A], 2), GRANT, "shoe_under_consist"),
    ("exit_granted", secure("ramp", [A], 2), READ_BACK, "no_permission shoe_under_consist"),
    ("exit_cleared", secure("ramp", [A], 2), CROSS, "stopped shoe_under_consist"),
    ("entry_cleared", stock("back", [A]), CROSS, "no_permission stopped"),
    ("entry_cleared", stock("back", [A]), late(CROSS), "wagon_elsewhere"),
    ("on_siding", secure("ramp", [A], 1), "shoe_not_free"),
    ("on_siding", secure("ramp", [A], 2, 2), "shoe_listed_twice"),
    ("on_siding", secure("ramp", [A], 5), "unknown_shoe"),
    (
        "on_siding",
        (*secure("ramp", [A], 2)[:2], {**secure("ramp", [A], 2)[2], "under": {"down": B}}),
        "not_own_wagon",
    ),
    ("standing", add_shoe(B, 1), "shoe_not_free"),
    ("standing", add_shoe(A, 2), "wagon_not_here"),
    ("standing", on_siding("return_shoes", shoes=[2]), "shoe_not_missing"),
    ("standing", stock("ramp", [B], 2), "wagon_elsewhere"),
    ("standing", stock("ramp", [A], 1), "shoe_not_free"),
    (
        "empty",
        on_siding("report_shoes", shoes=[1], status="defective"),
        stock("ramp", [A], 1),
        "shoe_not_free",
    ),
    ("standing", stock("ramp", [], 2), "no_wagons"),
    ("standing", on_siding("set_stock", section="shed", groups=[], reason=" "), "required"),
    ("standing", on_siding("set_stock", section="shed", groups=[], seen="long ago"), "stale_version"),
)
def test_nothing_moves_on_a_shoe_and_nothing_is_in_two_places(scene, name, steps, codes):
    assert scene(name).refusal(*steps) == codes


@cases(
    *(
        ("entry_cleared", step, "stop_needed")
        for step in (amend(), ("owner", "cancel"), ("owner", "refuse", WHY))
    ),
    ("exit_cleared", ("shunter", "withdraw_exit"), "stop_needed"),
    ("entry_cleared", GATES_LOOSE, CROSS, "gates_not_fixed stopped"),
    ("entry_cleared", REVOKE, CROSS, "no_permission stopped"),
    ("exit_requested", STOP, GRANT, "stopped"),
    ("stopped", READ_BACK, "no_permission stopped"),
    ("stopped", ASK_TO_LEAVE, "stopped"),
    ("stopped", couple(B), "stopped"),
    ("on_shoes", STOP, remove(2), "stopped"),
    ("consented", STOP, "wrong_state"),
    ("stopped", RESUME, "stop_not_answered"),
    ("on_siding", RESUME, "not_needed"),
    ("on_siding", ("shunter", "report_clear_of_works"), "not_needed"),
    ("on_siding", answer("inside"), "not_needed"),
    ("on_siding", DERAILER_ON, answer("inside"), RESUME, "derailer_on"),
    ("on_siding", ROAD_OPEN, answer("inside"), RESUME, "crossing_not_protected"),
    ("on_siding", works("gate:gate"), answer("inside"), RESUME, "works_on_the_way"),
)
def test_a_consist_that_may_be_moving_is_stopped_first_and_stays_stopped(scene, name, steps, codes):
    assert scene(name).refusal(*steps) == codes


@cases(
    ("entry_cleared", wait(minutes=30), CROSS, "permission_expired stopped"),
    ("entry_granted", BRAKES, wait(minutes=30), READ_BACK, "wrong_state permission_expired"),
    ("closing", GRANT, "crossing_not_protected"),
    ("closed_road", ("", "equipment", {"reads": "nothing"}), GRANT, "crossing_not_protected"),
    ("closed_road", ROAD_OPEN, "no_attendant"),
    ("closing", ("station_master", "attend_crossing"), "required"),
)
def test_what_is_unknown_or_old_protects_nothing(scene, name, steps, codes):
    assert scene(name).refusal(*steps) == codes


@cases(
    ("on_siding", late(BRAKES, happened_at="2030-01-01T00:00Z"), "in_the_future"),
    ("consented", late(BRAKES), "wrong_state"),
    ("consented", phone(uncouple(A), NOON), "wrong_state"),
    ("left", late(CROSS), "wrong_state"),
    ("requested", stock("back", [A]), late(CROSS), "wagon_elsewhere"),
)
def test_a_late_record_must_be_possible(scene, name, steps, codes):
    assert scene(name).refusal(*steps) == codes
