"""A movement in its scene: what the services read and change."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import asdict, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

from operations.models import Movement, Permission, State, Stop, TrackWarning, Undoable
from operations.models.states import (
    BEFORE_ENTRY,
    CLEARED,
    DEPARTED,
    ENDED,
    GRANTED,
    HOLDING,
    INSIDE,
    MAY_BE_MOVING,
    OWN_TURNS,
    TURNS,
    UNDER_WAY,
)
from operations.movement import queries
from operations.movement.proposal import proposed, rehearsed
from operations.movement.scene import Scene
from siding.accounts.models import Role, User
from siding.notifications.services import Awaiting, answered
from siding.prepared import first, update
from siding.rules.findings import Finding, Refused, errors
from siding.rules.ground import Ground, PlacedShoe
from siding.rules.order import Order
from siding.rules.planner.plans import Plan
from siding.rules.readiness import checks_due
from siding.rules.rulebook import Check, Landmark
from siding.rules.steps import Step
from siding.rules.text import Text, sentences, to_stored
from siding.rules.wagons import Wagon, Wagons, numbers
from siding.rules.ways import border_derailers, has_loops

FROM_A_PHONE = Text("from a phone that was offline")
STATES = {state.value: state for state in State}
CREW = (Role.SHUNTER, Role.DRIVER)
NOTICE = timedelta(minutes=30)


class Visit:
    def __init__(self, scene: Scene, movement: Movement) -> None:
        self.scene, self.movement, self.rulebook = scene, movement, scene.rulebook
        self.obstacles: list[Finding] = []
        self.broken: list[Finding] = []
        self.passed: tuple[list[Finding], Text | str] = [], ""
        self.by_radio = False
        self.phone_entry: dict[str, Any] | None = None
        self.has_changed_ground = False
        self._on_arrival: tuple[Ground, Ground] | None = None
        self._proposed: tuple[object, Plan] | None = None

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
        if self.movement.paused_in:
            return Text("Paused on the siding")
        if self.is_own_work and self.state in (*INSIDE, State.LEFT):
            return (
                Text("Work ended") if self.state == State.LEFT else Text("The owner's locomotive is at work")
            )
        no_consent_here = self.state == State.CONSENTED and not self.rulebook.working.yard_dispatcher
        return (State.READY if no_consent_here else self.state).label

    @property
    def is_own_work(self) -> bool:
        return self.movement.own_locomotive

    @property
    def roles(self) -> set[Role]:
        """The reader's, in this movement. A small owner has no separate crew for their own locomotive."""
        held = self.scene.roles
        return {*held, *CREW} if self.is_own_work and Role.OWNER in held else held

    @property
    def needs_consent(self) -> bool:
        return self.rulebook.working.yard_dispatcher and not self.is_own_work

    @property
    def derailers_left_on(self) -> list[Landmark]:
        return border_derailers(self.rulebook) if self.is_own_work else []

    @property
    def derailers(self) -> list[Landmark]:
        """Those that must be off the rail."""
        return [each for each in self.rulebook.derailers if each not in self.derailers_left_on]

    @property
    def checks_due(self) -> list[Check]:
        stay_on = self.derailers_left_on and not self.derailers
        due = checks_due(self.rulebook, self.scene.now)
        return [check for check in due if not (stay_on and check.confirms == "derailers")]

    @cached_property
    def order(self) -> Order:
        return Order.from_stored(self.movement.order)

    @cached_property
    def arriving(self) -> Wagons:
        """The consist before entry. Until someone reports it, the request's list is all that is known."""
        reported = self.movement.arriving
        return self.order.incoming if reported is None else tuple(map(Wagon.from_stored, reported))

    @cached_property
    def waits_for(self) -> "Visit | None":
        """The movement on whose outcome this request is planned, for as long as that is still to come."""
        if self.state != State.REQUESTED or not self.movement.after_id:
            return None
        earlier = Visit(self.scene, self.scene.movement(self.movement.after_id))
        return earlier if earlier.state in UNDER_WAY else None

    @cached_property
    def outcome(self) -> Ground:
        """The siding as this movement is planned to leave it."""
        end = self.plan.end.with_consist_free()
        return replace(end, consist=(), worked_in="", just_coupled=(), astray_in="")

    @property
    def subject(self) -> str:
        return f"movement:{self.movement.pk}"

    @cached_property
    def permission(self) -> Permission | None:
        return first(queries.open_permission(self.pk))

    @cached_property
    def last_stop(self) -> Stop | None:
        return first(queries.last_stop(self.pk))

    @cached_property
    def stop(self) -> Stop | None:
        return self.last_stop if self.last_stop and not self.last_stop.ended_at else None

    @property
    def callers(self) -> dict[str, str]:
        """Who has called a stop and not released it. That outlasts a stop that ends with its permission."""
        last = self.stop or self.last_stop
        return dict(last.callers) if last else {}

    @cached_property
    def last_undoable(self) -> Undoable | None:
        return first(queries.last_undoable(self.pk))

    @cached_property
    def incoming_elsewhere(self) -> list[str]:
        here = self._found.places
        return [
            *(n for n in numbers(self.arriving) if n in here),
            *self.scene.on_other_sidings(self.arriving),
        ]

    @property
    def brakes_valid_until(self) -> datetime | None:
        tested_at = self.movement.brakes_tested_at
        return tested_at and tested_at + timedelta(minutes=self.rulebook.working.brake_test_minutes)

    @property
    def brakes_tested(self) -> bool:
        return bool((until := self.brakes_valid_until) and self.scene.now < until)

    @property
    def may_draw_back(self) -> bool:
        return bool((until := self.movement.draw_backs_until) and self.scene.now < until)

    @property
    def special_load_tracks(self) -> list[str]:
        loads = self.plan.special_loads(self.rulebook) if self.state in UNDER_WAY else ()
        return sorted({track for _, track in loads})

    @cached_property
    def signed(self) -> set[int]:
        """The warnings that a driver of this movement has received."""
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
    def may_be_moving(self) -> bool:
        return self.state in MAY_BE_MOVING and not self.movement.paused_in

    @property
    def at_work(self) -> bool:
        return self.state in INSIDE or self.is_being_corrected

    @property
    def ground(self) -> Ground:
        """The siding, with this movement's own consist, wherever that is."""
        if has_loops(self.rulebook) and self.scene.works:
            return replace(self._ground, obstructed=tuple(s for each in self.scene.works for s in each.spans))
        return self._ground

    @property
    def _ground(self) -> Ground:
        if not self.at_work:
            return self._ground_on_arrival()
        movement = self.movement
        return replace(
            self.ground_before_leaving if self.is_being_corrected else self.scene.ground,
            locomotive=self.order.locomotive,
            stays_inside=self.is_own_work,
            worked_in=movement.worked_in,
            astray_in=movement.astray_in,
            just_coupled=tuple(movement.just_coupled),
        )

    @property
    def ground_before_leaving(self) -> Ground:
        """With the wagons that are recorded as gone attached again, unless they have come back since."""
        movement, ground = self.movement, self.scene.ground
        gone = tuple(w for w in map(Wagon.from_stored, movement.outgoing) if w.number not in ground.places)
        known = {*ground.box, *(shoe.number for shoe in ground.shoes)}
        under = [PlacedShoe(**shoe) for shoe in movement.outgoing_shoes if shoe["number"] not in known]
        return replace(ground, consist=gone).with_shoes([s for s in under if s.wagon in numbers(gone)])

    @property
    def _found(self) -> Ground:
        return self.waits_for.outcome if self.waits_for else self.scene.ground

    def _ground_on_arrival(self) -> Ground:
        """As this consist would find it once the one that is here now has gone."""
        consist = self.arriving if self.state in BEFORE_ENTRY else ()
        found, made = self._on_arrival or (None, None)
        if not made or found is not self._found or made.consist is not consist:
            made = replace(
                self._found.with_consist_free(),
                consist=consist,
                locomotive=self.order.locomotive,
                stays_inside=self.is_own_work,
            )
            self._on_arrival = self._found, made
        return made

    @property
    def plan(self) -> Plan:
        """A request's plan follows the ground; from readiness on, the stored steps are only checked again."""
        ground, wind = self.ground, self.scene.strong_wind
        if self.state == State.REQUESTED:
            if not self._proposed or self._proposed[0] != (ground, self.order, wind):
                plan = proposed(self.movement, self.rulebook, ground, self.order, strong_wind=wind)
                self._proposed = (ground, self.order, wind), plan
            return self._proposed[1]
        plan = rehearsed(
            self.rulebook, ground, tuple(map(Step.from_stored, self.movement.steps)), strong_wind=wind
        )
        return plan.with_findings(map(Finding.from_stored, self.movement.no_plan))

    @property
    def turns(self) -> dict[State, tuple[Role, Text]]:
        return OWN_TURNS if self.is_own_work else TURNS

    @property
    def turn(self) -> tuple[Role, Text] | None:
        turn = self._turn
        return (Role.OWNER, turn[1]) if turn and turn[0] in CREW and self.is_own_work else turn

    @property
    def is_drivers_turn(self) -> bool:
        return bool((turn := self._turn) and turn[0] == Role.DRIVER)

    @property
    def _turn(self) -> tuple[Role, Text] | None:
        if self.stop and self.stop.answered_at:
            return Role.STATION_MASTER, Text("Decide whether the movement resumes")
        if self.stop:
            return Role.SHUNTER, Text("Answer the stop")
        if self.movement.securing_check_due:
            return Role.OWNER, Text("Check the securing")
        if self.movement.paused_in:
            return Role.SHUNTER, Text("End the pause when the work can go on")
        may_start = self.state == State.READY and self.is_own_work
        if (may_start or self.state in (*GRANTED, *CLEARED, State.ON_SIDING)) and self.unsigned_warnings:
            return Role.DRIVER, Text("Sign for the warnings")
        if self.state == State.ON_SIDING and self.permission:
            return Role.SHUNTER, Text("Read back the permission to draw back")
        return self.turns.get(self.state)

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

    def pass_over(self, faults: list[Finding], reason: Text | str) -> None:
        """A named person lets them pass. The next entry is an irregularity, and the faults stay open."""
        codes = {fault.code for fault in faults}
        self.obstacles = [finding for finding in self.obstacles if finding.code not in codes]
        self.passed = [*self.passed[0], *faults], self.passed[1] or reason

    def change_request(self, order: Order, arriving: Wagons | None) -> None:
        self.movement.order = order.to_stored()
        self.movement.arriving = None if arriving is None else [wagon.to_stored() for wagon in arriving]
        self.forget_request()

    def forget_request(self) -> None:
        self._on_arrival = None
        for name in ("order", "arriving", "waits_for", "outcome", "incoming_elsewhere"):
            vars(self).pop(name, None)

    def go_out_of_turn(self) -> None:
        """If it has come before the one that it was to follow, it finds the siding as it really is."""
        if self.waits_for:
            self.movement.after = None
            self.forget_request()

    def put_work_away(self) -> None:
        movement = self.movement
        movement.steps, movement.no_plan, movement.paused_in, movement.paused_at = [], [], "", None
        self.end_stop()

    def adopt(self, plan: Plan) -> None:
        self.movement.steps = [step.to_stored() for step in plan.steps]
        self.movement.targets, self.movement.no_plan = plan.end.places, []

    def cover_draw_backs(self, permission: Permission | None) -> None:
        """For its life from the grant of this permission, or not at all."""
        life = timedelta(minutes=self.rulebook.permission.draw_back_minutes)
        until = permission.granted_at + life if permission and permission.covers_draw_backs else None
        self.movement.draw_backs_permitted, self.movement.draw_backs_until = bool(until), until
        self.movement.draw_backs_to_m = permission.covered_to_m if permission and until else None

    def take_position(self, ground: Ground) -> None:
        self.movement.worked_in, self.movement.astray_in = ground.worked_in, ground.astray_in
        self.movement.just_coupled = list(ground.just_coupled)

    def change_ground(self, ground: Ground) -> None:
        self.take_position(ground)
        if self.is_being_corrected:
            self.see_off(ground, others=self.scene.ground.consist)
        else:
            self.save_ground(ground)

    def see_off(self, ground: Ground, others: Wagons = ()) -> None:
        """Takes the consist off the record. `others` are attached to a later movement's locomotive."""
        under = ground.shoes_under(ground.consist)
        self.movement.outgoing = [wagon.to_stored() for wagon in ground.consist]
        self.movement.outgoing_shoes = [asdict(shoe) for shoe in under]
        self.save_ground(replace(ground.with_shoes_lost(under), consist=others))

    def save_ground(self, ground: Ground) -> None:
        self.scene.change_ground(ground)
        self.has_changed_ground = True

    def conditions_changed(self) -> None:
        self.movement.version += 1

    def shift(self, transition: Callable[[], None]) -> None:
        """Changes state. Giving up the siding gives up the gates and the road with it."""
        held = self.state in HOLDING
        transition()
        self.conditions_changed()
        self.movement.state_since, self.movement.proposal = self.scene.now, None
        if held and self.state not in HOLDING:
            self.movement.ready_until, self.movement.conditions_lost = None, []
            self.release_gates_and_road()
        if self.state in ENDED:
            self.movement.undoables.all().delete()
            self.last_undoable = None
        if held != (self.state in HOLDING):
            update(self.movement)  # The siding's holder is looked up in the database.

    def release_gates_and_road(self) -> None:
        self.movement.gates_fixed_open = False
        for controller in self.scene.controllers:
            controller.release(now=self.scene.now)
        self.scene.look_again()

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

    def name_callers(self, callers: dict[str, str]) -> None:
        if (last := self.stop or self.last_stop) and last.callers != callers:
            last.callers = callers
            last.save(update_fields=["callers"])

    def open_stop(self, cause: Text) -> None:
        self.stop = self.last_stop = Stop.objects.create(
            movement=self.movement, cause=to_stored(cause), raised_at=self.scene.now, callers=self.callers
        )

    def record(
        self, action: str, summary: Text, *, tell: Collection[Role] = (), urgent: bool = False, **details: Any
    ) -> None:
        """Saves and journals the change, and calls whoever must act next if that has changed."""
        if self.broken:
            rules = sentences(*(finding.text for finding in self.broken))
            summary = Text("%(what)s Against the rules: %(rules)s", what=summary, rules=rules)
            details["broken_rules"], self.broken = [finding.code for finding in self.broken], []
            self.scene.late_reason = self.scene.late_reason or FROM_A_PHONE
        (passed, reason), self.passed = self.passed, ([], "")
        if passed:
            faults = sentences(*(finding.text for finding in passed))
            summary = Text(
                "%(what)s Passed over (%(reason)s): %(faults)s",
                reason=reason,
                what=summary,
                faults=faults,
            )
            details["passed"] = [finding.code for finding in passed]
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
            irregular=bool(passed),
        )

    def _call(self, role: Role) -> Awaiting:
        """A crew at work is not chased, nor an owner long before the consist is expected."""
        at_work = self.state in (*CLEARED, State.ON_SIDING) and role == Role.SHUNTER
        at_work |= self.is_own_work and self.state in (State.READY, State.ON_SIDING)
        expected = self.movement.expected_at if self.state == State.REQUESTED else None
        chase = bool(self.stop) or not at_work
        # A permission's words must never arrive after it has been taken back.
        return Awaiting(
            self.subject, role, expected and expected - NOTICE, chase, perishable=bool(self.permission)
        )
