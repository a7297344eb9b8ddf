"""The fewest moves that bring every wagon to its place: a bounded A* search over runs of wagons."""

import heapq
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import count, groupby

from siding.rules.findings import Refused
from siding.rules.ground import Ground, Group
from siding.rules.rulebook import Rulebook
from siding.rules.steps import Rehearsed, Step, rehearse
from siding.rules.wagons import Wagon, Wagons, axles, gross_t, length_m, numbers

MAX_POSITIONS = 600
# Costs: a move outweighs any number of the lesser evils.
MOVE, MERGER, DRAW_BACK, SHOE = 10_000, 10_500, 100, 1


def fewest_moves(
    rulebook: Rulebook,
    ground: Ground,
    targets: Mapping[str, str],
    listed_in: Mapping[str, int],
    *,
    strong_wind: bool,
) -> list[Step] | None:
    """`targets` gives each wagon's section, empty to leave. `listed_in` tells the delivered groups apart."""
    for halved in (False, True):
        if (found := Search(rulebook, ground, targets, listed_in, strong_wind, halved).run()) is not None:
            return found
    return None


class Search:
    """Neighbours that are bound for one place move as one long wagon, which keeps the search small."""

    def __init__(
        self,
        rulebook: Rulebook,
        ground: Ground,
        targets: Mapping[str, str],
        listed_in: Mapping[str, int],
        strong_wind: bool,
        halved: bool,
    ) -> None:
        self.rulebook, self.targets, self.listed_in = rulebook, targets, listed_in
        self.strong_wind, self.halved = strong_wind, halved
        self.runs: dict[str, tuple[str, ...]] = {}
        groups = tuple(
            Group(group.section, self.as_runs(group.wagons, group.section)) for group in ground.groups
        )
        consist = self.as_runs(ground.consist, "")
        run_of = {number: run for run, wagons in self.runs.items() for number in wagons}
        shoes = tuple(replace(shoe, wagon=run_of[shoe.wagon]) for shoe in ground.shoes)
        self.start = replace(ground, groups=groups, consist=consist, shoes=shoes)

    def as_runs(self, wagons: Wagons, place: str) -> Wagons:
        runs = []
        by_fate = groupby(
            wagons, lambda wagon: (self.targets[wagon.number], self.listed_in.get(wagon.number))
        )
        for (target, _), together in by_fate:
            whole = tuple(together)
            cut = (len(whole) + 1) // 2 if self.halved and target != place else len(whole)
            for part in filter(None, (whole[:cut], whole[cut:])):
                self.runs[part[0].number] = numbers(part)
                runs.append(Wagon(part[0].number, axles(part), length_m(part), gross_t(part)))
        return tuple(runs)

    def run(self) -> list[Step] | None:
        order = count()
        queue: list[tuple[int, int, int, Ground, tuple[Step, ...]]] = [(0, 0, 0, self.start, ())]
        seen: set[object] = set()
        while queue and len(seen) < MAX_POSITIONS:
            _, _, cost, ground, steps = heapq.heappop(queue)
            if (position := self.position(ground)) in seen:
                continue
            seen.add(position)
            if not self.moves_left(ground):
                return [replace(step, wagons=self.wagons_of(step)) for step in steps]
            for made in self.possible_moves(ground):
                spent = cost + self.cost(ground, made)
                estimate = spent + MOVE * self.moves_left(made.after)
                heapq.heappush(queue, (estimate, next(order) + 1, spent, made.after, (*steps, made.step)))
        return None

    def wagons_of(self, step: Step) -> tuple[str, ...]:
        return tuple(number for run in step.wagons for number in self.runs[run])

    def position(self, ground: Ground) -> object:
        by_section = sorted(ground.groups, key=lambda group: group.section)
        standing = tuple((group.section, group.numbers) for group in by_section)
        track = ground.worked_in and self.rulebook.section(ground.worked_in).track
        return (
            standing,
            numbers(ground.consist),
            track,
            len(ground.box),
            self.strong_wind and ground.just_coupled,
        )

    def possible_moves(self, ground: Ground) -> Iterator[Rehearsed]:
        for step in self.candidates(ground):
            try:
                yield rehearse(self.rulebook, ground, step, strong_wind=self.strong_wind)
            except Refused:
                continue

    def candidates(self, ground: Ground) -> Iterator[Step]:
        consist = numbers(ground.consist)
        occupied = {group.section for group in ground.groups}
        for section in self.rulebook.sections:
            if any(before.id in occupied for before in self.rulebook.sections_before(section)):
                continue
            nearest = [group.numbers for group in ground.groups_in(section.id)[-1:]]
            yield from (Step("couple", section.id, wagons) for wagons in nearest)
            for left in range(1, len(consist) + 1):
                yield Step("uncouple", section.id, consist[:left])
                if all(self.targets[run] == section.id for run in consist[:left]):
                    yield from (Step("uncouple", section.id, wagons + consist[:left]) for wagons in nearest)

    def cost(self, before: Ground, made: Rehearsed) -> int:
        cost = MOVE + DRAW_BACK * made.draws_back
        if made.norm is None:
            return cost
        # Groups that were asked for, or stand, apart are merged only when nothing else works.
        at_home = [run for run in made.step.wagons if self.targets[run] == made.step.section]
        mergers = max(0, len({self.listed_in[run] for run in at_home if run in self.listed_in}) - 1)
        mergers += before.group_of(made.step.wagons[0]) is not None
        return cost + MERGER * mergers + SHOE * made.norm.total

    def moves_left(self, ground: Ground) -> int:
        """Never too many: a coupling per group that must move, a setting down per section to fill."""
        to_fill = {self.targets[wagon.number] for wagon in ground.consist} - {""}
        moving: list[Group] = []
        while True:
            to_clear = {
                before.id
                for section in to_fill | {group.section for group in moving}
                for before in self.rulebook.sections_before(self.rulebook.section(section))
            }
            now_moving = []
            for group in ground.groups:
                if group.section in to_clear or any(self.targets[n] != group.section for n in group.numbers):
                    now_moving.append(group)
                    to_clear.add(group.section)
            if len(now_moving) == len(moving):
                return len(moving) + len(to_fill)
            moving = now_moving
            to_fill |= {self.targets[number] for group in moving for number in group.numbers} - {""}
