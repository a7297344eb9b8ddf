"""What people have vouched for: when, and until when it holds."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from crossings.models import Attendance
from operations.models.states import COMING, INSIDE
from operations.movement.visit import Visit
from siding.journal.models import Entry
from siding.rules.text import Text


@dataclass(frozen=True)
class Age:
    what: Text
    since: datetime
    until: datetime | None = None
    by: str = ""
    is_open: bool = False  # It holds until somebody says otherwise.


def ages(visit: Visit, entries: list[Entry]) -> Iterator[Age]:
    movement = visit.movement
    if visit.state not in (*COMING, *INSIDE):
        return
    if movement.ready_until and (said := _last(entries, "declare_ready")):
        if visit.state in COMING:
            yield Age(Text("Readiness"), said.happened_at, movement.ready_until, said.user_name)
        elif not visit.is_own_work:
            yield Age(Text("Readiness for entry"), said.happened_at, by=said.user_name)
    if movement.gates_fixed_open and (said := _last(entries, "declare_ready", "report_gates")):
        yield Age(Text("Gates fixed open"), said.happened_at, by=said.user_name, is_open=True)
    yield from _roads(visit)
    if movement.brakes_tested_at and visit.ground.consist:
        yield Age(Text("Brake test"), movement.brakes_tested_at, visit.brakes_valid_until)
    if until := movement.draw_backs_until:
        life = timedelta(minutes=visit.rulebook.permission.draw_back_minutes)
        yield Age(Text("Cover for draw-backs"), until - life, until)


def _last(entries: list[Entry], *actions: str) -> Entry | None:
    return next((entry for entry in reversed(entries) if entry.action in actions), None)


def _roads(visit: Visit) -> Iterator[Age]:
    readings = [(controller.crossing, reading) for controller, reading in visit.scene.readings()]
    attended = [crossing for crossing, reading in readings if reading.attendant]
    posts = {
        each.crossing_id: each for each in Attendance.objects.filter(crossing__in=attended, ended_at=None)
    }
    for crossing, reading in readings:
        if post := posts.get(crossing.pk):
            what = Text("Road stopped: %(crossing)s", crossing=crossing.words)
            yield Age(what, post.started_at, by=post.attendant, is_open=True)
        elif reading.protected and crossing.held_since:
            what = Text("Road held by the equipment: %(crossing)s", crossing=crossing.words)
            yield Age(what, crossing.held_since)
