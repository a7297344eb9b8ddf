"""A movement in its scene: what the services read and change."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

from django.db import IntegrityError, transaction

from operations.models import Movement, Permission, State, Stop
from operations.models.states import BEFORE_ENTRY, HOLDING, INSIDE, TURNS
from operations.scene import Scene
from operations.stock import save_ground
from siding.accounts.models import Role, User
from siding.rules.findings import Finding, Refused, errors
from siding.rules.ground import Ground
from siding.rules.order import Order
from siding.rules.planning import Plan, rehearse_steps, work_out
from siding.rules.steps import Step
from siding.rules.text import Text, sentences


class Visit:
    def __init__(self, scene: Scene, movement: Movement) -> None:
        self.scene, self.movement, self.rulebook = scene, movement, scene.rulebook
        self.obstacles: list[Finding] = []
        self.broken: list[Finding] = []
        self.announced = movement.state if movement.pk else ""

    @classmethod
    def of(cls, movement: Movement, user: User | None = None) -> "Visit":
        """For reading only: nothing is locked."""
        return cls(Scene(movement.siding, user), movement)

    @property
    def state(self) -> State:
        return State(self.movement.state)

    @property
    def order(self) -> Order:
        return Order.from_stored(self.movement.order)

    @cached_property
    def permission(self) -> Permission | None:
        return self.movement.permissions.filter(outcome="").first()

    @cached_property
    def stop(self) -> Stop | None:
        return self.movement.stops.filter(ended_at=None).first()

    @property
    def ground(self) -> Ground:
        """The siding, with this movement's own consist, wherever that is."""
        if self.state in INSIDE:
            coupled = tuple(self.movement.just_coupled)
            return replace(self.scene.ground, worked_in=self.movement.worked_in, just_coupled=coupled)
        incoming = self.order.incoming if self.state in BEFORE_ENTRY else ()
        standing = self.scene.ground.with_consist_free()
        return replace(standing, consist=incoming, worked_in="", just_coupled=())

    @property
    def plan(self) -> Plan:
        """A request is planned afresh; from readiness on, the agreed steps are only checked again."""
        if self.state == State.REQUESTED:
            return work_out(self.rulebook, self.ground, self.order, strong_wind=self.scene.strong_wind)
        steps = [Step.from_stored(step) for step in self.movement.steps]
        return rehearse_steps(self.rulebook, self.ground, steps, strong_wind=self.scene.strong_wind)

    @property
    def turn(self) -> tuple[Role, Text] | None:
        if self.stop and self.stop.answered_at:
            return Role.STATION_MASTER, Text("Decide whether the movement resumes")
        if self.stop:
            return Role.SHUNTER, Text("Answer the stop")
        if self.movement.securing_check_due:
            return Role.OWNER, Text("Check the securing")
        if self.state not in TURNS:
            return None
        role, task = TURNS[self.state]
        return role, Text(str(task))

    def require(self, *more: Iterable[Finding]) -> None:
        """Refuses with everything found so far. A late record notes the broken rules and goes on."""
        found, self.obstacles = errors([*self.obstacles, *(f for each in more for f in each)]), []
        if self.scene.late_reason:
            self.broken += found
        elif found:
            raise Refused(*found)

    def adopt(self, plan: Plan) -> None:
        self.movement.steps = [step.to_stored() for step in plan.steps]
        self.movement.targets = plan.end.places

    def change_ground(self, ground: Ground) -> None:
        self.movement.worked_in, self.movement.just_coupled = ground.worked_in, list(ground.just_coupled)
        try:
            with transaction.atomic():
                save_ground(self.scene.siding, ground, self.scene.holder())
        except IntegrityError as error:
            text = Text(
                "One of these wagons is recorded on another siding. Its owner must correct that first."
            )
            raise Refused(Finding("wagon_elsewhere", "", text)) from error
        self.scene.ground = ground

    def conditions_changed(self) -> None:
        self.movement.version += 1

    def shift(self, transition: Callable[[], None]) -> None:
        """Changes state. Giving up the siding gives up the gates and the road with it."""
        held = self.state in HOLDING
        transition()
        self.conditions_changed()
        self.movement.state_since = self.scene.now
        if held and self.state not in HOLDING:
            self.movement.ready_until, self.movement.gates_fixed_open = None, False
            for controller in self.scene.controllers:
                controller.release(now=self.scene.now)
        self.movement.save()

    def end_permission(self, outcome: Permission.Outcome) -> None:
        if self.permission:
            self.permission.outcome = outcome
            self.permission.save(update_fields=["outcome"])
            self.permission = None

    def end_stop(self) -> None:
        if self.stop:
            self.stop.ended_at = self.scene.now
            self.stop.save(update_fields=["ended_at"])
            self.stop = None

    def record(
        self, action: str, summary: Text, *, tell: Collection[Role] = (), urgent: bool = False, **details: Any
    ) -> None:
        """Saves and journals the change. A new state also calls whoever must act next."""
        self.movement.save()
        if self.broken:
            rules = sentences(*(finding.text for finding in self.broken))
            summary = Text("%(what)s Against the rules: %(rules)s", what=summary, rules=rules)
            details["broken_rules"], self.broken = [finding.code for finding in self.broken], []
        call = Text("movement %(id)s. %(what)s", id=self.movement.pk, what=summary)
        if self.state != self.announced and (turn := self.turn):
            tell = {*tell, turn[0]}
            call = Text("%(what)s Next: %(task)s.", what=call, task=turn[1])
        self.announced = self.state
        self.scene.record(
            action, summary, movement=self.movement, tell=tell, call=call, urgent=urgent, details=details
        )
