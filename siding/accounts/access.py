"""Who is asking, and in which role they may act."""

from collections.abc import Collection, Sequence
from functools import cache
from typing import TypeVar

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest

from siding.accounts.models import Role, User, role_name
from siding.rules.findings import Finding, Forbidden, Unknown
from siding.rules.text import Text

Found = TypeVar("Found")


def signed_in(request: HttpRequest) -> User:
    return signed_user(request.user)


def signed_user(user: object) -> User:
    if not isinstance(user, User):
        raise PermissionDenied
    return user


def unknown() -> Unknown:
    return Unknown(Finding("not_found", "", Text("There is no such thing among your roles.")))


def or_unknown(found: Found | None) -> Found:
    if found is None:
        raise unknown()
    return found


@cache
def wrong_role(*allowed: Role) -> Finding:
    labels = [role_name(role) for role in allowed]
    return Finding("wrong_role", "", Text("This takes another role: %(roles)s.", roles=labels))


def acting_role(held: Collection[Role], allowed: Sequence[Role]) -> Role:
    for role in allowed:
        if role in held:
            return role
    raise Forbidden(wrong_role(*allowed))


def require_administrator(user: User) -> None:
    if not (user.is_staff and user.is_active):
        raise Forbidden(Finding("not_administrator", "", Text("Only an administrator may do this.")))
