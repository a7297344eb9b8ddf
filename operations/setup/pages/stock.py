"""What really stands on the siding, a section at a time."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from operations.commands.sidings import find_siding
from operations.movement.scene import Scene
from operations.movement.stated import has_been_stated, was_recorded
from operations.pages.notation import read_shoes, write_shoes
from operations.pages.siding import overview
from operations.setup import stock
from operations.setup.pages.typed_stock import StockForm, as_recorded, read_groups
from siding.accounts.access import acting_role, unknown
from siding.accounts.models import User
from siding.rules.findings import Finding
from siding.rules.rulebook import Section
from siding.rules.securing import securing_of
from siding.rules.wagons import unusual_figures
from siding.web.pages import form_page, page


def _scene(user: User, siding_id: str) -> Scene:
    scene = Scene(find_siding(user, siding_id), user)
    acting_role(scene.roles, stock.STOCKTAKERS)
    return scene


def _on_record(scene: Scene, section: Section) -> dict[str, Any]:
    groups = scene.ground.groups_in(section.id)
    return {
        "section": section,
        "groups": [(group, securing_of(scene.rulebook, scene.ground, group, None)) for group in groups],
        "findings": [each for group in groups for each in unusual_figures(group.wagons)],
    }


@page
def sections(request: HttpRequest, user: User, siding_id: str) -> HttpResponse:
    scene = _scene(user, siding_id)
    context = {
        "scene": scene,
        "site": overview(scene),
        "sections": [_on_record(scene, section) for section in scene.rulebook.sections],
        "is_first": not has_been_stated(scene.siding),
    }
    return render(request, "setup/stock.html", context)


@page
def section(request: HttpRequest, user: User, siding_id: str, section_id: str) -> HttpResponse:
    scene, form = _scene(user, siding_id), request.POST
    if not (place := scene.rulebook.sections_by_id.get(section_id)):
        raise unknown()
    mark, is_adding = scene.rulebook.shoes.mark, form.get("do") == "add"

    def command() -> str:
        groups, warnings = read_groups(scene, place, form)
        stock.set_stock(
            siding_id=siding_id,
            user=user,
            section=section_id,
            groups=groups,
            reason=form.get("reason", "").replace("\0", "").strip()[:500],
            missing_shoes=read_shoes(form.get("missing", ""), mark, "missing"),
            seen=form.get("seen", ""),
        )
        for warning in warnings:
            messages.warning(request, warning.message)
        messages.success(request, _("The record of %(section)s is saved.") % {"section": section_id})
        return reverse("stock", args=[siding_id])

    def context(findings: list[Finding]) -> dict[str, Any]:
        typed, is_correction = form.copy() or as_recorded(scene, place), was_recorded(scene, section_id)
        typed.setdefault("reason", "" if is_correction else _("First entry"))
        if is_adding or "wagons" not in typed:
            typed.appendlist("wagons", "")
        # Once told that the record has changed, and shown it, the person may send the same again.
        is_told = not form or any(each.code == "stale_version" for each in findings)
        return {
            "scene": scene,
            "site": overview(scene),
            "record": _on_record(scene, place),
            "form": StockForm(typed, findings),
            "groups": typed.getlist("wagons"),
            "example": write_shoes([1, 2], mark),
            "is_correction": is_correction,
            "seen": stock.fingerprint(scene.ground, section_id) if is_told else form.get("seen", ""),
        }

    if is_adding:
        return render(request, "setup/section_stock.html", context([]))
    return form_page(request, "setup/section_stock.html", command, context)
