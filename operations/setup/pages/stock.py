"""What really stands on the siding, a section at a time."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from operations.commands.sidings import find_siding
from operations.movement.scene import Scene
from operations.movement.stated import has_been_stated, was_recorded
from operations.pages.notation import read_shoes, write_shoes
from operations.pages.siding import overview
from operations.setup import stock
from operations.setup.pages import typed_stock
from operations.setup.pages.guard import form_page
from siding.accounts.access import acting_role, unknown
from siding.accounts.models import User
from siding.rules.findings import Finding, Invalid, Refused
from siding.rules.rulebook import Section
from siding.rules.securing import securing_of
from siding.rules.wagons import unusual_figures
from siding.web.pages import page, posted_once


def _scene(user: User, siding_id: str) -> Scene:
    scene = Scene(find_siding(user, siding_id), user)
    acting_role(scene.roles, stock.STOCKTAKERS)
    return scene


def _on_record(scene: Scene, section: Section) -> dict[str, Any]:
    groups = scene.ground.groups_in(section.id)
    doubts: list[Finding] = [each for group in groups for each in unusual_figures(group.wagons)]
    return {
        "section": section,
        "groups": [(group, securing_of(scene.rulebook, scene.ground, group, None)) for group in groups],
        "findings": doubts,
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
    scene, form, no = _scene(user, siding_id), request.POST, None
    if not (place := scene.rulebook.sections_by_id.get(section_id)):
        raise unknown()
    typed = typed_stock.as_posted(form, place) if form else typed_stock.as_recorded(scene, place)
    adding = form.get("do") == "add"
    if form and not adding:
        try:
            done = posted_once(request, lambda: _save(request, user, scene, section_id, typed))
            messages.success(request, _("The record of %(section)s is saved.") % {"section": section_id})
            return redirect(done)
        except (Invalid, Refused) as refused:
            no = refused
    if adding or not typed:
        typed.append(typed_stock.TypedGroup())
    is_correction = was_recorded(scene, section_id)
    # Once told that the record has changed, and shown it, the person may send the same again.
    told = not form or (no and "stale_version" in no.codes)
    context = {
        "scene": scene,
        "site": overview(scene),
        "record": _on_record(scene, place),
        "groups": [(g.wagons, [(side, g.shoes.get(side.id, "")) for side in place.sides]) for g in typed],
        "example": write_shoes([1, 2], scene.rulebook.shoes.mark),
        "is_correction": is_correction,
        "reason": form.get("reason", "" if is_correction else _("First entry")),
        "missing": form.get("missing", ""),
        "seen": stock.fingerprint(scene.ground, section_id) if told else form.get("seen", ""),
    }
    if adding:
        return render(request, "setup/section_stock.html", context)
    return form_page(request, "setup/section_stock.html", context, no)


def _save(
    request: HttpRequest, user: User, scene: Scene, section_id: str, typed: list[typed_stock.TypedGroup]
) -> str:
    groups, warnings = typed_stock.read_groups(scene, typed)
    stock.set_stock(
        siding_id=scene.siding.pk,
        user=user,
        section=section_id,
        groups=groups,
        reason=request.POST.get("reason", "").replace("\0", "").strip()[:500],
        missing_shoes=read_shoes(request.POST.get("missing", ""), scene.rulebook.shoes.mark),
        seen=request.POST.get("seen", ""),
    )
    for warning in warnings:
        messages.warning(request, warning.message)
    return reverse("stock", args=[scene.siding.pk])
