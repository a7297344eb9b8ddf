"""A section's groups as they are typed into the form, and back."""

from dataclasses import replace

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from operations.movement.scene import Scene
from operations.pages.notation import read_shoes, write_shoes, write_wagons
from operations.setup.api.stock import StockBody
from operations.setup.stock import StatedGroup, recorded_groups
from siding.rules.findings import Finding, Invalid
from siding.rules.rulebook import Section
from siding.rules.text import Text
from siding.rules.wagon_lists import read_list
from siding.rules.wagons import Wagon
from siding.web.forms import Form

NOT_SHOWN = ("heavy", "out_of_gauge", "cargo", "tare_t", "un_number")


class StockForm(Form):
    body = StockBody
    wagons = forms.Field(label=_("Wagons"), required=False, widget=forms.Textarea)
    shoes = forms.Field(required=False)
    missing = forms.Field(
        label=_("Missing shoes"),
        required=False,
        help_text=_("Any other shoe that you no longer list goes back to the box."),
    )


def as_recorded(scene: Scene, section: Section) -> QueryDict:
    form = QueryDict(mutable=True)
    for nth, group in enumerate(recorded_groups(scene, section.id)):
        form.appendlist("wagons", write_wagons(group.wagons))
        for side, shoes in group.shoes.items():
            form[f"shoes.{nth}.{side}"] = write_shoes(shoes, scene.rulebook.shoes.mark)
    return form


def read_groups(scene: Scene, section: Section, form: QueryDict) -> tuple[list[StatedGroup], list[Finding]]:
    """The groups, and the warnings on how they were read. Raises `Invalid` with what is wrong in each."""
    rulebook, groups, findings = scene.rulebook, [], []
    for nth, text in enumerate(form.getlist("wagons")):
        names, own = {side.id: f"shoes.{nth}.{side.id}" for side in section.sides}, f"wagons.{nth}"
        if not (text.strip() or any(form.get(name, "").strip() for name in names.values())):
            continue
        try:
            listed = read_list(text, rulebook.limits.conventional_wagon_m)
            findings += [replace(each, field=own) for each in listed.findings(nth + 1) if text.strip()]
            wagons = tuple(_keeping_marks(wagon, scene.ground.wagons) for wagon in listed.wagons)
            shoes = {side: read_shoes(form.get(n, ""), rulebook.shoes.mark, n) for side, n in names.items()}
            groups.append(StatedGroup(wagons, shoes))
        except Invalid as invalid:
            group = Text("Group %(nth)s", nth=nth + 1)
            findings += [each.at(group, each.field or own) for each in invalid.findings]
    Invalid.raise_for(findings)
    return groups, findings


def _keeping_marks(wagon: Wagon, known: dict[str, Wagon]) -> Wagon:
    """The form shows four figures; what else is known of a wagon stays. A lighter one may be empty now."""
    if not (old := known.get(wagon.number)):
        return wagon
    loaded = wagon.loaded or (old.loaded and wagon.gross_t >= old.gross_t)
    marks = {name: getattr(wagon, name) or getattr(old, name) for name in NOT_SHOWN}
    return replace(wagon, loaded=loaded, **marks)
