from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from crossings.models import Crossing
from crossings.snapshot import Snapshot
from operations.models import Movement
from operations.models.states import ENDED
from operations.pages.desk import Desk
from operations.pages.siding import overview
from operations.services.watch import apply_deadlines
from operations.track.warnings import words
from siding.accounts.models import User
from siding.models import Siding
from siding.web.pages import page

MOST_PICTURES, MOST_CROSSINGS = 3, 6


@page
def board(request: HttpRequest, user: User) -> HttpResponse:
    apply_deadlines()
    desk, sidings = Desk.of(request), list(Siding.objects.visible_to(user).order_by("name"))
    few = len(sidings) <= MOST_PICTURES
    overviews = [overview(desk.scene(siding)) for siding in sidings] if few else []
    ended = Movement.objects.visible_to(user).filter(state__in=ENDED, securing_check_due=False)
    context = {
        "warnings": [(each, words(each)) for each in desk.warnings],
        "sidings": sidings,
        "overviews": overviews,
        "crossings": [] if sidings else [Snapshot(each, desk.now) for each in _few_crossings(user)],
        "short": [site for site in overviews if site["is_owner"] and site["is_short"]],
        "ended": ended.order_by("-id")[:5] if few else [],
    }
    return render(request, "board.html", context)


def _few_crossings(user: User) -> list[Crossing]:
    """Of many, the crossings' own page shows first those that need attention."""
    found = list(Crossing.seen_by(user).order_by("name")[: MOST_CROSSINGS + 1])
    return found if len(found) <= MOST_CROSSINGS else []


@page
def attention(request: HttpRequest, user: User) -> HttpResponse:
    """The part of the frame that must be current on every page."""
    return render(request, "parts/attention.html")
