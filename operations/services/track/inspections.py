"""The owner's recurring look at the siding."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime, timedelta

from django.conf import settings
from django.urls import reverse
from rest_framework import serializers as s

from operations.models import Inspection
from operations.movement.scene import Scene
from operations.services.readiness import require_known
from operations.services.review import INVOLVED, conditions_changed
from operations.services.siding_action import siding_action
from siding.accounts.models import Role, User
from siding.journal.models import Entry
from siding.rules.findings import Finding, Invalid, Refused
from siding.rules.rulebook import Rulebook
from siding.rules.text import Text, sentences
from siding.web.bodies import Body
from siding.writing import one_write


def items(rulebook: Rulebook) -> dict[str, Text]:
    lacking = {"points": not rulebook.points, "crossing": not rulebook.crossings}
    return {item: label for item, label in Inspection.ITEMS.items() if not lacking.get(item)}


def due_at(scene: Scene) -> datetime:
    last = scene.inspection
    since = last.at if last else Entry.objects.filter(siding=scene.siding).earliest("id").at
    return since + timedelta(days=settings.INSPECTION_DAYS)


@one_write
def inspect(
    *, siding_id: str, user: User, in_order: Collection[str], defects: Mapping[str, str]
) -> Inspection:
    scene = Scene.acting(siding_id, user, [Role.OWNER])
    due = items(scene.rulebook)
    require_known([*in_order, *defects], list(due), "in_order")
    if unclear := [label for item, label in due.items() if (item in in_order) == (item in defects)]:
        text = Text("Either mark as in order or describe the defect: %(items)s.", items=unclear)
        raise Invalid(Finding("required", "", text, field="in_order"))
    known = scene.inspection and scene.inspection.open_defects
    inspection = scene.siding.inspections.create(
        inspector=user, at=scene.now, in_order=[item for item in due if item in in_order], defects=defects
    )
    found = [
        Text("%(item)s: %(defect)s.", item=due[item], defect=what.rstrip("."))
        for item, what in defects.items()
    ]
    summary = (
        sentences(Text("The inspection found defects."), *found)
        if found
        else Text("Inspected: all in order.")
    )
    scene.forget_ground()
    scene.record(
        "inspect",
        summary,
        tell=_told(scene) if found else (),
        details={"defects": defects},
        path=reverse("inspections", args=[siding_id]),
    )
    if found or known:
        conditions_changed(scene)
    return inspection


def _told(scene: Scene) -> Sequence[Role]:
    return INVOLVED if scene.holder() else (Role.OWNER, Role.STATION_MASTER)


class MendedBody(Body):
    items = s.ListField(child=s.CharField(max_length=30), allow_empty=False, max_length=50)


@siding_action(Text("Mended"), [Role.OWNER], MendedBody)
def report_mended(scene: Scene, *, items: Collection[str]) -> None:
    """Without a whole new inspection."""
    require_known(items, list(Inspection.ITEMS), "items")
    inspection = scene.inspection
    if not inspection or not {*items} <= inspection.open_defects.keys():
        raise Refused(Finding("not_needed", "", Text("Not all of these have an open defect."), field="items"))
    inspection.mended = sorted({*inspection.mended, *items})
    inspection.save(update_fields=["mended"])
    summary = Text("Mended: %(items)s.", items=[Inspection.ITEMS[item] for item in sorted({*items})])
    path = reverse("inspections", args=[scene.siding.pk])
    scene.record("report_mended", summary, tell=_told(scene), details={"items": sorted({*items})}, path=path)
    conditions_changed(scene)
