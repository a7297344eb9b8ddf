"""Wagons that stand outside every section, a place at a time."""

from dataclasses import replace
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from operations.commands.sidings import act_on_siding, find_siding
from operations.movement.scene import Scene
from operations.pages.notation import COLUMNS, read_shoes, write_shoes, write_wagons
from operations.pages.siding import overview, whereabouts
from operations.services.strays import WITNESSES, StraysBody
from siding.accounts.access import acting_role, unknown
from siding.accounts.models import User
from siding.caveats import caveat
from siding.rules.findings import Finding, Invalid, Refused
from siding.rules.places import is_astray, place_name, spots
from siding.rules.text import Text
from siding.rules.wagon_lists import read_list
from siding.rules.wagons import numbers
from siding.web.forms import Form
from siding.web.pages import form_page, page


class StraysForm(Form):
    body = StraysBody
    picked = forms.Field(label="", required=False, widget=forms.CheckboxSelectMultiple)


@page
def strays(request: HttpRequest, user: User, siding_id: str) -> HttpResponse:
    scene, form = Scene(find_siding(user, siding_id), user), request.POST
    acting_role(scene.roles, WITNESSES)
    ground, place = scene.ground, form.get("place") or request.GET.get("place", "")
    places = {each.id: each.name for each in spots(scene.rulebook) if is_astray(each.id)}
    if not place:
        listing = {"site": overview(scene), "form": StraysForm(), "places": ["", *places.items()]}
        return render(request, "track/strays.html", listing)
    there = next((group.wagons for group in ground.strays if group.section == place), ())
    missed = [each.number for each in scene.missing_wagons if each.last_seen_in == place]
    if not (there or missed) and place not in places:
        raise unknown()
    shoes = write_shoes([shoe.number for shoe in ground.shoes_under(there)], scene.rulebook.shoes.mark)
    seen, name = " ".join([*numbers(there), shoes]), place_name(scene.rulebook, place)
    is_stale = form.get("seen", seen) != seen

    def command() -> str:
        if is_stale:
            text = Text("The record of %(section)s has changed since you saw it. Look again.", section=name)
            raise Refused(Finding("stale_version", "", text))
        stated = {"wagons": []} if form.get("do") == "clear" else _stated(scene, form)
        act_on_siding(user, scene.siding, "report_strays", lambda: {"place": place, **stated})
        messages.success(request, _("Recorded."))
        return reverse("strays", args=[siding_id])

    typed = form if form and not is_stale else {"wagons": write_wagons(there), "shoes": shoes}
    shown = {
        "siding": scene.siding,
        "place": place,
        "place_name": name,
        "is_on_record": there or missed,
        "seen": seen,
        "known": [(name, group) for name, group in whereabouts(scene) if group.section != place],
        "picked": form.getlist("picked"),
        "example": write_shoes([1, 2], scene.rulebook.shoes.mark),
    }
    template = "track/strays_at.html"
    return form_page(request, template, command, lambda no: shown | {"form": StraysForm(typed, no)})


def _stated(scene: Scene, form: QueryDict) -> dict[str, Any]:
    listed = _listed(scene, form.get("wagons", ""))
    named = {each["number"] for each in listed}
    picked = [{"number": number} for number in form.getlist("picked") if number not in named]
    if not (listed or picked):
        raise Invalid(Finding("no_wagons", "", Text("Tick or list at least one wagon."), field="wagons"))
    return {"wagons": picked + listed, "shoes": read_shoes(form.get("shoes", ""), scene.rulebook.shoes.mark)}


def _listed(scene: Scene, text: str) -> list[dict[str, Any]]:
    """A known wagon needs only its number, and keeps all that the list does not say of it."""
    if not text.strip():
        return []
    listed = read_list(text, scene.rulebook.limits.conventional_wagon_m)
    known = scene.ground.wagons.values()
    listed.fill({}, {wagon.number: {name: getattr(wagon, name) for name in COLUMNS} for wagon in known})
    Invalid.raise_for(replace(each, field="wagons") for each in listed.findings())
    for doubt in listed.findings():
        caveat(doubt)
    return [{name: v for name, v in entry.values.items() if name != "load_t"} for entry in listed.entries]
