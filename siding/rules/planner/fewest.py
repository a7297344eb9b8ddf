"""The best plan's steps. Special loads come first, then the number of moves; the rest only breaks ties."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from siding.rules.ground import Ground
from siding.rules.order import Order
from siding.rules.planner.families import Families
from siding.rules.planner.grouping import Grouping
from siding.rules.planner.positions import LANDMARK, Yard
from siding.rules.planner.search import THOROUGH, Pass, Route, Search, Spared
from siding.rules.rulebook import Rulebook
from siding.rules.securing import standing_under_secured
from siding.rules.steps import Step

# For all groups at once; and for one alone, or for those that leave.
FOR_ORDER = (Pass(150, 14_000), Pass(20, 3_000, every_cut=True))
FOR_ONE = (Pass(40, 3_000),)
MOST_GROUPS_SINGLY = 3


class Found(NamedTuple):
    steps: list[Step] | None
    is_certain: bool  # that there are none, or none shorter


def fewest_moves(
    rulebook: Rulebook,
    ground: Ground,
    order: Order,
    targets: Mapping[str, str],
    *,
    strong_wind: bool,
    passes: Sequence[Pass] = THOROUGH,
) -> Found:
    yard, families = Yard(rulebook, ground, targets), Families(ground, order, targets)
    letters = yard.letters
    grouping = Grouping(
        yard, {letters[n]: family for n, family in families.together.items()}, strong_wind=strong_wind
    )
    asked, wished, leaving = (
        ["".join(letters[number] for number in row) for row in rows]
        for rows in (families.asked, families.wished, families.leaving)
    )
    manners: list[Spared] = ["passing", "standing", ""] if any(yard.strangers()) else [""]
    is_certain = False
    for spared in manners:
        # Shoes seldom decide, and minding them is slow, so they are first left out.
        for secure in (None, grouping.after):
            search = partial(Search, yard, spared=spared, secure=secure)
            best, is_certain = search(asked).run(
                passes if not secure else [_cheaper(each) for each in passes]
            )
            if secure:  # Joining a group that lacks shoes to another can cost more of them later.
                is_certain &= not strong_wind and not any(
                    standing_under_secured(rulebook, ground, strong_wind=False)
                )
            if not best:
                break
            for route in (_keeping_order(search, best, asked, wished, leaving), best):
                if (steps := grouping.steps(route.positions)) is not None:
                    return Found(steps, is_certain)
    return Found(None, is_certain)


def _cheaper(each: Pass) -> Pass:
    return each._replace(positions=each.positions // 3)


def _keeping_order(
    search: partial[Search], best: Route, asked: list[str], wished: list[str], leaving: list[str]
) -> Route:
    """As many groups in their own order as costs no move, and passes no further landmark."""

    def is_kept(chain: str) -> bool:
        return any(chain in row for row in (*best.position.rows, best.position.consist))

    lost = [chain for chain in wished if not is_kept(chain)]
    singly = [[chain] for chain in lost[:MOST_GROUPS_SINGLY] if len(lost) > 1]
    to_beat = best.moves, (best.effort // LANDMARK + 1) * LANDMARK
    for more in (lost, *singly, leaving):
        if not all(map(is_kept, more)):
            chains = [*asked, *filter(is_kept, wished), *more]
            best = search(chains).run(FOR_ORDER if more is lost else FOR_ONE, to_beat).best or best
    return best
