"""The planner against the referee, who shares no code with it."""

import random

import pytest

from siding.rules.loading import parse_rulebook
from siding.rules.planner.planning import work_out
from tests.siding.rules.planner.made_up import hard_cases, layout, work
from tests.siding.rules.planner.referee import Referee
from tests.siding.rules.sidings import codes

CASES = [*hard_cases("lagedi"), *hard_cases("inglenook")]
QUICK = ("swap-13-for-13", "mixed-74", "mixed-189", "inglenook-small-25413", "inglenook-67152348")


def judged(source, ground, order, plan):
    chains = [each.wagons for each in order.move if each.in_order]
    return Referee(source).moves_in(ground, plan.steps, ground.places | order.targets, chains)


@pytest.mark.parametrize(
    ("case", "source", "rulebook", "ground", "order"),
    [
        pytest.param(*c, id=c[0]["name"], marks=[] if c[0]["name"] in QUICK else pytest.mark.long)
        for c in CASES
    ],
)
def test_a_hard_request_gets_a_valid_plan_that_is_short_enough(case, source, rulebook, ground, order):
    plan = work_out(rulebook, ground, order, strong_wind=False)
    assert plan.ok, codes(plan.findings)
    assert judged(source, ground, order, plan) == len(plan.moves) <= (case["moves_at_most"] or 99)
    assert len(plan.moves) == case.get("fewest_moves", len(plan.moves))


def on_random_layouts(seeds, *, tracks, many):
    for seed in seeds:
        rng = random.Random(seed)
        source = layout(rng, tracks=rng.randint(2, tracks))
        rulebook = parse_rulebook(source)
        ground, order = work(rng, rulebook, many=many, in_order=0.4)
        yield seed, source, ground, order, work_out(rulebook, ground, order, strong_wind=False)


@pytest.mark.parametrize("seeds", [range(40), pytest.param(range(40, 400), marks=pytest.mark.long)])
def test_on_small_yards_it_needs_as_few_moves_as_trying_everything(seeds):
    lengths = []
    for seed, source, ground, order, plan in on_random_layouts(seeds, tracks=3, many=4):
        chains = [each.wagons for each in order.move if each.in_order]
        fewest = Referee(source).fewest_moves(ground, ground.places | order.targets, chains)
        assert (judged(source, ground, order, plan) if plan.ok else None) == fewest, seed
        assert "search_gave_up" not in codes(plan.findings), seed
        lengths.append(fewest)
    assert None in lengths
    assert max(filter(None, lengths)) >= 6


@pytest.mark.parametrize("seeds", [range(160, 220), pytest.param(range(500), marks=pytest.mark.long)])
def test_with_barrier_wagons_it_needs_as_few_moves_as_trying_everything(seeds):
    dearer = refused = 0
    for seed in seeds:
        rng, count = random.Random(seed), 1 + seed % 2
        source = layout(rng, tracks=rng.randint(2, 3), barrier_wagons=count)
        rulebook = parse_rulebook(source)
        ground, order = work(rng, rulebook, many=4, in_order=0.3, dangerous=0.3)
        asked = ground, ground.places | order.targets, [each.wagons for each in order.move if each.in_order]
        plan, fewest = (
            work_out(rulebook, ground, order, strong_wind=False),
            Referee(source).fewest_moves(*asked),
        )
        assert (judged(source, ground, order, plan) if plan.ok else None) == fewest, seed
        assert "search_gave_up" not in codes(plan.findings), seed
        without = Referee(source.replace(f"barrier_wagons = {count}", "")).fewest_moves(*asked)
        dearer += fewest is not None and fewest > without
        if fewest is None and without is not None:
            refused += 1
            assert "too_few_barrier_wagons" in codes(plan.findings), seed
    assert dearer
    assert refused


@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 150), marks=pytest.mark.long)])
def test_on_larger_layouts_the_referee_rejects_no_plan(seeds):
    through_loops = 0
    for _, source, ground, order, plan in on_random_layouts(seeds, tracks=6, many=9):
        if plan.ok:
            judged(source, ground, order, plan)
            routes = Referee(source).routes
            through_loops += any(len(routes[step.section]) > 1 for step in plan.steps)
    assert through_loops


def test_the_referee_rejects_a_plan_through_wagons():
    _, source, rulebook, ground, order = next(each for each in CASES if each[0]["name"] == "mixed-189")
    steps = work_out(rulebook, ground, order, strong_wind=False).steps
    with pytest.raises(AssertionError, match="leads through wagons"):
        Referee(source).moves_in(ground, [step for step in steps if step.section == "8-buffer"], {})
