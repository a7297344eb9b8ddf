from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.db.models import Exists, OuterRef
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from operations.commands import track
from operations.commands.sidings import act_on_siding, find_siding
from operations.models import Inspection, TrackWarning, Works
from operations.models.states import UNDER_WAY
from operations.movement.scene import Scene
from operations.services.track import inspections, warnings, works
from operations.services.track.notices import roles_over
from siding.accounts.access import acting_role
from siding.accounts.models import Role, User
from siding.models import Siding
from siding.notifications.services import seen
from siding.rules.findings import Invalid, Refused
from siding.rules.ways import spots
from siding.web.bodies import Posted
from siding.web.errors import STATUS
from siding.web.pages import opened_by_a_person, page, posted_once


def _form_page(
    request: HttpRequest,
    siding: Siding,
    template: str,
    context: dict[str, Any],
    command: Callable[[Any], str],
) -> HttpResponse:
    """`command` takes the form as an API body, and gives the page to go on to."""
    context = {"siding": siding, "spots": list(spots(siding.rulebook)), "typed": request.GET, **context}
    if request.method != "POST":
        return render(request, template, context)
    body = Posted(request.POST, siding.rulebook.place.time_zone, siding=siding.pk)
    try:
        return redirect(posted_once(request, lambda: command(body)))
    except (Invalid, Refused) as no:
        context |= {"findings": no.findings, "typed": request.POST}
        return render(request, template, context, status=STATUS[type(no)])


def _own_siding(user: User, siding_id: str) -> Siding:
    siding = find_siding(user, siding_id)
    acting_role(user.roles_at(siding), [Role.OWNER])
    return siding


@page
def notices(request: HttpRequest, user: User) -> HttpResponse:
    latest = TrackWarning.objects.visible_to(user).order_by("-id")[:50]
    context = {
        "warnings": [(each, warnings.words(each)) for each in latest],
        "all_works": Works.objects.visible_to(user).order_by("-id")[:50],
    }
    return render(request, "track/notices.html", context)


@page
def order_warning(request: HttpRequest, user: User, siding_id: str) -> HttpResponse:
    def command(body: Any) -> str:
        return warnings.path(track.report("warnings", user, body))

    return _form_page(request, _own_siding(user, siding_id), "track/order_warning.html", {}, command)


@page
def change_warning(request: HttpRequest, user: User, id: int) -> HttpResponse:
    found = track.find(TrackWarning, user, id)
    acting_role(roles_over(found, user), [Role.OWNER])
    zone = found.siding.rulebook.place.time_zone
    typed = {"place": found.place, "speed_kmh": found.speed_kmh or "", "conditions": found.conditions}
    for name, moment in (("starts_at", found.starts_at), ("ends_at", found.ends_at)):
        typed[name] = f"{moment.astimezone(zone):%Y-%m-%dT%H:%M}" if moment else ""

    def command(body: Any) -> str:
        return warnings.path(track.act_on_warning(user, found, "change", body))

    context = {"warning": found, "typed": typed}
    return _form_page(request, found.siding, "track/order_warning.html", context, command)


@page
def warning(request: HttpRequest, user: User, id: int) -> HttpResponse:
    found = track.find(TrackWarning, user, id)
    if opened_by_a_person(request):
        seen(user, warnings.subject(found))
    signed = found.signatures.order_by("id")
    under_way = found.siding.movements.filter(state__in=UNDER_WAY).order_by("id")
    context = {
        "warning": found,
        "words": warnings.words(found),
        "roles": roles_over(found, user),
        "signatures": signed,
        "under_way": under_way.annotate(is_signed=Exists(signed.filter(movement=OuterRef("pk")))).order_by(
            "is_signed", "id"
        ),
        "to_sign": under_way.exclude(pk__in=signed.filter(driver=str(user)).values("movement")),
        "change": found.changes.exclude(number=None, ended_at__isnull=False).last(),
    }

    def command(body: Any) -> str:
        return warnings.path(track.act_on_warning(user, found, body.get("do", ""), body))

    return _form_page(request, found.siding, "track/warning.html", context, command)


@page
def start_works(request: HttpRequest, user: User, siding_id: str) -> HttpResponse:
    siding = _own_siding(user, siding_id)
    soon = (Scene(siding).now + timedelta(hours=4)).astimezone(siding.rulebook.place.time_zone)

    def command(body: Any) -> str:
        return works.path(track.report("works", user, body))

    return _form_page(request, siding, "track/start_works.html", {"soon": f"{soon:%Y-%m-%dT%H:00}"}, command)


@page
def works_page(request: HttpRequest, user: User, id: int) -> HttpResponse:
    found = track.find(Works, user, id)
    roles = roles_over(found, user)
    context = {"works": found, "roles": roles, "may_end": bool(roles & {*works.ENDERS})}
    return _form_page(
        request,
        found.siding,
        "track/works.html",
        context,
        lambda body: works.path(track.end_works(user, found, body)),
    )


@page
def inspections_page(request: HttpRequest, user: User, siding_id: str) -> HttpResponse:
    scene = Scene(find_siding(user, siding_id), user)
    items, form = inspections.items(scene.rulebook), request.POST
    still_open = scene.inspection.open_defects if scene.inspection else {}
    defects = {item: text for item in items if (text := form.get(f"defect.{item}", "").strip())}
    if request.method != "POST" or "mended" in form:  # A new inspection replaces the last one's defects.
        defects = still_open
    landmarks = {"points": scene.rulebook.points, "crossing": scene.rulebook.crossings}
    likely_place = {item: f"{item}:{found[0].id}" for item, found in landmarks.items() if len(found) == 1}
    context = {
        "is_owner": Role.OWNER in scene.roles,
        "due_at": inspections.due_at(scene),
        "items": [(item, label, defects.get(item, "")) for item, label in items.items()],
        "in_order": form.getlist("in_order"),
        "open_defects": [
            (item, Inspection.ITEMS[item], text, likely_place.get(item, ""))
            for item, text in still_open.items()
        ],
        "inspections": [
            (each, [(Inspection.ITEMS[i], text, i in each.mended) for i, text in each.defects.items()])
            for each in scene.siding.inspections.select_related("inspector").order_by("-id")[:20]
        ],
    }

    def command(body: Any) -> str:
        if "mended" in form:
            act_on_siding(user, scene.siding, "report_mended", lambda: {"items": form.getlist("mended")})
            messages.success(request, _("Recorded."))
            return request.path
        track.report("inspections", user, body | {"in_order": form.getlist("in_order"), "defects": defects})
        return reverse("inspections", args=[siding_id]) + "#made"

    return _form_page(request, scene.siding, "track/inspections.html", context, command)
