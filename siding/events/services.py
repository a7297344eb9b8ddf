from datetime import datetime

from django.db import transaction

from siding.accounts.places import Place
from siding.events import wakeup
from siding.events.models import Event
from siding.prepared import insert


def publish(*, place: Place, kind: str, at: datetime, movement: int | None = None, state: str = "") -> None:
    """Written in the caller's transaction. Every journal entry does this by itself."""
    insert(Event(**place.as_fields(), kind=kind, at=at, movement=movement, state=state))
    transaction.on_commit(wakeup.ring)
