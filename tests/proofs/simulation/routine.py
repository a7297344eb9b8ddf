"""What sensible people would do next, going by the record. They need no late record for it."""

from operations.audit.lines import BEFORE_ENTRY, INSIDE
from operations.models import Movement
from operations.movement import conditions
from operations.movement.visit import Visit
from operations.services.catalogue import ACTIONS
from operations.services.guidance import next_task
from siding.rules.findings import errors
from siding.rules.steps import shoes_wanted
from siding.rules.wind import norm_if_any
from tests.proofs.world import Command

TURNS = {
    "requested": ("owner", "declare_ready"),
    "ready": ("yard_dispatcher", "consent"),
    "consented": ("station_master", "grant"),
    "exit_requested": ("station_master", "grant"),
    "left": ("owner", "close"),
}
REMEDIES = {
    "draw_back_not_permitted": ("station_master", "grant_draw_backs"),
    "loads_not_agreed": ("owner", "agree_loads"),
}


def sensible(world, present, *, going_home=False):
    """`going_home` gives up whatever work is left."""
    movement = present.holder or next(
        each for each in present.movements if not present.movement(each.after_id)
    )
    visit = Visit.of(Movement.objects.get(pk=movement.id))
    if mending := _beside(world, present, visit, going_home):
        return mending
    who, name, body = _mending(world, visit) or _onwards(world, present, visit, going_home)
    return Command(who, name, movement.id, {"version": movement.version, **body})


def _beside(world, present, visit, going_home):
    for works in present.works:
        by_master = {"id": works.id, "confirmed_by": "Foreman"}
        return Command("issuer" if works.id % 2 else "owner", "end_works", body=by_master)
    for warning in (warning for warning in present.warnings if not warning.number):
        return Command("issuer", "on_warning", body={"id": warning.id, "verb": "issue"})
    ground = visit.scene.ground
    for group in ground.groups if visit.state == "left" and ground.box and not going_home else ():
        norm = norm_if_any(world.rulebook, group, strong_wind=False)
        for side in shoes_wanted(world.rulebook, ground, group, norm) if norm else ():
            placing = {"section": group.section, "wagons": [*group.numbers], "shoes": {side: [ground.box[0]]}}
            return Command("owner", "add_shoes", body=placing)
    return None


def _mending(world, visit):
    if visit.stop and not visit.stop.answered_at:
        return "driver", "answer_stop", {"position": "inside" if visit.state in INSIDE else "outside"}
    if visit.state in ("requested", "left"):
        return None
    for who in (who for who, user in world.people.items() if str(user.pk) in visit.callers):
        return who, "release_stop", {}
    if any(conditions.gates_not_fixed(visit)):
        return "shunter", "report_gates", {"fixed_open": True}
    if any(conditions.unprotected_crossings(visit)):
        return "shunter", "attend_crossing", {}
    if visit.unsigned_warnings:
        return "driver", "sign_warnings", {"warnings": [each.number for each in visit.unsigned_warnings]}
    if visit.state in INSIDE and visit.movement.shoes_unaccounted:
        return "driver", "confirm_wheels_clear", {}
    if visit.movement.paused_in and any(conditions.brakes_untested(visit)):
        return "shunter", "test_brakes", {}
    return None


def _onwards(world, present, visit, going_home):
    state = visit.state
    if state in BEFORE_ENTRY and (going_home or errors(conditions.unworkable_plan(visit))):
        return (
            ("owner", "stop", {}) if state == "entry_cleared" and not visit.stop else ("owner", "cancel", {})
        )
    if state in BEFORE_ENTRY and any(conditions.loads_not_agreed(visit)):
        return "owner", "agree_loads", {}
    if visit.stop:
        return "station_master", "resume", {}
    if state == "left" and going_home:
        return "station_master", "close", {"reason": "The owner has gone home"}
    on_shoes = state == "exit_requested" and any(conditions.consist_on_shoes(visit))
    if on_shoes or (state == "on_siding" and going_home and not visit.movement.paused_in):
        return _leaving(present, visit)
    if task := next_task(visit):
        remedies = [REMEDIES[each.code] for each in task.barred_by if each.code in REMEDIES]
        if remedies and not ACTIONS[remedies[0][1]].obstacles(visit):
            return *remedies[0], {}
        return "shunter", task.service.name, task.body
    who, name = TURNS[state]
    passes = name in ("grant", "close") and any(ACTIONS[name].passable(visit))
    return who, name, {"checks": world.checks, **({"reason": "It cannot be mended today"} if passes else {})}


def _leaving(present, visit):
    if not (shoes := [shoe.number for shoe in present.shoes if shoe.wagon_id in present.consist]):
        return "shunter", "request_exit", {}
    return "shunter", "remove_shoes" if visit.brakes_tested else "test_brakes", {"shoes": shoes}
