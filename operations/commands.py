"""From a caller's raw input to a service, refusing in the contract's order: unknown, role, value, rule."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from operations import bodies
from operations.models import Movement
from operations.movement import queries
from operations.movement.visit import Visit
from operations.services import loading, shoe_register, strays, wind
from operations.services.catalogue import ACTIONS, requests
from operations.services.review import APPLICANTS, apply_deadlines
from operations.services.track import inspections
from siding.accounts.access import acting_role, unknown
from siding.accounts.models import Role, User
from siding.models import Siding
from siding.prepared import first
from siding.rules.findings import Refused
from siding.rules.order import Order

SIDING_ACTIONS: dict[str, tuple[type[bodies.Body], Callable[..., None], Sequence[Role]]] = {
    "declare_wind": (bodies.WindBody, wind.declare_wind, [Role.OWNER]),
    "report_loading": (bodies.LoadingBody, loading.report_loading, [Role.OWNER]),
    "add_shoes": (bodies.PlacingFields, shoe_register.add_shoes, shoe_register.KEEPERS),
    "take_off_shoes": (bodies.ShoesFields, shoe_register.take_off_shoes, shoe_register.KEEPERS),
    "report_shoes": (bodies.ShoeReportBody, shoe_register.report_shoes, shoe_register.KEEPERS),
    "return_shoes": (bodies.ShoesFields, shoe_register.return_shoes, [Role.OWNER]),
    "check_stock": (bodies.StockCheckBody, shoe_register.check_stock, shoe_register.KEEPERS),
    "report_strays": (bodies.StraysBody, strays.report_strays, strays.WITNESSES),
    "report_mended": (bodies.MendedBody, inspections.report_mended, [Role.OWNER]),
}


def find_siding(user: User, siding_id: str) -> Siding:
    if not siding_id.isprintable() or not (
        siding := Siding.objects.visible_to(user).filter(pk=siding_id).first()
    ):
        raise unknown()
    return siding


def find_movement(user: User, movement_id: int) -> Movement:
    apply_deadlines()
    if not (movement := first(queries.visible_movement(movement_id, user.pk))):
        raise unknown()
    return movement


def check_role(user: User, movement: Movement, name: str) -> None:
    if name not in ACTIONS:
        raise unknown()
    acting_role(user.roles_at(movement.siding), ACTIONS[name].roles_in(movement.state))


def act(user: User, movement: Movement, name: str, data: Any) -> Visit:
    body = bodies.read(bodies.body_of(name), data)
    return ACTIONS[name].perform(movement.pk, user, body.pop("version", None), **body)


@contextmanager
def keeping_word_on_wind(user: User, movement: Movement, name: str, data: Any) -> Iterator[None]:
    """Strong wind is so even if the readiness that was declared with it is refused, and rolled back."""
    try:
        yield
    except Refused:
        if name == "declare_ready" and bodies.read(bodies.ReadinessBody, data).get("strong_wind"):
            wind.declare_wind(siding_id=movement.siding_id, user=user, strong_wind=True)
        raise


def create(user: User, data: Any) -> Movement:
    if isinstance(data, dict) and isinstance(data.get("siding"), str):
        acting_role(user.roles_at(find_siding(user, data["siding"])), APPLICANTS)
    body = bodies.read(bodies.CreateBody, data)
    beside = {name: body.pop(name) for name in ("expected_at", "note", "after") if name in body}
    return requests.create(siding_id=body.pop("siding"), user=user, order=Order(**body), **beside)


def act_on_siding(user: User, siding: Siding, name: str, data: Callable[[], Any]) -> None:
    if name not in SIDING_ACTIONS:
        raise unknown()
    body, service, roles = SIDING_ACTIONS[name]
    acting_role(user.roles_at(siding), roles)
    service(siding_id=siding.pk, user=user, **bodies.read(body, data()))
