"""What all writes about a crossing share: who acts, and the journal."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.urls import reverse

from crossings.models import Crossing
from siding.accounts.access import acting_role, or_unknown
from siding.accounts.models import Role, User
from siding.journal.services import append
from siding.notifications.services import Awaiting, notify
from siding.rules.text import Text

WATCHERS = (Role.STATION_MASTER, Role.TRAIN_DISPATCHER, Role.MECHANIC)


@dataclass(frozen=True)
class Actor:
    user: User
    role: Role


def find_crossing(user: User, crossing_id: str) -> Crossing:
    found = Crossing.seen_by(user).filter(pk=crossing_id).first() if crossing_id.isprintable() else None
    return or_unknown(found)


def act_on(crossing_id: str, user: User, allowed: Sequence[Role]) -> tuple[Crossing, Actor]:
    role = acting_role(find_crossing(user, crossing_id).roles_of(user), allowed)
    return Crossing.locked(crossing_id), Actor(user, role)


def record(
    crossing: Crossing,
    action: str,
    summary: Text,
    *,
    now: datetime,
    actor: Actor | None = None,
    tell: Collection[Role] = (),
    urgent: bool = False,
    awaiting: Awaiting | None = None,
    irregular: bool = False,
    details: dict[str, Any] | None = None,
) -> None:
    text = Text("%(place)s: %(problem)s", place=crossing.words, problem=summary)
    entry = append(
        place=crossing.place,
        action=action,
        summary=text,
        at=now,
        user=actor.user if actor else None,
        role=actor.role if actor else None,
        details=details,
        irregular=irregular,
    )
    if tell:
        path = reverse("crossing", args=[crossing.pk])
        notify(entry=entry, roles=tell, text=text, path=path, urgent=urgent, awaiting=awaiting)
