from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from crossings.models import Crossing
from crossings.snapshot import Snapshot
from operations.models import Movement
from operations.models.states import ENDED
from operations.movement.faults import open_faults
from operations.movement.scene import Scene
from operations.pages.desk import Desk
from operations.pages.mending import mends, read_ahead
from operations.pages.siding import overview
from operations.services.review import apply_deadlines
from operations.services.track.warnings import words
from siding.accounts.models import Role, User, sidings_of
from siding.models import Siding
from siding.web.pages import page

MOST_PICTURES, MOST_CROSSINGS = 3, 6


@page
def board(request: HttpRequest, user: User) -> HttpResponse:
    apply_deadlines()
    desk, sidings = Desk.of(request), list(sidings_of(user).order_by("name"))
    few = len(sidings) <= MOST_PICTURES
    owned = _owned(desk)
    if owned and not few:
        read_ahead(owned, desk.now)
    overviews = [overview(desk.scene(siding)) for siding in sidings] if few else []
    ended = Movement.objects.visible_to(user).filter(state__in=ENDED, securing_check_due=False)
    context = {
        "warnings": [(each, words(each)) for each in desk.warnings],
        "sidings": sidings,
        "overviews": overviews,
        "crossings": [] if sidings else [Snapshot(each, desk.now) for each in _few_crossings(user)],
        "mends": [(scene.siding, mend) for scene in owned for mend in mends(scene, open_faults(scene))],
        "ended": ended.order_by("-id")[:5] if few else [],
    }
    return render(request, "board.html", context)


def _owned(desk: Desk) -> list[Scene]:
    ids = [each.siding_id for each in desk.appointments if each.role == Role.OWNER]
    found = Siding.objects.filter(pk__in=ids).select_related("rulebook_version").order_by("name")
    return [desk.scene(siding) for siding in found]


def _few_crossings(user: User) -> list[Crossing]:
    """Of many, the crossings' own page shows first those that need attention."""
    found = list(Crossing.seen_by(user).order_by("name")[: MOST_CROSSINGS + 1])
    return found if len(found) <= MOST_CROSSINGS else []


@page
def attention(request: HttpRequest, user: User) -> HttpResponse:
    """The part of the frame that must be current on every page."""
    return render(request, "parts/attention.html")
