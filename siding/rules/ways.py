"""The track as a graph: every way from the border to a place, and which of them wagons leave open."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache
from itertools import groupby, islice, product
from operator import attrgetter
from typing import NamedTuple

from siding.rules.ground import Ground
from siding.rules.places import REACH_M, Span, is_astray, meet, spans_of
from siding.rules.rulebook import Landmark, Rulebook

# Each loop in a row doubles the ways.
MOST_WAYS = 64


class Junction(NamedTuple):
    """Where a consist that goes inwards can pass from one track on to another."""

    points: Landmark
    off: str
    onto: str


@dataclass(frozen=True)
class Way:
    """From the border to the far end of a section, or up to stray wagons."""

    spans: tuple[Span, ...]
    junctions: tuple[Junction, ...]  # between each span and the next

    @property
    def stretches(self) -> list[Span]:
        """As they are really run over: a branch only from its points on."""
        starts = (Decimal(0), *(junction.points.at_m for junction in self.junctions))
        return [replace(span, from_m=start) for span, start in zip(self.spans, starts, strict=False)]

    def parts_from(self, other: "Way") -> Decimal | None:
        """Where the two go different ways. None if one only goes on where the other ends."""
        for nth, (mine, theirs) in enumerate(zip(self.spans, other.spans, strict=False)):
            if mine.track != theirs.track:
                return self.junctions[nth - 1].points.at_m if nth else Decimal(0)
            if mine != theirs or self.junctions[nth : nth + 1] != other.junctions[nth : nth + 1]:
                ends = sorted(
                    [(mine.to_m, nth < len(self.junctions)), (theirs.to_m, nth < len(other.junctions))]
                )
                at_m, turns_off = ends[0]
                return at_m if turns_off else None
        return None


def junctions(rulebook: Rulebook) -> list[Junction]:
    """From the border inwards. Points at the end of a track that is entered already close a loop."""
    ends = {track.id: track.ends_at_m for track in rulebook.tracks}
    found: list[Junction] = []
    for points in _inwards(rulebook.points):
        stem, *branches = points.tracks
        for branch in branches:
            is_entered = any(each.onto == branch for each in found)
            closes = is_entered and points.at_m >= ends[branch] - REACH_M
            found.append(Junction(points, branch, stem) if closes else Junction(points, stem, branch))
    return found


def _inwards(points: Iterable[Landmark]) -> Iterator[Landmark]:
    """Of those at the same metre, points that lead on to a track come before those that lie in it."""
    for _, level in groupby(sorted(points, key=attrgetter("at_m")), key=attrgetter("at_m")):
        waiting = list(level)
        while waiting:
            still_to_enter = {track for each in waiting for track in each.tracks[1:]}
            first = min(waiting, key=lambda each: each.tracks[0] in still_to_enter)
            waiting.remove(first)
            yield first


def with_stems_first(rulebook: Rulebook) -> Rulebook:
    """Points in a stored rulebook may name first the track that only begins at them."""
    tracks = {track.id: track for track in rulebook.tracks}

    def mended(points: Landmark) -> Landmark:
        first, *others = points.tracks
        earlier = (each for each in rulebook.points if each is not points and each.at_m <= points.at_m)
        if tracks[first].starts_at_m < points.at_m - REACH_M or any(first in e.tracks[1:] for e in earlier):
            return points
        stems = [each for each in others if tracks[each].starts_at_m < points.at_m - REACH_M]
        return points.model_copy(update={"tracks": tuple(dict.fromkeys([*stems[:1], *points.tracks]))})

    return rulebook.model_copy(update={"points": tuple(map(mended, rulebook.points))})


def roots(rulebook: Rulebook) -> list[str]:
    """The tracks that begin at the border. One that no points lead to counts as such."""
    reached: set[str] = set()
    found = []
    for junction in junctions(rulebook):
        if junction.off not in reached:
            found.append(junction.off)
        reached |= {junction.off, junction.onto}
    return found + [track.id for track in rulebook.tracks if track.id not in reached]


@lru_cache(maxsize=4096)
def ways_to(rulebook: Rulebook, place: str) -> tuple[Way, ...]:
    """The straightest first. A place that the rulebook lacks has one way, which passes nothing."""
    known, first = junctions(rulebook), roots(rulebook)

    def back_from(track: str, at_m: Decimal, to_m: Decimal, among: list[Junction]) -> Iterator[Way]:
        if track in first:
            yield Way((Span(track, Decimal(0), to_m),), ())
        entries = [nth for nth, each in enumerate(among) if each.onto == track]
        for nth in entries:
            junction, is_start = among[nth], nth == entries[0] and track not in first
            if is_start or junction.points.at_m <= at_m:
                there = junction.points.at_m
                last = Span(track, Decimal(0) if is_start else there, to_m)
                for way in back_from(junction.off, there, there, among[:nth]):
                    yield Way((*way.spans, last), (*way.junctions, junction))

    found = (
        way
        for span in spans_of(rulebook, place)
        for way in back_from(span.track, span.from_m, span.from_m if is_astray(place) else span.to_m, known)
    )
    return tuple(sorted(islice(found, MOST_WAYS), key=lambda way: len(way.spans))) or (Way((), ()),)


@lru_cache(maxsize=16384)
def passes(rulebook: Rulebook, way: Way, place: str) -> bool:
    return meet(spans_of(rulebook, place), way.spans)


def in_the_way(rulebook: Rulebook, way: Way, place: str, occupied: Iterable[str]) -> list[str]:
    """Those of the occupied places that this way to `place` leads through, from the border inwards."""
    found = [each for each in occupied if each != place and passes(rulebook, way, each)]
    return sorted(found, key=lambda each: (spans_of(rulebook, each)[0].from_m, each))


def best_way(rulebook: Rulebook, place: str, occupied: Iterable[str], obstructed: Sequence[Span] = ()) -> Way:
    """One that is free of wagons, and of works too if there is such. Else the one with the fewest."""
    return _best_first(rulebook, place, list(occupied), obstructed)[0]


def _best_first(
    rulebook: Rulebook, place: str, occupied: Collection[str], obstructed: Sequence[Span]
) -> Sequence[Way]:
    if len(ways := ways_to(rulebook, place)) == 1:
        return ways
    return sorted(
        ways, key=lambda way: (len(in_the_way(rulebook, way, place, occupied)), meet(obstructed, way.spans))
    )


def to_the_far_end(rulebook: Rulebook, way: Way, place: str) -> Way:
    """Stray wagons may stand anywhere in their place."""
    last = way.spans[-1]
    to_m = max(span.to_m for span in spans_of(rulebook, place) if span.track == last.track)
    return replace(way, spans=(*way.spans[:-1], replace(last, to_m=to_m)))


def behind(
    rulebook: Rulebook, place: str, occupied: Collection[str], obstructed: Sequence[Span] = ()
) -> list[str]:
    """The occupied places between the border and this one."""
    return in_the_way(rulebook, best_way(rulebook, place, occupied, obstructed), place, occupied)


def way_on(rulebook: Rulebook, ground: Ground, place: str) -> Way:
    return best_way(rulebook, place, ground.occupied, ground.obstructed)


@lru_cache(maxsize=256)
def has_loops(rulebook: Rulebook) -> bool:
    return any(len(ways_to(rulebook, section.id)) > 1 for section in rulebook.sections)


def at_the_border(rulebook: Rulebook) -> Span:
    """What every consist passes: as far as the first points."""
    first = min((each.at_m for each in rulebook.points), default=Decimal(REACH_M))
    return Span(roots(rulebook)[0], Decimal(0), first)


def border_derailers(rulebook: Rulebook) -> list[Landmark]:
    """Those before all points and sections. They guard the station, and stay on for the owner's own work."""
    starts = (each.starts_at_m for each in rulebook.sections)
    first = min(*starts, at_the_border(rulebook).to_m) if rulebook.points else min(starts)
    return [each for each in rulebook.derailers if each.at_m < first]


def room_to_change(
    rulebook: Rulebook, last: str, following: str, occupied: Collection[str], obstructed: Sequence[Span]
) -> Decimal | None:
    """The track inside the border on which a consist changes between these places. None if it need not.

    Where stray wagons may be on any of several tracks, the least.
    """

    def on_to_each_track(place: str) -> Iterable[Way]:
        worst_first = reversed(_best_first(rulebook, place, occupied, obstructed))
        best = {way.spans[-1].track: way for way in worst_first if way.spans}
        return [to_the_far_end(rulebook, way, place) for way in best.values()]

    pairs = product(on_to_each_track(last), on_to_each_track(following))
    return min((room for pair in pairs if (room := room_between(rulebook, *pair)) is not None), default=None)


def room_between(rulebook: Rulebook, came_by: Way, going_by: Way) -> Decimal | None:
    parting = came_by.parts_from(going_by)
    if rulebook.border.draw_backs == "by_points":
        return parting
    changes_track = parting is not None or came_by.spans[-1].track != going_by.spans[-1].track
    return rulebook.border.headshunt_m if changes_track else None
