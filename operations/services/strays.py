"""Wagons that stand outside every section: rolled there, left there by mistake, or simply found."""

from collections.abc import Sequence
from dataclasses import replace

from django.forms import Select, Textarea, TextInput
from django.utils.translation import gettext_lazy
from rest_framework import serializers as s

from operations.movement.faults import alarm_for_new, standing_faults
from operations.movement.scene import Scene
from operations.services.consist import Listed, as_seen
from operations.services.fields import SeenWagonBody
from operations.services.loading import tell_the_holder
from operations.services.review import (
    CREW,
    INVOLVED,
    conditions_changed,
    stop_for_wagons,
)
from operations.services.shoe_register import hold_for_lost
from operations.services.shoes import check_shoe_numbers, wagons_over
from operations.services.siding_action import siding_action
from siding.accounts.models import Role
from siding.rules.findings import Finding, Invalid
from siding.rules.ground import Group, PlacedShoe
from siding.rules.places import is_astray, place_name, spot
from siding.rules.text import Text, sentences
from siding.rules.wagons import listed_twice, numbers
from siding.web.bodies import MOST, Body
from siding.web.forms import asked

WITNESSES = (Role.OWNER, *CREW, Role.STATION_MASTER)


class StraysBody(Body):
    place = s.CharField(
        max_length=50,
        label=gettext_lazy("Place"),
        help_text="One of the siding's `places`, but no section",
        style=asked(Text("Place"), widget=Select),
    )
    wagons = s.ListField(
        child=SeenWagonBody(),
        max_length=MOST,
        help_text="All that stand there, farthest from the border first",
        style=asked(Text("Wagons, farthest from the border first"), widget=Textarea, required=False, rows=5),
    )
    shoes = s.ListField(
        child=s.IntegerField(),
        max_length=MOST,
        required=False,
        help_text="Those under them",
        style=asked(Text("Shoes under them"), widget=TextInput, autocomplete="off"),
    )


@siding_action(Text("Wagons stand outside a section"), WITNESSES, StraysBody)
def report_strays(scene: Scene, *, place: str, wagons: Listed, shoes: Sequence[int] = ()) -> None:
    """States all that stands at the place. Known wagons and shoes are taken from where they were."""
    rulebook, before, faults = scene.rulebook, scene.ground, standing_faults(scene)
    earlier = [number for group in before.strays if group.section == place for number in group.numbers]
    is_on_record = earlier or any(each.last_seen_in == place for each in scene.missing_wagons)
    name = place_name(rulebook, place) if is_on_record else spot(rulebook, place).name
    check_shoe_numbers(rulebook, {"": shoes})
    Invalid.raise_for([*listed_twice(each["number"] for each in wagons), *_impossible(place, wagons, shoes)])
    group = Group(place, as_seen(before.wagons, wagons))
    placed = [PlacedShoe(number, place, "near", group.numbers[-1]) for number in shoes]
    # Shoes do not roll along with their wagons, so nobody knows now where those are.
    gone = {*earlier, *group.numbers}
    lost = [shoe for shoe in before.shoes if shoe.wagon in gone and shoe.number not in shoes]
    rest = before.without_wagons(gone).with_shoes_lost(lost).with_shoes(placed)
    scene.change_ground(replace(rest, strays=(*rest.strays, group) if wagons else rest.strays))
    scene.siding.missing_wagons.filter(last_seen_in=place).delete()
    removed = [number for number in earlier if number not in group.numbers]
    for number in removed:  # That they are not here does not say that they have left the siding.
        scene.siding.missing_wagons.create(number=number, last_seen_in=place)
    summary = (
        Text(
            "Wagons stand outside every section: %(place)s. Wagons: %(wagons)s.",
            place=name,
            wagons=group.numbers,
        )
        if wagons
        else Text("No wagons stand any longer at: %(place)s.", place=name)
    )
    if missing := sorted(shoe.number for shoe in lost):
        summary = sentences(summary, Text("Missing shoes: %(shoes)s.", shoes=rulebook.shoe_marks(missing)))
    details = {
        "place": place,
        "wagons": group.numbers,
        "figures": [wagon.to_stored() for wagon in group.wagons],
        "added": [number for number in group.numbers if number not in before.places],
        "removed": removed,
        "shoes": [*shoes, *missing],
        "placed": wagons_over(placed),
        "missing_shoes": missing,
    }
    scene.record("report_strays", summary, tell=INVOLVED, urgent=bool(wagons), details=details)
    alarm_for_new(
        scene, [*faults, *(each for each in standing_faults(scene) if each.code == "wagons_astray")]
    )
    hold_for_lost(scene, [shoe.number for shoe in lost if shoe.wagon in numbers(before.consist)])
    tell_the_holder(scene, before)
    if {*group.numbers} - {*earlier}:
        stop_for_wagons(scene, place)
    conditions_changed(scene, of_wagons=True)


def _impossible(place: str, wagons: Listed, shoes: Sequence[int]) -> list[Finding]:
    if not is_astray(place):
        text = Text("%(section)s is a section. Correct what stands there instead.", section=place)
        return [Finding("is_a_section", "", text, field="place")]
    if shoes and not wagons:
        return [Finding("no_wagons", "", Text("A group has shoes but no wagons."), field="wagons")]
    return []
