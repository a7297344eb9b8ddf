"""Finding a siding, and the actions on it that belong to no movement."""

from collections.abc import Callable
from typing import Any

from operations.services.catalogue import SIDING_ACTIONS
from siding.accounts.access import acting_role, unknown
from siding.accounts.models import User, sidings_of
from siding.models import Siding
from siding.web.bodies import read


def find_siding(user: User, siding_id: str) -> Siding:
    if not siding_id.isprintable() or not (siding := sidings_of(user).filter(pk=siding_id).first()):
        raise unknown()
    return siding


def act_on_siding(user: User, siding: Siding, name: str, data: Callable[[], Any]) -> None:
    if name not in SIDING_ACTIONS:
        raise unknown()
    action = SIDING_ACTIONS[name]
    acting_role(user.roles_at(siding), action.roles)
    action(siding.pk, user, **read(action.body, data()))
