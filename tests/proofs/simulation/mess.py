"""What else happens in a shift: mistakes, troubles, paperwork that comes late."""

import json
from datetime import UTC, timedelta

from operations.services.catalogue import ACTIONS
from siding.rules.loading import rulebook_source
from tests.proofs.simulation.happenings import ASTRAY
from tests.proofs.tables import select
from tests.proofs.world import PEOPLE, Command
from tests.railway import group, numbers

FLEET = numbers(6012340, 40)
GROUND_WORK = ("test_brakes", "secure", "uncouple", "couple", "remove_shoes")
ANY_ACTION = sorted(ACTIONS.keys() - {"record_late", "record_offline", "report_consist", *GROUND_WORK})


class Mess:
    def __init__(self, world, random, present):
        self.world, self.random, self.present = world, random, present
        self.pick, self.sections = random.choice, list(world.rulebook.sections_by_id)

    def anything(self):
        kinds = {self.request: 1, self.clock: 2, self.track: 2, self.register: 3, self.correction: 1}
        kinds |= {self.strays: 1, self.inspection: 1}
        if self.present.last_entry and self.recent:
            kinds |= {self.action: 8, self.ground_work: 5, self.late_record: 3, self.phone_entry: 3}
            kinds |= {self.consist: 2, self.undo: 3}
        return self.random.choices(list(kinds), list(kinds.values()))[0]()

    def trouble(self):
        """Whatever leaves wagons and shoes where they are."""
        holder = self.present.holder
        if not holder or self.chance(0.4):
            return self.pick([self.clock, self.track, self.inspection])()
        section, collect = holder.last_seen_in or self.sections[0], json.loads(holder.order)["collect"]
        who, name, body = self.pick(
            [
                (self.pick(["driver", "owner"]), "stop", {}),
                ("shunter", "pause", {"section": section}),
                ("owner", "report_gates", {"fixed_open": False}),
                ("station_master", "revoke", {"reason": "A train is due"}),
                ("owner", "amend", {"collect": collect[1:]}),
            ]
        )
        return Command(who, name, holder.id, body)

    def mistap(self, due):
        """The next piece of work before it is done, some other work, or a consist with a slip in it."""
        holder, name = self.present.holder, self.pick(GROUND_WORK)
        if due.name in (*GROUND_WORK, "cross_border") and self.chance(0.6):
            return due
        if self.chance(0.5):
            return Command("shunter", name, holder.id, self.work(name, holder))
        return Command("shunter", "report_consist", holder.id, {"wagons": self.misread(holder)})

    def misread(self, movement):
        listed = [each["number"] for each in self.present.consist_of(movement)]
        if self.chance(0.3):
            self.random.shuffle(listed)
        wagons = [{"number": number} for number in listed if self.chance(0.8)]
        if wagons and self.chance(0.3):
            self.pick(wagons).update(self.pick([{"axles": 8}, {"gross_t": 1500}, {"heavy": True}]))
        if self.chance(0.4):
            [extra] = group("", [self.pick([number for number in FLEET if number not in listed])])["wagons"]
            extra["section"] = self.pick(["", *self.sections])
            wagons.insert(self.random.randint(0, len(wagons)), extra)
        return wagons

    def consist(self):
        movement = self.movement()
        body = {"wagons": self.misread(movement)}
        return self.perhaps_offline(Command(self.who("report_consist"), "report_consist", movement.id, body))

    def undo(self):
        movement = self.movement()
        who = self.pick(["shunter", "station_master", self.who("undo")])
        return self.perhaps_offline(Command(who, "undo", movement.id, {"version": movement.version}))

    def perhaps_offline(self, command):
        return self.from_phone(command, self.earlier()) if self.chance(0.3) else command

    def strays(self):
        known = [wagon.number for wagon in self.present.wagons]
        listed = self.pick([[], self.some(known, 2), self.new_wagons(1)])
        body = {"place": self.pick(ASTRAY), "wagons": group("", listed)["wagons"]}
        shoes = {"shoes": self.some(range(1, 26), 2)} if listed and self.chance(0.4) else {}
        return Command(self.pick(["owner", "driver", "station_master"]), "report_strays", body=body | shoes)

    def inspection(self):
        if self.present.defects and self.chance(0.6):
            return Command("owner", "report_mended", body={"items": self.some(self.present.defects, 1)})
        defects = {item: f"Bad {item}" for item in self.some(["track", "points", "snow"], 2)}
        return Command("owner", "inspect", body={"defects": defects if self.chance(0.7) else {}})

    @property
    def recent(self):
        return select("operations_movement", "1 ORDER BY id DESC LIMIT 4")

    def movement(self):
        holder = self.present.holder
        return holder if holder and self.chance(0.75) else self.pick(self.recent)

    def chance(self, share):
        return self.random.random() < share

    def some(self, among, most):
        return self.random.sample(list(among), min(len(among), self.random.randint(1, most)))

    def new_wagons(self, most):
        away = [number for number in FLEET if number not in {wagon.number for wagon in self.present.wagons}]
        return self.some(away, most)

    def order(self):
        order, new = {}, self.new_wagons(6)
        if self.chance(0.08):  # Once loaded, so many cannot leave together.
            away = [n for n in FLEET if n not in {wagon.number for wagon in self.present.wagons}]
            return {"deliver": [group(self.pick(["8-buffer", "9-buffer"]), away[:17] or FLEET[:1])]}
        if new and self.chance(0.7):
            parts = [new[:2], new[2:]] if len(new) > 2 and self.chance(0.3) else [new]
            order["deliver"] = [
                group(self.pick(self.sections), part, heavy=self.chance(0.1)) for part in parts
            ]
        if self.present.groups and self.chance(0.7):
            _, wagons = self.pick(self.present.groups)
            near_end = wagons[self.random.randrange(len(wagons)) :]
            moved = {"move": [{"section": self.pick(self.sections), "wagons": near_end}]}
            order |= moved if self.chance(0.2) else {"collect": near_end}
        return order

    def request(self):
        body = self.order()
        if self.present.movements and self.chance(0.5):
            earlier = self.pick(self.present.movements)
            delivered = [each["number"] for each in self.present.consist_of(earlier)]
            body = (self.pick([body, {"collect": delivered[-2:]}])) | {"after": earlier.id}
        return Command(self.pick(["owner", "carrier", "insider"]), "create", body=body)

    def action(self):
        movement, permission = self.movement(), self.present.permission
        state = movement.state
        name = self.pick(
            [n for n in ANY_ACTION if state in ACTIONS[n].states or self.chance(0.1)] or ANY_ACTION
        )
        body = {
            "version": movement.version - self.chance(0.1),
            "reason": self.pick(["Because", "Because", ""]),
            "section": self.pick([*self.sections, movement.last_seen_in]),
            "way": "radio",
            "driver": self.pick(["Driver", "Relief"]),
            "checks": self.world.checks[self.chance(0.2) :],
            "strong_wind": self.chance(0.3),
            "permission": (permission.number if permission else 1) - self.chance(0.1),
            "position": self.pick(["inside", "outside"]),
            "fixed_open": self.chance(0.3),
            "holds": self.chance(0.5),
            "attendant": self.pick(["Flagman", "Gateman"]),
            "track": "8",
            "warnings": [warning.number or 0 for warning in self.present.warnings] or [0],
            **(self.order() if name == "amend" and self.chance(0.5) else {}),
        }
        return Command(self.who(name), name, movement.id, body)

    def who(self, name):
        return self.pick(PEOPLE if self.chance(0.15) else [str(role) for role in ACTIONS[name].roles])

    def work(self, name, movement):
        """Near enough to the ground to be accepted often."""
        present = self.present
        section, standing = self.pick(present.groups or [(self.sections[0], FLEET[:1])])
        gone = [number for number in FLEET if number in movement.outgoing]
        attached = gone or present.consist
        far_end = attached[: self.random.randint(1, len(attached))] if attached else standing
        if name == "couple":
            return {"wagons": standing}
        if name == "remove_shoes":
            under = [shoe.number for shoe in present.shoes if shoe.wagon_id in present.consist]
            lying = [shoe.number for shoe in present.shoes if shoe.wagon_id]
            return {"shoes": self.some((self.chance(0.7) and under) or lying or [1], 4)}
        wagons = self.pick([far_end, far_end, standing, list(dict.fromkeys(standing + far_end))])
        if section not in self.sections or (wagons is far_end and self.chance(0.5)):
            section = self.pick(self.sections)
        return self.placing(section, wagons)

    def placing(self, section, wagons):
        shoes = self.some((self.chance(0.9) and self.present.box) or range(1, 26), 5)
        sides = [side.id for side in self.world.rulebook.section(section).sides]
        under = {self.pick(sides): self.pick(wagons)} if self.chance(0.2) else {}
        by_side = {side: shoes[nth::2] for nth, side in enumerate(sides)}
        return {"section": section, "wagons": wagons, "shoes": by_side, "under": under}

    def ground_work(self):
        name, movement = self.pick(GROUND_WORK), self.movement()
        return Command(self.who(name), name, movement.id, self.work(name, movement))

    def earlier(self):
        ago = timedelta(seconds=self.pick([0, 4, 10, 40, 600]))
        return (self.present.now.replace(tzinfo=UTC) - ago).isoformat()

    def late_record(self):
        event, movement = self.pick([*GROUND_WORK, "cross_border"]), self.movement()
        body = {"event": event, "reason": "On paper", "happened_at": self.earlier()}
        return Command(self.who("record_late"), "record_late", movement.id, self.work(event, movement) | body)

    def phone_entry(self):
        event, movement = self.pick(GROUND_WORK), self.movement()
        return self.from_phone(
            Command("shunter", event, movement.id, self.work(event, movement)), self.earlier()
        )

    def from_phone(self, command, happened_at):
        body = {"event": command.name, "key": f"{self.random.getrandbits(64):x}", "happened_at": happened_at}
        return Command("shunter", "record_offline", command.movement, command.body | body)

    def clock(self):
        minutes = self.pick([1, 5, 20, 29, 31, 100, 121])
        return Command("", "sweep") if self.chance(0.3) else Command("", "wait", body={"minutes": minutes})

    def track(self):
        place = self.pick([*self.sections, "gate:entrance", "track:9"])
        choices = [("start_works", {"place": place}), ("order_warning", {"place": place})]
        choices += [("declare_wind", {"strong_wind": not self.present.windy})] * (
            3 if self.present.windy else 1
        )
        for warning in self.present.warnings:
            choices.append(("on_warning", {"id": warning.id, "verb": "end"}))
            choices.append(
                ("on_warning", {"id": warning.id, "verb": "change", "place": place, "speed_kmh": 4})
            )
        name, body = self.pick(choices)
        return Command("owner", name, body=body)

    def register(self):
        present = self.present
        out_of_use = [s.number for s in present.shoes if (s.missing or s.defective) and not s.wagon_id]
        any_shoes = {"shoes": self.some(range(1, 26), 2)}
        choices = [
            ("report_shoes", {**any_shoes, "status": self.pick(["defective", "missing"])}),
            ("return_shoes", {"shoes": out_of_use or [1]}),
            (
                "take_off_shoes",
                {"shoes": self.some([s.number for s in present.shoes if s.wagon_id] or [1], 2)},
            ),
            ("check_stock", {"in_box": sorted({*present.box} ^ {*any_shoes["shoes"][self.chance(0.5) :]})}),
        ]
        for section, wagons in self.some([each for each in present.groups if each[0] in self.sections], 1):
            load = {"number": wagons[0], "gross_t": self.pick([23, 80]), "loaded": self.chance(0.5)}
            load["out_of_gauge"] = self.chance(0.2)
            choices += [("add_shoes", self.placing(section, wagons)), ("report_loading", {"wagons": [load]})]
        name, body = self.pick(choices)
        return Command("owner", name, body=body)

    def correction(self):
        if self.chance(0.15):
            source = rulebook_source("lagedi").replace("2021.1", f"{self.random.getrandbits(32):x}")
            source = source.replace("valid_minutes = 30", f"valid_minutes = {self.pick([20, 30])}")
            return Command("owner", "revise", body={"source": source})
        section = self.pick(self.sections)
        standing = [number for where, wagons in self.present.groups if where == section for number in wagons]
        wagons = self.pick([standing[1:], standing + self.new_wagons(2), []])
        groups = (
            [(group(section, wagons)["wagons"], self.placing(section, wagons)["shoes"])] if wagons else []
        )
        return Command("owner", "set_stock", body={"section": section, "groups": groups})
