"""People who report all that happens, but late, offline, by radio or after a mistap.

Once they catch up, the record must be the truth, unless the product said that it left a report out.
"""

from dataclasses import replace
from itertools import islice

from django.utils import timezone

from siding.rules.findings import Rejection
from tests.proofs.simulation.happenings import happen
from tests.proofs.simulation.mess import GROUND_WORK
from tests.proofs.simulation.routine import sensible
from tests.proofs.simulation.truth import differences, plain
from tests.proofs.tables import Present
from tests.proofs.world import Command, undone

ON_THE_GROUND = (*GROUND_WORK, "add_shoes")


class Careful:
    def __init__(self, shift):
        self.shift, self.truth, self.random = shift, shift.truth, shift.random
        self.unreported, self.unsent, self.was_warned = [], [], False
        self.looked_at = None  # the movement whose consist has been compared with the record

    def step(self):
        kinds = {self.work: 24, self.happening: 3, self.trouble: 3, self.mistap: 2, self.see_consist: 1}
        if self.unsent:  # The crew has no signal, and nobody else knows how far it has come.
            kinds = {self.send_one: 8, self.happening: 1, self.trouble: 2}
        if self.unreported:
            kinds[self.report_one] = 2
        self.random.choices(list(kinds), list(kinds.values()))[0]()

    def catch_up(self):
        while self.unsent or self.unreported:
            self.send_one() if self.unsent else self.report_one()
        self.see_consist()
        if self.was_warned and differences(self.truth, self.shift.present):
            self.shift.counts["warned"] += 1
            self.shift.take_stock()
        else:
            self.shift.require_the_truth("All was reported and accepted without a word")
            self.shift.counts["agreed"] += 1
        self.was_warned = False

    def tell(self, command):
        self.was_warned |= not self.shift.send(command)

    def send_one(self):
        self.tell(self.unsent.pop(0))

    def report_one(self):
        self.tell(self.unreported.pop(0))

    def happening(self):
        if report := self.shift.note(happen(self.random, self.truth)):
            self.unreported.append(report)

    def trouble(self):
        self.shift.send(self.shift.mess.trouble())

    def see_consist(self):
        """Only figures that the record lacks are typed."""
        present = self.shift.present
        if self.unreported:
            return
        self.looked_at = self.truth.movement
        if ("consist", "") not in differences(self.truth, present):
            return
        known = {each["number"]: plain(each) for each in present.consist_of(present.holder)}
        wagons = [
            {k: v for k, v in each.items() if k == "number" or v != known.get(each["number"], {}).get(k)}
            for each in self.truth.wagons(self.truth.consist)
        ]
        for each in (each for each in wagons if each["number"] not in known and self.random.random() < 0.5):
            each["section"] = self.random.choice(list(self.truth.sections))
        who = self.random.choice(["shunter", "station_master", "carrier", "owner"])
        report = Command(who, "report_consist", present.holder.id, {"wagons": wagons})
        self.tell(self.from_phone(report) if self.random.random() < 0.3 else report)

    def work(self):
        shift = self.shift
        if not shift.present.movements:
            shift.send(shift.mess.request())
            return
        command = sensible(shift.world, shift.present, going_home=self.random.random() < 0.02)
        if self.shows_a_difference(command):
            self.catch_up()
        elif command.name in GROUND_WORK and shift.present.is_inside:
            ways = {self.online: 4, self.by_radio: 2, self.offline: 3, self.on_paper: 1, self.twice: 1}
            self.random.choices(list(ways), list(ways.values()))[0](command)
        else:
            self.online(command)

    def shows_a_difference(self, command):
        """Nobody works on wagons that are other than the screen says, or lets wagons go, without a word."""
        present, named = self.shift.present, {*command.body.get("wagons", ())}
        if command.name in ("close", "cancel") or (command.name == "cross_border" and present.is_inside):
            return bool(self.unreported)
        if command.name not in ON_THE_GROUND or not (present.is_inside or command.name == "add_shoes"):
            return False
        places = {command.body.get("section"), *(at for at, wagons in present.groups if named & {*wagons})}
        wrong = differences(self.truth, present)
        if self.takes_a_shoe_in_doubt(command) or (
            ("consist", "") in wrong and self.looked_at != self.truth.movement
        ):
            return True
        return any(
            _numbers(said[0]) != _numbers(said[1]) and (kind == "consist" or name in places)
            for (kind, name), said in wrong.items()
            if kind in ("consist", "place")
        ) or any(each.body.get("section", "") in places for each in self.unreported)

    def takes_a_shoe_in_doubt(self, command):
        """A report on shoes has no time, so it would be taken for the later word."""
        in_doubt = {number for each in self.unreported for number in each.body.get("shoes", ())}
        by_side = command.body["shoes"] if command.name in ("secure", "add_shoes") else {}
        return any(in_doubt & {*shoes} for shoes in by_side.values())

    def online(self, command):
        """Work that the product refuses is not done."""
        if not self.truth.can(command.name, command.body):
            self.catch_up()
        elif self.shift.send(command) is not None:
            self.truth.do(command.name, command.body)

    def by_radio(self, command):
        self.online(replace(command, who="station_master"))

    def twice(self, command):
        """The station master enters it from the radio, and the phone has it too."""
        entry, last = self.from_phone(command), self.shift.present.last_entry
        if self.truth.can(command.name, command.body):
            self.by_radio(command)
            self.unsent += [entry] if self.shift.present.last_entry != last else []
        else:
            self.catch_up()

    def offline(self, _):
        for command in self.work_ahead():
            if self.random.random() < 0.2:  # Tapped before it was done.
                wrong = self.from_phone(command)
                undo = Command("shunter", "undo", command.movement, {"undoes": wrong.body["key"]})
                self.unsent += [wrong, self.from_phone(undo)]
            self.unsent.append(self.from_phone(command))

    def on_paper(self, _):
        for command in self.work_ahead():
            late = {"event": command.name, "reason": "On paper", "happened_at": timezone.now().isoformat()}
            self.unsent.append(
                Command("owner", "record_late", command.movement, _unversioned(command) | late)
            )

    def work_ahead(self):
        """Does the next few pieces of work on the true ground. A phone knows them from its last snapshot."""
        # Only the first has been looked at for a difference.
        is_moved = any(each.name in ("set_stock", "report_strays") for each in self.unreported)
        with undone():
            ahead = list(islice(self._rehearsed(), 1 if is_moved else self.random.randint(1, 5)))
        for command in ahead:
            if self.takes_a_shoe_in_doubt(command) or not self.truth.do(command.name, command.body):
                break
            self.shift.world.wait(seconds=20)
            self.shift.note(command)
            yield command
        if not self.unsent:
            self.catch_up()

    def _rehearsed(self):
        world = self.shift.world
        while (command := sensible(world, Present())).name in GROUND_WORK:
            try:
                world.perform(command)
            except Rejection:
                return
            yield command

    def from_phone(self, command):
        self.shift.world.wait(seconds=2)
        seen = {"seen": self.shift.present.last_entry}
        return self.shift.mess.from_phone(
            replace(command, body=_unversioned(command) | seen), timezone.now().isoformat()
        )

    def mistap(self):
        """One or two wrong entries, which are taken back in turn."""
        shift, made = self.shift, []
        for _ in range(self.random.randint(1, 2) if shift.present.holder else 0):
            if not shift.present.holder:
                break
            command = shift.mess.mistap(sensible(shift.world, shift.present))
            before = shift.present.undoables
            shift.send(command)
            made += [each for each in shift.present.undoables if each not in before]
        for work in reversed(made):
            self.tell(self._undo(work))

    def _undo(self, work):
        movement = self.shift.present.movement(work.movement_id)
        body = {"version": movement.version, "entry": work.entry_id}
        undo = Command(self.random.choice(["shunter", "station_master"]), "undo", movement.id, body)
        return self.from_phone(undo) if work.action != "cross_border" and self.random.random() < 0.3 else undo


def _unversioned(command):
    return {name: value for name, value in command.body.items() if name != "version"}


def _numbers(nested):
    return nested["number"] if isinstance(nested, dict) else [_numbers(each) for each in nested or ()]
