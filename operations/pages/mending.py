"""The open faults as pages list them: each with the owner's way to put it right."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import Max
from django.urls import reverse

from operations.models import Inspection, MissingWagon, Shoe, StrongWind, WagonOnSiding
from operations.movement.faults import lacks_shoes
from operations.movement.ground_rows import ground_from
from operations.movement.scene import Scene
from siding.rules.findings import Finding
from siding.rules.places import is_astray
from siding.rules.text import Text

TAKE_AWAY = Text("Ask for wagons to be moved or collected"), "request"
MENDS = {
    "under_secured": (Text("Add the shoes that standing wagons lack"), "shoes"),
    "no_norm": TAKE_AWAY,
    "no_room": TAKE_AWAY,
    "wagons_astray": TAKE_AWAY,
    "wagon_missing": (Text("Look for the wagon, and state what stands there"), "stock"),
    "mass_not_confirmed": (Text("Confirm the masses"), "loading"),
    "defect": (Text("Mend the defect, and record that"), "inspections"),
}


@dataclass(frozen=True)
class Mend:
    task: Text
    path: str
    faults: list[Finding]


def way_to_mend(scene: Scene, fault: Finding) -> tuple[Text, str]:
    task, page = MENDS[fault.code]
    if fault.code in ("no_norm", "wagons_astray"):
        ground = scene.ground
        group = next(each for each in (*ground.groups, *ground.strays) if each.numbers[0] in fault.message)
        if ground.box and lacks_shoes(scene.rulebook, ground, group):
            task, page = MENDS["under_secured"]
    if fault.code == "wagon_missing":
        place = next(each.last_seen_in for each in scene.missing_wagons if each.number in fault.message)
        if is_astray(place):
            return task, reverse("strays", args=[scene.siding.pk], query={"place": place})
    return task, reverse(page, args=[scene.siding.pk])


def mends(scene: Scene, faults: Iterable[Finding]) -> list[Mend]:
    """Faults that are put right in the same way are listed together."""
    together = defaultdict(list)
    for fault in faults:
        together[way_to_mend(scene, fault)].append(fault)
    return [Mend(task, path, found) for (task, path), found in together.items()]


def read_ahead(scenes: Sequence[Scene], now: datetime) -> None:
    """All that the faults of these sidings rest on, in five queries however many they are."""
    here = {"siding__in": [scene.siding.pk for scene in scenes]}
    wagons = _by_siding(WagonOnSiding.objects.filter(**here).order_by("group", "position"))
    shoes = _by_siding(Shoe.objects.filter(**here, missing=False).order_by("number"))
    missing = _by_siding(MissingWagon.objects.filter(**here).order_by("id"))
    latest = Inspection.objects.filter(**here).values("siding").annotate(last=Max("id")).values("last")
    inspections = {each.siding_id: each for each in Inspection.objects.filter(pk__in=latest)}
    winds = _by_siding(StrongWind.objects.filter(**here, started_at__lte=now).exclude(ended_at__lte=now))
    for scene in scenes:
        pk = scene.siding.pk
        scene.ground, scene.strong_wind = ground_from(wagons[pk], shoes[pk]), pk in winds
        scene.missing_wagons, scene.inspection = missing[pk], inspections.get(pk)


def _by_siding(rows: Iterable[Any]) -> dict[str, list[Any]]:
    found = defaultdict(list)
    for row in rows:
        found[row.siding_id].append(row)
    return found
