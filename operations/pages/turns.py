"""What a crew at work waits for from others, although the turn is still its own."""

from collections.abc import Collection
from functools import cached_property

from operations.models import State
from operations.models.states import UNDER_WAY
from operations.movement.blocking import closed_steps
from operations.movement.special_loads import loads_not_agreed
from operations.movement.visit import Visit
from operations.services.catalogue import ACTIONS
from operations.services.guidance import Task
from siding.accounts.models import Role
from siding.rules.text import Text
from siding.rules.ways import has_loops


def awaited_from(visit: Visit, roles: Collection[Role]) -> Task | None:
    if Role.OWNER in roles and visit.state in UNDER_WAY and any(loads_not_agreed(visit)):
        return Task(ACTIONS["agree_loads"])
    if Role.STATION_MASTER in roles and _waits_for_cover(visit):
        return Task(ACTIONS["grant_draw_backs"])
    return None


def _waits_for_cover(visit: Visit) -> bool:
    movement, track_of = visit.movement, visit.rulebook.track_of
    if visit.state != State.ON_SIDING or visit.stop or visit.permission or movement.paused_in:
        return False
    # A board must not read the ground of every siding.
    last = movement.astray_in or movement.worked_in
    if (visit.may_draw_back and movement.draw_backs_to_m is None) or not (movement.steps and last):
        return False
    track = track_of(movement.steps[0]["section"])
    if track and track == track_of(last) and not has_loops(visit.rulebook):
        return False
    return any(each.code == "draw_back_not_permitted" for step in closed_steps(visit)[:1] for each in step)


class ListedVisit(Visit):
    """On a board, it is the turn of whoever holds the work up."""

    @cached_property
    def turn(self) -> tuple[Role, Text] | None:
        if self.state != State.REQUESTED and (task := awaited_from(self, self.scene.roles)):
            return task.service.roles[0], task.service.label
        if Role.OWNER in self.scene.roles and self.state == State.ON_SIDING and self.movement.no_plan:
            return Role.OWNER, ACTIONS["amend"].label
        return super().turn
