from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from operations import commands
from operations.picture.drawing import draw
from operations.remarks import siding_remarks
from operations.scene import Scene
from operations.services.watch import APPLICANTS
from operations.setup.stock import has_been_stated
from operations.track import inspections, warnings
from operations.weather.cover import norm_if_any
from operations.weather.wind import fresh_gust
from siding.accounts.models import Role, User
from siding.rules.securing import securing_of
from siding.web.pages import page


def overview(scene: Scene) -> dict[str, Any]:
    """What the siding's picture, and the list under it, show."""
    rulebook, ground = scene.rulebook, scene.ground
    groups: list[dict[str, Any]] = []
    for group in sorted(ground.groups, key=lambda each: each.section):
        norm = norm_if_any(rulebook, group, strong_wind=scene.strong_wind)
        sides = securing_of(rulebook, ground, group, norm)
        groups.append(
            {"group": group, "norm": norm, "sides": sides, "lacking": sum(s.lacking for s in sides)}
        )
    return {
        "scene": scene,
        "pictures": lambda: [draw(scene, upright=upright) for upright in (False, True)],
        "groups": groups,
        "is_short": any(each["lacking"] for each in groups),
        "is_stated": lambda: has_been_stated(scene.siding),
        "gust": lambda: fresh_gust(scene),
        "warnings": lambda: [(each, warnings.words(each)) for each in scene.warnings],
        "may_request": bool(scene.roles & set(APPLICANTS)),
        "is_owner": Role.OWNER in scene.roles,
    }


@page
def siding(request: HttpRequest, user: User, siding_id: str) -> HttpResponse:
    scene = Scene(commands.find_siding(user, siding_id), user)
    context = {
        "site": overview(scene),
        "remarks": siding_remarks(scene),
        "inspection_due": inspections.due_at(scene),
    }
    return render(request, "siding.html", context)
