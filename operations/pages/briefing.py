"""What the crew must know before entry."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from operations.movement.faults import open_faults
from operations.movement.visit import Visit
from operations.services.track.warnings import words
from siding.rules.passage import hazard_spans
from siding.rules.places import REACH_M, Span, meet
from siding.rules.roads import crew_crossings, stop_and_look
from siding.rules.rulebook import Hazard, Landmark, Rulebook, Speed
from siding.rules.text import Text
from siding.rules.ways import Way, way_on


def briefing(visit: Visit) -> dict[str, Any]:
    rulebook = visit.rulebook
    ways = _ways(visit)
    run = [each for way in ways for each in way.stretches]
    return {
        "faults": open_faults(visit.scene),
        "speeds": speeds(rulebook, run),
        "warnings": [(each, words(each)) for each in visit.warnings if each.number],
        "points": [each for each in (*rulebook.derailers, *rulebook.points) if _is_passed(each, run)],
        "hazards": [each for each in rulebook.hazards if not run or _is_met(rulebook, each, ways)],
        "crossings": [(each, stop_and_look([each])) for each in crew_crossings(rulebook)],
        "instructions": rulebook.instructions,
        "plan": visit.plan,
    }


def _ways(visit: Visit) -> list[Way]:
    """In to each step, and out from it, since the free side of a loop may have changed meanwhile."""
    rulebook, made = visit.rulebook, visit.plan.made
    if not visit.plan.ok:  # The crew may go anywhere by choice, so it is told everything.
        return []
    places = [(ground, each.step.section) for each in made for ground in (each.before, each.after)]
    return [way_on(rulebook, *each) for each in (*places, (visit.ground, visit.ground.stands_in))]


def _is_passed(landmark: Landmark, run: Sequence[Span]) -> bool:
    around = (Span(track, landmark.at_m - REACH_M, landmark.at_m + REACH_M) for track in landmark.tracks)
    return not run or meet(around, run)


def _is_met(rulebook: Rulebook, hazard: Hazard, ways: Sequence[Way]) -> bool:
    """One with no position counts on every track where the crew works, too."""
    if hazard.at_m is None and any(way.spans[-1].track in hazard.tracks for way in ways if way.spans):
        return True
    return any(meet(hazard_spans(rulebook, hazard, way), way.stretches) for way in ways)


def speeds(rulebook: Rulebook, run: Sequence[Span] = ()) -> list[dict[str, Any]]:
    """Those on this stretch of track, or else all."""
    return [
        {"zone": zone, "start": _name_at(rulebook, zone.from_m), "end": _name_at(rulebook, zone.to_m)}
        for zone in rulebook.speeds
        if not run or _applies(zone, run)
    ]


def _applies(zone: Speed, run: Sequence[Span]) -> bool:
    return meet((Span(t, zone.from_m, zone.to_m) for t in zone.tracks or {e.track for e in run}), run)


def _name_at(rulebook: Rulebook, metres: Decimal) -> object:
    if not metres:
        return Text("Border")
    if metres >= max(track.ends_at_m for track in rulebook.tracks):
        return Text("End of the track")
    landmarks = (*rulebook.crossings, *rulebook.gates, *rulebook.points)
    named = next((each.name for each in landmarks if each.at_m == metres), None)
    return named or Text("%(metres)s m from the border", metres=metres)
