from decimal import Decimal
from itertools import count

import pytest

from siding.rules.consist import over_limits
from siding.rules.ground import Ground, Group
from siding.rules.loading import load_rulebook
from siding.rules.moves import over_capacity
from siding.rules.order import Order
from siding.rules.planning import work_out
from siding.rules.wagons import Wagon

LAGEDI = load_rulebook("lagedi")
SERIAL = count(60_000_000)


def wagons(many, length="13.92", mass="23"):
    return tuple(Wagon(str(next(SERIAL)), 4, Decimal(length), Decimal(mass)) for _ in range(many))


def delivery(*groups, rulebook=LAGEDI):
    order = Order(groups)
    ground = Ground(consist=order.incoming, box=tuple(range(1, rulebook.shoes.count + 1)))
    return work_out(rulebook, ground, order, strong_wind=False)


@pytest.mark.parametrize(
    ("length", "mass", "codes"),
    [
        ("266", "1500", []),
        ("266.001", "1500", ["consist_too_long"]),
        ("266", "1500.001", ["consist_too_heavy"]),
    ],
)
def test_a_consist_may_reach_a_limit_but_not_pass_it(length, mass, codes):
    assert [finding.code for finding in over_limits(LAGEDI, wagons(1, length, mass))] == codes


@pytest.mark.parametrize(
    ("section", "m"), [("8-buffer", 252), ("8-gate", 84), ("9-buffer", 238), ("9-gate", 84)]
)
def test_a_section_holds_its_capacity_and_no_more(section, m):
    assert not list(over_capacity(LAGEDI, Ground((Group(section, wagons(1, m)),)), section))
    assert list(over_capacity(LAGEDI, Ground((Group(section, wagons(1, f"{m}.001")),)), section))


def test_a_delivery_to_both_tracks_draws_back():
    plan = delivery(Group("8-gate", wagons(6)), Group("9-buffer", wagons(12)))
    assert (plan.ok, plan.draws_back, plan.spare_shoes) == (True, True, 16)


def test_the_sawmill_headshunt_needs_no_draw_back():
    plan = delivery(Group("ramp", wagons(2)), Group("silo", wagons(2)), rulebook=load_rulebook("sawmill"))
    assert (plan.ok, plan.draws_back) == (True, False)


def test_collecting_part_of_a_group_leaves_the_rest():
    group = Group("9-buffer", wagons(12))
    plan = work_out(LAGEDI, delivery(group).end, Order(collect=group.numbers[8:]), strong_wind=False)
    assert plan.end.standing == group.wagons[:8]


def test_a_swap_parks_the_old_wagons_and_takes_them_away():
    old, new = Group("8-gate", wagons(6)), Group("8-gate", wagons(6))
    before = delivery(old).end
    ground = Ground(before.groups, new.wagons, before.shoes, before.box)
    plan = work_out(LAGEDI, ground, Order((new,), old.numbers), strong_wind=False)
    assert (plan.end.groups, plan.end.consist) == ((new,), old.wagons)
