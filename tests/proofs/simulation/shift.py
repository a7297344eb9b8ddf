"""A long shift at Lagedi over a bad network. The seed decides everything."""

from collections import Counter
from datetime import UTC
from random import Random

from operations.audit.checker import broken_rules
from siding.caveats import gathering_caveats
from siding.journal.verification import broken_chains
from siding.rules.findings import Rejection
from siding.rules.loading import rulebook_source
from siding.web.idempotency import once
from tests.proofs.facts import faults_not_shown, not_heard
from tests.proofs.open_ways import plans_through_wagons
from tests.proofs.oracle import Oracle, Violation, record
from tests.proofs.simulation.careful import Careful
from tests.proofs.simulation.happenings import happen, made_up
from tests.proofs.simulation.mess import GROUND_WORK, Mess
from tests.proofs.simulation.routine import sensible
from tests.proofs.simulation.stocktake import stocktake
from tests.proofs.simulation.truth import TrueGround, differences
from tests.proofs.tables import Present, select
from tests.proofs.world import Command, new_world

STEPS_TO_GO_HOME = 60
SPELL = 50
NOT_TAKEN = ("does_not_fit", "later_word_stands")


def simulate(seed, steps):
    with new_world(rulebook_source("lagedi")) as world:
        shift = Shift(world, seed)
        try:
            shift.work(steps)
            shift.go_home()
            shift.take_stock()
            shift.require([finding.message for finding in (*broken_chains(), *broken_rules())])
        except Exception as error:
            error.add_note("After:\n  " + "\n  ".join(line[:300] for line in shift.log[-25:]))
            error.add_note(f"Replay: python -m tests.proofs.simulation --seed {seed} --steps {steps}")
            raise
        shift.counts["closed"] = len(select("operations_movement", "state = 'closed'", "id"))
        shift.counts["irregular"] = len(select("journal_entry", "irregular", "id"))
        shift.counts["undone"] = len(select("journal_entry", "action = 'undo'", "id"))
        return shift


class Shift:
    def __init__(self, world, seed):
        self.world, self.random, self.present = world, Random(seed), Present()
        self.messiness = self.random.choice([0.25, 0.4, 0.6])
        self.oracle, self.truth = Oracle.of(world), TrueGround(world.source)
        self.log, self.counts = [], Counter()
        self.on_their_way, self.took_effect = [], set()

    @property
    def mess(self):
        return Mess(self.world, self.random, self.present)

    def work(self, steps):
        """Careful spells and messy ones take turns. After each the record must equal the true ground."""
        for first in range(0, steps, SPELL):
            spell = range(first, min(steps, first + SPELL))
            if first // SPELL % 2:
                for step in spell:
                    self.messy_step(f"key {step}")
                while self.on_their_way:
                    self.send(*self.on_their_way.pop())
                self.take_stock()
            else:
                people = Careful(self)
                for _ in spell:
                    people.step()
                people.catch_up()

    def messy_step(self, key):
        mess = self.mess
        if mess.chance(0.05):
            self.note(happen(self.random, self.truth))
        if self.on_their_way and mess.chance(0.15):
            self.counts["late"] += 1
            self.send(*self.on_their_way.pop(self.random.randrange(len(self.on_their_way))))
            return
        command = self.choose(mess)
        if mess.chance(0.8):  # Or else it is only said to have been done.
            self.truth.do(command.name, command.body)
        if command.name in GROUND_WORK and mess.chance(0.2):
            # The phone has no signal. The same may be said by radio meanwhile.
            now = self.present.now.replace(tzinfo=UTC).isoformat()
            self.on_their_way.append((mess.from_phone(command, now), ""))
        fate = self.random.choices(["arrives", "twice", "delayed"], [86, 7, 7])[0]
        if fate != "arrives" and command.who:
            self.on_their_way.append((command, key))
        if fate != "delayed":
            self.send(command, key)

    def choose(self, mess):
        if mess.chance(self.messiness):
            return mess.anything()
        if not self.present.movements:
            return mess.request()
        return sensible(self.world, self.present, going_home=mess.chance(0.05))

    def take_stock(self):
        self.log.append("# The truth is reported.")
        self.counts["stocktakes"] += 1
        self.counts["parts put right"] += len(differences(self.truth, self.present))
        for report in stocktake(self.truth):
            self.require(["Rule 12: the truth was refused."] if self.send(report) is None else [])
        self.require_the_truth("The truth was reported")

    def require_the_truth(self, when):
        self.require(
            f"Rule 12: {when}, and {' '.join(map(str, part))} is {true}, but recorded as {recorded}."
            for part, (true, recorded) in differences(self.truth, self.present).items()
        )

    def go_home(self):
        for _ in range(STEPS_TO_GO_HOME):
            if self.present.is_overdue:  # A page looks at the deadlines before it shows anything.
                self.send(Command("", "sweep"))
            if self.present.movements:
                command = sensible(self.world, self.present, going_home=True)
                if self.send(command) is not None:
                    self.truth.do(command.name, command.body)
        self.require(["A trap: the movements could not be ended."] if self.present.movements else [])

    def note(self, happening):
        if happening:
            self.log.append(f"# Not reported yet: {happening}")
            self.counts["unreported"] += 1
        return happening

    def send(self, command, key=""):
        """None if it is refused, and false if it is accepted with a word that not all of it was taken."""
        before = self.present
        self.log.append(str(command))
        try:
            with gathering_caveats() as caveats:
                self.perform(command, key)
        except Rejection as no:
            self.log[-1] += f" -> {no.codes}"
            self.counts["refused"] += 1
            self.present = Present()
            self.require(not_heard(command, before, no))
            return None
        self.present, is_repeat = Present(), key and key in self.took_effect
        if doubts := [each.code for each in caveats if each.code in NOT_TAKEN]:
            self.log[-1] += f" -> accepted, {doubts}"
        self.require(self.oracle.violations(before, self.present, None if is_repeat else command))
        self.require(faults_not_shown(self.world, self.present))
        self.require(plans_through_wagons(self.world, self.present))
        if is_repeat:
            is_same = (record(before), before.last_entry) == (record(self.present), self.present.last_entry)
            self.require([] if is_same else ["Rule 10: a repeated command had a second effect."])
        self.counts["repeated" if is_repeat else "accepted"] += 1
        self.took_effect.add(key)
        self.follow_the_locomotive()
        return not doubts

    def follow_the_locomotive(self):
        """Of the whole ground, only the locomotive's side of the border is taken from the record."""
        holder, truth = self.present.holder, self.truth
        if holder and holder.id != truth.movement:
            truth.couple_up(holder.id, made_up(self.random, truth, self.present.consist_of(holder)))
        truth.be(inside=self.present.is_inside)

    def perform(self, command, key):
        def run():
            self.world.perform(command)
            return "done"

        once(
            user=self.world.people.get(command.who),
            key=command.who and key,
            request=str(command),
            command=run,
        )

    def require(self, found):
        if found := list(found):
            raise Violation("\n".join(found))
