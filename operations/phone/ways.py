"""The track for a phone. The server lists every way, and the phone only chooses among them."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from operations.models.states import INSIDE
from operations.movement.blocking import blocked_by, works_on
from operations.movement.visit import Visit
from operations.services.track.warnings import on_the_way
from siding.rules.moves import farthest_draw_back_m
from siding.rules.passage import passage
from siding.rules.places import meet
from siding.rules.rulebook import Rulebook
from siding.rules.steps import Rehearsed
from siding.rules.wagons import length_m
from siding.rules.ways import Way, at_the_border, in_the_way, to_the_far_end, way_on, ways_to


def always_behind(rulebook: Rulebook, section: str) -> list[str]:
    """For scripts that know one way only. They must not bar a consist that has a free loop."""
    first, *others = (
        in_the_way(rulebook, way, section, rulebook.sections_by_id) for way in ways_to(rulebook, section)
    )
    return [each for each in first if all(each in other for other in others)]


def ways(visit: Visit, stray_places: Iterable[str]) -> dict[str, list[dict[str, Any]]]:
    """To each place where wagons can stand before the next contact, the straightest first."""
    astray = {*stray_places, visit.ground.astray_in} - {""}
    places = [*visit.rulebook.sections_by_id, *sorted(astray)]
    return {
        place: [_way(visit, way, place, places) for way in ways_to(visit.rulebook, place)] for place in places
    }


def _way(visit: Visit, way: Way, place: str, places: list[str]) -> dict[str, Any]:
    rulebook, has_works = visit.rulebook, bool(visit.scene.works)
    works = works_on(visit, [at_the_border(rulebook), *way.spans]) if has_works else []
    ends_m = float(to_the_far_end(rulebook, way, place).spans[-1].to_m) if way.spans else 0
    turns = [[float(each.points.at_m), each.points.id, each.onto] for each in way.junctions]
    return {
        "behind": in_the_way(rulebook, way, place, places),
        "obstructed": meet(visit.ground.obstructed, way.spans) if has_works else False,
        "works": [blocked_by(visit, each).message for each in works],
        # Where it comes on to each track, and last where it ends. Two ways part where these first differ.
        "turns": [[0, "", way.spans[0].track], *turns, [ends_m]] if way.spans else [],
    }


def draw_backs(visit: Visit) -> dict[str, Any]:
    rulebook, border = visit.rulebook, visit.rulebook.border
    return {
        "by_points": border.draw_backs == "by_points",
        "headshunt_m": border.headshunt_m,
        "locomotive_m": rulebook.locomotive_length_m(visit.order.locomotive),
        "farthest_m": farthest_draw_back_m(rulebook, visit.ground),
        "covered_to_m": _covered_to_m(visit),
        "landmarks": [
            {"name": str(each.name), "at_m": each.at_m}
            for each in sorted(border.landmarks, key=lambda each: each.at_m)
        ],
    }


def _covered_to_m(visit: Visit) -> Decimal | None:
    """Outside, a grant that is still to come by radio will name what the plan passes, and no more."""
    if visit.state in INSIDE:
        return visit.movement.draw_backs_to_m
    if visit.permission:
        return visit.permission.covered_to_m
    at_m = (each.at_m for each in visit.rulebook.border.landmarks)
    return min((each for each in at_m if each >= visit.plan.draw_back_m), default=None)


def way_of(visit: Visit, made: Rehearsed) -> dict[str, Any]:
    """What the step's consist meets, with the facts on which that rests. If they change, it is not shown."""
    rulebook, ground, place = visit.rulebook, made.before, made.step.section
    met = passage(rulebook, ground, place, on_the_way(visit.scene.warnings))
    ends = [each for each in (ground.sets_off_from, place) if each]
    return {
        "by": [[each, ways_to(rulebook, each).index(way_on(rulebook, ground, each))] for each in ends],
        "attached_m": float(length_m(ground.consist)),
        "met": [{"kind": each.kind, "text": str(each.text), "inwards": each.inwards} for each in met],
    }
