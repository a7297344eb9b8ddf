"""The installable app: a shell that holds nobody's data, and the routes by which it keeps in step."""

import hashlib
from functools import cache
from pathlib import Path
from typing import Any

import segno
from django.conf import settings
from django.contrib.staticfiles import finders
from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.middleware.csrf import get_token
from django.shortcuts import render
from django.template.loader import render_to_string
from django.templatetags.static import static
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from operations.commands import bodies, movements
from operations.commands.movements import find_movement
from operations.commands.sidings import find_siding
from operations.pages.desk import Desk
from operations.phone.snapshot import snapshot
from operations.phone.words import WORDS, for_the_scripts
from operations.services.review import apply_deadlines
from siding.accounts.access import signed_in
from siding.accounts.models import User
from siding.caveats import gathering_caveats
from siding.journal.models import Entry
from siding.rules.findings import Finding, Forbidden, Rejection
from siding.rules.text import Text
from siding.web.bodies import read
from siding.web.errors import STATUS
from siding.web.pages import page
from siding.web.parsers import ExactJSONParser

SCRIPTS = (
    *("app", "check", "consist", "dom", "ground", "holds", "loads"),
    *("plan", "store", "sync", "undo", "ways", "work"),
)
SHELL_FILES = (
    "harutee/harutee.css",
    "harutee/icon.svg",
    "harutee/live.js",
    "harutee/morph.js",
    "phone/phone.css",
    *(f"phone/{name}.js" for name in SCRIPTS),
)


def _shell() -> str:
    return render_to_string("phone/app.html", {"words": for_the_scripts()})


@require_safe
@never_cache
def app(request: HttpRequest) -> HttpResponse:
    return HttpResponse(_shell())


@cache
def _files_digest() -> bytes:
    return hashlib.sha256(
        b"".join(Path(str(finders.find(name))).read_bytes() for name in SHELL_FILES)
    ).digest()


@require_safe
@never_cache
def service_worker(request: HttpRequest) -> HttpResponse:
    """Its text changes with the release and the language, and that is what makes a phone fetch them."""
    release = hashlib.sha256(_files_digest() + _shell().encode()).hexdigest()[:16]
    context = {"release": release, "files": [reverse("phone"), *map(static, SHELL_FILES)]}
    return HttpResponse(render_to_string("phone/sw.js", context), content_type="text/javascript")


@require_safe
def manifest(request: HttpRequest) -> HttpResponse:
    icons = [
        {"src": static(f"harutee/icon-{size}.png"), "sizes": f"{size}x{size}", "type": "image/png"}
        for size in (192, 512)
    ]
    described = {
        "id": "/",
        "name": "Harutee",
        "description": _("Permission to shunt, and the brake shoe check"),
        "start_url": reverse("phone"),
        "scope": "/",
        "display": "standalone",
        "background_color": "#0d1217",
        "theme_color": "#182028",
        "icons": icons,
    }
    return JsonResponse(described, content_type="application/manifest+json")


@require_safe
@never_cache
def data(request: HttpRequest) -> HttpResponse:
    if not request.user.is_authenticated:
        return _refusal(401, Finding("not_authenticated", "", Text("Sign in again.")))
    apply_deadlines()
    return _snapshot(request)


@require_POST
def entries(request: HttpRequest) -> HttpResponse:
    """Takes one entry of the queue, and answers with the data as they are after it."""
    if not request.user.is_authenticated:
        return _refusal(401, Finding("not_authenticated", "", Text("Sign in again.")))
    user = signed_in(request)
    try:
        entry = ExactJSONParser().parse(request)  # type: ignore[arg-type]
        envelope = read(bodies.QueuedBody, entry)
        if envelope["user"] != user.pk:
            raise Forbidden(Finding("other_user", "", Text("Only the person who made an entry can send it.")))
        movement = find_movement(user, envelope["movement"])
        movements.check_role(user, movement, "record_offline")
        with gathering_caveats() as caveats:
            movements.act(user, movement, "record_offline", entry)
    except Rejection as no:
        return _refusal(STATUS[type(no)], *no.findings)
    except RequestDataTooBig:
        return _refusal(413, Finding("too_large", "", Text("The body is over 2 MB.")))
    said = [each.message for each in caveats] or _not_taken(user, envelope["movement"], str(entry["key"]))
    return _snapshot(request, caveats=said)


def _not_taken(user: User, movement_id: int, key: str) -> list[str]:
    """An entry is sent again when the first answer was lost, and the caveats with it."""
    landed = Entry.objects.filter(movement=movement_id, user=user, details__phone__key=key)
    return [str(each) for each in landed if each.action == "record_offline" or each.details.get("overtaken")]


def _snapshot(request: HttpRequest, **more: Any) -> HttpResponse:
    # The other pages have none of the app's words.
    more |= {"csrf": get_token(request), "notices_title": str(WORDS["not_as_sent"])}
    return JsonResponse(snapshot(Desk.of(request)) | more)


def _refusal(status: int, *findings: Finding) -> HttpResponse:
    return JsonResponse({"findings": [finding.as_json() for finding in findings]}, status=status)


@page
def signs(request: HttpRequest, user: User, siding_id: str) -> HttpResponse:
    siding = find_siding(user, siding_id)
    found: list[dict[str, Any]] = []
    for section in siding.rulebook.sections:
        address = f"{settings.BASE_URL}{reverse('phone')}#check/{siding.pk}/{section.id}"
        code = segno.make_qr(address, error="q").svg_data_uri(light="#fff")
        found.append({"section": section, "address": address, "code": code})
    return render(request, "phone/signs.html", {"siding": siding, "signs": found})
