"""Finding a siding, and the actions on it that belong to no movement."""

from collections.abc import Callable
from typing import Any

from operations.services.catalogue import SIDING_ACTIONS
from siding.accounts.access import acting_role, or_unknown
from siding.accounts.models import User, sidings_of
from siding.models import Siding
from siding.web.bodies import read


def find_siding(user: User, siding_id: str) -> Siding:
    return or_unknown(sidings_of(user).filter(pk=siding_id).first() if siding_id.isprintable() else None)


def act_on_siding(user: User, siding: Siding, name: str, data: Callable[[], Any]) -> None:
    action = or_unknown(SIDING_ACTIONS.get(name))
    acting_role(user.roles_at(siding), action.roles)
    action(siding.pk, user, **read(action.body, data()))
