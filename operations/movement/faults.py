"""What is wrong with the ground. Every screen, answer and reminder shows this one list."""

from collections.abc import Iterator
from dataclasses import replace

from operations.models import Inspection
from operations.movement.scene import Scene
from siding.accounts.models import Role
from siding.rules.findings import Finding
from siding.rules.ground import Ground, Group
from siding.rules.moves import over_capacity
from siding.rules.places import place_name
from siding.rules.rulebook import Rulebook
from siding.rules.securing import at_least, securing_of, under_secured
from siding.rules.text import Text, sentences
from siding.rules.wind import norm_if_any

# Those over which wagons may roll.
UNSECURED = ("under_secured", "no_norm", "wagons_astray", "wagon_missing")


def open_faults(scene: Scene) -> list[Finding]:
    """As warnings: a fault is for people to weigh, and refuses neither readiness nor a grant."""
    found = [*standing_faults(scene), *missing_wagons(scene), *defects(scene)]
    return [finding.as_warning() for finding in found]


def standing_faults(scene: Scene, section: str = "") -> list[Finding]:
    """What is wrong with the wagons as they stand, in one section or in all."""
    ground = scene.ground
    if section:
        ground = replace(ground, groups=tuple(ground.groups_in(section)), strays=())
    found = list(unsecured(scene.rulebook, ground, strong_wind=scene.strong_wind))
    for occupied in dict.fromkeys(group.section for group in ground.groups):
        found += _overfull(scene.rulebook, ground, occupied)
    return found


def unsecured(rulebook: Rulebook, ground: Ground, *, strong_wind: bool) -> Iterator[Finding]:
    for group in ground.groups:
        if norm_if_any(rulebook, group, strong_wind=strong_wind):
            short = under_secured(rulebook, ground, group, strong_wind=strong_wind)
            yield from (_naming(finding, group) for finding in short)
        else:
            text = Text(
                "The group of %(axles)s axles in %(section)s has no securing norm. "
                "Shoes under it: %(shoes)s. It must be divided, or wagons taken away.",
                axles=group.axles,
                section=group.section,
                shoes=len(ground.shoes_under(group.wagons)),
            )
            if lacks_shoes(rulebook, ground, group):
                first = Text("Put shoes under it now, at least as the nearest row of the table gives.")
                text = sentences(text, first)
            yield _naming(Finding("no_norm", rulebook.securing.clause, text), group)
    for group in ground.strays:
        text = Text(
            "Wagons stand outside every section, where there is no norm: %(place)s. Shoes under them: "
            "%(shoes)s. They must be fetched.",
            place=place_name(rulebook, group.section),
            shoes=len(ground.shoes_under(group.wagons)),
        )
        if lacks_shoes(rulebook, ground, group):
            text = sentences(text, Text("Put shoes under them now, on both sides."))
        yield _naming(Finding("wagons_astray", rulebook.securing.clause, text), group)


def lacks_shoes(rulebook: Rulebook, ground: Ground, group: Group) -> bool:
    """Of a group with no norm: whether it has not even the least that anybody would put under it."""
    if group in ground.strays:
        return not ground.shoes_under(group.wagons)
    return any(side.lacking for side in securing_of(rulebook, ground, group, at_least(rulebook, group)))


def _overfull(rulebook: Rulebook, ground: Ground, section: str) -> Iterator[Finding]:
    for finding in over_capacity(rulebook, ground, section):
        text = Text(
            "%(section)s is overfull: it holds %(capacity)s m, and %(occupied)s m of wagons stand there.",
            section=section,
            capacity=rulebook.capacity_m(rulebook.section(section)),
            occupied=ground.occupied_m(section),
        )
        yield _naming(replace(finding, text=text), *ground.groups_in(section))


def _naming(finding: Finding, *groups: Group) -> Finding:
    wagons = Text("Wagons: %(wagons)s.", wagons=[number for group in groups for number in group.numbers])
    return replace(finding, text=sentences(finding.text, wagons))


def missing_wagons(scene: Scene) -> Iterator[Finding]:
    for wagon in scene.missing_wagons:
        text = Text(
            "Wagon %(number)s was last seen in %(section)s, and its place is not known. "
            "It may stand unsecured. The owner must look, and state what stands there.",
            number=wagon.number,
            section=place_name(scene.rulebook, wagon.last_seen_in),
        )
        yield Finding("wagon_missing", "", text)


def defects(scene: Scene) -> Iterator[Finding]:
    if not (inspection := scene.inspection):
        return
    day = f"{inspection.at.astimezone(scene.rulebook.place.time_zone):%d.%m.%Y}"
    for item, defect in inspection.open_defects.items():
        text = Text(
            "Defect found on %(day)s and not mended. %(item)s: %(defect)s",
            day=day,
            item=Inspection.ITEMS[item],
            defect=defect,
        )
        yield Finding("defect", "", text)


def raise_alarm(scene: Scene, faults: list[Finding]) -> None:
    if faults:
        with scene.by_itself():
            scene.record(
                "standing_alarm",
                sentences(Text("Standing wagons need attention."), *(fault.text for fault in faults)),
                tell=[Role.OWNER, Role.STATION_MASTER, *([Role.SHUNTER] if scene.holder() else [])],
                urgent=True,
                details={"findings": [fault.code for fault in faults]},
            )


def alarm_for_new(scene: Scene, known: list[Finding]) -> None:
    """`known` are the standing faults from before a change."""
    told = {finding.message for finding in known}
    raise_alarm(scene, [fault for fault in standing_faults(scene) if fault.message not in told])
