"""Why no order of moves was found, and how the work could be divided."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import combinations

from siding.rules.consist import ADD_BARRIER_WAGONS
from siding.rules.findings import Finding, errors
from siding.rules.ground import Ground
from siding.rules.loads import too_few_barrier_wagons
from siding.rules.order import Order
from siding.rules.planner.fewest import fewest_moves
from siding.rules.planner.plans import Plan, rehearse_steps
from siding.rules.planner.search import QUICK
from siding.rules.rulebook import Limits, Rulebook
from siding.rules.steps import Step
from siding.rules.text import Text, sentences
from siding.rules.wagons import numbers
from siding.rules.ways import ways_to

IMPOSSIBLE = Text("No order of moves can do this within the limits, the free room and the shoes.")
NOT_FOUND = Text("No order of moves was found within the limits, the free room and the shoes.")
GAVE_UP = Text("The search gave up before it had tried every order, so one may exist.")


def no_order(rulebook: Rulebook, *, is_certain: bool) -> Iterator[Finding]:
    yield Finding("no_order_of_moves", rulebook.clauses.plan, IMPOSSIBLE if is_certain else NOT_FOUND)
    if not is_certain:
        yield Finding("search_gave_up", "", GAVE_UP, "warning")


def where_it_breaks(
    rulebook: Rulebook, start: Ground, order: Order, targets: Mapping[str, str], *, strong_wind: bool
) -> Iterator[Finding]:
    """Shows a plan break down that more shoes, no barrier wagons, or else a longer consist would allow."""
    full_box = replace(start, box=tuple(range(1000)))
    unlimited = {
        "limits": Limits(conventional_wagon_m=rulebook.limits.conventional_wagon_m),
        "border": rulebook.border.model_copy(update={"farthest_draw_back_m": None}),
    }
    books = [rulebook]
    if rulebook.loads.barrier_wagons:
        no_barrier = rulebook.loads.model_copy(update={"barrier_wagons": None})
        books.append(rulebook.model_copy(update={"loads": no_barrier}))
    freed = books[-1].model_copy(update=unlimited), replace(full_box, stays_inside=False)
    eased = (
        fewest_moves(book, ground, order, targets, strong_wind=strong_wind, passes=QUICK[:1]).steps
        for book, ground in (*((book, full_box) for book in books), freed)
    )
    steps = next(filter(None, eased), None)
    tried = rehearse_steps(
        rulebook, start, steps or _direct_steps(start, order, targets), strong_wind=strong_wind
    )
    found = errors(tried.findings)
    if steps and not found:
        lacking = too_few_barrier_wagons(rulebook, tried.end.consist, ADD_BARRIER_WAGONS)
        found = [finding.at(Text("On the way out")) for finding in lacking]
    if not steps and not start.strays and _is_one_line(rulebook):
        text = Text("All sections lie on one line, so no wagon can get past another.")
        in_the_way = (each for each in found if each.code == "way_blocked" and len(rulebook.sections) > 1)
        found = [Finding("single_line", rulebook.clauses.plan, text), *in_the_way]
    # The end state has room, so the wagons that fill the section are ones that are to go.
    yield from (_nowhere_to_park(each.clause) if each.code == "no_room" else each for each in found)


def _is_one_line(rulebook: Rulebook) -> bool:
    ways = [way for section in rulebook.sections for way in ways_to(rulebook, section.id)]
    return all(one.parts_from(other) is None for one, other in combinations(ways, 2))


def _nowhere_to_park(clause: str) -> Finding:
    text = Text("Wagons must be parked to make room for others, and there is too little free track for them.")
    return Finding("no_room", clause, text)


def _direct_steps(start: Ground, order: Order, targets: Mapping[str, str]) -> list[Step]:
    """The obvious way: set down, then fetch. Where it fails is the reason that people look for."""
    steps = [
        Step("uncouple", group.section, group.numbers)
        for group in order.deliver
        if set(group.numbers) <= set(numbers(start.consist))
    ]
    for group in reversed(start.groups + start.strays):
        staying = tuple(number for number in group.numbers if targets[number] == group.section)
        if staying != group.numbers:
            steps.append(Step("couple", group.section, group.numbers))
            if staying and staying == group.numbers[: len(staying)]:
                steps.append(Step("uncouple", group.section, staying))
    return steps


def in_two(start: Ground, order: Order, plan: Callable[[Ground, Order], Plan]) -> Iterator[Finding]:
    """The first division of the request for which `plan` finds both movements."""
    for first, second in _divisions(start, order):
        if first == Order(locomotive=order.locomotive) or second == Order(locomotive=order.locomotive):
            continue
        one = plan(replace(start, consist=first.incoming), first)
        left = replace(
            one.end.with_consist_free(), consist=second.incoming, worked_in="", just_coupled=(), astray_in=""
        )
        if one.ok and (two := plan(left, second)).ok:
            text = Text(
                "It works as two movements, of %(first)s and %(second)s moves. In the first:",
                first=len(one.moves),
                second=len(two.moves),
            )
            rest = Text("Then ask for the rest, in a request that comes after it.")
            yield Finding("divide_in_two", "", sentences(text, *_in_words(first), rest), "warning")
            return


def _divisions(start: Ground, order: Order) -> Iterator[tuple[Order, Order]]:
    """Taking wagons away first makes room, so it is tried first."""
    nothing = Order(locomotive=order.locomotive)
    yield replace(nothing, collect=order.collect), replace(order, collect=())
    yield replace(order, deliver=()), replace(nothing, deliver=order.deliver)
    yield replace(order, move=()), replace(nothing, move=order.move)
    yield replace(nothing, deliver=order.deliver), replace(order, deliver=())
    nearest_first = tuple(number for number in reversed(start.wagons) if number in order.collect)
    half = len(nearest_first) // 2
    yield replace(nothing, collect=nearest_first[:half]), replace(order, collect=nearest_first[half:])


def _in_words(order: Order) -> Iterator[Text]:
    if order.collect:
        yield Text("Collect %(wagons)s.", wagons=order.collect)
    for transfer in order.move:
        yield Text("Move to %(section)s: %(wagons)s.", section=transfer.section, wagons=transfer.wagons)
    for group in order.deliver:
        yield Text("Deliver to %(section)s: %(wagons)s.", section=group.section, wagons=group.numbers)
