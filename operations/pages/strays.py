"""Wagons that stand outside every section, a place at a time."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from operations.commands.sidings import act_on_siding, find_siding
from operations.movement.scene import Scene
from operations.pages.notation import COLUMNS, read_shoes, write_shoes, write_wagons
from operations.pages.siding import overview, whereabouts
from operations.services.strays import WITNESSES
from siding.accounts.access import acting_role, unknown
from siding.accounts.models import User
from siding.caveats import caveat
from siding.rules.findings import Finding, Invalid, Refused
from siding.rules.text import Text
from siding.rules.wagon_lists import read_list
from siding.rules.wagons import numbers
from siding.rules.ways import is_astray, place_name, spots
from siding.web.errors import STATUS
from siding.web.pages import page, posted_once


@page
def strays(request: HttpRequest, user: User, siding_id: str) -> HttpResponse:
    scene, form = Scene(find_siding(user, siding_id), user), request.POST
    acting_role(scene.roles, WITNESSES)
    ground, place = scene.ground, form.get("place") or request.GET.get("place", "")
    places = [each for each in spots(scene.rulebook) if is_astray(each.id)]
    context: dict[str, Any] = {"site": overview(scene), "spots": places}
    if not place:
        return render(request, "track/strays.html", context)
    there = next((group.wagons for group in ground.strays if group.section == place), ())
    missed = [each.number for each in scene.missing_wagons if each.last_seen_in == place]
    if not (there or missed) and place not in (each.id for each in places):
        raise unknown()
    shoes = write_shoes([shoe.number for shoe in ground.shoes_under(there)], scene.rulebook.shoes.mark)
    seen, status = " ".join([*numbers(there), shoes]), 200

    def command() -> str:
        if form.get("seen", seen) != seen:
            text = Text(
                "The record of %(section)s has changed since you saw it. Look again.",
                section=place_name(scene.rulebook, place),
            )
            raise Refused(Finding("stale_version", "", text))
        stated = {"wagons": []} if form.get("do") == "clear" else _stated(scene, form)
        act_on_siding(user, scene.siding, "report_strays", lambda: {"place": place, **stated})
        messages.success(request, _("Recorded."))
        return reverse("strays", args=[siding_id])

    typed: Any = {"wagons": write_wagons(there), "shoes": shoes}
    if request.method == "POST":
        try:
            return redirect(posted_once(request, command))
        except (Invalid, Refused) as no:
            context["findings"], status = no.findings, STATUS[type(no)]
            typed = typed if "stale_version" in no.codes else form
    context |= {
        "place": place,
        "place_name": place_name(scene.rulebook, place),
        "there": there,
        "missed": missed,
        "seen": seen,
        "typed": typed,
        "known": [(name, group) for name, group in whereabouts(scene) if group.section != place],
        "picked": form.getlist("picked"),
        "example": write_shoes([1, 2], scene.rulebook.shoes.mark),
    }
    return render(request, "track/strays_at.html", context, status=status)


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
    Invalid.raise_for(findings := listed.findings())
    for doubt in findings:
        caveat(doubt)
    return [{name: v for name, v in entry.values.items() if name != "load_t"} for entry in listed.entries]
