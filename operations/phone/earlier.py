"""The movement as each `undo` in a row would leave it, so that a phone can take work back without signal."""

from collections.abc import Iterator
from copy import copy
from datetime import datetime

from operations.movement.visit import Visit
from operations.services.replanning import replan
from operations.services.traces import OWN, Parts, ground_in, parts_before, parts_of
from siding.journal.models import Entry
from siding.rules.findings import Refused

MOST_UNDOS = 20


def before_own_work(visit: Visit, entries: list[Entry]) -> Iterator[tuple[Entry, Visit]]:
    """The latest first, as far back as another's entry, a crossing of the border or a correction."""
    by_id = {entry.pk: entry for entry in entries}
    for work in visit.movement.undoables.order_by("-id")[:MOST_UNDOS]:
        entry = by_id.get(work.entry_id)
        if not entry or entry.user_id != getattr(visit.scene.user, "pk", 0) or entry.action == "cross_border":
            return
        try:
            earlier, since = parts_before(visit, work, parts_of(visit))
        except Refused:
            return
        visit = _supposed(visit, earlier)
        if "plan" in since and visit.at_work:
            replan(visit)
        yield entry, visit


def _supposed(visit: Visit, parts: Parts) -> Visit:
    """On copies, and never saved: this runs on a read, without the siding's lock."""
    scene, movement = copy(visit.scene), copy(visit.movement)
    for name, fields in OWN.items():
        vars(movement).update(zip(fields, parts[name], strict=True))
    movement.brakes_tested_at = parts["brakes"] and datetime.fromisoformat(parts["brakes"])
    scene.ground = ground_in(parts)
    return Visit(scene, movement)
