"""From a form on a crossing's page to its service."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpRequest
from django.utils.translation import gettext

from crossings.services import alarms, resets, simulation
from crossings.simulator.happenings import Happening
from siding.accounts.access import unknown
from siding.accounts.models import User


def carry_out(request: HttpRequest, user: User, crossing_id: str) -> str:
    form = request.POST.dict()
    number = int(typed) if (typed := form.get("number", "")[:15]).isdecimal() else 0
    if form.get("action") == "simulate" and number in Happening.values:
        simulation.simulate(crossing_id=crossing_id, user=user, happening=Happening(number))
        messages.success(
            request, gettext("Told the simulator: %(what)s.") % {"what": Happening(number).label}
        )
        return request.path
    reason = form.get("reason", "")
    services: dict[str, tuple[Callable[..., Any], dict[str, Any]]] = {
        "acknowledge": (alarms.acknowledge, {"alarm_id": number}),
        "request": (resets.request_reset, {"reason": reason}),
        "confirm": (resets.confirm_reset, {"number": number, "track_clear": "track_clear" in form}),
        "send": (resets.send_reset, {"number": number}),
        "cancel": (resets.cancel_reset, {"number": number}),
        "record": (resets.record_reset, {"made_at": form.get("made_at", ""), "reason": reason}),
    }
    if form.get("action") not in services:
        raise unknown()
    service, body = services[form["action"]]
    service(crossing_id=crossing_id, user=user, **body)
    return request.path
