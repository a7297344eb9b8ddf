from dataclasses import replace

import pytest

from operations.models.states import OPEN
from operations.movement import conditions
from operations.services.catalogue import ACTIONS
from tests.proofs.exploration.bounds import BOUNDS, DELIVERY, LIGHT, Bound
from tests.proofs.exploration.search import explore
from tests.proofs.oracle import Violation
from tests.proofs.world import HALT

# The wagon turns out to be over the limits, and to have no norm.
TOO_MANY_AXLES = Bound(
    (DELIVERY,),
    ("reasons",),
    rulebook=HALT.replace("max_wagons = 2", "max_axles = 8"),
    surprises=("no_norm",),
    most_surprises=1,
)


def test_two_competing_movements_break_no_rule_and_meet_no_trap(db):
    result = explore(BOUNDS["quick"])

    assert result.movement_states == set(OPEN)
    assert {"uncouple", "answer_stop", "resume"} <= set(result.accepted)


@pytest.mark.long
def test_every_role_is_tried_at_every_action(db):
    assert explore(BOUNDS["roles"]).movement_states == set(OPEN)


@pytest.mark.long
def test_a_wagon_that_is_other_than_requested_breaks_no_rule_and_meets_no_trap(db):
    result = explore(replace(TOO_MANY_AXLES, subjects=("stops", "wind", "reasons")))

    assert result.movement_states == set(OPEN)
    assert {"report_consist", "uncouple", "resume", "declare_wind"} <= set(result.accepted)


def test_a_missing_guard_is_found_with_the_way_to_it(db, monkeypatch):
    monkeypatch.setattr(ACTIONS["read_back"], "guards", ())

    with pytest.raises(Violation, match=r"(?s)rule 6 is broken.*station_master grant.*shunter read_back"):
        explore(Bound((DELIVERY,), ()))


def test_a_trap_is_found(db, monkeypatch):
    monkeypatch.setattr(ACTIONS["request_exit"], "states", ())

    with pytest.raises(Violation, match="A trap"):
        explore(Bound((LIGHT,), ()))


@pytest.mark.long
def test_a_consist_that_can_be_neither_left_nor_let_out_is_found_as_a_trap(db, monkeypatch):
    monkeypatch.setattr(ACTIONS["grant"], "passable", lambda visit: ())

    with pytest.raises(Violation, match=r"(?s)A trap.*report_consist"):
        explore(TOO_MANY_AXLES)


@pytest.mark.long
def test_a_refused_fact_is_found(db, monkeypatch):
    monkeypatch.setattr(ACTIONS["report_consist"], "guards", [conditions.consist_on_shoes])

    with pytest.raises(Violation, match="Rule 12: report_consist was refused"):
        explore(TOO_MANY_AXLES)
