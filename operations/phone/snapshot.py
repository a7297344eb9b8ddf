"""All that a phone needs without signal. It holds no permission: that is never shown as live offline."""

from contextlib import suppress
from datetime import datetime, timedelta
from itertools import chain, product, repeat
from typing import Any

from django.template.loader import render_to_string
from django.urls import reverse

from operations.models import State
from operations.models.states import BEFORE_ENTRY, INSIDE
from operations.movement import conditions, hindsight
from operations.movement.blocking import closed_steps, way_closed
from operations.movement.faults import open_faults
from operations.movement.scene import Scene
from operations.movement.special_loads import marks_of
from operations.movement.visit import Visit
from operations.pages.briefing import briefing, speeds
from operations.pages.desk import Desk
from operations.pages.siding import overview
from operations.phone.earlier import before_own_work
from operations.phone.ways import always_behind, draw_backs, way_of, ways
from operations.phone.words import LIMITS_BY_NAME
from siding.accounts.models import Role, sidings_of
from siding.rules.findings import Refused
from siding.rules.loads import kept_to_tracks
from siding.rules.places import is_astray, spots
from siding.rules.rulebook import Rulebook, Section
from siding.rules.securing import norm_for
from siding.rules.wagons import Wagon

MOST_SIDINGS = 30


def snapshot(desk: Desk) -> dict[str, Any]:
    visits = [visit for visit in desk.visits if visit.state in (*BEFORE_ENTRY, *INSIDE)]
    visits.sort(key=lambda visit: visit.state == State.REQUESTED)
    busy = {visit.scene.siding.pk for visit in visits}
    sidings = sorted(sidings_of(desk.user), key=lambda each: (each.pk not in busy, each.name))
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
        "name": str(scene.siding),
        "version": rulebook.version,
        "time_zone": rulebook.place.time_zone.key,
        "mark": rulebook.shoes.mark,
        "rail": str(rulebook.securing.rail),
        "strong_wind": scene.strong_wind,
        "sections": [_section(rulebook, section) for section in rulebook.sections],
        "html": render_to_string("phone/siding.html", context),
        "places": {each.id: str(each.name) for each in spots(rulebook) if is_astray(each.id)},
        "faults": [fault.message for fault in open_faults(scene)],
        "limits": {name: getattr(rulebook.limits, limit.key) for name, limit in LIMITS_BY_NAME.items()},
        "brake_test_minutes": rulebook.working.brake_test_minutes,
        "barrier_wagons": rulebook.loads.barrier_wagons,
        "kept_to_tracks": kept_to_tracks(rulebook),
    }


def _section(rulebook: Rulebook, section: Section) -> dict[str, Any]:
    return {
        "id": section.id,
        "name": str(section.name),
        "track": section.track,
        "behind": always_behind(rulebook, section.id),
        "capacity_m": rulebook.capacity_m(section),
        "max_wagons": section.max_wagons,
        "sides": [{"id": side.id, "name": str(side.name), "end": side.end} for side in section.sides],
        **_tables(rulebook, section, loaded=False),
        "loaded": any(side.loaded_norm for side in section.sides) and _tables(rulebook, section, loaded=True),
    }


def _tables(rulebook: Rulebook, section: Section, *, loaded: bool) -> dict[str, dict[int, dict[str, int]]]:
    """Every axle count that has a norm, so that the phone only looks up."""
    tables: dict[str, dict[int, dict[str, int]]] = {"calm": {}, "wind": {}}
    for name, axles in product(tables, range(2, section.most_axles(loaded=True) + 1, 2)):
        with suppress(Refused):
            norm = norm_for(rulebook, section, axles, strong_wind=name == "wind", loaded=loaded)
            tables[name][axles] = norm.shoes_by_side
    return tables


def _movement(visit: Visit) -> dict[str, Any]:
    movement, rulebook, entries = visit.movement, visit.rulebook, list(hindsight.entries(visit))
    found_in = hindsight.first_stood(visit) if visit.at_work else {}
    is_shunter, ground = Role.SHUNTER in visit.roles, _ground(visit, found_in)
    closed = zip(movement.steps, chain(closed_steps(visit), repeat([])), strict=False)
    steps = [step | {"barred": [finding.message for finding in bars]} for step, bars in closed]
    undoable = _undoable(visit, ground, found_in) if is_shunter else []
    strays = chain(ground["strays"], *(work["was"].get("strays", []) for work in undoable))
    return {
        "id": movement.pk,
        "siding": visit.scene.siding.pk,
        "path": reverse("movement", args=[movement.pk]),
        "may_record": is_shunter and visit.state != State.REQUESTED,
        "may_report": is_shunter and (visit.state in INSIDE or not visit.is_own_work),
        "entered": visit.state in INSIDE,
        "stopped": visit.stop is not None,
        "paused_in": movement.paused_in,
        "against_coupling": [
            each.message for each in conditions.representative_absent(visit) if visit.at_work
        ],
        "lost_under": _lost_under(visit) if visit.at_work else {},
        "own_work": visit.is_own_work,
        "planned_ways": [way_of(visit, move[0]) for move in visit.plan.moves],
        "ways": ways(visit, (group["section"] for group in strays)),
        "draw_backs": draw_backs(visit),
        # The next two are for scripts that do not know the two above.
        "works": {section.id: _works(visit, section.id) for section in rulebook.sections},
        # More wagons than this go over the border when they change track.
        "headshunt_m": rulebook.border.headshunt_m - rulebook.locomotive_length_m(visit.order.locomotive),
        "no_draw_backs_from": _no_draw_backs_from(visit),
        "seen": entries[-1].pk,
        "confirmed": [entry.details["phone"]["key"] for entry in entries if "phone" in entry.details],
        "irregular": [str(entry) for entry in entries if "phone" in entry.details and entry.irregular],
        "html": render_to_string("parts/briefing.html", {"briefing": briefing(visit), "visit": visit}),
        "wagons": ground["wagons"],
        "ground": {name: value for name, value in ground.items() if name != "wagons"} | {"steps": steps},
        "undoable": undoable,
    }


def _no_draw_backs_from(visit: Visit) -> datetime | None:
    """Outside, the grant that covers the plan's draw-backs may still be to come, by radio."""
    now, permission = visit.scene.now, visit.permission
    if visit.state in INSIDE or not (permission.covers_draw_backs if permission else visit.plan.draws_back):
        return visit.movement.draw_backs_until
    # Rounded down, since the app draws itself anew whenever its data change.
    about_now = now.replace(minute=now.minute // 10 * 10, second=0, microsecond=0)
    life = timedelta(minutes=visit.rulebook.permission.draw_back_minutes)
    return (permission.granted_at if permission else about_now) + life


def _lost_under(visit: Visit) -> dict[str, list[int]]:
    """By wagon, the shoes that the crew must look for once it has coupled that wagon."""
    ground = visit.ground
    found = {*ground.box, *(shoe.number for shoe in ground.shoes)}
    missing = hindsight.shoes_lost_under(visit, ground.places) - found
    return {n: sorted(hindsight.shoes_lost_under(visit, [n]) & missing) for n in ground.places if missing}


def _works(visit: Visit, section: str) -> list[str]:
    closed = way_closed(visit, section) if visit.scene.works else ()
    return [finding.message for finding in closed if finding.code == "works_on_the_way"]


def _ground(visit: Visit, found_in: dict[str, str]) -> dict[str, Any]:
    """All that a piece of work can change."""
    ground, movement = visit.ground, visit.movement
    found_in = ground.places | found_in
    return {
        "wagons": {
            n: _figures(visit, wagon) | {"found_in": found_in[n]} for n, wagon in ground.wagons.items()
        },
        "groups": [{"section": group.section, "wagons": group.numbers} for group in ground.groups],
        "strays": [{"section": group.section, "wagons": group.numbers} for group in ground.strays],
        "consist": [wagon.number for wagon in ground.consist],
        "shoes": [vars(shoe) for shoe in sorted(ground.shoes, key=lambda shoe: shoe.number)],
        "box": sorted(ground.box),
        "shoes_unaccounted": movement.shoes_unaccounted,
        "just_coupled": ground.just_coupled,
        "to_stand": movement.to_stand,
        "worked_in": ground.worked_in,
        "astray_in": ground.astray_in,
        "brakes_tested": visit.brakes_tested,
        "brakes_tested_at": movement.brakes_tested_at,
        "steps": movement.steps,
        "targets": movement.targets | visit.order.targets,
        "requested": list(visit.order.targets),
        "agreed_tracks": movement.agreed_tracks,
    }


def _figures(visit: Visit, wagon: Wagon) -> dict[str, Any]:
    row = visit.scene.wagon_rows.get(wagon.number)
    return {
        "axles": wagon.axles,
        "length_m": float(wagon.length_m),
        "gross_t": float(wagon.gross_t),
        "loaded": wagon.loaded,
        "heavy": wagon.heavy,
        "out_of_gauge": wagon.out_of_gauge,
        "un_number": wagon.un_number,
        "marked_here": bool(row and row.marked_here),
        "agreed": marks_of(visit.rulebook, wagon) in visit.movement.agreed_loads,
    }


def _undoable(visit: Visit, later: dict[str, Any], found_in: dict[str, str]) -> list[dict[str, Any]]:
    """The latest first. `was` has only what differed before that piece of work."""
    found, entries = [], list(hindsight.standing_entries(visit))
    for entry, supposed in before_own_work(visit, entries):
        earlier = (e.details for e in entries if e.pk < entry.pk and e.action in ("couple", "report_consist"))
        taken = {number for details in earlier for number in details.get("taken_from", details["wagons"])}
        ground = _ground(supposed, {number: place for number, place in found_in.items() if number in taken})
        about = {name: entry.details[name] for name in ("section", "shoes") if name in entry.details}
        found.append(
            {
                "entry": entry.pk,
                "key": entry.details.get("phone", {}).get("key"),
                "event": entry.action,
                "happened_at": entry.happened_at,
                "was": {name: value for name, value in ground.items() if value != later[name]},
                **about,
            }
        )
        later = ground
    return found
