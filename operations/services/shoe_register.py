"""The shoes outside a movement's own work: adding and taking off, defects, losses and stock checks."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from rest_framework import serializers as s

from operations.models import Shoe
from operations.movement import conditions
from operations.movement.faults import unsecured
from operations.movement.scene import Scene
from operations.movement.visit import Visit
from operations.services import shoes as placing
from operations.services.review import INVOLVED, conditions_changed
from operations.services.siding_action import siding_action
from siding.accounts.models import Role
from siding.caveats import caveat
from siding.rules.findings import Finding, Refused
from siding.rules.text import Text, sentences
from siding.web.bodies import Body, optional_text
from siding.web.forms import asked

KEEPERS = (Role.OWNER, Role.SHUNTER)


@siding_action(Text("Shoes are on"), KEEPERS, placing.PlacingFields)
def add_shoes(
    scene: Scene,
    *,
    section: str,
    wagons: Collection[str],
    shoes: Mapping[str, Sequence[int]],
    under: Mapping[str, str] | None = None,
) -> None:
    placing.check_shoe_numbers(scene.rulebook, shoes, section)
    if not (group := placing.standing_part(scene.ground, section, wagons)):
        text = Text("These wagons are not of one group standing in %(section)s.", section=section)
        raise Refused(Finding("wagon_not_here", "", text))
    placed = placing.placed_shoes(scene.rulebook, scene.ground, group, shoes, under)
    Refused.raise_for(placing.not_in_the_box(scene.rulebook, scene.ground, placed))
    scene.change_ground(scene.ground.with_shoes(placed))
    details: dict[str, Any] = {
        "section": section,
        "wagons": group.numbers,
        "shoes": shoes,
        "under": under or {},
    }
    details["placed"] = placing.wagons_over(placed)
    scene.record("add_shoes", placing.shoes_placed(scene.rulebook, group, placed), details=details)
    conditions_changed(scene)


@siding_action(Text("Shoes are off"), KEEPERS, placing.ShoesFields)
def take_off_shoes(scene: Scene, *, shoes: Sequence[int]) -> None:
    """Such as those for wind, once it is over. The group must stay secured to its norm."""
    rulebook, ground = scene.rulebook, scene.ground
    placing.check_shoe_numbers(rulebook, {"": shoes})
    found = [
        *placing.not_placed(rulebook, ground, shoes),
        *placing.left_under_secured(rulebook, ground, shoes, strong_wind=scene.strong_wind),
    ]
    if any(shoe.number in shoes for shoe in ground.shoes_under(ground.consist)):
        text = Text("Shoes under the consist are taken off by its shunter, in the movement.")
        found.append(Finding("shoe_under_consist", rulebook.clauses.shoes_on_and_off, text))
    Refused.raise_for(found)
    scene.change_ground(ground.without_shoes(shoes))
    scene.record("take_off_shoes", placing.shoes_removed(rulebook, shoes), details={"shoes": shoes})
    conditions_changed(scene)


class ShoeReportBody(placing.ShoesFields):
    status = s.ChoiceField(["defective", "missing"])
    reason = optional_text(style=asked(Text("Note")))


@siding_action(Text("Report a defective or missing shoe"), KEEPERS, ShoeReportBody)
def report_shoes(scene: Scene, *, shoes: Sequence[int], status: str, reason: str = "") -> None:
    """Defective and set aside, or missing. Never refused: if a group is then short, that is an alarm."""
    placing.check_shoe_numbers(scene.rulebook, {"": shoes})
    defective, marks = status == Shoe.Status.DEFECTIVE, scene.rulebook.shoe_marks(list(shoes))
    attached = {shoe.number for shoe in scene.ground.shoes_under(scene.ground.consist)}
    under = placing.wagons_over([shoe for shoe in scene.ground.shoes if shoe.number in shoes])
    scene.siding.shoes.filter(number__in=shoes).update(
        wagon=None, section="", side="", defective=defective, missing=not defective, since=scene.now
    )
    scene.forget_ground()
    summary = (
        Text("Defective and set aside: %(shoes)s. %(reason)s", shoes=marks, reason=reason)
        if defective
        else Text("Missing: %(shoes)s. %(reason)s", shoes=marks, reason=reason)
    )
    details = {"shoes": shoes, "status": status, "reason": reason, "under": under}
    record_with_alarm(scene, "report_shoes", summary, details)
    hold_for_lost(scene, () if defective else attached & {*shoes})
    conditions_changed(scene)


@siding_action(Text("Sound and back in the box"), [Role.OWNER], placing.ShoesFields)
def return_shoes(scene: Scene, *, shoes: Sequence[int]) -> None:
    """Shoes that have been found, mended or replaced go back into the box."""
    placing.check_shoe_numbers(scene.rulebook, {"": shoes})
    out_of_use = scene.siding.shoes.filter(number__in=shoes, wagon=None).exclude(
        missing=False, defective=False
    )
    if out_of_use.update(missing=False, defective=False, since=scene.now) != len(shoes):
        text = Text("Not all of these shoes are missing or defective.")
        raise Refused(Finding("shoe_not_missing", "", text, field="shoes"))
    summary = Text("Sound and back in the box: %(shoes)s.", shoes=scene.rulebook.shoe_marks(list(shoes)))
    scene.record("return_shoes", summary, details={"shoes": shoes})
    conditions_changed(scene)


class StockCheckBody(Body):
    in_box = s.ListField(
        child=s.IntegerField(),
        max_length=500,
        help_text="The shoes seen in the box",
        style=asked(Text("In the box")),
    )


@siding_action(Text("Stock check"), KEEPERS, StockCheckBody)
def check_stock(scene: Scene, *, in_box: Sequence[int]) -> None:
    """`in_box` is what was seen there. The register follows it."""
    placing.check_shoe_numbers(scene.rulebook, {"": in_box})
    before, marks = scene.ground, scene.rulebook.shoe_marks
    scene.change_ground(replace(before.without_shoes(in_box), box=tuple(in_box)))
    lost, found = sorted({*before.box} - {*in_box}), sorted({*scene.ground.box} - {*before.box})
    summary = sentences(
        Text("Stock check. Shoes in the box: %(count)s.", count=len(scene.ground.box)),
        *([Text("Missing: %(shoes)s. %(reason)s", shoes=marks(lost), reason="")] if lost else []),
        *([Text("Recorded elsewhere but found in the box: %(shoes)s.", shoes=marks(found))] if found else []),
    )
    if set_aside := sorted({*in_box} - {*scene.ground.box}):
        text = Text(
            "Recorded as defective, and not counted until the owner records them as sound: %(shoes)s.",
            shoes=marks(set_aside),
        )
        caveat(Finding("shoe_not_free", scene.rulebook.shoes.clause, text, field="in_box"))
        summary = sentences(summary, text)
    details = {"shoes": lost + found, "in_box": in_box}
    if lost or found:
        record_with_alarm(scene, "check_stock", summary, details)
        conditions_changed(scene)
    else:
        scene.record("check_stock", summary, details=details)


def record_with_alarm(scene: Scene, action: str, summary: Text, details: dict[str, Any]) -> None:
    alarms = [each.text for each in unsecured(scene.rulebook, scene.ground, strong_wind=scene.strong_wind)]
    tell = [Role.OWNER, Role.STATION_MASTER] if alarms else [Role.OWNER]
    scene.record(action, sentences(summary, *alarms), tell=tell, urgent=bool(alarms), details=details)


def hold_for_lost(scene: Scene, lost: Collection[int]) -> None:
    """For shoes that have gone missing from under the consist."""
    if lost and (holder := scene.holder()):
        visit, holder.shoes_unaccounted = Visit(scene, holder), sorted({*holder.shoes_unaccounted, *lost})
        with scene.by_itself():
            for finding in conditions.wheels_not_clear(visit):
                visit.record(
                    "shoes_unaccounted", finding.text, tell=INVOLVED, urgent=True, shoes=sorted(lost)
                )
