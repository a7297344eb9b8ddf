"""The siding's crossings: those at which the road is stopped, and those at which the crew stops instead."""

from collections.abc import Iterable, Sequence

from siding.rules.places import REACH_M, Span, meet
from siding.rules.rulebook import Crossing, Rulebook
from siding.rules.text import Text


def guarded_crossings(rulebook: Rulebook) -> list[Crossing]:
    return [each for each in rulebook.crossings if each.controller != "crew"]


def crew_crossings(rulebook: Rulebook, on: Sequence[Span] | None = None) -> list[Crossing]:
    """From the border inwards: all, or those on these spans."""
    return [
        each
        for each in sorted(rulebook.crossings, key=lambda each: each.at_m)
        if each.controller == "crew"
        and (on is None or meet([Span(t, each.at_m - REACH_M, each.at_m + REACH_M) for t in each.tracks], on))
    ]


def stop_and_look(crossings: Iterable[Crossing]) -> Text:
    return Text("Stop and look before crossing the road at: %(names)s.", names=[c.name for c in crossings])
