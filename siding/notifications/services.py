"""What the rest of the product calls to tell people, and to wait for them."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime

from django.db.models import Q
from django.utils import timezone

from siding.accounts.models import Role, User
from siding.accounts.places import Place
from siding.events.services import publish
from siding.journal.models import Entry
from siding.notifications import outbox
from siding.notifications.holders import Holders
from siding.notifications.models import Call, Notification
from siding.prepared import insert
from siding.rules.text import Text, to_stored


@dataclass(frozen=True)
class Awaiting:
    """A call that somebody must act on. `subject` names it, such as "movement:12", until `answered`.

    The minutes to its repeat and escalation count from `chase_from`, if that is still to come.
    Without `chase` there is neither. With `perishable`, nobody else is sent it either once it is answered.
    """

    subject: str
    role: Role
    chase_from: datetime | None = None
    chase: bool = True
    perishable: bool = False


def answered(subject: str) -> None:
    """Ends the open call on this subject, if there is one."""
    Call.objects.filter(subject=subject, answered_at=None).update(answered_at=timezone.now())


def seen(user: User, subject: str) -> None:
    """Notes that the person has the subject before their eyes. Does nothing unless they are called."""
    copies = user.notifications.filter(is_call=True, call__subject=subject, call__answered_at=None)
    copy = copies.filter(Q(read_at=None) | Q(call__seen_at=None)).select_related("call").first()
    if not (copy and (call := copy.call)):
        return
    now = timezone.now()
    user.notifications.filter(call=call, read_at=None).update(read_at=now)
    if Call.objects.filter(pk=call.pk, seen_at=None).update(seen_at=now, seen_by=user):
        publish(place=call.place, kind="call_seen", at=now, movement=call.movement)


def notify(
    *,
    entry: Entry,
    roles: Collection[Role],
    text: Text,
    path: str,
    urgent: bool = False,
    actor_too: bool = False,
    awaiting: Awaiting | None = None,
    place: Place | None = None,
) -> None:
    """Tells those who hold the roles at `place`, by default the entry's, and calls the awaited role.

    Writes the rows in the caller's transaction; sending starts once that has committed.
    """
    place = place or entry.place
    holders = Holders.at(place, {*roles, awaiting.role} if awaiting else roles)
    told = holders.of([role for role in roles if not (awaiting and role == awaiting.role)])
    called = holders.called(awaiting.role, urgent=urgent) if awaiting else set()
    about = {"movement": entry.movement, "text": to_stored(text), "path": path, "urgent": urgent}
    call = None
    if awaiting:
        answered(awaiting.subject)
        knows = any(user.pk == entry.user_id for user in called)
        call = Call(
            **place.as_fields(),
            **about,
            subject=awaiting.subject,
            role=awaiting.role,
            caller_id=entry.user_id,
            opened_at=entry.at,
            chase_from=max(awaiting.chase_from or entry.at, entry.at) if awaiting.chase else None,
            seen_by_id=entry.user_id if knows else None,
            seen_at=entry.at if knows else None,
        )
        insert(call)
    # Both places, so that whoever is told may also see it in their inbox.
    both = Place(
        place.siding or entry.siding, place.crossing or entry.crossing, place.station_id or entry.station_id
    )
    outbox.write(
        Notification(
            **both.as_fields(),
            **about,
            user=user,
            kind=entry.action,
            call=call if user in called or (awaiting and awaiting.perishable) else None,
            is_call=user in called,
            created_at=entry.at,
        )
        for user in told | called
        if actor_too or user.pk != entry.user_id
    )
