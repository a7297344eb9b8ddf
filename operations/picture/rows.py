"""The row in which each track is drawn, so that lines cross as seldom as can be."""

from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache

from siding.rules.places import REACH_M
from siding.rules.rulebook import Rulebook
from siding.rules.ways import Junction, junctions, roots

# The search tries every order of six tracks, and the likeliest of more. A vast siding is drawn as written.
ORDERS_KEPT = 120
MOST_SORTED = 30
CROSSING = 1000
# Of the siding's length: the room for a track's name behind its buffer stop.
NAME_ROOM = Decimal("0.14")


@dataclass(frozen=True)
class Run:
    """A track, from the points at which it begins to its buffer stop or the points at which it ends."""

    from_m: Decimal
    to_m: Decimal
    entry: Junction | None
    exits: tuple[Junction, ...]  # those at its very end
    row: int


def links(rulebook: Rulebook) -> list[Junction]:
    return [each for each in junctions(rulebook) if each.off != each.onto]


@lru_cache(maxsize=64)
def lay_out(rulebook: Rulebook) -> dict[str, Run]:
    runs = _runs(rulebook)
    if not (joined := links(rulebook)):
        return runs
    room = max(run.to_m for run in runs.values()) * NAME_ROOM
    taken_to = {track: run.to_m + (0 if run.exits else room) for track, run in runs.items()}
    placed: dict[str, Run] = {}
    for track in _order(runs, joined):  # Tracks that lie one behind the other share a row.
        run = runs[track]
        beside = (
            other.row
            for name, other in placed.items()
            if other.from_m <= taken_to[track] and run.from_m <= taken_to[name]
        )
        placed[track] = replace(run, row=max(beside, default=-1) + 1)
    return {track: placed[track] for track in runs}


def _runs(rulebook: Rulebook) -> dict[str, Run]:
    joined, first, runs = links(rulebook), roots(rulebook), {}
    for row, track in enumerate(rulebook.tracks):
        own = [each for each in joined if track.id in (each.off, each.onto)]
        entry = own[0] if own and track.id not in first and own[0].onto == track.id else None
        at_m = [each.points.at_m for each in own]
        from_m, to_m = at_m[0] if entry else min([track.starts_at_m, *at_m]), max([track.ends_at_m, *at_m])
        exits = tuple(each for each in own if each.off == track.id and each.points.at_m >= to_m - REACH_M)
        runs[track.id] = Run(from_m, to_m, entry, exits, row)
    return runs


def _order(runs: dict[str, Run], joined: list[Junction]) -> tuple[str, ...]:
    """Of those with the fewest crossings, the nearest to the rulebook's own."""
    if len(runs) > MOST_SORTED:
        return tuple(runs)
    # A junction crosses the third track if that is drawn between its two. To graze a buffer stop is less bad.
    near_m = max(run.to_m for run in runs.values()) * NAME_ROOM / 4
    threes = [
        ((each.off, each.onto, track), CROSSING if each.points.at_m < run.to_m else 1)
        for each in joined
        for track, run in runs.items()
        if track not in (each.off, each.onto)
        and run.from_m < each.points.at_m < run.to_m + (0 if run.exits else near_m)
    ]
    if not _crossings(tuple(runs), threes):
        return tuple(runs)
    kept: list[tuple[int, int, tuple[str, ...]]] = [(0, 0, ())]
    for track in sorted(runs, key=lambda each: runs[each].from_m):
        known = {track, *kept[0][2]}
        decided = [(three, cost) for three, cost in threes if track in three and known.issuperset(three)]
        tried = []
        for crossings, swaps, order in kept:
            is_written_first = [runs[other].row < runs[track].row for other in order]
            for nth in range(len(order) + 1):
                longer = (*order[:nth], track, *order[nth:])
                swapped = is_written_first[:nth].count(False) + is_written_first[nth:].count(True)
                tried.append((crossings + _crossings(longer, decided), swaps + swapped, longer))
        kept = sorted(tried)[:ORDERS_KEPT]
    return kept[0][2]


def _crossings(order: tuple[str, ...], threes: list[tuple[tuple[str, str, str], int]]) -> int:
    row = {track: nth for nth, track in enumerate(order)}
    return sum(cost for (a, b, third), cost in threes if (row[a] < row[third]) == (row[third] < row[b]))
