"""The search works on its own picture of the siding. Here it is held against the rules themselves."""

import random
from collections import deque
from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from siding.rules.consist import over_limits
from siding.rules.findings import Refused
from siding.rules.ground import Group
from siding.rules.order import Order, Transfer
from siding.rules.planner.fewest import fewest_moves
from siding.rules.planner.planning import work_out
from siding.rules.planner.plans import rehearse_steps
from siding.rules.planner.search import QUICK
from siding.rules.steps import Step, rehearse
from siding.rules.wagons import numbers
from tests.siding.rules.sidings import DEPOT, HARBOUR, LAGEDI, standing, wagons


def some_work(rng, rulebook, *, many, length, mass):
    """Wagons that stand or come in, each with a fate. Rolls again if they could not stand like that."""
    sections = [section.id for section in rulebook.sections]
    rows = {place: [] for place in ["", *sections]}
    for _ in range(many):
        rows[rng.choice(list(rows))] += wagons(
            1, length, mass, rng.choice([4, 4, 8]), loaded=rng.random() < 0.7
        )
    incoming, cut = tuple(rows.pop("")), rng.randint(0, 3)
    deliver = tuple(Group(rng.choice(sections), part) for part in (incoming[:cut], incoming[cut:]) if part)
    try:
        groups = [Group(place, tuple(row)) for place, row in rows.items() if row]
        ground = standing(*groups, rulebook=rulebook, box=rng.choice([None, None, 2, 5, 8]))
    except Refused:
        return some_work(rng, rulebook, many=many, length=length, mass=mass)
    fates = {number: rng.choice(["stay", "stay", "out", "move"]) for number in numbers(ground.standing)}
    collect, moved = (tuple(n for n in fates if fates[n] == fate) for fate in ("out", "move"))
    order = Order(deliver, collect, (Transfer(rng.choice(sections), moved),))
    return replace(ground, consist=incoming), order, rng.random() < 0.25


@settings(max_examples=100, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 10**9), st.sampled_from([LAGEDI, DEPOT, HARBOUR]), st.integers(1, 14))
def test_every_plan_found_can_be_made_and_reaches_its_targets(seed, rulebook, many):
    ground, order, wind = some_work(random.Random(seed), rulebook, many=many, length="13.92", mass="80")
    targets = ground.places | order.targets
    steps, _ = fewest_moves(rulebook, ground, order, targets, strong_wind=wind, passes=QUICK[:1])
    if steps is not None:
        found = rehearse_steps(rulebook, ground, steps, strong_wind=wind)
        assert (found.ok, found.end.places) == (True, targets)


def every_step(rulebook, ground):
    for section in rulebook.sections:
        nearest = [group.numbers for group in ground.groups_in(section.id)[-1:]]
        yield from (Step("couple", section.id, group) for group in nearest)
        for left in range(1, len(ground.consist) + 1):
            for added_to in [(), *nearest]:
                yield Step("uncouple", section.id, added_to + numbers(ground.consist[:left]))


def fewest_by_trying_all(rulebook, start, targets, wind):
    if any(over_limits(rulebook, start.consist)):
        return None
    queue, seen = deque([(start, 0)]), set()
    while queue:
        ground, made = queue.popleft()
        groups = tuple((g.section, g.numbers) for g in sorted(ground.groups, key=lambda g: g.section))
        shoes = tuple(sorted((shoe.wagon, shoe.side) for shoe in ground.shoes))
        if (
            key := (groups, numbers(ground.consist), shoes, ground.worked_in, wind and ground.just_coupled)
        ) in seen:
            continue
        seen.add(key)
        if ground.places == targets and not any(over_limits(rulebook, ground.consist)):
            return made
        for step in every_step(rulebook, ground):
            with suppress(Refused):
                after = rehearse(rulebook, ground, step, strong_wind=wind).after
                if step.section == ground.worked_in:  # It belongs to the same move.
                    queue.appendleft((after, made))
                else:
                    queue.append((after, made + 1))
    return None


@pytest.mark.parametrize("seed", range(25))
def test_trying_every_move_finds_no_plan_that_is_shorter_or_was_missed(seed):
    # Wagons this long and heavy make room and limits bind, even when they are few.
    ground, order, wind = some_work(random.Random(seed), LAGEDI, many=3, length="45", mass="600")
    targets = ground.places | order.targets
    found = work_out(LAGEDI, ground, order, strong_wind=wind)
    assert (len(found.moves) if found.ok else None) == fewest_by_trying_all(LAGEDI, ground, targets, wind)
