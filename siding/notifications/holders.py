"""Who holds a role at a place, and who of them is on duty."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet

from siding.accounts.models import User, appointments_at
from siding.accounts.places import Place
from siding.notifications.models import Post
from siding.prepared import prepared


@dataclass(frozen=True)
class Holders:
    held: list[tuple[str, User, bool]]

    @classmethod
    def at(cls, place: Place, roles: Collection[str]) -> "Holders":
        return cls([(each.role, each.user, each.on_duty) for each in _held(list(roles), *place.ids)])

    def of(self, roles: Collection[str]) -> set[User]:
        return {user for role, user, _ in self.held if role in roles}

    def called(self, role: str, *, urgent: bool) -> set[User]:
        on_duty = {user for held, user, is_on_duty in self.held if held == role and is_on_duty}
        return on_duty if on_duty and not urgent else self.of([role])


@prepared
def _held(roles: list[str], *place: list[str]) -> QuerySet[Any]:
    same_place = Q(siding=OuterRef("siding")) | Q(station=OuterRef("station"))
    taken = Post.objects.filter(same_place, role=OuterRef("role"), taken_by=OuterRef("user"))
    found = appointments_at(*place).filter(role__in=roles, user__is_active=True)
    return found.select_related("user").annotate(on_duty=Exists(taken))
