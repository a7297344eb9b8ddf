"""The one way of every write to a movement: lock, reload, check, change, journal."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from enum import Flag, auto
from functools import cache
from typing import Any, Concatenate, Generic, ParamSpec

from django.core.exceptions import ImproperlyConfigured
from django.db.models import Q
from django.utils.translation import gettext_lazy
from rest_framework import serializers as s

from operations.models import Movement, State
from operations.models.states import HOLDING
from operations.movement import conditions, queries
from operations.movement.rules import Guard
from operations.movement.scene import Scene
from operations.movement.visit import CREW, Visit
from operations.services.declaration import States, as_details, check_declared, states_of
from operations.services.review import conditions_changed, review
from siding.accounts.access import acting_role, unknown, wrong_role
from siding.accounts.models import Role, User
from siding.journal.models import Entry
from siding.labels import as_text
from siding.prepared import first
from siding.rules.findings import Finding, Invalid, Refused, errors
from siding.rules.rulebook import Rulebook
from siding.rules.text import Text, from_stored
from siding.web.bodies import Body, optional_text
from siding.web.forms import NOT_ASKED, asked
from siding.writing import one_write

Values = ParamSpec("Values")

ACTIONS: dict[str, "Action[Any]"] = {}


class Whose(Flag):
    """The locomotive for whose movements an action is."""

    CARRIERS = auto()
    OWNERS = auto()
    EITHER = CARRIERS | OWNERS


class ActionBody(Body):
    version = s.IntegerField(required=False, help_text="The version that the caller saw", style=NOT_ASKED)


class DecisionBody(ActionBody):
    version = s.IntegerField(help_text="The version that the decision was made on", style=NOT_ASKED)


class ReasonBody(ActionBody):
    reason = s.CharField(max_length=500, label=gettext_lazy("Reason"))


class OptionalReasonBody(ActionBody):
    reason = optional_text(style=asked(Text("Reason")))


@dataclass
class Action(Generic[Values]):
    """All that there is to say of an action on a movement. Routes, schema, form and offers follow from it."""

    name: str
    label: Text
    roles: Sequence[Role]
    states: Collection[State]
    guards: Sequence[Guard]
    effect: Callable[Concatenate[Visit, Values], None]
    _: KW_ONLY
    body: type[ActionBody] = ActionBody
    instruction: Text | None = None  # what to do first, where that is a person's next task
    by_radio: bool = False  # the station master may record what the crew has said
    late: bool = False  # may be entered afterwards, through `record_late`
    offline: bool = False  # may come from a phone's queue, through `record_offline`
    is_transition: bool = False
    also_in: Collection[State] = ()  # further states, in which it does not make its transition
    only_by: Mapping[str, Sequence[Role]] = field(default_factory=dict)  # fewer roles in these states
    whose: Whose = Whose.EITHER
    in_own_work_by: Sequence[Role] = ()  # by default `roles`, and the owner wherever those have the crew
    hints: Sequence[Guard] = ()  # what the effect will refuse, where that also depends on the body
    passable: Guard = lambda visit: ()  # those findings that a `reason` passes, as an irregularity
    check_values: Callable[[Rulebook, Mapping[str, Any]], None] = lambda rulebook, body: None  # in any state

    do_not_call_in_templates = True

    def __post_init__(self) -> None:
        self.is_decision = issubclass(self.body, DecisionBody)
        self.states = {*self.states, *self.also_in}
        if self.by_radio and Role.STATION_MASTER not in self.roles:
            self.roles = (*self.roles, Role.STATION_MASTER)
        if not self.in_own_work_by:
            # The owner comes first, so that one who is also a station master is not on the radio.
            as_crew = [Role.OWNER] if {*self.roles} & {*CREW} and Whose.OWNERS in self.whose else []
            self.in_own_work_by = tuple(dict.fromkeys([*as_crew, *self.roles]))

    def __call__(
        self, movement_id: int, user: User, version: int | None, /, *args: Values.args, **body: Values.kwargs
    ) -> Movement:
        return self.perform(movement_id, user, version, *args, **body).movement

    @one_write
    def perform(
        self, movement_id: int, user: User, version: int | None, /, *args: Values.args, **body: Values.kwargs
    ) -> Visit:
        """Gives the movement as it is afterwards, with all that was read on the way."""
        if not (siding_id := first(queries.siding_of(movement_id))):
            raise unknown()
        scene = Scene.locked(siding_id, user)
        movement = scene.movement(movement_id)
        scene.role = acting_role(scene.roles, self.roles_for(movement))
        if self.is_decision and version is None:
            text = Text("version: a decision must name the version that it was made on.")
            raise Invalid(Finding("required", "", text, field="version"))
        self.check_values(scene.rulebook, body)
        visit = _reviewed(Visit(scene, movement))
        scene.role = acting_role(scene.roles, self.roles_for(visit.movement))
        visit.by_radio = self.by_radio and scene.role == Role.STATION_MASTER
        visit.obstacles = [*self.obstacles(visit), *_stale(visit, version)]
        if not self.is_open(visit):
            raise Refused(*visit.obstacles)
        if reason := str(body.get("reason", "")):
            visit.pass_over(list(self.passable(visit)), reason)
        earlier, state = len(scene.recorded), visit.state
        self.effect(visit, *args, **body)
        visit.require()  # Should an effect forget its guards, it is rolled back.
        if self.is_transition and state not in self.also_in and visit.state == state:
            raise ImproperlyConfigured(f"{self.name} has not made the transition that it declares.")
        own = (each for each in scene.recorded[earlier:] if each.movement == movement_id and each.user_id)
        if not any(own) and not scene.is_repeat:
            visit.conditions_changed()
            visit.record(self.name, self.label, values=as_details(body))
        under_another = visit.has_changed_ground and visit.state not in HOLDING
        if scene.in_hindsight:  # The review is of the present, and of what was really saved.
            now, scene = scene.now, Scene(scene.siding, user)
            scene.now = scene.happened_at = now  # The entries of one transaction have one time.
            visit = Visit(scene, scene.movement(movement_id))
        if under_another:
            conditions_changed(scene)
        return _reviewed(visit)

    def roles_for(self, movement: Movement) -> Sequence[Role]:
        return self.only_by.get(
            movement.state, self.in_own_work_by if movement.own_locomotive else self.roles
        )

    def is_for(self, movement: Movement) -> bool:
        return (Whose.OWNERS if movement.own_locomotive else Whose.CARRIERS) in self.whose

    def is_open(self, visit: Visit) -> bool:
        return visit.state in self.states and self.is_for(visit.movement)

    def obstacles(self, visit: Visit) -> list[Finding]:
        if self.is_open(visit):
            return errors(finding for guard in self.guards for finding in guard(visit))
        if not self.is_for(visit.movement):
            return [other_locomotive(visit)]
        lost = conditions.no_live_permission(visit) if conditions.no_live_permission in self.guards else ()
        return [wrong_state(visit.state), *lost]

    def needs_reason(self, visit: Visit) -> bool:
        """Whether it is blocked, and only by what a reason would pass."""
        if not self.is_open(visit) or not (passed := {finding.code for finding in self.passable(visit)}):
            return False
        blocked = {finding.code for finding in self.findings_for_caller(visit)}
        return bool(blocked) and blocked <= passed

    def findings_for_caller(self, visit: Visit) -> list[Finding]:
        roles = self.roles_for(visit.movement)
        if not visit.scene.roles & set(roles):
            return [wrong_role(*roles)]
        hints = self.hints if self.is_open(visit) else ()
        return self.obstacles(visit) + errors(finding for hint in hints for finding in hint(visit))


def _reviewed(visit: Visit) -> Visit:
    scene, holds = visit.scene, visit.state in HOLDING
    review(scene, visit if holds else None)
    if holds and visit.state in HOLDING:
        return visit
    # With the siding free a new rulebook may have taken effect, and moved the requests on to it.
    return Visit(scene, scene.movement(visit.movement.pk))


@cache
def wrong_state(state: State) -> Finding:
    text = Text("This cannot be done while the movement's state is “%(state)s”.", state=as_text(state.label))
    return Finding("wrong_state", "", text)


def other_locomotive(visit: Visit) -> Finding:
    text = (
        Text("The owner's locomotive works inside only: it needs no consent and gets no permission.")
        if visit.is_own_work
        else Text("This is only for work with the owner's own locomotive.")
    )
    return Finding("wrong_state", "", text)


def _stale(visit: Visit, version: int | None) -> Iterable[Finding]:
    """Names the last change, so that whoever has lost a race sees who acted."""
    if version is not None and version != visit.movement.version:
        own = Q(movement=visit.movement.pk) | Q(movement=None)
        last = Entry.objects.filter(own, siding=visit.scene.siding).latest("id")
        text = Text(
            "The movement has changed since you saw it. %(who)s at %(time)s: %(what)s "
            "Look again, then decide.",
            who=last.user_name or "Harutee",
            time=visit.scene.clock(last.at),
            what=from_stored(last.summary),
        )
        yield Finding("stale_version", "", text)


def only_if(is_needed: Callable[[Visit], object], otherwise: Text) -> Guard:
    """A guard for what has no point just now. Pages then do not offer the action at all."""
    return lambda visit: () if is_needed(visit) else [Finding("not_needed", "", otherwise)]


def action(
    label: Text, roles: Sequence[Role], states: States, *guards: Guard, **more: Any
) -> Callable[[Callable[Concatenate[Visit, Values], None]], Action[Values]]:
    """Declares an effect as an action; `more` are the other fields of `Action`.

    `states` is the model's transition, if the effect makes one. The effect calls `visit.require` before it
    changes anything. If it writes no entry, the journal gets one with the label and the values.
    """

    def declare(effect: Callable[Concatenate[Visit, Values], None]) -> Action[Values]:
        name, sources = effect.__name__, states_of(effect, states)
        declared = Action(name, label, roles, sources, guards, effect, is_transition=callable(states), **more)
        check_declared(effect, declared.body, ACTIONS)
        return ACTIONS.setdefault(name, declared)

    return declare
