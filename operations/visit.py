"""A movement in its scene: what the services read and change."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import asdict, replace
from datetime import timedelta
from functools import cached_property, lru_cache
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import F

from operations import queries
from operations.models import Movement, Permission, State, Stop, TrackWarning
from operations.models.states import BEFORE_ENTRY, CLEARED, DEPARTED, GRANTED, HOLDING, INSIDE, TURNS
from operations.scene import Scene
from siding.accounts.models import Role, User
from siding.notifications.services import Awaiting, answered
from siding.prepared import first, update
from siding.rules.findings import Finding, Refused, errors
from siding.rules.ground import Ground, PlacedShoe
from siding.rules.order import Order
from siding.rules.planning import Plan, rehearse_steps, work_out
from siding.rules.steps import Step
from siding.rules.text import Text, sentences
from siding.rules.wagons import Wagon, Wagons, numbers

FROM_A_PHONE = Text("from a phone that was offline")
STATES = {state.value: state for state in State}
NOTICE = timedelta(minutes=30)
_rehearsed = lru_cache(maxsize=256)(rehearse_steps)


class Visit:
    def __init__(self, scene: Scene, movement: Movement) -> None:
        self.scene, self.movement, self.rulebook = scene, movement, scene.rulebook
        self.obstacles: list[Finding] = []
        self.broken: list[Finding] = []
        self.by_radio = False
        self.phone_entry: dict[str, Any] | None = None

    @classmethod
    def of(cls, movement: Movement, user: User | None = None) -> "Visit":
        """For reading only: nothing is locked."""
        return cls(Scene(movement.siding, user), movement)

    @property
    def pk(self) -> int:
        return self.movement.pk

    @property
    def state(self) -> State:
        return STATES[self.movement.state]

    @property
    def state_label(self) -> object:
        no_consent_here = self.state == State.CONSENTED and not self.rulebook.working.yard_dispatcher
        return (State.READY if no_consent_here else self.state).label

    @cached_property
    def order(self) -> Order:
        return Order.from_stored(self.movement.order)

    @property
    def subject(self) -> str:
        return f"movement:{self.movement.pk}"

    @cached_property
    def permission(self) -> Permission | None:
        return first(queries.open_permission(self.pk))

    @cached_property
    def stop(self) -> Stop | None:
        return first(queries.open_stop(self.pk))

    @cached_property
    def incoming_elsewhere(self) -> list[str]:
        return self.scene.on_any_siding(self.order.incoming)

    @cached_property
    def signed(self) -> set[int]:
        """The warnings that this movement's driver has received."""
        return set(self.movement.signatures.values_list("warning", flat=True))

    @property
    def warnings(self) -> list[TrackWarning]:
        """Those that hold now, or begin before a movement granted now would be over."""
        minutes = self.rulebook.permission.valid_minutes + self.rulebook.readiness.work_minutes
        until = self.scene.now + timedelta(minutes=minutes)
        return [warning for warning in self.scene.warnings if warning.starts_at <= until]

    @property
    def unsigned_warnings(self) -> list[TrackWarning]:
        return [each for each in self.warnings if each.number and each.pk not in self.signed]

    @property
    def is_being_corrected(self) -> bool:
        """A late record on a consist that has left works on the wagons that were thought to leave."""
        return self.scene.in_hindsight and self.state in DEPARTED

    @property
    def at_work(self) -> bool:
        return self.state in INSIDE or self.is_being_corrected

    @property
    def ground(self) -> Ground:
        """The siding, with this movement's own consist, wherever that is."""
        if not self.at_work:
            return self.scene.ground_before_entry(self.order if self.state in BEFORE_ENTRY else Order())
        movement, ground = self.movement, replace(self.scene.ground, locomotive=self.order.locomotive)
        if self.is_being_corrected:
            gone = tuple(
                w for w in map(Wagon.from_stored, movement.outgoing) if w.number not in ground.places
            )
            known = {*ground.box, *(shoe.number for shoe in ground.shoes)}
            under = [PlacedShoe(**shoe) for shoe in movement.outgoing_shoes if shoe["number"] not in known]
            ground = replace(ground, consist=gone).with_shoes([s for s in under if s.wagon in numbers(gone)])
        return replace(ground, worked_in=movement.worked_in, just_coupled=tuple(movement.just_coupled))

    @property
    def plan(self) -> Plan:
        """A request is planned afresh; from readiness on, the agreed steps are only checked again."""
        if self.state == State.REQUESTED:
            if gone := list(self.order.impossible_values(self.rulebook)):  # with a new rulebook
                return Plan(self.ground).with_findings(gone)
            return work_out(self.rulebook, self.ground, self.order, strong_wind=self.scene.strong_wind)
        steps = tuple(map(Step.from_stored, self.movement.steps))
        return _rehearsed(self.rulebook, self.ground, steps, strong_wind=self.scene.strong_wind)

    @property
    def turn(self) -> tuple[Role, Text] | None:
        if self.stop and self.stop.answered_at:
            return Role.STATION_MASTER, Text("Decide whether the movement resumes")
        if self.stop:
            return Role.SHUNTER, Text("Answer the stop")
        if self.movement.securing_check_due:
            return Role.OWNER, Text("Check the securing")
        if self.state in (*GRANTED, *CLEARED, State.ON_SIDING) and self.unsigned_warnings:
            return Role.DRIVER, Text("Sign for the warnings")
        if self.state == State.ON_SIDING and self.permission:
            return Role.SHUNTER, Text("Read back the permission to draw back")
        return TURNS.get(self.state)

    @property
    def turn_has_changed(self) -> bool:
        return self.movement.announced_turn != (self.turn[1].message if self.turn else "")

    def require(self, *more: Iterable[Finding]) -> None:
        """Refuses with everything found so far. A late record notes the broken rules and goes on."""
        found, self.obstacles = errors([*self.obstacles, *(f for each in more for f in each)]), []
        if self.scene.in_hindsight:
            self.broken += found
        elif found:
            raise Refused(*found)

    def adopt(self, plan: Plan) -> None:
        self.movement.steps = [step.to_stored() for step in plan.steps]
        self.movement.targets = plan.end.places

    def change_ground(self, ground: Ground) -> None:
        self.movement.worked_in, self.movement.just_coupled = ground.worked_in, list(ground.just_coupled)
        if self.is_being_corrected:
            self.see_off(ground, others=self.scene.ground.consist)
        else:
            self._save(ground)

    def see_off(self, ground: Ground, others: Wagons = ()) -> None:
        """Takes the consist off the record. `others` are attached to a later movement's locomotive."""
        under = ground.shoes_under(ground.consist)
        self.movement.outgoing = [wagon.to_stored() for wagon in ground.consist]
        self.movement.outgoing_shoes = [asdict(shoe) for shoe in under]
        self._save(replace(ground, consist=others, shoes=tuple(s for s in ground.shoes if s not in under)))

    def _save(self, ground: Ground) -> None:
        try:
            with transaction.atomic():
                self.scene.change_ground(ground)
        except IntegrityError as error:
            text = Text(
                "One of these wagons is recorded on another siding. Its owner must correct that first."
            )
            raise Refused(Finding("wagon_elsewhere", "", text)) from error
        if self.state not in HOLDING:  # Decisions on the movement that holds the siding rest on the ground.
            self.scene.siding.movements.filter(state__in=HOLDING).update(version=F("version") + 1)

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
            self.movement.conditions_lost = []
            for controller in self.scene.controllers:
                controller.release(now=self.scene.now)
            self.scene.look_again()
        if held != (self.state in HOLDING):
            update(self.movement)  # The siding's holder is looked up in the database.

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
        """Saves and journals the change, and calls whoever must act next if that has changed."""
        if self.broken:
            rules = sentences(*(finding.text for finding in self.broken))
            summary = Text("%(what)s Against the rules: %(rules)s", what=summary, rules=rules)
            details["broken_rules"], self.broken = [finding.code for finding in self.broken], []
            self.scene.late_reason = self.scene.late_reason or FROM_A_PHONE
        if self.by_radio and self.scene.role:
            summary, details["by_radio"] = Text("From the crew by radio: %(what)s", what=summary), True
        if self.phone_entry is not None:
            details["phone"], self.phone_entry = self.phone_entry, None
        call, awaiting = Text("movement %(id)s. %(what)s", id=self.movement.pk, what=summary), None
        if self.turn_has_changed and (turn := self.turn):
            self.movement.announced_turn = turn[1].message
            call = Text("%(what)s Next: %(task)s.", what=call, task=turn[1])
            awaiting = self._call(turn[0])
        elif self.turn_has_changed:
            self.movement.announced_turn = ""
            answered(self.subject)
        update(self.movement)
        self.scene.record(
            action,
            summary,
            movement=self.movement,
            tell=tell,
            call=call,
            awaiting=awaiting,
            urgent=urgent,
            details=details,
        )

    def _call(self, role: Role) -> Awaiting:
        """A crew at work is not chased, nor an owner long before the consist is expected."""
        at_work = self.state in (*CLEARED, State.ON_SIDING) and role == Role.SHUNTER
        expected = self.movement.expected_at if self.state == State.REQUESTED else None
        chase = bool(self.stop) or not at_work
        # A permission's words must never arrive after it has been taken back.
        return Awaiting(
            self.subject, role, expected and expected - NOTICE, chase, perishable=bool(self.permission)
        )
