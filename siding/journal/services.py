from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from siding.accounts.models import Role, User
from siding.accounts.places import Place
from siding.events.services import publish
from siding.journal import seals
from siding.journal.keys import require_right_key
from siding.journal.models import Chain, Entry
from siding.prepared import first, insert, prepared, update
from siding.rules.text import Text, to_stored


def append(
    *,
    place: Place,
    action: str,
    summary: Text,
    at: datetime,
    happened_at: datetime | None = None,
    user: User | None = None,
    role: Role | None = None,
    movement: int | None = None,
    state: str = "",
    details: dict[str, Any] | None = None,
    irregular: bool = False,
) -> Entry:
    """The only way into the journal. The caller holds the lock of the crossing, or else of the siding."""
    entry = Entry(
        **place.as_fields(),
        movement=movement,
        rulebook_version_id=place.siding.rulebook_version_id if place.siding else None,
        at=at,
        happened_at=happened_at or at,
        user=user,
        user_name=str(user or ""),
        role=role or "",
        action=action,
        state=state,
        summary=to_stored(summary),
        details=details or {},
        irregular=irregular,
    )
    with transaction.atomic(savepoint=False):
        chain = _locked_chain(seals.chain_name(entry))
        seals.extend(chain, entry)
        insert(entry)
        update(chain, "length", "link")
        publish(place=place, kind=action, at=at, movement=movement, state=state)
    return entry


def _locked_chain(name: str) -> Chain:
    """Writers that meet take turns here, whatever else they hold, so a chain is in the order of its ids."""
    if (chain := first(_lock(name))) and chain.key_id == seals.key_id():
        return chain
    require_right_key()
    return Chain.objects.select_for_update().get_or_create(name=name, defaults={"key_id": seals.key_id()})[0]


@prepared
def _lock(name: str) -> QuerySet[Chain]:
    return Chain.objects.select_for_update().filter(name=name)
