"""Each rulebook as an open siding with its own cast, and a movement on it from a random beginning."""

import json
import re
from contextlib import suppress
from itertools import count
from random import Random

from django.core.serializers.json import DjangoJSONEncoder

from operations.commands import movements
from operations.models import Movement
from operations.movement.scene import Scene
from operations.movement.visit import Visit
from operations.pages.desk import Desk
from operations.phone.snapshot import snapshot
from operations.services.sidings import open_siding
from siding.accounts.models import Appointment, Token, User
from siding.models import Siding
from siding.rules.findings import Refused
from siding.rules.loading import rulebook_source
from siding.rules.securing import norm_for
from tests.railway import Railway, numbers
from tests.rulebooks.layouts import source_of
from tests.siding.rules.planner.made_up import layout
from tests.siding.rules.sidings import MADE_UP

RULEBOOKS = ["lagedi", "sawmill", *map(str, sorted(MADE_UP.glob("*.toml")))]
LANDMARKS = "[" + ", ".join(f'{{ id = "post-{at}", at_m = {at} }}' for at in range(4, 140, 12)) + "]"
LOADS = """[loads]
heavy = "admitted"
out_of_gauge = "forbidden"
dangerous = "by_agreement"
barrier_wagons = 1
"""
NO_SHOE = '{ id = "far", end = "far", norm = [{ to_axles = 8, shoes = 0 }, { to_axles = 14, shoes = 1 }] }'
ROLES = ("owner", "yard_dispatcher", "station_master", "shunter")


def as_sent(value):
    return json.loads(json.dumps(value, cls=DjangoJSONEncoder))


def sources():
    """Every rulebook as it is, and then those that have the keys which these lack."""
    yield from map(rulebook_source, RULEBOOKS)
    ladder = source_of("ladder", farthest_draw_back_m=45, landmarks=LANDMARKS)
    yield _named(ladder, "short-headshunt").replace("headshunt_m = 100", "headshunt_m = 30")
    yield _named(source_of("ladder"), "loads").replace("count = 12", 'numbers = "41-50, 77, 103"') + LOADS
    yield _named(source_of("ladder"), "tractor").replace("headshunt_m = 100", "headshunt_m = 50") + (
        "[working]\nown_locomotive = true\n"
    )
    # So long a locomotive draws back from the first points, and with a few wagons from the second.
    border = f'draw_backs = "by_points", locomotive_length_m = 190, landmarks = {LANDMARKS}'
    for seed in (4, 9, 14):
        source = _named(layout(Random(seed), tracks=5), f"seeded-{seed}")
        source = source.replace("limits =", f"border = {{ {border}, farthest_draw_back_m = 135 }}\nlimits =")
        yield source.replace("sides = [", f"sides = [{NO_SHOE}, ").replace("count = 60", 'numbers = "7-26"')


def _named(source, name):
    return re.sub(r'(?m)^id = ".*"$', f'id = "{name}"', source, count=1)


class Site:
    def __init__(self, client, source):
        # No rule of the phone's asks how a road is stopped, so a person stops each.
        source = source.replace('controller = "modbus"', "")
        source = source.replace('id = "lane_closed"', 'id = "lane_closed"\nconfirms = "crossings"')
        siding = open_siding(source=source)
        self.id, self.rulebook = siding.pk, siding.rulebook
        self.users = {role: User.objects.create_user(f"{self.id}-{role}") for role in ROLES}
        for role, user in self.users.items():
            place = {"siding": siding} if role in ("owner", "shunter") else {"station": siding.station}
            Appointment.objects.create(user=user, role=role, **place)
        self.api = Railway(client, {role: {"token": Token.issue(user)} for role, user in self.users.items()})

    def visit(self):
        return Visit.of(Movement.objects.get(pk=self.movement), self.users["shunter"])

    def act(self, role, name, /, **body):
        movement = Movement.objects.get(pk=self.movement)
        return movements.act(self.users[role], movement, name, {"version": movement.version, **body})

    def tell(self, path, **body):
        answer = self.api.post("owner", path, body, key="")
        assert answer.status_code < 300, answer.json()

    def on_siding(self, name, **body):
        self.tell(f"sidings/{self.id}/actions/{name}/", **body)

    def phone_data(self):
        data = as_sent(snapshot(Desk(self.users["shunter"])))
        return {"siding": data["sidings"][0], "movement": data["movements"][0]}

    def new_wagons(self, random, many):
        """Alike but for the last one's load, since the planner's work grows with the kinds of wagon."""
        axles = random.choice([2, 4, 4, 4, 6])
        figures = {
            "axles": axles,
            "length_m": random.choice([12.02, 13.92, 14.731]),
            "gross_t": round(axles * random.uniform(6, 20), 3),
            "loaded": random.random() < 0.5,
            "heavy": random.random() < 0.1,
            "out_of_gauge": False,
        }
        wagons = [{"number": numbers(next(self.serial), 1)[0], **figures} for _ in range(many)]
        wagons[-1]["loaded"] &= random.random() < 0.7
        if self.rulebook.loads.barrier_wagons and random.random() < 0.5:
            wagons[0]["un_number"] = "1005"
        return wagons

    def begin(self, random):
        """Wagons stand here and there, and a consist has come in to leave some and fetch some."""
        self.serial, sections = count(6100000), self.rulebook.sections
        standing = self._stock(random)
        if random.random() < 0.4:
            self.on_siding("declare_wind", strong_wind=True)
        if random.random() < 0.4 and (box := self._box()):
            lost = box[random.randint(2, 7) :]
            if lost:
                self.on_siding("report_shoes", shoes=lost, status="defective")
        for _ in range(30):
            deliver = [
                {"section": section.id, "wagons": self.new_wagons(random, random.randint(1, 4))}
                for section in random.sample(sections, random.randint(0, min(2, len(sections))))
            ]
            fetched = random.sample(standing, min(len(standing), 2))
            collect = [number for group in fetched for number in group[random.randint(0, len(group)) :]]
            request = {"siding": self.id, "deliver": deliver, "collect": collect}
            if self.rulebook.working.own_locomotive:
                move = [{"section": random.choice(sections).id, "wagons": collect}]
                request, deliver = {"siding": self.id, "own_locomotive": True, "move": move}, []
            if deliver or collect:
                with suppress(Refused):
                    self.movement = movements.create(self.users["owner"], request).pk
                    if self.visit().plan.ok:
                        return self._come_in()
                    self.act("owner", "cancel", reason="It cannot be worked")
        return False

    def _box(self):
        return list(Scene(Siding.objects.get(pk=self.id)).ground.box)

    def _stock(self, random):
        free, standing = list(reversed(self.rulebook.shoes.numbers)), []
        for section in self.rulebook.sections:
            wagons = self.new_wagons(random, random.randint(1, 4))
            with suppress(Refused):
                norm = norm_for(self.rulebook, section, sum(wagon["axles"] for wagon in wagons))
                fits = len(wagons) <= (section.max_wagons or 99)
                if random.random() < 0.5 and norm.total <= len(free) and fits:
                    shoes = {side: [free.pop(0) for _ in range(n)] for side, n in norm.shoes_by_side.items()}
                    path = f"sidings/{self.id}/sections/{section.id}/stock/"
                    self.tell(path, groups=[{"wagons": wagons, "shoes": shoes}], reason="Counted")
                    standing.append([wagon["number"] for wagon in wagons])
        return standing

    def _come_in(self):
        if self.visit().plan.special_loads(self.rulebook):
            self.act("owner", "agree_loads")
        self.act("owner", "declare_ready", checks=[check.id for check in self.rulebook.readiness.checks])
        if self.rulebook.working.own_locomotive:
            self.act("owner", "start_work")
            return True
        if self.rulebook.working.yard_dispatcher:
            self.act("yard_dispatcher", "consent")
        permission = self.act("station_master", "grant").permission.number
        self.act("shunter", "test_brakes")
        self.act("shunter", "read_back", permission=permission)
        self.act("shunter", "cross_border")
        return True
