"""A section's groups as they are typed into the form, and back."""

from dataclasses import dataclass, field, replace

from django.http import QueryDict

from operations.movement.scene import Scene
from operations.pages.notation import read_shoes, write_shoes, write_wagons
from operations.setup.stock import StatedGroup, recorded_groups
from siding.rules.findings import Finding, Invalid
from siding.rules.rulebook import Section
from siding.rules.text import Text
from siding.rules.wagon_lists import read_list
from siding.rules.wagons import Wagon

NOT_SHOWN = ("heavy", "out_of_gauge", "cargo", "tare_t")


@dataclass(frozen=True)
class TypedGroup:
    wagons: str = ""
    shoes: dict[str, str] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return any(text.strip() for text in (self.wagons, *self.shoes.values()))


def as_recorded(scene: Scene, section: Section) -> list[TypedGroup]:
    return [
        TypedGroup(
            write_wagons(group.wagons),
            {side: write_shoes(shoes, scene.rulebook.shoes.mark) for side, shoes in group.shoes.items()},
        )
        for group in recorded_groups(scene, section.id)
    ]


def as_posted(form: QueryDict, section: Section) -> list[TypedGroup]:
    return [
        TypedGroup(wagons, {side.id: form.get(f"shoes.{nth}.{side.id}", "") for side in section.sides})
        for nth, wagons in enumerate(form.getlist("wagons"))
    ]


def read_groups(scene: Scene, typed: list[TypedGroup]) -> tuple[list[StatedGroup], list[Finding]]:
    """The groups, and the warnings on how they were read. Raises `Invalid` with what is wrong in each."""
    known = scene.ground.wagons
    groups, findings = [], []
    for nth, group in enumerate(typed, 1):
        if not group:
            continue
        try:
            listed = read_list(group.wagons, scene.rulebook.limits.conventional_wagon_m)
            findings += listed.findings(nth) if group.wagons.strip() else []
            wagons = tuple(_keeping_marks(wagon, known) for wagon in listed.wagons)
            shoes = {side: read_shoes(text, scene.rulebook.shoes.mark) for side, text in group.shoes.items()}
            groups.append(StatedGroup(wagons, shoes))
        except Invalid as invalid:
            findings += [finding.at(Text("Group %(nth)s", nth=nth)) for finding in invalid.findings]
    Invalid.raise_for(findings)
    return groups, findings


def _keeping_marks(wagon: Wagon, known: dict[str, Wagon]) -> Wagon:
    """The form shows four figures; what else is known of a wagon stays. A lighter one may be empty now."""
    if not (old := known.get(wagon.number)):
        return wagon
    loaded = wagon.loaded or (old.loaded and wagon.gross_t >= old.gross_t)
    marks = {name: getattr(wagon, name) or getattr(old, name) for name in NOT_SHOWN}
    return replace(wagon, loaded=loaded, **marks)
