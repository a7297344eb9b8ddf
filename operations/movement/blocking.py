"""Whether works, or the lack of a permission to draw back or of an agreement, close a consist's way."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from operations.models import State, Works
from operations.models.states import INSIDE
from operations.movement import hindsight
from operations.movement.special_loads import loads_barred
from operations.movement.visit import Visit
from siding.rules import moves
from siding.rules.findings import Finding
from siding.rules.places import Span, meet
from siding.rules.rulebook import Rulebook
from siding.rules.text import Text
from siding.rules.wagons import Wagons
from siding.rules.ways import at_the_border, behind, has_loops, way_on, ways_to


def warnings_clause(rulebook: Rulebook) -> str:
    return rulebook.warnings.clause if rulebook.warnings else ""


def planned_sections(visit: Visit) -> list[str]:
    if visit.state == State.REQUESTED:
        return [step.section for step in visit.plan.steps]
    return [step["section"] for step in visit.movement.steps]


def way_to(visit: Visit, places: Iterable[str]) -> list[Span]:
    """From the border to each of them, as the wagons stand now. With none, as far as the first points."""
    ways = (way_on(visit.rulebook, visit.ground, place) for place in places)
    return [at_the_border(visit.rulebook), *(span for way in ways for span in way.spans)]


def planned_way(visit: Visit) -> list[Span]:
    """Which side of a loop is free changes from step to step."""
    if not has_loops(visit.rulebook):
        return way_to(visit, planned_sections(visit))
    ways = (way_on(visit.rulebook, made.before, made.step.section) for made in visit.plan.made)
    return [at_the_border(visit.rulebook), *(span for way in ways for span in way.spans)]


def way_ahead(visit: Visit, *, leaving: bool) -> list[Span] | None:
    """What a permission leads over. None if only the crew knows, as with a light engine that has no work."""
    here = [place] if (place := visit.ground.stands_in) else []
    if leaving or not planned_sections(visit):
        return way_to(visit, here) if here and leaving else None
    return [*way_to(visit, here), *planned_way(visit)]


def might_pass(visit: Visit, spans: Sequence[Span], places: Iterable[str]) -> bool:
    """By any way, since nobody has told a crew that is under way to take another."""
    ways = (way.spans for place in places for way in ways_to(visit.rulebook, place))
    return any(meet(spans, way) for way in ([at_the_border(visit.rulebook)], *ways))


def works_on(visit: Visit, way: Sequence[Span]) -> list[Works]:
    return [works for works in hindsight.works(visit) if meet(works.spans, way)]


def works_before(visit: Visit, sections: Iterable[str]) -> list[Works]:
    return works_on(visit, way_to(visit, sections))


def note_position(visit: Visit, section: str, *, is_certain: bool = True) -> None:
    """Work in a section shows which works lie between the consist and the border."""
    movement, way = visit.movement, way_to(visit, [section])
    # An old entry does not show where the consist is now, so it can only add to the doubt.
    earlier = movement.behind_works if visit.scene.in_hindsight or not is_certain else []
    now = [works.pk for works in visit.scene.works if meet(works.spans, way)]
    movement.last_seen_in, movement.behind_works = section, sorted({*earlier, *now})


def works_on_the_way(visit: Visit) -> Iterator[Finding]:
    """Before entry, the way of the whole plan. Inside, only the way out, so that the crew can still leave."""
    met = works_on(visit, way_to(visit, []) if visit.state in INSIDE else planned_way(visit))
    yield from (blocked_by(visit, works) for works in met)
    for works in visit.scene.works:
        if visit.state in INSIDE and works.pk in visit.movement.behind_works and works not in met:
            text = Text(
                "Works may lie between the consist and the border: %(place)s. "
                "The owner must report their end, or the crew must report that it stands clear of them.",
                place=works.where,
            )
            yield Finding("works_on_the_way", warnings_clause(visit.rulebook), text)


def way_closed(visit: Visit, section: str, coupled: Wagons = ()) -> Iterator[Finding]:
    yield from (blocked_by(visit, works) for works in works_before(visit, [section]))
    if not visit.is_own_work and (beyond_m := moves.draw_back_m(visit.rulebook, visit.ground, section)):
        yield from _not_covered(visit, section, beyond_m, hindsight.draw_back_covered(visit, section))
    yield from loads_barred(visit, visit.ground, section, coupled)


def closed_steps(visit: Visit) -> list[list[Finding]]:
    """For each step that is left, what bars it now."""
    closed: list[list[Finding]] = []
    for made in visit.plan.made:
        section = made.step.section
        way = [at_the_border(visit.rulebook), *way_on(visit.rulebook, made.before, section).spans]
        found = [blocked_by(visit, works) for works in works_on(visit, way)]
        if visit.state in INSIDE:
            if made.draws_back:
                is_covered = visit.may_draw_back if closed else hindsight.draw_back_covered(visit, section)
                found += _not_covered(visit, section, made.draw_back_m, is_covered)
            found += loads_barred(visit, made.before, section, () if made.norm else made.group.wagons)
        closed.append(found)
    return closed


def _not_covered(visit: Visit, section: str, beyond_m: Decimal, has_cover: bool) -> Iterator[Finding]:
    if not has_cover:
        yield draw_back_not_permitted(visit, section)
    else:
        yield from landmarks_not_named(visit, beyond_m, hindsight.covered_to_m(visit))


def landmarks_not_named(visit: Visit, beyond_m: Decimal, covered_to_m: Decimal | None) -> Iterator[Finding]:
    """The station master keeps the station clear only as far as he has said."""
    if covered_to_m is not None and beyond_m > covered_to_m:
        passed = moves.landmarks_passed(visit.rulebook, beyond_m)
        text = Text(
            "The draw-back passes what the permission does not name: %(landmarks)s. "
            "The station master must grant that.",
            landmarks=[each.name for each in passed if each.at_m >= covered_to_m],
        )
        yield Finding("draw_back_not_permitted", visit.rulebook.permission.clause, text)


def wagons_behind(visit: Visit) -> list[str]:
    """Those that are recorded between a consist inside and the border."""
    ground = visit.ground
    closed = behind(visit.rulebook, ground.stands_in, ground.occupied, ground.obstructed)
    return [number for number, there in ground.places.items() if there in closed]


def draw_back_not_permitted(visit: Visit, section: str) -> Finding:
    text = Text(
        "Going on to %(section)s draws the consist back over the border. The station master must grant that.",
        section=section,
    )
    if visit.permission and visit.state == State.ON_SIDING:
        text = Text(
            "The crew must read back the permission before it goes on to %(section)s.", section=section
        )
    return Finding("draw_back_not_permitted", visit.rulebook.permission.clause, text)


def blocked_by(visit: Visit, works: Works) -> Finding:
    text = Text(
        "Works block the way: %(place)s. The owner must report their end, or change the plan.",
        place=works.where,
    )
    return Finding("works_on_the_way", warnings_clause(visit.rulebook), text)
