"""The shoe register, with wind, and the shoe log."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from operations.commands.sidings import act_on_siding, find_siding
from operations.models import Shoe
from operations.movement.scene import Scene
from operations.pages.posting import with_shoes
from operations.pages.siding import overview
from operations.services.shoe_register import KEEPERS
from operations.services.shoes import PlacingFields
from siding.accounts.models import User
from siding.journal.models import Entry
from siding.rules.findings import Invalid, Refused
from siding.rules.ways import place_name
from siding.web.errors import STATUS
from siding.web.forms import Form
from siding.web.pages import page, posted_once


@page
def register(request: HttpRequest, user: User, siding_id: str) -> HttpResponse:
    found, findings, status = find_siding(user, siding_id), [], 200

    def command() -> str:
        act_on_siding(user, found, request.POST.get("do", ""), lambda: with_shoes(request.POST))
        messages.success(request, _("Recorded."))
        return request.path

    if request.method == "POST":
        try:
            return redirect(posted_once(request, command))
        except (Invalid, Refused) as no:
            findings, status = no.findings, STATUS[type(no)]
    scene = Scene(found, user)
    shoes = list(found.shoes.order_by("number"))
    sides = {
        (section.id, side.id): side.name for section in scene.rulebook.sections for side in section.sides
    }
    places = {section: place_name(scene.rulebook, section) for section in {shoe.section for shoe in shoes}}
    context = {
        "site": overview(scene),
        "findings": findings,
        "shoes": [(s, places[s.section], sides.get((s.section, s.side))) for s in shoes],
        "all": [shoe.number for shoe in shoes],
        "placed": [shoe.number for shoe in shoes if shoe.wagon_id],
        "out_of_use": [s.number for s in shoes if s.status in (Shoe.Status.MISSING, Shoe.Status.DEFECTIVE)],
        "may_keep": bool(scene.roles & set(KEEPERS)),
        "last_check": Entry.objects.filter(siding=found, action="check_stock").order_by("id").last(),
        "placing": Form(body=PlacingFields),
        "typed": request.POST,
        "chosen": request.POST.getlist("shoes"),
    }
    return render(request, "shoes/register.html", context, status=status)


@page
def log(request: HttpRequest, user: User, siding_id: str) -> HttpResponse:
    siding = find_siding(user, siding_id)
    entries = Entry.objects.filter(siding=siding, details__has_key="shoes").order_by("-id")
    listed = Paginator(entries, 200).get_page(request.GET.get("page"))
    return render(request, "shoes/log.html", {"siding": siding, "page": listed})
