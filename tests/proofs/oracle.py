"""What must hold after every command: the checker, and what only a before and an after can show."""

import json
from dataclasses import dataclass, field

from operations.audit.checker import Checker
from operations.audit.lines import INSIDE
from tests.proofs.facts import not_taken
from tests.proofs.tables import entries_after, select

CREW_AND_MASTER = {"shunter", "driver", "station_master"}


class Violation(AssertionError):
    pass


@dataclass
class Oracle:
    checker: Checker
    # For each entry that can still be undone, the record before and after it.
    work: dict = field(default_factory=dict)

    @classmethod
    def of(cls, world):
        return cls(Checker(world.id, keeps_ended=True))

    def violations(self, before, after, command=None):
        entries = entries_after(before.last_entry)
        yield from (finding.message for finding in self.checker.findings())
        if _has_same_version(before, after) and _basis(before) != _basis(after):
            yield "Rule 4: a condition changed, and the version did not."
        if record(before) != record(after) and not entries:
            yield "Rule 10: the record changed with no journal entry."
        yield from _not_told(before, after, entries)
        if command:
            yield from not_taken(command, before, after)
        yield from _absent_wagons_planned(after)
        for entry in (entry for entry in entries if entry.action == "undo"):
            yield from _revived(before, after)
            yield from self._not_put_back(entry, before, after)
        self._remember(before, after)

    def _remember(self, before, after):
        """Where one command made two entries, nothing shows the record between them."""
        is_alone = len(after.undoables) <= len(before.undoables) + 1
        self.work = {
            each.entry_id: self.work.get(each.entry_id)
            or (
                is_alone and _undoable_parts(before, each.movement_id),
                _undoable_parts(after, each.movement_id),
            )
            for each in after.undoables
        }

    def _not_put_back(self, undo, before, after):
        """Judged only where nothing else has changed these parts in between."""
        work = next(each for each in before.undoables if each.entry_id == undo.details["undoes"])
        earlier, later = self.work[work.entry_id]
        if earlier and later == _undoable_parts(before, work.movement_id):
            now = _undoable_parts(after, work.movement_id)
            for part in _restored_by(work, earlier):
                if now[part] != earlier[part]:
                    change = f"{earlier[part]} to {now[part]}"
                    yield f"Rule 15: {work.action} and its undo changed the {part}: {change}."


def _undoable_parts(present, id):
    if not (movement := present.movement(id)):
        return None
    standing = [(place, [present.figures(n) for n in wagons]) for place, wagons in present.groups]
    return {
        "standing wagons": sorted(standing, key=lambda each: each[0]),
        "consist": present.consist_of(movement),
        "shoes": [tuple(shoe) for shoe in present.shoes],
        "missing wagons": [tuple(each) for each in present.missing],
        "confirmed masses": sorted(each.number for each in present.wagons if each.mass_stated_at),
        "request": json.loads(movement.order),
        "plan": json.loads(movement.steps),
        "brake test": movement.brakes_tested_at,
        "wind": present.windy,
        "pause": movement.paused_at,
        "side": "inside" if movement.state in INSIDE else movement.state == "left",
        "holding": movement.state != "requested",
        "without a plan": movement.no_plan != "[]",
    }


def _restored_by(work, earlier):
    """A request has no stored plan that counts, and a consist that had left is planned anew."""
    has_left = work.action == "cross_border" and earlier["side"] == "inside"
    parts = ["standing wagons", "consist", "shoes", "missing wagons", "request", "brake test"]
    if has_left:
        return parts
    is_planned = earlier["holding"] and not earlier["without a plan"]
    return [*parts, "confirmed masses", *(["plan"] if is_planned else [])]


def _revived(before, after):
    if after.permission and after.permission != before.permission:
        yield "Rule 15: an undo made or revived a permission."
    if after.holder and _cover(after.holder) and _cover(after.holder) != _cover(before.holder):
        yield "Rule 15: an undo made or revived a cover for draw-backs."


def _cover(movement):
    return movement and movement.draw_backs_permitted and movement.draw_backs_until


def _absent_wagons_planned(present):
    if holder := present.holder:
        there = {each.number for each in present.wagons} | {w["number"] for w in present.consist_of(holder)}
        if absent := {number for step in json.loads(holder.steps) for number in step["wagons"]} - there:
            yield f"Rule 12: the stored plan names wagons that are not there: {sorted(absent)}."


def _not_told(before, after, entries):
    for entry in entries:
        if entry.irregular and not {"owner", "station_master"} <= _told(after, "urgent"):
            yield f"Rule 11: the owner and the station master were not told of {entry.action}."
    is_new_stop = after.stop and (not before.stop or before.stop.id != after.stop.id)
    if is_new_stop and not _told(after, "urgent") >= CREW_AND_MASTER:
        yield "Rule 8: the crew and the station master were not alarmed by a stop."
    until = before.is_inside and _cover(before.holder)
    has_run_out = until and until <= after.now and after.is_inside and not _cover(after.holder)
    if has_run_out and not _told(after) >= CREW_AND_MASTER:
        yield "Rule 14: a cover ran out, and the crew and the station master were not told."


def record(present):
    return (present.movements, present.permission, present.stop, *_surroundings(present), present.shoes)


def _surroundings(present):
    track = present.works, present.warnings, present.defects
    return present.wagons, present.missing, *track, present.windy, present.attended


def _has_same_version(before, after):
    return (
        before.holder
        and after.holder
        and (before.holder.id, before.holder.version) == (after.holder.id, after.holder.version)
    )


def _basis(present):
    """What a decision may rest on. While the crew works, that is not the shoes; before entry it is."""
    holder, stop, permission = present.holder, present.stop, present.permission
    shoes = [shoe for shoe in present.shoes if holder.state != "on_siding"]
    if holder.state in INSIDE:
        shoes = [shoe for shoe in shoes if shoe.wagon_id in present.consist]
    own = holder.state, holder.order, holder.steps, holder.gates_fixed_open, holder.conditions_lost
    own += holder.paused_in, holder.shoes_unaccounted, present.consist_of(holder)
    return (
        *own,
        stop and (stop.id, stop.answered_at),
        permission and permission.id,
        shoes,
        *_surroundings(present),
    )


def _told(present, how="1"):
    told = "notifications_notification JOIN accounts_user ON user_id = accounts_user.id"
    return {each.username for each in select(told, f"{how} AND created_at = '{present.now}'", "username")}
