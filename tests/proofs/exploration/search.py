"""Breadth first through the real services, until no new state appears."""

import pickle
import re
from collections import Counter, defaultdict, deque
from dataclasses import dataclass, field

from django.utils import timezone

from operations.movement.scene import Scene
from operations.movement.visit import Visit
from operations.services.catalogue import ACTIONS
from siding.rules.findings import Forbidden, Refused, Rejection, Unknown
from tests.proofs.exploration.choices import choices, on_movement
from tests.proofs.exploration.states import Allowance, abstract
from tests.proofs.exploration.surprises import SURPRISING
from tests.proofs.facts import faults_not_shown, not_heard
from tests.proofs.open_ways import plans_through_wagons
from tests.proofs.oracle import Oracle, Violation
from tests.proofs.tables import Present, Snapshots
from tests.proofs.world import PEOPLE, Command, new_world, undone
from tests.railway import group

# No way out may depend on these. A sweep is not among them: opening any page makes one.
GOOD_LUCK = {"declare_wind", "equipment", "wait", "return_shoes"}
# Nor on saying that the ground is other than it is.
UNTRUTHS = {*SURPRISING, "undo"}


@dataclass
class Result:
    states: int = 0
    depth: int = 0
    refused: int = 0
    accepted: Counter = field(default_factory=Counter)
    movement_states: set = field(default_factory=set)

    def __str__(self):
        return (
            f"{self.states} states, depth {self.depth}, "
            f"{self.accepted.total()} commands accepted and {self.refused} refused"
        )


def explore(bound, progress=lambda: None):
    with new_world(bound.rulebook) as world:
        if bound.standing:
            stated = [(group("ramp", bound.standing)["wagons"], {"down": [1]})]
            world.perform(Command("owner", "set_stock", body={"section": "ramp", "groups": stated}))
        for order in bound.orders:
            world.perform(
                Command("owner" if order.get("own_locomotive") else "carrier", "create", body=order)
            )
        return Search(world, bound).run(progress)


class Search:
    def __init__(self, world, bound):
        self.world, self.bound, self.result = world, bound, Result()
        self.snapshots, self.waiting = Snapshots(), deque()
        self.paths, self.finished = {}, set()
        self.leads_here, self.probed, self.faults = defaultdict(set), set(), {}

    def run(self, progress):
        oracle, present = Oracle.of(self.world), Present()
        self.require([*oracle.violations(present, present)], ())
        self.reach(present, Allowance(self.bound.most_surprises), oracle, ())
        while self.waiting:
            state, saved, now, oracle = self.waiting.popleft()
            with undone():
                self.snapshots.restore(saved)
                self.world.clock.move_to(now)
                self.go_on_from(state, now, oracle)
            progress()
        self.require_a_way_out()
        if self.faults:
            raise Violation("\n\n".join(self.faults.values()))
        return self.result

    def go_on_from(self, state, now, saved_oracle):
        before, (allowance, _) = Present(), state
        self.require([*faults_not_shown(self.world, before)], self.paths[state])
        self.require([*plans_through_wagons(self.world, before)], self.paths[state])
        for command in self.not_blocked(choices(self.world, self.bound, before, allowance), before):
            path = (*self.paths[state], command)
            with undone():
                self.world.clock.move_to(now)
                try:
                    self.world.perform(command)
                except Rejection as no:
                    self.require([*not_heard(command, before, no)], path)
                    self.result.refused += 1
                    continue
                except Exception as error:
                    raise Violation(_told([repr(error)], path)) from error
                self.result.accepted[command.name] += 1
                oracle, after = pickle.loads(saved_oracle), Present()
                if after.last_entry != before.last_entry or command.who:
                    self.require([*oracle.violations(before, after, command)], path)
                following = self.reach(
                    after, allowance.spent(self.bound, command, before, after), oracle, path
                )
                if _is_in_peoples_hands(command, before, after):
                    self.leads_here[following].add(state)
        if self.bound.every_role:
            self.probe(before, self.paths[state], now)

    def not_blocked(self, commands, present):
        """A service's own guards say no much sooner than a write. That takes a state with nothing overdue."""
        if present.is_overdue or self.world.automatic or self.bound.every_role:
            return list(commands)
        scene, left = Scene(self.world.siding), []
        visits = {each.pk: Visit(scene, each) for each in scene.siding.movements.all()}
        for command in commands:
            if command.movement and _is_blocked(command, visits[command.movement]):
                self.result.refused += 1
            else:
                left.append(command)
        return left

    def reach(self, present, allowance, oracle, path):
        state, result = (allowance, abstract(self.world, self.bound, present, allowance)), self.result
        if state not in self.paths:
            self.paths[state], result.depth = path, len(path)
            result.movement_states |= {each.state for each in present.movements}
            self.waiting.append((state, self.snapshots.save(), timezone.now(), pickle.dumps(oracle)))
            if not present.movements:
                self.finished.add(state)
        result.states = len(self.paths)
        return state

    def probe(self, present, path, now):
        """What `choices` leaves out because role or state cannot match: once for each state of a movement."""
        for movement in present.movements:
            for name, body in on_movement(self.world, self.bound.subjects, present, movement):
                if (name, movement.state) not in self.probed:
                    self.probed.add((name, movement.state))
                    for command, expected in _hopeless(name, body, movement):
                        self.world.clock.move_to(now)
                        self.require_refusal(command, expected, path)

    def require_refusal(self, command, expected, path):
        try:
            self.world.perform(command)
        except expected:
            self.result.refused += 1
        else:
            self.require(["It was not refused."], (*path, command))

    def require_a_way_out(self):
        free, waiting = set(self.finished), list(self.finished)
        while waiting:
            earlier = self.leads_here[waiting.pop()] - free
            free |= earlier
            waiting += earlier
        for state in (state for state in self.paths if state not in free):
            self.require(["A trap: from here people cannot end every movement."], self.paths[state])

    def require(self, found, path):
        """Keeps the shortest way to each kind of fault, and goes on."""
        if found:
            self.faults.setdefault(re.sub(r"\d|[\[{].*", "", found[0]), _told(found, path))


def _is_blocked(command, visit):
    """A fact is always sent, since its refusal would be a breach. Who may undo depends on who asks."""
    if command.name in UNTRUTHS or command.name == "release_stop":
        return False
    action = ACTIONS[command.name]
    blocked = {finding.code for finding in action.obstacles(visit)}
    if blocked and "reason" in command.body:
        blocked -= {finding.code for finding in action.passable(visit)}
    return bool(blocked)


def _is_in_peoples_hands(command, before, after):
    """Answering a stop from the other side of the border is no way to get there."""
    crossed = command.name == "answer_stop" and before.is_inside != after.is_inside
    return not crossed and command.name not in GOOD_LUCK | UNTRUTHS


def _hopeless(name, body, movement):
    action = ACTIONS[name]
    roles = action.roles_for(movement)
    for who in (who for who in PEOPLE if who not in (*roles, "insider")):
        yield Command(who, name, movement.id, body), (Forbidden, Unknown)
    if movement.state not in action.states:
        yield from ((Command(str(who), name, movement.id, body), Refused) for who in roles)
    elif name != "stop":
        yield Command(str(roles[0]), name, movement.id, {**body, "version": movement.version - 1}), Refused


def _told(found, path):
    return "\n".join([*found, "After:", *(f"  {command}" for command in path)])
