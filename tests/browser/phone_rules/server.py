"""What the server makes of things, by its own rules and services, in the shape that `phone.js` answers in."""

from decimal import Decimal

from operations.movement import conditions, hindsight
from operations.movement.blocking import landmarks_not_named, works_before
from operations.phone.snapshot import _ground
from operations.services.guidance import _placing, next_task
from siding.rules import moves
from siding.rules.consist import LIMITS, oversize
from siding.rules.findings import Refused
from siding.rules.ground import Group
from siding.rules.securing import norm_for, norm_of, securing_of
from siding.rules.steps import shoes_wanted
from siding.rules.wagons import Wagon
from siding.rules.ways import way_on, ways_to
from tests.browser.phone_rules.sidings import as_sent


def view(visit):
    ground = _ground(visit, hindsight.first_stood(visit))
    return as_sent(
        {
            "ground": ground,
            "groups": [_securing(visit, group) for group in _groups(visit)],
            "must_stand": sorted(finding.code for finding in conditions.must_stand(visit)),
            "ways": {section.id: _way(visit, section.id) for section in visit.rulebook.sections},
            "stopped": bool(visit.stop),
            "task": task_of(visit),
            "is_task_the_phones": _is_task_the_phones(visit),
        }
    )


def _way(visit, section):
    """For every section, and not only for the one that the next entry happens to name."""
    rulebook, ground = visit.rulebook, visit.ground
    beyond_m = moves.draw_back_m(rulebook, ground, section)
    found = (
        *moves.way_blocked(rulebook, ground, section),
        *moves.draws_back_too_far(rulebook, ground, section),
        *landmarks_not_named(visit, beyond_m, visit.movement.draw_backs_to_m),
    )
    return {
        "nth": ways_to(rulebook, section).index(way_on(rulebook, ground, section)),
        "draws_back_m": float(beyond_m),
        "works": len(works_before(visit, [section])),
        "refusals": len(found),
    }


def _groups(visit):
    """Those that stand, and each that the far end of the consist could make in each section."""
    ground = visit.ground
    yield from ground.groups
    for section in visit.rulebook.sections:
        yield from (Group(section.id, ground.consist[:n]) for n in range(1, len(ground.consist) + 1))


def _securing(visit, group):
    named, ground = {"section": group.section, "wagons": group.numbers}, visit.ground
    try:
        norm = norm_of(visit.rulebook, group, strong_wind=visit.scene.strong_wind)
    except Refused:
        return named | {"sides": None, "offer": {}}
    sides = securing_of(visit.rulebook, ground, group, norm)
    offer = _placing(ground, group, sides, shoes_wanted(visit.rulebook, ground, group, norm)).body["shoes"]
    return named | {"sides": [[s.side.id, sorted(s.shoes), s.needed] for s in sides], "offer": offer}


def task_of(visit):
    """None where the crew is given no work on the ground."""
    task = next_task(visit)
    if not task or task.barred_by or not task.service.offline:
        return None
    about = {"section": task.group.section} if task.group else {}
    shoes = {"shoes": sorted(task.body["shoes"])} if task.service.name == "remove_shoes" else {}
    return {"event": task.service.name, **about, **task.body, **shoes}


def _is_task_the_phones(visit):
    """Not what goes by radio, nor what takes a planner: to see that a plan fails, or needs surplus shoes."""
    movement, task = visit.movement, next_task(visit)
    if visit.stop or movement.paused_in or movement.shoes_unaccounted or not visit.plan.ok:
        return False
    first = visit.plan.made[0] if visit.plan.made else None
    if first and first.norm and task.service.name == "remove_shoes":
        sides = securing_of(visit.rulebook, visit.ground, first.group, first.norm)
        is_elsewhere = any(
            s.section != first.group.section for s in visit.ground.shoes_under(visit.ground.consist)
        )
        return is_elsewhere or not {*task.body["shoes"]} & {shoe for side in sides for shoe in side.shoes}
    return True


def norms(rulebook):
    """At the end of every row, and on both sides of it."""
    for section in rulebook.sections:
        rows = [row for side in section.sides for row in side.norm + side.loaded_norm]
        ends = {end // 2 * 2 for row in rows for end in (row.from_axles or 2, row.to_axles)}
        for axles in sorted({end + off for end in ends for off in (-2, 0, 2)} - {0}):
            for loaded, wind in ((False, False), (False, True), (True, False), (True, True)):
                try:
                    shoes = norm_for(rulebook, section, axles, strong_wind=wind, loaded=loaded).shoes_by_side
                except Refused:
                    shoes = None
                yield {"section": section.id, "axles": axles, "loaded": loaded, "wind": wind, "shoes": shoes}


def around_limits(rulebook, random, coarse=1):
    """For each limit, consists that are just under it, exactly at it and just over it.

    `coarse` makes them of fewer and larger wagons, which are quicker to plan for.
    """
    for limit in LIMITS:
        if most := getattr(rulebook.limits, limit.key):
            for off in (-1, 0, 1):
                yield limit, off, _consist_at(limit, most, off, random, coarse)


def _consist_at(limit, most, off, random, coarse):
    def wagon(**figures):
        return {"axles": random.choice([2, 4, 6]), "length_m": 12, "gross_t": 20, **figures}

    figure = limit.figure
    step = {"length_m": Decimal("0.001"), "gross_t": Decimal("0.001"), "axles": 2}.get(figure, 1)
    if limit.per != "consist":
        one = wagon()
        return [wagon(), one | {figure: most * (one["axles"] if limit.per == "axle" else 1) + off * step}]
    left, consist = most + off * step, []
    shares = {"length_m": (11_000, 19_000), "gross_t": (50_000, 95_000), "axles": (1, 3)}.get(figure, (1, 1))
    while left > 0:  # In thousandths that binary fractions do not hold.
        share = min(left, random.randint(*shares) * step * (coarse if step != 1 else 1))
        consist.append(wagon(**{} if figure == "wagons" else {figure: share if step != 1 else True}))
        left -= share
    return consist


def limits(rulebook, random):
    for limit, off, consist in around_limits(rulebook, random):
        wagons = tuple(Wagon.from_stored({"number": str(n), **each}) for n, each in enumerate(consist))
        found = list(oversize(rulebook, wagons))
        assert (limit.code in [finding.code for finding in found]) == (off > 0)
        yield {
            "wagons": [{name: float(value) for name, value in each.items()} for each in consist],
            "over": [[finding.code, finding.message] for finding in found],
        }
