"""What is wrong with the siding as a request would leave it. No order of moves could mend that."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from siding.rules import moves
from siding.rules.consist import oversize_in_any_order
from siding.rules.findings import Finding, Refused
from siding.rules.ground import Ground, Group
from siding.rules.loads import too_few_barrier_wagons
from siding.rules.order import Order
from siding.rules.rulebook import Rulebook, Section
from siding.rules.securing import no_norm, norm_for, norm_of, under_secured
from siding.rules.steps import not_enough_shoes
from siding.rules.text import Text
from siding.rules.wagons import Wagons, axles


def against_the_outcome(
    rulebook: Rulebook, start: Ground, order: Order, targets: Mapping[str, str], *, strong_wind: bool
) -> list[Finding]:
    def bound_for(place: str) -> Wagons:
        return tuple(wagon for wagon in start.wagons.values() if targets[wagon.number] == place)

    found: list[Finding] = []
    if (leaving := bound_for("")) != start.consist or start.worked_in:
        found += (finding.at(Text("On the way out")) for finding in _cannot_leave(rulebook, leaving))
    ends = [Group(section.id, bound_for(section.id)) for section in rulebook.sections]
    for end in ends:
        if _gains_wagons(start, end):
            found += moves.over_capacity(rulebook, Ground((end,)), end.section)
    found += _delivered_without_norm(rulebook, start, order)
    return found or list(_shoes_run_out(rulebook, start, ends, strong_wind))


def _cannot_leave(rulebook: Rulebook, leaving: Wagons) -> Iterator[Finding]:
    """Their order is the planner's to choose, so they are judged in the best one."""
    yield from oversize_in_any_order(rulebook, leaving)
    at_best = tuple(sorted(leaving, key=lambda wagon: not wagon.un_number))
    remedy = Text("Too few such wagons would leave. Collect more of them.")
    yield from too_few_barrier_wagons(rulebook, at_best, remedy)


def _gains_wagons(start: Ground, end: Group) -> bool:
    standing = {number for group in start.groups_in(end.section) for number in group.numbers}
    return not set(end.numbers) <= standing.union(
        start.just_coupled if start.worked_in == end.section else ()
    )


def _delivered_without_norm(rulebook: Rulebook, start: Ground, order: Order) -> Iterator[Finding]:
    for group in order.deliver:
        # Too few axles for a norm of their own can still be added to a standing group.
        if group.axles < rulebook.section(group.section).least_axles and start.groups_in(group.section):
            continue
        try:
            norm_of(rulebook, group)
        except Refused as refused:
            yield from refused.findings


def _shoes_run_out(rulebook: Rulebook, start: Ground, ends: list[Group], wind: bool) -> Iterator[Finding]:
    needed, free = 0, len(start.box) + len(start.shoes)
    for end in ends:
        standing = {number for group in start.groups_in(end.section) for number in group.numbers}
        changes = standing != set(end.numbers)
        # Wind never blocks a collection, so what only stays behind may make do with the calm norm.
        stays_behind = changes and not _gains_wagons(start, end)
        least = _least_shoes(rulebook, start, end, wind=wind and not stays_behind)
        if least is None:
            yield no_norm(rulebook, rulebook.section(end.section), end.axles, loaded=end.loaded)
        elif changes:
            needed += least
        else:
            free -= least
    if needed > free:
        yield not_enough_shoes(rulebook, needed=needed, free=free)


def _least_shoes(rulebook: Rulebook, start: Ground, end: Group, *, wind: bool) -> int | None:
    """Either every wagon is secured to the norm, or the groups that are short of it stay as they are."""
    short = tuple(
        wagon
        for group in start.groups_in(end.section)
        if set(group.numbers) <= set(end.numbers)
        and any(under_secured(rulebook, start, group, strong_wind=wind))
        for wagon in group.wagons
    )
    loaded = any(wagon.loaded for wagon in end.wagons)
    least = _least_by_axles(rulebook, rulebook.section(end.section), end.axles, wind=wind, loaded=loaded)
    ways = ((end.axles, 0), (end.axles - axles(short), len(start.shoes_under(short))))
    return min((least[secured] + kept for secured, kept in ways if secured in least), default=None)


def _least_by_axles(
    rulebook: Rulebook, section: Section, most: int, *, wind: bool, loaded: bool
) -> dict[int, int]:
    """The fewest shoes that hold each number of axles, in any number of groups."""
    norms: list[tuple[int, int]] = []
    least = {0: 0}
    for count in range(2, most + 1, 2):
        for load in {False, loaded}:
            with suppress(Refused):
                norms.append((count, norm_for(rulebook, section, count, strong_wind=wind, loaded=load).total))
        if ways := [shoes + least[count - size] for size, shoes in norms if count - size in least]:
            least[count] = min(ways)
    return least
