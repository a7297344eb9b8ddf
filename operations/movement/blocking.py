"""Whether works, or the lack of a permission to draw back or of an agreement, close a consist's way."""

from collections.abc import Iterable, Iterator

from operations.models import State, Works
from operations.models.states import INSIDE
from operations.movement import hindsight
from operations.movement.special_loads import loads_barred
from operations.movement.visit import Visit
from siding.rules import moves
from siding.rules.findings import Finding
from siding.rules.rulebook import Rulebook
from siding.rules.text import Text
from siding.rules.wagons import Wagons
from siding.rules.ways import meet, way_to


def warnings_clause(rulebook: Rulebook) -> str:
    return rulebook.warnings.clause if rulebook.warnings else ""


def planned_sections(visit: Visit) -> list[str]:
    if visit.state == State.REQUESTED:
        return [step.section for step in visit.plan.steps]
    return [step["section"] for step in visit.movement.steps]


def works_before(visit: Visit, sections: Iterable[str]) -> list[Works]:
    way = way_to(visit.rulebook, sections)
    return [works for works in hindsight.works(visit) if meet(works.spans, way)]


def note_position(visit: Visit, section: str, *, is_certain: bool = True) -> None:
    """Work in a section shows which works lie between the consist and the border."""
    movement, way = visit.movement, way_to(visit.rulebook, [section])
    # An old entry does not show where the consist is now, so it can only add to the doubt.
    earlier = movement.behind_works if visit.scene.in_hindsight or not is_certain else []
    now = [works.pk for works in visit.scene.works if meet(works.spans, way)]
    movement.last_seen_in, movement.behind_works = section, sorted({*earlier, *now})


def works_on_the_way(visit: Visit) -> Iterator[Finding]:
    """Before entry, the way of the whole plan. Inside, only the way out, so that the crew can still leave."""
    at_the_border = works_before(visit, [] if visit.state in INSIDE else planned_sections(visit))
    yield from (_blocked(visit, works) for works in at_the_border)
    for works in visit.scene.works:
        if visit.state in INSIDE and works.pk in visit.movement.behind_works and works not in at_the_border:
            text = Text(
                "Works may lie between the consist and the border: %(place)s. "
                "The owner must report their end, or the crew must report that it stands clear of them.",
                place=works.where,
            )
            yield Finding("works_on_the_way", warnings_clause(visit.rulebook), text)


def way_closed(visit: Visit, section: str, coupled: Wagons = ()) -> Iterator[Finding]:
    yield from (_blocked(visit, works) for works in works_before(visit, [section]))
    if moves.draws_back(visit.rulebook, visit.ground, section) and not hindsight.draw_back_covered(
        visit, section
    ):
        yield draw_back_not_permitted(visit, section)
    yield from loads_barred(visit, visit.ground, section, coupled)


def closed_steps(visit: Visit) -> list[list[Finding]]:
    """For each step that is left, what bars it now."""
    plan = visit.plan
    closed: list[list[Finding]] = []
    for before, made in zip((plan.start, *(each.after for each in plan.made)), plan.made, strict=False):
        section = made.step.section
        found = [_blocked(visit, works) for works in works_before(visit, [section])]
        if visit.state in INSIDE:
            if made.draws_back and not (
                visit.may_draw_back if closed else hindsight.draw_back_covered(visit, section)
            ):
                found.append(draw_back_not_permitted(visit, section))
            found += loads_barred(visit, before, section, () if made.norm else made.group.wagons)
        closed.append(found)
    return closed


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


def _blocked(visit: Visit, works: Works) -> Finding:
    text = Text(
        "Works block the way: %(place)s. The owner must report their end, or change the plan.",
        place=works.where,
    )
    return Finding("works_on_the_way", warnings_clause(visit.rulebook), text)
