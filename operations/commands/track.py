"""From a caller's raw input to the track's services, refusing in the contract's order."""

from collections.abc import Callable
from typing import Any, TypeVar

from operations.commands import bodies
from operations.commands.sidings import find_siding
from operations.models import TrackWarning, Works
from operations.services.track import inspections, signing, warnings, works
from operations.services.track.notices import roles_over
from siding.accounts.access import acting_role, or_unknown
from siding.accounts.models import Role, User
from siding.web.bodies import Body, read

Found = TypeVar("Found", TrackWarning, Works)
Command = tuple[type[Body], Callable[..., Any]]

REPORTS: dict[str, Command] = {
    "warnings": (bodies.WarningBody, warnings.order),
    "works": (bodies.WorksBody, works.start),
    "inspections": (bodies.InspectionBody, inspections.inspect),
}
WARNING_ACTIONS: dict[str, tuple[Role, Command]] = {
    "change": (Role.OWNER, (bodies.TermsBody, warnings.change)),
    "end": (Role.OWNER, (Body, warnings.end)),
    "issue": (Role.STATION_MASTER, (bodies.IssueBody, warnings.issue)),
    "decline": (Role.STATION_MASTER, (bodies.DeclineBody, warnings.decline)),
    "sign": (Role.STATION_MASTER, (bodies.SignatureBody, signing.record_signature)),
}


def find(model: type[Found], user: User, pk: int) -> Found:
    return or_unknown(model.objects.visible_to(user).filter(pk=pk).first())


def report(kind: str, user: User, data: Any) -> Any:
    if isinstance(data, dict) and isinstance(data.get("siding"), str):
        acting_role(user.roles_at(find_siding(user, data["siding"])), [Role.OWNER])
    body, service = REPORTS[kind]
    given = read(body, data)
    return service(siding_id=given.pop("siding"), user=user, **given)


def act_on_warning(user: User, warning: TrackWarning, name: str, data: Any) -> TrackWarning:
    role, (body, service) = or_unknown(WARNING_ACTIONS.get(name))
    acting_role(roles_over(warning, user), [role])
    changed: TrackWarning = service(warning=warning, user=user, **read(body, data))
    return changed


def end_works(user: User, found: Works, data: Any) -> Works:
    acting_role(roles_over(found, user), works.ENDERS)
    return works.end(works=found, user=user, **read(bodies.WorksEndBody, data))
