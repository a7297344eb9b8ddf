"""The one way of every write to a siding that belongs to no movement."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from operations.movement.scene import Scene
from operations.services.declaration import as_details, check_declared
from siding.accounts.models import Role, User
from siding.rules.text import Text
from siding.web.bodies import Body
from siding.writing import one_write

SIDING_ACTIONS: dict[str, "SidingAction"] = {}


@dataclass(frozen=True)
class SidingAction:
    label: Text
    roles: Sequence[Role]
    body: type[Body]
    effect: Callable[..., None]

    @one_write
    def __call__(self, siding_id: str, user: User, /, **values: Any) -> None:
        scene = Scene.acting(siding_id, user, self.roles)
        self.effect(scene, **values)
        if not any(entry.user_id for entry in scene.recorded) and not scene.is_repeat:
            scene.record(self.effect.__name__, self.label, details={"values": as_details(values)})


def siding_action(label: Text, roles: Sequence[Role], body: type[Body]) -> Callable[..., SidingAction]:
    def declare(effect: Callable[..., None]) -> SidingAction:
        check_declared(effect, body, SIDING_ACTIONS)
        return SIDING_ACTIONS.setdefault(effect.__name__, SidingAction(label, roles, body, effect))

    return declare
