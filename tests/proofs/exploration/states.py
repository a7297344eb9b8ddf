"""When two states count as one: without ids, versions, exact times, or shoe and permission numbers."""

import json
from datetime import timedelta
from typing import NamedTuple

from operations.audit.lines import COMING
from operations.movement.hindsight import TIME_TO_DRAW_BACK
from tests.proofs.exploration.surprises import SURPRISING
from tests.proofs.tables import entries_after, select

LAST_MINUTES = timedelta(minutes=15)
IGNORED = {"id", "version", "created_at", "state_since", "announced_turn", "paused_at"}
# Of these, less is kept than their value.
ABRIDGED = {"ready_until", "behind_works", "brakes_tested_at", "draw_backs_until", "no_plan"}
STEPS = ("couple", "uncouple")


class Allowance(NamedTuple):
    """How often the ground may still differ, and how many of the last entries may be undone."""

    surprises: int
    undos: int = 0

    def spent(self, bound, command, before, after):
        if not after.movements:
            return Allowance(0)
        undos = self.undos + len(after.undoables) - len(before.undoables)
        is_surprise = bool(self.surprises) and command.name in SURPRISING
        return Allowance(self.surprises - is_surprise, max(0, min(undos, bound.undo_depth)))


def abstract(world, bound, present, allowance):
    permission, stop = present.permission, present.stop
    return (
        tuple(sorted(_movement(world, present, each) for each in present.movements)),
        permission and (permission.direction, permission.covers_draw_backs, bool(permission.read_back_at)),
        permission and (permission.expires_at <= present.now, permission.oversize_consist),
        permission and (permission.passed_wagons, permission.covered_to_m),
        stop and bool(stop.answered_at),
        tuple(_wagon(wagon) for wagon in present.wagons),
        tuple(map(tuple, present.missing)),
        # What can be undone names its shoes, so there their numbers count.
        tuple(sorted(str(shoe[0 if bound.undo_depth else 1 :]) for shoe in present.shoes)),
        tuple(_undoable(present, each) for each in present.undoables[::-1][: allowance.undos]),
        tuple(sorted(works.place for works in present.works)),
        tuple(bool(warning.number) for warning in present.warnings),
        tuple(present.defects),
        present.windy,
        bool(present.attended),
        tuple(_ageing(world, present)) if "ages" in bound.subjects else (),
        _shoes_to_look_for(present) if "shoe" in bound.surprises else (),
        *_equipment(world, present),
    )


def _wagon(row):
    return row.number, row.section, row.group, row.figures, bool(row.mass_stated_at), row.marked_here


def _movement(world, present, movement):
    columns = [value for name, value in movement._asdict().items() if name not in IGNORED | ABRIDGED]
    own = f"movement_id = {movement.id}"
    by_insider = select("operations_movement_applicants", f"{own} AND user_id = {world.people['insider'].pk}")
    signed = [w for w in present.warnings if select("operations_signature", f"{own} AND warning_id = {w.id}")]
    behind = sorted(works.place for works in present.works if works.id in json.loads(movement.behind_works))
    has = bool(movement.brakes_tested_at), bool(movement.draw_backs_until), movement.no_plan != "[]"
    stops = select("operations_stop", f"{own} ORDER BY id DESC LIMIT 1", "callers")
    callers = sorted(caller for stop in stops for caller in json.loads(stop.callers))
    return str((columns, behind, has, callers, _readiness(present, movement), bool(by_insider), len(signed)))


def _shoes_to_look_for(present):
    """The journal alone says which standing wagons have lost a shoe since the locomotive came."""
    under, has_come = set(), False
    for entry in entries_after(0) if present.is_inside else ():
        has_come |= entry.action == "cross_border"
        if has_come and entry.action == "report_shoes":
            under |= {*entry.details["under"].values()}
        elif entry.action == "confirm_wheels_clear":
            under = set()
    return tuple(sorted(under))


def _undoable(present, work):
    """An undo asks of a brake test's time only whether it is still the last."""
    changes, tested_at = json.loads(work.changes), present.movement(work.movement_id).brakes_tested_at
    last = tested_at and f"{tested_at.isoformat()}+00:00"
    changes["brakes"] = [at and at == last for at in changes.get("brakes", ())]
    return work.action, work.user_id, json.dumps(changes, sort_keys=True)


def ages(world, present):
    """The moments, past or to come, at which something that was vouched for inside runs out."""
    if not present.is_inside:
        return {}
    holder, life = present.holder, timedelta(minutes=world.rulebook.working.brake_test_minutes)
    until = holder.draw_backs_until
    moments = {
        "brake test": holder.brakes_tested_at and holder.brakes_tested_at + life,
        "cover's last minutes": until and until - TIME_TO_DRAW_BACK / 2,
        "cover": until,
    }
    if until and (covered := [each.happened_at for each in _last_work(holder) if each.happened_at < until]):
        to_finish = covered[0] + TIME_TO_DRAW_BACK
        moments["draw-back begun"] = to_finish > until and to_finish
    return {name: moment for name, moment in moments.items() if moment}


def _ageing(world, present):
    """Which deadlines are still to come, in their order, and what the journal says of a draw-back."""
    moments = ages(world, present)
    if present.permission and present.is_inside:
        moments["permission"] = present.permission.expires_at
    yield from (name for name in sorted(moments, key=moments.get) if moments[name] > present.now)
    if until := moments.get("cover"):
        work = _last_work(present.holder)
        yield any(each.action == "secure" and each.happened_at < until for each in work)
        yield any(each.action in STEPS and each.happened_at >= until for each in work)


def _last_work(movement):
    """The latest first, and back to the last coupling or uncoupling."""
    where = f"movement = {movement.id} AND action IN {(*STEPS, 'secure', 'remove_shoes')} ORDER BY id DESC"
    work = select("journal_entry", where, "action, happened_at")
    return work[: next((nth + 1 for nth, each in enumerate(work) if each.action in STEPS), None)]


def _readiness(present, movement):
    if movement.state not in COMING or not movement.ready_until:
        return "none"
    left = movement.ready_until - present.now
    return "lapsed" if left.total_seconds() <= 0 else "ending" if left <= LAST_MINUTES else "fresh"


def _equipment(world, present):
    both = "crossings_status JOIN crossings_crossing ON crossing_id = id"
    for each in (
        select(both, columns="state, read_at, held_since, announced_protected") if world.automatic else ()
    ):
        yield (
            each.state if each.read_at == present.now else "silent",
            bool(each.held_since),
            each.announced_protected,
        )


def troubles(present):
    holder = present.holder
    late = holder and holder.state in COMING and _readiness(present, holder) != "fresh"
    found = {
        "clock": late or present.is_overdue,
        "gates": holder and not holder.gates_fixed_open,
        "crossing": holder and not present.attended,
        "works": present.works,
        "warnings": present.warnings,
        "wind": present.windy,
    }
    return {name for name, is_there in found.items() if is_there}
