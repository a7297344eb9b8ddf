from dataclasses import replace
from itertools import pairwise

import pytest

from siding.rules.ground import Ground, Group
from siding.rules.loading import load_rulebook
from siding.rules.moves import over_capacity
from siding.rules.order import Order, Transfer
from siding.rules.planner import planning
from siding.rules.planner.search import Pass
from siding.rules.rulebook import Rulebook
from siding.rules.steps import Step
from siding.rules.wagons import gross_t, numbers
from tests.siding.rules.sidings import DEPOT, HARBOUR, LAGEDI, QUARRY, codes, group, plan, standing, wagons


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr(planning, "fewest_moves", lambda *_: pytest.fail("It should be refused unsearched."))


def moves(found):
    return [(step.action, step.section, len(step.wagons)) for step in found.steps]


@pytest.mark.parametrize(
    ("section", "m"), [("8-buffer", 252), ("8-gate", 84), ("9-buffer", 238), ("9-gate", 84)]
)
def test_a_section_holds_its_capacity_and_no_more(section, m):
    assert not list(over_capacity(LAGEDI, Ground((Group(section, wagons(1, m)),)), section))
    assert list(over_capacity(LAGEDI, Ground((Group(section, wagons(1, f"{m}.001")),)), section))


def test_a_delivery_to_both_tracks_draws_back():
    found = plan(Order((group("8-gate", 6), group("9-buffer", 12))))
    assert (found.ok, found.draws_back, found.spare_shoes) == (True, True, 16)


def test_the_sawmill_headshunt_needs_no_draw_back():
    found = plan(Order((group("ramp", 2), group("silo", 2))), rulebook=load_rulebook("sawmill"))
    assert (found.ok, found.draws_back) == (True, False)


def test_collecting_part_of_a_group_leaves_the_rest():
    old = group("9-buffer", 12)
    found = plan(Order(collect=old.numbers[8:]), old)
    assert (found.end.standing, len(found.steps)) == (old.wagons[:8], 2)


def test_a_swap_parks_the_old_wagons_and_takes_them_away():
    old, new = group("8-gate", 6), group("8-gate", 6)
    found = plan(Order((new,), old.numbers), old)
    assert (found.end.groups, found.end.consist, len(found.steps)) == ((new,), old.wagons, 4)


def test_a_swap_of_more_wagons_than_a_consist_may_have_is_made_in_parts():
    old, new = group("9-buffer", 12), group("9-buffer", 12)
    found = plan(Order((new,), old.numbers), old)
    assert (found.ok, found.end.groups, {*found.end.consist}) == (True, (new,), {*old.wagons})


def test_wagons_that_block_a_swap_are_moved_aside_and_put_back():
    old, new, in_the_way = group("9-buffer", 12), group("9-buffer", 12), group("9-gate", 6)
    found = plan(Order((new,), old.numbers), old, in_the_way)
    assert (found.ok, codes(found.findings)) == (True, ["wagons_moved_aside"])
    assert (found.end.groups_in("9-gate"), {*found.end.consist}) == ([in_the_way], {*old.wagons})
    assert len(found.moves) == 9


@pytest.mark.parametrize("wind", [False, True])
@pytest.mark.parametrize(("picked", "length"), [(slice(1, 11, 4), 8), (slice(0, 12, 2), 14)])
def test_scattered_wagons_are_picked_and_the_rest_stays_one_group(picked, length, wind):
    old = group("9-buffer", 12)
    found = plan(Order(collect=old.numbers[picked]), old, wind=wind)
    rest = tuple(wagon for wagon in old.wagons if wagon not in old.wagons[picked])
    assert (found.end.groups, found.findings) == ((Group("9-buffer", rest),), ())
    assert len(found.moves) == length


def test_a_mixed_group_is_sorted_onto_seven_tracks():
    mixed = group("quay", 20)
    order = Order(move=tuple(Transfer(f"store-{2 + nth}", mixed.numbers[nth::7]) for nth in range(7)))
    found = plan(order, mixed, rulebook=HARBOUR)
    assert (found.end.places, len(found.steps)) == (order.targets, 21)


def test_groups_listed_in_an_awkward_order_still_reach_their_sections():
    order = Order((group("8-gate", 3), group("8-buffer", 4)))
    found = plan(order)
    assert (found.end.places, len(found.steps)) == (order.targets, 4)


def test_a_delivery_is_not_joined_to_a_standing_group_without_need():
    old, new = group("8-buffer", 4), group("8-buffer", 4)
    assert plan(Order((new,)), old).end.groups == (old, new)


def test_a_wagon_too_small_for_the_table_is_added_to_a_group():
    old, small = group("8-buffer", 4), group("8-buffer", 1, axles=2)
    assert plan(Order((small,)), old).end.groups == (Group("8-buffer", old.wagons + small.wagons),)
    assert codes(plan(Order((small,))).findings) == ["no_norm"]


def test_with_an_empty_box_wagons_are_added_to_a_group_whose_shoes_hold_both():
    assert moves(plan(Order((group("8-buffer", 4),)), group("8-buffer", 4), box=0)) == [
        ("uncouple", "8-buffer", 8)
    ]


@pytest.mark.parametrize(("wind", "needed"), [(False, 6), (True, 10)])
def test_the_last_shoes_of_the_box_are_used(wind, needed):
    assert plan(Order((group("8-gate", 6),)), box=needed, wind=wind).spare_shoes == 0


@pytest.mark.parametrize(("wind", "needed"), [(False, 6), (True, 10)])
def test_a_box_that_cannot_cover_the_outcome_is_the_reason_given(no_search, wind, needed):
    (finding,) = plan(Order((group("8-gate", 6),)), group("9-buffer", 9), box=needed - 1, wind=wind).findings
    assert f"It takes {needed} shoes, and the box has {needed - 1}" in finding.message


def test_shoes_that_run_out_only_for_parking_are_the_reason_given():
    old = group("9-buffer", 6)
    assert codes(plan(Order(collect=old.numbers[2:3]), old, box=1).findings) == [
        "not_enough_shoes",
        "no_order_of_moves",
    ]


def test_wind_and_an_empty_box_do_not_block_a_collection():
    old = group("8-gate", 6)
    found = plan(Order(collect=old.numbers[5:]), old, box=0, wind=True)
    assert (found.ok, codes(found.findings), found.end.box) == (True, ["not_enough_shoes"], ())


def test_nor_do_they_when_it_is_planned_again_with_the_group_already_coupled():
    old = group("8-gate", 6)
    coupled, homes = standing(old, box=0).coupled(old), tuple((n, "8-gate") for n in old.numbers[:5])
    found = planning.work_out(LAGEDI, coupled, Order(), strong_wind=True, homes=homes)
    assert (found.ok, moves(found)) == (True, [("uncouple", "8-gate", 5)])


def test_a_rest_that_would_have_no_norm_is_the_reason_given(no_search):
    old = Group("8-gate", wagons(1, axles=2) + wagons(2))
    assert codes(plan(Order(collect=old.numbers[1:]), old).findings) == ["no_norm"]


def test_nineteen_tank_wagons_fit_the_section_but_have_no_norm(no_search):
    assert codes(plan(Order((group("9-buffer", 19, length="12.02"),))).findings) == ["no_norm"]


def test_a_collection_too_long_to_leave_is_the_reason_given(no_search):
    one, other = group("8-buffer", 10), group("9-buffer", 10)
    (finding,) = plan(Order(collect=one.numbers + other.numbers), one, other).findings
    assert finding.message.startswith("On the way out: The consist is 278.4 m long")


def test_a_full_siding_has_nowhere_to_park_for_a_swap():
    full = [group("8-buffer", 18), group("8-gate", 6), group("9-buffer", 17), group("9-gate", 6)]
    found = plan(Order((group("9-gate", 6),), full[3].numbers), *full)
    assert (codes(found.findings), found.steps) == (
        ["no_room", "no_order_of_moves", "search_gave_up", "divide_in_two"],
        [],
    )
    assert "parked" in found.findings[0].message


def test_one_track_allows_no_swap():
    old = group("hopper", 2)
    assert not plan(Order((group("hopper", 2),), old.numbers), old, rulebook=QUARRY).ok


def test_own_steps_are_followed_even_if_they_are_more():
    new = group("8-gate", 2)
    places = [("uncouple", "9-gate"), ("couple", "9-gate"), ("uncouple", "8-gate")]
    steps = tuple(Step(action, section, new.numbers) for action, section in places)
    found = plan(Order((new,), steps=steps))
    assert (found.ok, tuple(found.steps)) == (True, steps)
    assert codes(plan(Order((new,), steps=steps[:2])).findings) == ["steps_incomplete"]


def test_own_steps_are_refused_at_the_one_whose_way_is_blocked():
    near, far = group("8-gate", 2), group("8-buffer", 2)
    steps = tuple(Step("uncouple", each.section, each.numbers) for each in (near, far))
    (finding,) = plan(Order((near, far), steps=steps)).findings
    assert (finding.code, finding.message[:6]) == ("way_blocked", "Step 2")


@pytest.mark.parametrize(("loaded", "ok"), [(True, True), (False, False)])
def test_a_plan_counts_on_the_loaded_norm_only_for_loaded_wagons(loaded, ok):
    assert plan(Order((group("rack", 5, loaded=loaded),)), rulebook=DEPOT, box=2).ok is ok


def test_forbidden_cargo_is_not_delivered_but_can_be_collected():
    banned = group("rack", 1, cargo="ammonia")
    assert codes(plan(Order((banned,)), rulebook=DEPOT).findings) == ["forbidden_cargo"]
    assert plan(Order(collect=banned.numbers), banned, rulebook=DEPOT).ok


@pytest.mark.parametrize(("locomotive", "draws_back"), [("tgm23", False), ("chme3", True), ("", True)])
def test_draw_backs_follow_the_class_of_locomotive_or_else_the_longest(locomotive, draws_back):
    order = Order((group("store-2", 1), group("store-3", 10, length="14.73")), locomotive=locomotive)
    assert plan(order, rulebook=HARBOUR).draws_back is draws_back


def test_only_a_listed_class_of_locomotive_may_come():
    order = Order(locomotive="2te116")
    assert codes(order.impossible_values(HARBOUR)) == ["locomotive_not_admitted"]
    assert (plan(order, rulebook=HARBOUR).ok, plan(order).ok) == (False, True)


def test_an_order_is_stored_with_its_locomotive_and_read_without_one():
    order = Order((group("quay", 1),), locomotive="tgm23")
    stored = order.to_stored()
    assert Order.from_stored(stored) == order
    del stored["locomotive"]
    assert Order.from_stored(stored) == replace(order, locomotive="")


def test_a_special_load_is_not_parked_on_another_track_even_if_that_saves_a_step():
    def swap(**marks):
        old, wide = group("9-gate", 3), group("9-buffer", 1, **marks)
        found = plan(Order((wide, group("8-gate", 2)), old.numbers), old)
        return {step.section for step in found.steps if wide.numbers[0] in step.wagons}

    assert swap() & {"8-gate", "8-buffer"}
    assert swap(out_of_gauge=True) <= {"9-gate", "9-buffer"}


def test_nor_is_it_taken_along_to_another_track_if_it_can_wait_on_its_own():
    wide, other = group("9-gate", 1, heavy=True), group("8-buffer", 2)
    found = plan(Order(collect=wide.numbers + other.numbers), wide, other)
    assert found.special_loads(LAGEDI) == {(wide.numbers[0], "9")}


def test_a_group_over_the_limits_is_coupled_and_cut_where_it_stands_but_never_moved():
    old = group("8-buffer", 18, mass="92")
    found = plan(Order(move=(Transfer("9-buffer", old.numbers[1:]),)), old)
    assert found.ok
    for made, following in pairwise(found.made):
        if gross_t(made.after.consist) > 1500:
            assert (following.step.action, following.step.section) == ("uncouple", made.step.section)


@pytest.mark.parametrize("count", [13, 14])
def test_a_swap_of_a_long_group_is_ordinary(count):
    old, new = group("8-buffer", count, mass="80"), group("8-buffer", count)
    found = plan(Order((new,), old.numbers), old)
    assert (found.end.groups, found.findings, len(found.moves)) == ((new,), (), 8)


def test_an_order_that_is_lost_is_said():
    old, new = group("8-buffer", 15, mass="80"), group("8-buffer", 15)
    found = plan(Order((new,), old.numbers), old)
    [said] = found.findings
    assert found.end.standing != new.wagons
    assert said.message.endswith(f"From the far end: {', '.join(numbers(found.end.standing))}.")


def test_groups_that_only_the_shoes_force_together_are_said_to_be_joined():
    assert codes(plan(Order((group("8-buffer", 4),)), group("8-buffer", 4), box=0).findings) == [
        "groups_joined"
    ]


def test_keeping_groups_apart_never_costs_a_move():
    found = plan(Order((group("8-buffer", 2), group("8-buffer", 2))), box=2)
    assert (len(found.moves), codes(found.findings)) == (1, ["groups_joined"])


def test_wagons_end_in_the_order_asked_for_and_own_steps_must_do_so_too():
    old = group("9-buffer", 3)
    turned = Transfer("8-buffer", old.numbers[::-1], in_order=True)
    assert plan(Order(move=(turned,)), old).end.standing == old.wagons[::-1]
    own = (Step("couple", "9-buffer", old.numbers), Step("uncouple", "8-buffer", old.numbers))
    assert plan(Order(move=(replace(turned, in_order=False),), steps=own), old).ok
    assert codes(plan(Order(move=(turned,), steps=own), old).findings) == ["steps_incomplete"]
    assert Order.from_stored(Order(move=(turned,)).to_stored()).move == (turned,)


def test_of_plans_as_short_the_one_that_passes_no_landmark_is_taken():
    long, short = group("8-buffer", 18), group("9-gate", 1)
    found = plan(Order(collect=long.numbers + short.numbers), long, short)
    assert [step.section for step in found.steps] == ["9-gate", "8-buffer"]


def test_a_section_holds_no_more_real_wagons_than_its_rulebook_says():
    sections = tuple(each.model_copy(update={"max_wagons": 2}) for each in QUARRY.sections)
    narrow = Rulebook.model_construct(
        **{key: getattr(QUARRY, key) for key in Rulebook.model_fields} | {"sections": sections}
    )
    assert plan(Order((group("hopper", 2),)), rulebook=narrow).ok
    assert codes(plan(Order((group("hopper", 3, length="5"),)), rulebook=narrow).findings) == ["no_room"]


def test_stray_wagons_close_the_way_until_they_are_fetched():
    stray, new = group("crossing:road", 1), group("8-buffer", 2)
    ground = replace(standing(group("8-gate", 1), group("9-gate", 1)), strays=(stray,), consist=new.wagons)
    refused = planning.work_out(LAGEDI, ground, Order((new,)), strong_wind=False)
    assert "way_blocked" in codes(refused.findings)
    found = planning.work_out(LAGEDI, ground, Order((new,), stray.numbers), strong_wind=False)
    fetch = next(made for made in found.made if made.step.section == "crossing:road")
    assert len(fetch.before.occupied & {"8-gate", "9-gate"}) < 2
    assert (found.ok, found.end.consist) == (True, stray.wagons)


def test_what_cannot_be_done_in_one_movement_is_divided_into_two_that_work():
    old, new = group("hopper", 2), group("hopper", 2)
    found = plan(Order((new,), old.numbers), old, rulebook=QUARRY)
    assert codes(found.findings) == ["single_line", "no_order_of_moves", "divide_in_two"]
    assert "No order of moves can do this" in found.findings[1].message
    assert f"In the first: Collect {', '.join(old.numbers)}. Then" in found.findings[2].message


def test_a_search_that_gives_up_does_not_call_it_impossible():
    old, new = group("8-buffer", 13), group("8-buffer", 13)
    ground, order = replace(standing(old), consist=new.wagons), Order((new,), old.numbers)
    found = planning.work_out(LAGEDI, ground, order, strong_wind=False, passes=(Pass(1, 10),))
    assert codes(found.findings) == ["no_order_of_moves", "search_gave_up"]
    assert "was found" in found.findings[0].message
