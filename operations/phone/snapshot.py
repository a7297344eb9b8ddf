"""All that a phone needs without signal. It holds no permission: that is never shown as live offline."""

from itertools import chain, repeat
from typing import Any

from django.template.loader import render_to_string
from django.urls import reverse

from operations import past
from operations.models import State
from operations.models.states import BEFORE_ENTRY, INSIDE
from operations.pages.briefing import briefing, speeds
from operations.pages.desk import Desk
from operations.pages.siding import overview
from operations.scene import Scene
from operations.track.blocking import closed_steps
from operations.visit import Visit
from siding.accounts.models import Role
from siding.models import Siding
from siding.rules.findings import Refused
from siding.rules.rulebook import Rulebook, Section
from siding.rules.securing import norm_for

MOST_SIDINGS = 30


def snapshot(desk: Desk) -> dict[str, Any]:
    visits = [visit for visit in desk.visits if visit.state in (*BEFORE_ENTRY, *INSIDE)]
    visits.sort(key=lambda visit: visit.state == State.REQUESTED)
    busy = {visit.scene.siding.pk for visit in visits}
    sidings = sorted(Siding.objects.visible_to(desk.user), key=lambda each: (each.pk not in busy, each.name))
    scenes = {siding.pk: desk.scene(siding) for siding in sidings[:MOST_SIDINGS]}
    return {
        "user": desk.user.pk,
        "name": str(desk.user),
        "now": desk.now,
        "sidings": [_siding(scene) for scene in scenes.values()],
        "movements": [_movement(visit) for visit in visits if visit.scene.siding.pk in scenes],
    }


def _siding(scene: Scene) -> dict[str, Any]:
    rulebook = scene.rulebook
    context = {"site": overview(scene), "speeds": speeds(rulebook)}
    return {
        "id": scene.siding.pk,
        "name": scene.siding.name,
        "version": rulebook.version,
        "time_zone": rulebook.place.time_zone.key,
        "mark": rulebook.shoes.mark,
        "rail": str(rulebook.securing.rail),
        "strong_wind": scene.strong_wind,
        "sections": [_section(rulebook, section) for section in rulebook.sections],
        "html": render_to_string("phone/siding.html", context),
    }


def _section(rulebook: Rulebook, section: Section) -> dict[str, Any]:
    return {
        "id": section.id,
        "name": str(section.name),
        "sides": [{"id": side.id, "name": str(side.name), "end": side.end} for side in section.sides],
        "calm": _table(rulebook, section, strong_wind=False),
        "wind": _table(rulebook, section, strong_wind=True),
        "loaded": any(side.loaded_norm for side in section.sides)
        and {
            "calm": _table(rulebook, section, loaded=True),
            "wind": _table(rulebook, section, loaded=True, strong_wind=True),
        },
    }


def _table(rulebook: Rulebook, section: Section, **case: bool) -> dict[int, dict[str, int]]:
    """Every axle count that has a norm, so that the phone only looks up."""
    table = {}
    for axles in range(2, section.most_axles(loaded=True) + 1, 2):
        try:
            table[axles] = norm_for(rulebook, section, axles, **case).shoes_by_side
        except Refused:
            continue
    return table


def _movement(visit: Visit) -> dict[str, Any]:
    ground, entries = visit.ground, list(past.entries(visit))
    return {
        "id": visit.movement.pk,
        "siding": visit.scene.siding.pk,
        "path": reverse("movement", args=[visit.movement.pk]),
        "may_record": Role.SHUNTER in visit.scene.roles and visit.state != State.REQUESTED,
        "entered": visit.state in INSIDE,
        "stopped": visit.stop is not None,
        "seen": entries[-1].pk,
        "confirmed": [entry.details["phone"]["key"] for entry in entries if "phone" in entry.details],
        "irregular": [str(entry) for entry in entries if "phone" in entry.details and entry.irregular],
        "html": render_to_string("parts/briefing.html", {"briefing": briefing(visit), "visit": visit}),
        "wagons": {
            w.number: {"axles": w.axles, "loaded": w.loaded} for w in ground.standing + ground.consist
        },
        "ground": {
            "groups": [{"section": group.section, "wagons": group.numbers} for group in ground.groups],
            "consist": [wagon.number for wagon in ground.consist],
            "shoes": [vars(shoe) for shoe in ground.shoes],
            "box": ground.box,
            "just_coupled": ground.just_coupled,
            "worked_in": ground.worked_in,
            "brakes_tested": visit.brakes_tested,
            "steps": [
                step | {"barred": [finding.message for finding in closed]}
                for step, closed in zip(
                    visit.movement.steps, chain(closed_steps(visit), repeat([])), strict=False
                )
            ],
        },
    }
