from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.db.models import Exists, OuterRef
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from operations.commands import bodies, track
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
from siding.rules.findings import Finding
from siding.rules.places import spots
from siding.web.bodies import Body, Posted
from siding.web.forms import Form
from siding.web.pages import form_page, opened_by_a_person, page


def _posted(request: HttpRequest, siding: Siding, **known: Any) -> Posted:
    return Posted(request.POST, siding.rulebook.place.time_zone, siding=siding.pk, **known)


def _showing(siding: Siding, body: type[Body], values: Any, **more: Any) -> Callable[[list[Finding]], Any]:
    """The context of a page with one form."""
    about = spots(siding.rulebook)
    return lambda findings: {"siding": siding, "form": Form(values, findings, body=body, about=about), **more}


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
    siding = _own_siding(user, siding_id)
    return form_page(
        request,
        "track/order_warning.html",
        lambda: warnings.path(track.report("warnings", user, _posted(request, siding))),
        _showing(siding, bodies.TermsBody, request.POST or request.GET),
    )


@page
def change_warning(request: HttpRequest, user: User, id: int) -> HttpResponse:
    found = track.find(TrackWarning, user, id)
    acting_role(roles_over(found, user), [Role.OWNER])
    zone = found.siding.rulebook.place.time_zone
    terms = {"place": found.place, "speed_kmh": found.speed_kmh, "conditions": found.conditions}
    for name, moment in (("starts_at", found.starts_at), ("ends_at", found.ends_at)):
        terms[name] = f"{moment.astimezone(zone):%Y-%m-%dT%H:%M}" if moment else ""
    return form_page(
        request,
        "track/order_warning.html",
        lambda: warnings.path(track.act_on_warning(user, found, "change", _posted(request, found.siding))),
        _showing(found.siding, bodies.TermsBody, request.POST or terms, warning=found),
    )


class MastersFields(bodies.DeclineBody, bodies.SignatureBody):
    """A warning is either still to be issued or to be signed for, so its page shows one of the two."""


@page
def warning(request: HttpRequest, user: User, id: int) -> HttpResponse:
    found = track.find(TrackWarning, user, id)
    if opened_by_a_person(request):
        seen(user, warnings.subject(found))
    signed = found.signatures.order_by("id")
    under_way = found.siding.movements.filter(state__in=UNDER_WAY).order_by("id")
    is_signed = Exists(signed.filter(movement=OuterRef("pk")))
    to_record: Any = under_way.annotate(is_signed=is_signed).order_by("is_signed", "id")
    relief = {False: "", True: " · " + _("relief driver")}
    context = {
        "warning": found,
        "words": warnings.words(found),
        "roles": roles_over(found, user),
        "signatures": signed,
        "under_way": to_record,
        "movements": lambda: [
            (each.pk, f"{each.pk} · {each.get_state_display()}{relief[each.is_signed]}") for each in to_record
        ],
        "to_sign": under_way.exclude(pk__in=signed.filter(driver=str(user)).values("movement")),
        "change": found.changes.exclude(number=None, ended_at__isnull=False).last(),
    }
    body = _posted(request, found.siding)
    return form_page(
        request,
        "track/warning.html",
        lambda: warnings.path(track.act_on_warning(user, found, body.get("do", ""), body)),
        _showing(found.siding, MastersFields, body, **context),
    )


@page
def start_works(request: HttpRequest, user: User, siding_id: str) -> HttpResponse:
    siding = _own_siding(user, siding_id)
    soon = (Scene(siding).now + timedelta(hours=4)).astimezone(siding.rulebook.place.time_zone)
    values = {"planned_end": f"{soon:%Y-%m-%dT%H:00}"} | Posted(request.POST or request.GET)
    return form_page(
        request,
        "track/start_works.html",
        lambda: works.path(track.report("works", user, _posted(request, siding))),
        _showing(siding, bodies.WorksBody, values),
    )


@page
def works_page(request: HttpRequest, user: User, id: int) -> HttpResponse:
    found = track.find(Works, user, id)
    roles = roles_over(found, user)
    context = {"works": found, "roles": roles, "may_end": bool(roles & {*works.ENDERS})}
    return form_page(
        request,
        "track/works.html",
        lambda: works.path(track.end_works(user, found, _posted(request, found.siding))),
        _showing(found.siding, bodies.WorksEndBody, request.POST, **context),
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
    describe = _("or describe the defect")
    context = {
        "is_owner": Role.OWNER in scene.roles,
        "due_at": inspections.due_at(scene),
        "items": [
            (item, label, item in form.getlist("in_order"), defects.get(item), f"{label}: {describe}")
            for item, label in items.items()
        ],
        "open_defects": [
            (item, Inspection.ITEMS[item], text, likely_place.get(item, ""))
            for item, text in still_open.items()
        ],
        "inspections": [
            (each, [(Inspection.ITEMS[i], text, i in each.mended) for i, text in each.defects.items()])
            for each in scene.siding.inspections.select_related("inspector").order_by("-id")[:20]
        ],
    }

    def command() -> str:
        if "mended" in form:
            act_on_siding(user, scene.siding, "report_mended", lambda: {"items": form.getlist("mended")})
            messages.success(request, _("Recorded."))
            return request.path
        track.report("inspections", user, _posted(request, scene.siding, defects=defects))
        return f"{request.path}#made"

    showing = _showing(scene.siding, bodies.InspectionBody, form, **context)
    return form_page(request, "track/inspections.html", command, showing)
