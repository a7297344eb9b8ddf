"""The one way of every write to a movement: lock, reload, check, change, journal."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Concatenate, Generic, ParamSpec

from django.db import transaction
from django.db.models import Q

from operations.models import Movement, State
from operations.models.states import HOLDING
from operations.movement import conditions, queries
from operations.movement.scene import Scene
from operations.movement.visit import Visit
from operations.services.review import conditions_changed, review
from siding.accounts.access import acting_role, unknown, wrong_role
from siding.accounts.models import Role, User
from siding.journal.models import Entry
from siding.labels import as_text
from siding.prepared import first
from siding.rules.findings import Finding, Invalid, Refused, errors
from siding.rules.rulebook import Rulebook
from siding.rules.text import Text, from_stored

Body = ParamSpec("Body")
Guard = Callable[[Visit], Iterable[Finding]]

# The station master may record what the crew has said by radio.
CREW_OR_RADIO = (Role.SHUNTER, Role.STATION_MASTER)
ACTIONS: dict[str, "Action[Any]"] = {}


@dataclass(frozen=True)
class Action(Generic[Body]):
    name: str
    label: Text
    roles: Sequence[Role]
    states: Collection[State]
    guards: Sequence[Guard]
    hints: Sequence[Guard]
    passable: Guard
    check_values: Callable[[Rulebook, Mapping[str, Any]], None]
    is_decision: bool
    only_by: Mapping[str, Sequence[Role]]
    effect: Callable[Concatenate[Visit, Body], None]

    do_not_call_in_templates = True

    def __call__(
        self, movement_id: int, user: User, version: int | None, /, *args: Body.args, **body: Body.kwargs
    ) -> Movement:
        return self.perform(movement_id, user, version, *args, **body).movement

    @transaction.atomic
    def perform(
        self, movement_id: int, user: User, version: int | None, /, *args: Body.args, **body: Body.kwargs
    ) -> Visit:
        """Gives the movement as it is afterwards, with all that was read on the way."""
        if not (siding_id := first(queries.siding_of(movement_id))):
            raise unknown()
        scene = Scene.acting(siding_id, user, self.roles)
        if self.is_decision and version is None:
            text = Text("version: a decision must name the version that it was made on.")
            raise Invalid(Finding("required", "", text, field="version"))
        self.check_values(scene.rulebook, body)
        visit = _reviewed(Visit(scene, scene.movement(movement_id)))
        scene.role = acting_role(scene.roles, self.roles_in(visit.movement.state))
        visit.by_radio = self.roles is CREW_OR_RADIO and scene.role == Role.STATION_MASTER
        visit.obstacles = [*self.obstacles(visit), *_stale(visit, version)]
        if visit.state not in self.states:
            raise Refused(*visit.obstacles)
        if reason := str(body.get("reason", "")):
            visit.pass_over(list(self.passable(visit)), reason)
        self.effect(visit, *args, **body)
        visit.require()  # Should an effect forget its guards, it is rolled back.
        under_another = visit.has_changed_ground and visit.state not in HOLDING
        if scene.in_hindsight:  # The review is of the present, and of what was really saved.
            now, scene = scene.now, Scene(scene.siding, user)
            scene.now = scene.happened_at = now  # The entries of one transaction have one time.
            visit = Visit(scene, scene.movement(movement_id))
        if under_another:
            conditions_changed(scene)
        return _reviewed(visit)

    def roles_in(self, state: str) -> Sequence[Role]:
        return self.only_by.get(state, self.roles)

    def obstacles(self, visit: Visit) -> list[Finding]:
        if visit.state in self.states:
            return errors(finding for guard in self.guards for finding in guard(visit))
        lost = conditions.no_live_permission(visit) if conditions.no_live_permission in self.guards else ()
        return [wrong_state(visit.state), *lost]

    def needs_reason(self, visit: Visit) -> bool:
        """Whether it is blocked, and only by what a reason would pass."""
        if visit.state not in self.states or not (
            passed := {finding.code for finding in self.passable(visit)}
        ):
            return False
        blocked = {finding.code for finding in self.findings_for_caller(visit)}
        return bool(blocked) and blocked <= passed

    def findings_for_caller(self, visit: Visit) -> list[Finding]:
        roles = self.roles_in(visit.state)
        if not visit.scene.roles & set(roles):
            return [wrong_role(*roles)]
        hints = self.hints if visit.state in self.states else ()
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


def action(
    label: Text,
    roles: Sequence[Role],
    states: Collection[State],
    *guards: Guard,
    hints: Sequence[Guard] = (),
    passable: Guard = lambda visit: (),
    check_values: Callable[[Rulebook, Mapping[str, Any]], None] = lambda rulebook, body: None,
    is_decision: bool = False,
    only_by: Mapping[str, Sequence[Role]] | None = None,
) -> Callable[[Callable[Concatenate[Visit, Body], None]], Action[Body]]:
    """Makes a service of an effect, which calls `visit.require` before it changes anything.

    `hints` say beforehand what the effect will refuse, where that also depends on the body.
    `passable` gives those findings of the guards that a `reason` passes, as an irregularity.
    `check_values` raises for a value that is impossible in any state.
    """

    def register(effect: Callable[Concatenate[Visit, Body], None]) -> Action[Body]:
        service = ACTIONS[effect.__name__] = Action(
            effect.__name__,
            label,
            roles,
            states,
            guards,
            hints,
            passable,
            check_values,
            is_decision,
            only_by or {},
            effect,
        )
        return service

    return register
