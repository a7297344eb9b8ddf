"""Finding a movement, asking for one, and acting on it."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from operations.commands import bodies
from operations.commands.sidings import find_siding
from operations.models import Movement
from operations.movement import queries
from operations.movement.visit import Visit
from operations.services import requests, wind
from operations.services.catalogue import ACTIONS
from operations.services.review import APPLICANTS, apply_deadlines
from siding.accounts.access import acting_role, or_unknown
from siding.accounts.models import User
from siding.prepared import first
from siding.rules.findings import Refused
from siding.rules.order import Order
from siding.web.bodies import read


def find_movement(user: User, movement_id: int) -> Movement:
    apply_deadlines()
    return or_unknown(first(queries.visible_movement(movement_id, user.pk)))


def check_role(user: User, movement: Movement, name: str) -> None:
    acting_role(user.roles_at(movement.siding), or_unknown(ACTIONS.get(name)).roles_for(movement))


def act(user: User, movement: Movement, name: str, data: Any) -> Visit:
    body = read(ACTIONS[name].body, data)
    return ACTIONS[name].perform(movement.pk, user, body.pop("version", None), **body)


@contextmanager
def keeping_word_on_wind(user: User, movement: Movement, name: str, data: Any) -> Iterator[None]:
    """Strong wind is so even if the readiness that was declared with it is refused, and rolled back."""
    try:
        yield
    except Refused:
        if name == "declare_ready" and read(ACTIONS[name].body, data).get("strong_wind"):
            wind.declare_wind(movement.siding_id, user, strong_wind=True)
        raise


def create(user: User, data: Any) -> Movement:
    if isinstance(data, dict) and isinstance(data.get("siding"), str):
        acting_role(user.roles_at(find_siding(user, data["siding"])), APPLICANTS)
    body = read(bodies.CreateBody, data)
    beside = {name: body.pop(name) for name in ("expected_at", "note", "after") if name in body}
    return requests.create(siding_id=body.pop("siding"), user=user, order=Order(**body), **beside)
