"""One siding with its people and its clock, driven through the real services without HTTP."""

from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path

import time_machine
from django.db import transaction
from django.utils import timezone

from crossings.derivation import Sample
from crossings.description import crossing_source
from crossings.models import Crossing, Status
from crossings.registry import add_crossing
from crossings.services.readings import Observation
from operations.commands import movements, track
from operations.commands.sidings import act_on_siding
from operations.models import Movement, TrackWarning, Works
from operations.movement.visit import Visit
from operations.services import crossing_readings
from operations.services.catalogue import ACTIONS, SIDING_ACTIONS
from operations.services.review import apply_deadlines
from operations.services.sidings import open_siding
from operations.services.track import inspections, works
from operations.setup import stock, versions
from siding.accounts.models import Appointment, Role, User
from siding.models import Station
from siding.rules.findings import Rejection
from siding.rules.wagons import read_wagon
from siding.web.bodies import read
from tests.crossings.watch import BOTH, CLOSED, OPEN
from tests.proofs.tables import execute

HALT = Path(__file__).with_name("halt.toml").read_text()
AUTOMATIC_HALT = HALT.replace('"attended"', '"modbus"').replace(', confirms = "crossings"', "")
# There is room to change track with one wagon, and not with two.
OWN_HALT = HALT + "[working]\nown_locomotive = true\n[border]\nheadshunt_m = 34\n"
LOOP = Path(__file__).with_name("loop.toml").read_text()
PAPER = Path(__file__).with_name("paper.toml").read_text()
NOON = datetime(2026, 6, 15, 9, tzinfo=UTC)
CONTACTS = {"open": OPEN, "closed": CLOSED, "fault": BOTH}
# "insider" is both the owner's representative and a station master; "stranger" is master of another station.
PEOPLE = (*Role.values, "insider", "stranger")


@dataclass(frozen=True)
class Command:
    """`who` is empty for what happens by itself: time, equipment and background tasks."""

    who: str
    name: str
    movement: int | None = None
    body: dict = field(default_factory=dict)

    def __str__(self):
        return " ".join(map(str, filter(None, [self.who, self.name, self.movement, self.body])))


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@contextmanager
def new_world(source):
    """Leaves the database and the clock as it found them."""
    with time_machine.travel(NOON, tick=False) as clock, undone():
        yield World(source, clock)


class World:
    def __init__(self, source, clock):
        self.clock, self.siding = clock, open_siding(source=source)
        self.source, self.rulebook, self.id = source, self.siding.rulebook, self.siding.pk
        self.checks = [check.id for check in self.rulebook.readiness.checks]
        self.people = {name: User.objects.create(username=name) for name in (*PEOPLE, "issuer")}
        self._appoint()
        self.automatic = list(self.siding.crossings.filter(controller="modbus").values_list("pk", flat=True))
        for crossing in self.automatic:
            described = crossing_source("sawmill-lane").replace("sawmill-lane", crossing)
            add_crossing(source=described.replace('"sawmill"', f'"{self.id}"'))
        self.equipment("open")

    def _appoint(self):
        station, warnings = self.siding.station, self.rulebook.warnings
        posts = [(role, role, station if role == "station_master" else None) for role in Role.values]
        posts += [("insider", "owner", None), ("insider", "station_master", station)]
        posts += [("stranger", "station_master", Station.objects.create(id="elsewhere"))]
        posts += [("issuer", "station_master", Station(warnings.station.id) if warnings else station)]
        Appointment.objects.bulk_create(
            Appointment(user=self.people[name], role=role, station=at, siding=None if at else self.siding)
            for name, role, at in posts
        )

    def perform(self, command):
        """Raises what the service raises. No task runs beside it, so deadlines count only where it looks."""
        self.wait(seconds=3)
        name, body, user = command.name, command.body, self.people.get(command.who)
        if name in ACTIONS:
            values = read(ACTIONS[name].body, body)
            return ACTIONS[name](command.movement, user, values.pop("version", None), **values)
        if name in SIDING_ACTIONS:
            return act_on_siding(user, self.siding, name, lambda: body)
        return getattr(self, name)(*filter(None, [user]), **body)

    def create(self, user, **order):
        return movements.create(user, {"siding": self.id, **order})

    def start_works(self, user, place):
        end = timezone.now() + timedelta(days=9)
        said = {"description": "Sleepers", "stop_signals": "Discs", "planned_end": end}
        return works.start(siding_id=self.id, user=user, place=place, **said)

    def end_works(self, user, id, **more):
        return works.end(works=Works.objects.get(pk=id), user=user, **more)

    def inspect(self, user, defects):
        in_order = [item for item in inspections.items(self.rulebook) if item not in defects]
        return inspections.inspect(siding_id=self.id, user=user, in_order=in_order, defects=defects)

    def order_warning(self, user, place, **terms):
        return track.report("warnings", user, {"siding": self.id, "place": place, "speed_kmh": 3, **terms})

    def on_warning(self, user, id, verb, **body):
        return track.act_on_warning(user, TrackWarning.objects.get(pk=id), verb, body)

    def set_stock(self, user, section, groups, **more):
        stated = [stock.StatedGroup(tuple(map(read_wagon, wagons)), shoes) for wagons, shoes in groups]
        more = {"reason": "Counted", **more}
        return stock.set_stock(siding_id=self.id, user=user, section=section, groups=stated, **more)

    def revise(self, user, source):
        revision = versions.propose(siding_id=self.id, user=user, source=source)
        versions.approve(siding_id=self.id, user=self.people["station_master"], revision_id=revision.pk)

    def wait(self, **time):
        """A poller that is alive keeps its readings fresh meanwhile."""
        before = timezone.now()
        self.clock.shift(timedelta(**time))
        if self.automatic:
            times = [str(moment.replace(tzinfo=None)) for moment in (timezone.now(), before)]
            execute("UPDATE crossings_status SET read_at = ? WHERE read_at = ?", times)

    def equipment(self, reads, told=True):
        """Silent equipment tells nobody."""
        now = timezone.now()
        if reads == "nothing":
            self.clock.shift(timedelta(seconds=5))
            return
        for crossing in Crossing.objects.filter(pk__in=self.automatic):
            Observation(crossing, Sample(CONTACTS[reads], now, now), now).store()
            Status.objects.filter(crossing=crossing).update(read_at=now)
        if told:
            crossing_readings.watch_crossings()

    def sweep(self):
        apply_deadlines()
        crossing_readings.watch_crossings()


class Story:
    """A world told step by step, on its latest movement."""

    def __init__(self, world):
        self.world, self.id = world, None

    @property
    def movement(self):
        return Movement.objects.get(pk=self.id)

    @property
    def visit(self):
        return Visit.of(self.movement)

    def do(self, who, name, **body):
        if name in ACTIONS and ACTIONS[name].is_decision:
            body = {"version": self.movement.version, **body}
        if name == "read_back" and "permission" not in body:
            body["permission"] = self.movement.permissions.latest("id").number
        if name == "declare_ready":
            body = {"checks": self.world.checks, **body}
        done = self.world.perform(Command(who, name, self.id, body))
        if name == "create":
            self.id = done.pk
        return done

    def play(self, *steps):
        """A step is who, what and perhaps a body; "first" turns back to the oldest movement."""
        for step in steps:
            if step == "first":
                self.id = Movement.objects.earliest("id").pk
            else:
                self.do(*step[:2], **dict(*step[2:]))
        return self

    def refusal(self, *steps):
        """The codes that the last step is refused with."""
        self.play(*steps[:-1])
        try:
            self.play(steps[-1])
        except Rejection as no:
            return no.codes
        return []
