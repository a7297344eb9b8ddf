"""Placing numbered shoes, whether in a movement or outside one."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from django import forms
from rest_framework import serializers as s

from operations.services.fields import WagonNumber, WagonNumbers
from siding.rules.findings import Finding, Invalid
from siding.rules.ground import Ground, Group, PlacedShoe
from siding.rules.moves import shoes_for
from siding.rules.quantities import runs
from siding.rules.rulebook import Rulebook
from siding.rules.securing import under_secured
from siding.rules.text import Text
from siding.web.bodies import MOST, Body
from siding.web.forms import asked

SECTION = asked(Text("Section"), widget=forms.Select, required=True)


class PlacingFields(Body):
    section = s.CharField(max_length=30, style=SECTION)
    wagons = WagonNumbers(allow_empty=False, max_length=MOST, style=asked(Text("Wagons")))
    shoes = s.DictField(
        child=s.ListField(child=s.IntegerField(), max_length=MOST), help_text="Side to shoe numbers"
    )
    under = s.DictField(
        child=WagonNumber(), required=False, help_text="Side to wagon, where it is not the one at that end"
    )


class ShoesFields(Body):
    shoes = s.ListField(
        child=s.IntegerField(), allow_empty=False, max_length=MOST, style=asked(Text("Shoes"))
    )


def check_shoe_numbers(rulebook: Rulebook, by_side: Mapping[str, Sequence[int]], section: str = "") -> None:
    if section:
        place = rulebook.section(section)
        for side in by_side:
            place.side(side)
    listed = [number for shoes in by_side.values() for number in shoes]
    if len(set(listed)) != len(listed):
        raise Invalid(Finding("shoe_listed_twice", "", Text("A shoe is listed twice."), field="shoes"))
    known = rulebook.shoes.numbers
    if strange := [number for number in listed if number not in known]:
        text = (
            Text("The shoes are numbered 1 to %(last)s, not %(strange)s.", last=len(known), strange=strange)
            if known[-1] == len(known)
            else Text(
                "The shoes are numbered %(known)s, not %(strange)s.", known=runs(known), strange=strange
            )
        )
        raise Invalid(Finding("unknown_shoe", rulebook.shoes.clause, text, field="shoes"))


def check_ground_values(rulebook: Rulebook, body: Mapping[str, Any]) -> None:
    shoes, section = body.get("shoes", {}), body.get("section", "")
    if isinstance(shoes, Mapping):
        check_shoe_numbers(rulebook, shoes, section)
    else:
        check_shoe_numbers(rulebook, {"": shoes})


def standing_part(ground: Ground, section: str, named: Collection[str]) -> Group | None:
    for group in ground.groups_in(section):
        if set(named) <= set(group.numbers):
            return Group(section, tuple(wagon for wagon in group.wagons if wagon.number in named))
    return None


def placed_shoes(
    rulebook: Rulebook,
    ground: Ground,
    group: Group,
    by_side: Mapping[str, Sequence[int]],
    under: Mapping[str, str] | None,
) -> list[PlacedShoe]:
    """`under` names, for a side, another wagon to begin with than the one at its end."""
    section, under = rulebook.section(group.section), under or {}
    if strangers := [
        wagon for side, wagon in under.items() if section.side(side) and wagon not in group.numbers
    ]:
        text = Text("Shoes go under the group's own wagons, not under %(wagons)s.", wagons=strangers)
        raise Invalid(Finding("not_own_wagon", rulebook.securing.clause, text, field="under"))
    ends = {side.id: group.numbers[0 if side.end == "far" else -1] for side in section.sides}
    whole = ground.group_of(group.numbers[-1]) or group  # Shoes for a part of it go on under the rest.
    placing = ((section.side(side), number) for side, shoes in by_side.items() for number in shoes)
    return shoes_for(ground, whole, placing, {**ends, **under})


def wagons_over(placed: Sequence[PlacedShoe]) -> dict[str, str]:
    """For the journal: each shoe's wagon."""
    return {str(shoe.number): shoe.wagon for shoe in placed}


def not_in_the_box(rulebook: Rulebook, ground: Ground, placed: Sequence[PlacedShoe]) -> Iterator[Finding]:
    if taken := [shoe.number for shoe in placed if shoe.number not in ground.box]:
        text = Text(
            "In use, defective or missing: %(shoes)s. Choose other shoes.", shoes=rulebook.shoe_marks(taken)
        )
        yield Finding("shoe_not_free", rulebook.shoes.clause, text, field="shoes")


def not_placed(rulebook: Rulebook, ground: Ground, shoes: Sequence[int]) -> Iterator[Finding]:
    if absent := sorted(set(shoes) - {shoe.number for shoe in ground.shoes}):
        text = Text("Not under any wagon: %(shoes)s.", shoes=rulebook.shoe_marks(absent))
        yield Finding("shoe_not_placed", rulebook.shoes.clause, text, field="shoes")


def left_under_secured(
    rulebook: Rulebook, ground: Ground, removed: Sequence[int], *, strong_wind: bool
) -> Iterator[Finding]:
    after = ground.without_shoes(removed)
    for group in ground.groups:
        if after.shoes_under(group.wagons) != ground.shoes_under(group.wagons):
            yield from under_secured(rulebook, after, group, strong_wind=strong_wind)
    if any(shoe.number in removed for group in ground.strays for shoe in ground.shoes_under(group.wagons)):
        text = Text(
            "No norm says what holds wagons outside a section. Their shoes stay on until they are coupled."
        )
        yield Finding("no_norm", rulebook.securing.clause, text, field="shoes")


def shoes_removed(rulebook: Rulebook, shoes: Sequence[int]) -> Text:
    return Text("Back in the box: %(shoes)s.", shoes=rulebook.shoe_marks(list(shoes)))


def shoes_placed(rulebook: Rulebook, group: Group, placed: Sequence[PlacedShoe]) -> Text:
    sides = [
        Text("%(side)s %(shoes)s", side=side.name, shoes=rulebook.shoe_marks(numbers))
        for side in rulebook.section(group.section).sides
        if (numbers := [shoe.number for shoe in placed if shoe.side == side.id])
    ]
    return Text(
        "Shoes placed in %(section)s (axles: %(axles)s): %(sides)s.",
        axles=group.axles,
        section=group.section,
        sides=sides or Text("none"),
    )
