"""What the crew must know before entry."""

from decimal import Decimal
from typing import Any

from operations.movement.blocking import planned_sections, planned_way, way_to
from operations.movement.faults import open_faults
from operations.movement.visit import Visit
from operations.services.track.warnings import words
from siding.rules.passage import hazard_spans
from siding.rules.places import meet
from siding.rules.roads import crew_crossings, stop_and_look
from siding.rules.rulebook import Hazard, Rulebook
from siding.rules.text import Text
from siding.rules.ways import way_on


def briefing(visit: Visit) -> dict[str, Any]:
    rulebook = visit.rulebook
    sections = [*planned_sections(visit), visit.movement.worked_in]
    worked = {rulebook.sections_by_id[each].track for each in sections if each in rulebook.sections_by_id}
    tracks = worked or {track.id for track in rulebook.tracks}
    passed = {span.track for span in (*planned_way(visit), *way_to(visit, sections[-1:]))}
    return {
        "faults": open_faults(visit.scene),
        "speeds": speeds(rulebook),
        "warnings": [(each, words(each)) for each in visit.warnings if each.number],
        "points": [each for each in (*rulebook.derailers, *rulebook.points) if each.tracks[0] in passed],
        "hazards": [each for each in rulebook.hazards if tracks & set(each.tracks) or _is_met(each, visit)],
        "crossings": [(each, stop_and_look([each])) for each in crew_crossings(rulebook)],
        "instructions": rulebook.instructions,
        "plan": visit.plan,
    }


def _is_met(hazard: Hazard, visit: Visit) -> bool:
    """On a track that the consist only passes over."""
    ways = (way_on(visit.rulebook, made.before, made.step.section) for made in visit.plan.made)
    return any(meet(hazard_spans(visit.rulebook, hazard, way), way.stretches) for way in ways)


def speeds(rulebook: Rulebook) -> list[dict[str, Any]]:
    return [
        {"zone": zone, "start": _name_at(rulebook, zone.from_m), "end": _name_at(rulebook, zone.to_m)}
        for zone in rulebook.speeds
    ]


def _name_at(rulebook: Rulebook, metres: Decimal) -> object:
    if not metres:
        return Text("Border")
    if metres >= max(track.ends_at_m for track in rulebook.tracks):
        return Text("End of the track")
    landmarks = (*rulebook.crossings, *rulebook.gates, *rulebook.points)
    named = next((each.name for each in landmarks if each.at_m == metres), None)
    return named or Text("%(metres)s m from the border", metres=metres)
