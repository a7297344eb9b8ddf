"""Finding a siding, and the actions on it that belong to no movement."""

from collections.abc import Callable, Sequence
from typing import Any

from operations.commands import bodies
from operations.services import loading, shoe_register, strays, wind
from operations.services.track import inspections
from siding.accounts.access import acting_role, unknown
from siding.accounts.models import Role, User, sidings_of
from siding.models import Siding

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
    if not siding_id.isprintable() or not (siding := sidings_of(user).filter(pk=siding_id).first()):
        raise unknown()
    return siding


def act_on_siding(user: User, siding: Siding, name: str, data: Callable[[], Any]) -> None:
    if name not in SIDING_ACTIONS:
        raise unknown()
    body, service, roles = SIDING_ACTIONS[name]
    acting_role(user.roles_at(siding), roles)
    service(siding_id=siding.pk, user=user, **bodies.read(body, data()))
