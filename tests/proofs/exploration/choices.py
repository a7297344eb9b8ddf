"""Every command that is tried in a state. Whether it is allowed is for the services to say."""

import json

from operations.audit.lines import INSIDE, MOVING
from operations.services.catalogue import ACTIONS
from tests.proofs.exploration.bounds import TROUBLES
from tests.proofs.exploration.states import LAST_MINUTES, ages, troubles
from tests.proofs.exploration.surprises import surprises
from tests.proofs.world import Command

WHY = {"reason": "Because"}


def choices(world, bound, present, allowance):
    subjects = set(bound.subjects)
    if bound.one_trouble and (there := troubles(present)):
        subjects -= set(TROUBLES) - there
    for movement in present.movements:
        for name, body in on_movement(world, subjects, present, movement):
            action = ACTIONS[name]
            if movement.state not in action.states:
                continue
            roles = [str(role) for role in action.roles_for(movement)]
            if "insider" in bound.subjects and name in ("amend", "declare_ready", "grant"):
                roles.append("insider")
            for who in roles if bound.every_role else roles[:1]:
                yield Command(who, name, movement.id, body)
        yield from _by_others(bound, present, movement, allowance)
        if allowance.surprises:
            yield from surprises(bound, present, movement)
    if present.movements:
        yield from _beside(world, subjects, present)


def _by_others(bound, present, movement, allowance):
    """What the action's first role would not show."""
    seen = {"version": movement.version}
    if allowance.undos:
        yield Command("station_master", "undo", movement.id, seen)
    if "callers" in bound.subjects and movement.state in MOVING:
        for who in ("driver", "owner"):
            yield from (Command(who, name, movement.id) for name in ("stop", "release_stop"))
        yield Command("station_master", "resume", movement.id, seen | WHY)
    if "reasons" in bound.subjects and movement.state == "left":
        yield Command("station_master", "close", movement.id, WHY)


def on_movement(world, subjects, present, movement):
    seen = {"version": movement.version}
    yield "declare_ready", {"checks": world.checks}
    yield from ((name, seen) for name in ("consent", "grant"))
    yield "read_back", {"permission": present.permission.number if present.permission else 0}
    yield from ((name, {}) for name in ("cross_border", "request_exit", "close"))
    if movement.own_locomotive:
        yield from (("start_work", {}), ("end_work", {}))
        if "reasons" in subjects:
            yield "end_work", WHY | {"section": "ramp"}
    if present.consist_of(movement) and ("ages" in subjects or not movement.brakes_tested_at):
        yield "test_brakes", {}
    if movement.state in INSIDE:
        yield from _ground_work(subjects, present, movement)
    if movement.shoes_unaccounted != "[]":
        yield "confirm_wheels_clear", {}
    if "reasons" in subjects:
        yield "close", WHY
        if movement.state == "exit_requested":
            yield "grant", seen | WHY
    if "pause" in subjects:
        yield "pause", {"section": "ramp"}
        yield from ((name, {}) for name in ("request_road", "end_pause"))
    if "ways_back" in subjects:
        yield from ((name, WHY) for name in ("cancel", "refuse", "revoke", "withdraw_readiness"))
        yield from (("amend", {}), ("withdraw_exit", {}), ("close", WHY))
    elif "reasons" in subjects or (movement.state == "requested" and "wind" in subjects):
        yield "cancel", {}
    if "draw_backs" in subjects:
        yield "grant_draw_backs", seen
    if "revoking" in subjects:
        yield "revoke", WHY
    if "withdrawing" in subjects and present.stop:
        yield "withdraw_exit", {}
    if "stops" in subjects and not present.stop:
        yield "stop", {}
    if present.stop:
        yield from (("answer_stop", {"position": side}) for side in ("inside", "outside"))
        yield "resume", seen
    if present.works:
        yield "report_clear_of_works", {}
    if "gates" in subjects or (movement.paused_in and not movement.gates_fixed_open):
        yield "report_gates", {"fixed_open": not movement.gates_fixed_open}
    if "crossing" in subjects:
        yield ("leave_crossing", {}) if present.attended else ("attend_crossing", {"attendant": "Flagman"})
    for warning in (warning for warning in present.warnings if warning.number):
        yield "sign_warnings", {"warnings": [warning.number], "way": "paper", "driver": "Driver"}


def _ground_work(subjects, present, movement):
    """With "shoes" the crew does as it likes; without, it keeps to the sections and groups of its plan."""
    free, planned = "shoes" in subjects, json.loads(movement.steps)[:1]
    to_leave = [(step["section"], step["wagons"]) for step in planned if step["action"] == "uncouple"]
    to_take = [step["wagons"] for step in planned if step["action"] == "couple"]
    if free:
        ends = [present.consist[: count + 1] for count in range(len(present.consist))]
        joined = [wagons + end for _, wagons in present.groups[-1:] for end in ends]
        to_leave = [("ramp", wagons) for wagons in (*ends, *joined)]
        to_take = [wagons for _, wagons in present.groups]
    lying = {shoe.wagon_id: shoe.number for shoe in present.shoes if shoe.wagon_id}
    # Shoes that went on and off for ever would leave no end to what can be undone.
    has_secured = "secure_once" in subjects and any(each.action == "secure" for each in present.undoables)
    may_secure = present.box and movement.state == "on_siding" and not has_secured
    for section, wagons in to_leave:
        yield "uncouple", {"section": section, "wagons": wagons}
        lacks_shoes = sum(shoe.wagon_id in wagons for shoe in present.shoes) < 1 + present.windy
        if may_secure and (free or lacks_shoes):
            yield "secure", {"section": section, "wagons": wagons, "shoes": {"down": present.box[:1]}}
    yield from (("couple", {"wagons": wagons}) for wagons in to_take)
    yield from (("remove_shoes", {"shoes": [number]}) for number in lying.values())


def _beside(world, subjects, present):
    if "clock" in subjects:
        yield from _jumps(present)
    if "ages" in subjects:
        yield from _waits(present, ages(world, present).values())
    if "mending" in subjects:
        yield from _mending(present)
    if "wind" in subjects:
        yield Command("owner", "declare_wind", body={"strong_wind": not present.windy})
    if "works" in subjects and not present.works:
        yield Command("owner", "start_works", body={"place": "siding:all"})
    for side in ("main", "loop"):
        if f"works_on_{side}" in subjects and side not in (works.place for works in present.works):
            yield Command("owner", "start_works", body={"place": side})
    yield from (Command("owner", "end_works", body={"id": works.id}) for works in present.works)
    if "warnings" in subjects and not present.warnings:
        yield Command("owner", "order_warning", body={"place": "ramp"})
    for warning in present.warnings:
        yield Command("owner", "on_warning", body={"id": warning.id, "verb": "end"})
        yield Command("issuer", "on_warning", body={"id": warning.id, "verb": "issue"})
    if "crossing" in subjects and world.automatic:
        yield from (Command("", "equipment", body={"reads": each}) for each in ("open", "closed", "nothing"))
    if {"clock", "ages"} & subjects or world.automatic or present.is_overdue:
        yield Command("", "sweep")


def _mending(present):
    if lost := [shoe.number for shoe in present.shoes if shoe.missing]:
        yield Command("owner", "return_shoes", body={"shoes": lost})
    if present.defects:
        yield Command("owner", "report_mended", body={"items": list(present.defects)})
    for section, wagons in present.groups:
        if present.box and not any(shoe.wagon_id in wagons for shoe in present.shoes) and ":" not in section:
            placing = {"section": section, "wagons": wagons, "shoes": {"down": present.box[:1]}}
            yield Command("owner", "add_shoes", body=placing)


def _jumps(present):
    """To just past each deadline, and to so late in the readiness that it lapses before a new permission."""
    ready_until = (
        present.holder and present.holder.state not in (*INSIDE, "left") and present.holder.ready_until
    )
    moments = [ready_until, present.permission and present.permission.expires_at]
    if ready_until and not present.permission:
        moments.append(ready_until - LAST_MINUTES)
    return _waits(present, moments)


def _waits(present, moments):
    for moment in (moment for moment in moments if moment and moment > present.now):
        yield Command("", "wait", body={"seconds": (moment - present.now).total_seconds()})
