"""Rule 15: a wrong entry is taken back by a new one, which permits nothing."""

from collections.abc import Iterator

from operations.audit.breaches import Breach
from operations.audit.case import Case


def rightly_undone(case: Case) -> Iterator[Breach]:
    line, trip = case.line, case.trip
    if line.action != "undo":
        return
    if not trip.undoable or (work := trip.undoable[-1]).id != line.details["undoes"]:
        yield Breach.NOTHING_TO_UNDO
        return
    if not line.user_id or (line.user_id != work.maker and line.role != "station_master"):
        yield Breach.NOT_ITS_MAKER
    state = trip.state
    if work.action in ("cross_border", "end_work"):
        state = "exit_cleared" if trip.state == "left" else "entry_cleared"
        state = "on_siding" if work.action == "end_work" else state
        if not (line.details.get("stop") and case.evidence.stop_at(trip.id, line.at)):
            yield Breach.UNDO_NOT_STOPPED
    if line.state != state:
        yield Breach.UNDO_PERMITS
