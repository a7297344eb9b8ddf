from datetime import timedelta
from typing import Any

from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from crossings.api.acting import MadeElsewhereSerializer, ReasonSerializer, TrackClearSerializer
from crossings.description import RECORDS
from crossings.design.flags import flags
from crossings.history import WORKING, History, history_of
from crossings.models import Crossing, State
from crossings.models.reset import UNFINISHED, UNSENT
from crossings.pages.bars import Bar
from crossings.pages.posting import carry_out
from crossings.services import resets, simulation
from crossings.services.alarms import unacknowledged_alarms
from crossings.services.records import WATCHERS, find_crossing
from crossings.simulator.happenings import Happening
from crossings.snapshot import Snapshot
from siding.accounts.models import Role, User
from siding.rules.findings import Finding
from siding.rules.text import Text
from siding.web.forms import Form
from siding.web.pages import form_page, page

WINDOWS = {"1": Text("Last hour"), "24": Text("Last 24 hours"), "168": Text("Last 7 days")}
BODIES = {"request": ReasonSerializer, "confirm": TrackClearSerializer, "record": MadeElsewhereSerializer}


@page
def overview(request: HttpRequest, user: User) -> HttpResponse:
    now = timezone.now()
    snapshots = [Snapshot(each, now) for each in Crossing.seen_by(user)]
    snapshots.sort(key=lambda each: (each.reading.state in WORKING, not each.automatic, str(each.crossing)))
    listed = Paginator(snapshots, 24).get_page(request.GET.get("page"))
    context = {
        "page": listed,
        "cards": [(each, _past(each, hours=1)) for each in listed],
        "alarms": unacknowledged_alarms(user)[:50],
    }
    return render(request, "crossings/overview.html", context)


@page
def detail(request: HttpRequest, user: User, crossing_id: str) -> HttpResponse:
    return form_page(
        request,
        "crossings/detail.html",
        lambda: carry_out(request, user, crossing_id),
        lambda findings: _detail(request, user, find_crossing(user, crossing_id), findings),
    )


def _detail(request: HttpRequest, user: User, crossing: Crossing, findings: list[Finding]) -> dict[str, Any]:
    snapshot, roles = Snapshot(crossing, timezone.now()), crossing.roles_of(user)
    window = asked if (asked := request.GET.get("hours", "")) in WINDOWS else "1"
    standing = Q(acknowledged_at=None) | Q(cleared_at=None)
    posted = request.POST.get("action", "")
    forms = {
        name: Form(*(request.POST, findings) if name == posted else (), body=body, name=name)
        for name, body in BODIES.items()
    }
    return {
        "snapshot": snapshot,
        "crossing": crossing,
        "forms": forms,
        "refused": forms.get(posted),
        "alarms": crossing.alarms.filter(standing).select_related("acknowledged_by").order_by("-id"),
        "watches": bool(roles & {*WATCHERS}),
        "happenings": Happening.choices if snapshot.simulated and roles & {*simulation.PLAYERS} else [],
        "windows": WINDOWS,
        "window": window,
        "past": _past(snapshot, hours=int(window)),
        **(_resetting(snapshot, roles) | _equipment(crossing) if snapshot.automatic else {}),
    }


def _resetting(snapshot: Snapshot, roles: set[Role]) -> dict[str, Any]:
    crossing, now = snapshot.crossing, snapshot.now
    latest = list(crossing.resets.select_related("requested_by", "confirmed_by").order_by("-id")[:10])
    reset = next((each for each in latest if each.stage in UNFINISHED), None)
    return {
        "resets": latest,
        "reset": reset,
        "lapses": list(resets.lapses(reset, now)) if reset and reset.stage in UNSENT else [],
        "obstacles": list(resets.obstacles(crossing, now)),
        "may_reset": bool(roles & {*resets.RESETTERS}),
    }


def _equipment(crossing: Crossing) -> dict[str, Any]:
    if not (described := crossing.described):
        return {}
    records = [(RECORDS[name], reference) for name, reference in described.commissioning]
    return {"described": described, "records": records, "flags": flags(described.design)}


def _past(snapshot: Snapshot, *, hours: int) -> dict[str, Any]:
    history = history_of(snapshot.crossing, snapshot.now - timedelta(hours=hours), snapshot.now)
    shown = {each.state for each in history.stretches}
    return {
        "history": history,
        "bars": _bars(history),
        "legend": [state for state in State if state in shown],
        "latest": history.stretches[:-13:-1],
    }


def _bars(history: History) -> list[Bar]:
    """Longest first, so that no short stretch is painted over."""
    whole = history.end - history.start
    return [
        Bar(each.state, (each.started_at - history.start) / whole, (each.ended_at - history.start) / whole)
        for each in sorted(history.stretches, key=lambda each: each.length, reverse=True)
    ]
