from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from operations.commands.sidings import find_siding
from operations.movement.faults import open_faults
from operations.movement.scene import Scene
from operations.movement.stated import has_been_stated
from operations.pages.mending import mends
from operations.picture.drawing import draw
from operations.services.review import APPLICANTS
from operations.services.strays import WITNESSES
from operations.services.track import inspections, warnings
from operations.services.wind import fresh_gust
from siding.accounts.models import Role, User
from siding.rules.ground import Ground, Group
from siding.rules.places import place_name
from siding.rules.securing import securing_of
from siding.rules.text import Text
from siding.rules.wind import box_short_for_wind, norm_if_any
from siding.web.pages import page


def overview(scene: Scene) -> dict[str, Any]:
    """What the siding's picture, and the list under it, show."""
    rulebook, ground, faults = scene.rulebook, scene.ground, open_faults(scene)
    groups = [
        {
            "group": group,
            "sides": securing_of(
                rulebook, ground, group, norm_if_any(rulebook, group, strong_wind=scene.strong_wind)
            ),
            "has_fault": any(group.numbers[0] in fault.message for fault in faults),
        }
        for group in sorted(ground.groups, key=lambda each: each.section)
    ]
    strays = [
        {
            "group": group,
            "place": place_name(rulebook, group.section),
            "shoes": [shoe.number for shoe in ground.shoes_under(group.wagons)],
        }
        for group in ground.strays
    ]
    return {
        "scene": scene,
        "pictures": lambda: [draw(scene, upright=upright) for upright in (False, True)],
        "groups": groups,
        "strays": strays,
        "faults": faults,
        "mends": lambda: mends(scene, faults),
        "cautions": lambda: list(box_short_for_wind(rulebook, ground)),
        "may_report_strays": bool(scene.roles & set(WITNESSES)),
        "is_stated": lambda: has_been_stated(scene.siding),
        "gust": lambda: fresh_gust(scene),
        "warnings": lambda: [(each, warnings.words(each)) for each in scene.warnings],
        "may_request": bool(scene.roles & set(APPLICANTS)),
        "is_owner": Role.OWNER in scene.roles,
    }


def whereabouts(scene: Scene, ground: Ground | None = None) -> list[tuple[object, Group]]:
    """Every wagon inside the border, by groups, each with the name of its place."""
    ground = ground or scene.ground
    standing = [(place_name(scene.rulebook, g.section), g) for g in (*ground.strays, *ground.groups)]
    attached = [(Text("With the locomotive"), Group("", ground.consist))] if ground.consist else []
    return [*standing, *attached]


@page
def siding(request: HttpRequest, user: User, siding_id: str) -> HttpResponse:
    scene = Scene(find_siding(user, siding_id), user)
    context = {"site": overview(scene), "inspection_due": inspections.due_at(scene)}
    return render(request, "siding.html", context)
