"""Gives what people had vouched for its time, an agreement its tracks, and an open stop its callers."""

import json
import tomllib
from datetime import timedelta
from typing import Any

from django.db import migrations
from django.db.models import OuterRef, Q, Subquery

HOLDING = [
    "ready",
    "consented",
    "entry_granted",
    "entry_cleared",
    "on_siding",
    "exit_requested",
    "exit_granted",
    "exit_cleared",
]
DRAW_BACKS_LAST = timedelta(minutes=120)  # No stored rulebook can give another life.


def date_brake_tests(apps: Any, _: Any) -> None:
    tests = apps.get_model("journal", "Entry").objects.filter(movement=OuterRef("pk"), action="test_brakes")
    last = Subquery(tests.order_by("-happened_at").values("happened_at")[:1])
    apps.get_model("operations", "Movement").objects.filter(brakes_tested=True).update(brakes_tested_at=last)


def date_covers(apps: Any, _: Any) -> None:
    for movement in apps.get_model("operations", "Movement").objects.filter(draw_backs_permitted=True):
        last = movement.permissions.filter(covers_draw_backs=True, outcome="used").order_by("id").last()
        movement.draw_backs_until = (last.granted_at if last else movement.state_since) + DRAW_BACKS_LAST
        movement.save(update_fields=["draw_backs_until"])


def name_agreed_tracks(apps: Any, _: Any) -> None:
    """The owner agreed to, or declared readiness for, the plan as it is stored."""
    agreed = Q(state="requested", loads_agreed=True) | Q(state__in=HOLDING)
    for movement in apps.get_model("operations", "Movement").objects.filter(agreed):
        incoming = [wagon for group in movement.order["deliver"] for wagon in group["wagons"]]
        wagons = [*incoming, *movement.siding.wagons.values_list("figures", flat=True)]
        marks = {(w["number"], w.get("heavy", False), w.get("out_of_gauge", False)) for w in wagons}
        if loads := sorted(each for each in marks if any(each[1:])):
            source = movement.rulebook_version.source.removeprefix("\ufeff").replace("\xa0", " ")
            planned = {step["section"] for step in movement.steps}
            sections = tomllib.loads(source)["sections"]
            movement.agreed_tracks = sorted({each["track"] for each in sections if each["id"] in planned})
            movement.agreed_loads = loads
            movement.save(update_fields=["agreed_tracks", "agreed_loads"])


def name_callers(apps: Any, _: Any) -> None:
    for stop in apps.get_model("operations", "Stop").objects.filter(ended_at=None):
        calls = apps.get_model("journal", "Entry").objects.filter(
            movement=stop.movement_id, action="stop", at__gte=stop.raised_at, user__isnull=False
        )
        stop.callers = {
            str(call.user_id): call.user_name
            for call in calls
            if "%(name)s called a stop" in json.dumps(call.summary)
        }
        stop.save(update_fields=["callers"])


class Migration(migrations.Migration):
    dependencies = [("operations", "0004_the_ground")]

    operations = [
        migrations.RunPython(fill)
        for fill in (date_brake_tests, date_covers, name_agreed_tracks, name_callers)
    ]
