"""Placing numbered shoes, whether in a movement or outside one."""

from collections.abc import Collection, Mapping, Sequence

from siding.rules.findings import Finding, Invalid, Refused
from siding.rules.ground import Ground, Group, PlacedShoe
from siding.rules.moves import shoe_for
from siding.rules.rulebook import Rulebook
from siding.rules.text import Text


def check_shoe_numbers(rulebook: Rulebook, by_side: Mapping[str, Sequence[int]], section: str = "") -> None:
    if section:
        place = rulebook.section(section)
        for side in by_side:
            place.side(side)
    listed = [number for shoes in by_side.values() for number in shoes]
    if len(set(listed)) != len(listed):
        raise Invalid(Finding("shoe_listed_twice", "", Text("A shoe is listed twice."), field="shoes"))
    if strange := [number for number in listed if not 1 <= number <= rulebook.shoes.count]:
        text = Text(
            "The shoes are numbered 1 to %(last)s, not %(strange)s.",
            last=rulebook.shoes.count,
            strange=strange,
        )
        raise Invalid(Finding("unknown_shoe", rulebook.shoes.clause, text, field="shoes"))


def standing_part(ground: Ground, section: str, named: Collection[str]) -> Group | None:
    for group in ground.groups_in(section):
        if set(named) <= set(group.numbers):
            return Group(section, tuple(wagon for wagon in group.wagons if wagon.number in named))
    return None


def placed_shoes(
    rulebook: Rulebook, ground: Ground, group: Group, by_side: Mapping[str, Sequence[int]]
) -> list[PlacedShoe]:
    section = rulebook.section(group.section)
    placed = [
        shoe_for(group, section.side(side), number) for side, shoes in by_side.items() for number in shoes
    ]
    if taken := [shoe.number for shoe in placed if shoe.number not in ground.box]:
        text = Text("Not in the box: %(shoes)s. Choose other shoes.", shoes=rulebook.shoe_marks(taken))
        raise Refused(Finding("shoe_not_free", rulebook.shoes.clause, text, field="shoes"))
    return placed


def shoes_placed(rulebook: Rulebook, group: Group, placed: Sequence[PlacedShoe]) -> Text:
    sides = [
        Text("%(side)s %(shoes)s", side=side.name, shoes=rulebook.shoe_marks(numbers))
        for side in rulebook.section(group.section).sides
        if (numbers := [shoe.number for shoe in placed if shoe.side == side.id])
    ]
    return Text(
        "Shoes placed under %(axles)s axles in %(section)s: %(sides)s.",
        axles=group.axles,
        section=group.section,
        sides=sides or Text("none"),
    )
