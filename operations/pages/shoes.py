"""The shoe register, with wind, and the shoe log."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.utils.translation import gettext as _

from operations.commands.sidings import act_on_siding, find_siding
from operations.models import Shoe
from operations.movement.scene import Scene
from operations.pages.posting import with_shoes
from operations.pages.siding import overview
from operations.services.catalogue import SIDING_ACTIONS
from operations.services.shoe_register import KEEPERS
from operations.services.shoes import PlacingFields
from siding.accounts.models import User
from siding.journal.models import Entry
from siding.rules.findings import Finding
from siding.rules.places import place_name
from siding.web.forms import Form
from siding.web.pages import form_page, page


@page
def register(request: HttpRequest, user: User, siding_id: str) -> HttpResponse:
    found = find_siding(user, siding_id)

    def command() -> str:
        act_on_siding(user, found, request.POST.get("do", ""), lambda: with_shoes(request.POST))
        messages.success(request, _("Recorded."))
        return request.path

    return form_page(
        request, "shoes/register.html", command, lambda no: _register(Scene(found, user), request.POST, no)
    )


def _register(scene: Scene, typed: QueryDict, findings: list[Finding]) -> dict[str, Any]:
    site, shoes = overview(scene), list(scene.siding.shoes.order_by("number"))
    forms = {
        name: Form(*(typed, findings) if name == typed.get("do") else (), body=action.body, name=name)
        for name, action in SIDING_ACTIONS.items()
        if name in ("take_off_shoes", "report_shoes", "return_shoes", "check_stock")
    }
    sides = {
        (section.id, side.id): side.name for section in scene.rulebook.sections for side in section.sides
    }
    places = {section: place_name(scene.rulebook, section) for section in {shoe.section for shoe in shoes}}
    return {
        "site": site,
        "shoes": [(s, places[s.section], sides.get((s.section, s.side))) for s in shoes],
        "all": [shoe.number for shoe in shoes],
        "placed": [shoe.number for shoe in shoes if shoe.wagon_id],
        "out_of_use": [s.number for s in shoes if s.status in (Shoe.Status.MISSING, Shoe.Status.DEFECTIVE)],
        "may_keep": bool(scene.roles & set(KEEPERS)),
        "last_check": Entry.objects.filter(siding=scene.siding, action="check_stock").order_by("id").last(),
        "groups": [
            (each, Form(body=PlacingFields, name=f"add{each['group'].numbers[0]}")) for each in site["groups"]
        ],
        "forms": forms,
        "refused": forms.get(typed.get("do", "")),
    }


@page
def log(request: HttpRequest, user: User, siding_id: str) -> HttpResponse:
    siding = find_siding(user, siding_id)
    entries = Entry.objects.filter(siding=siding, details__has_key="shoes").order_by("-id")
    listed = Paginator(entries, 200).get_page(request.GET.get("page"))
    return render(request, "shoes/log.html", {"siding": siding, "page": listed})
