"""What becomes of a call that nobody answers."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from siding.accounts.models import Role, User, role_name
from siding.events.services import publish
from siding.notifications import outbox
from siding.notifications.holders import Holders
from siding.notifications.models import Call, Notification, Post
from siding.rules.text import Plural, Text, from_stored, sentences, to_stored

# Who sits nearest to each role, or has it on the radio.
CAN_HELP: dict[str, tuple[Role, ...]] = {
    Role.STATION_MASTER: (Role.YARD_DISPATCHER,),
    Role.YARD_DISPATCHER: (Role.STATION_MASTER,),
    Role.OWNER: (Role.CARRIER, Role.STATION_MASTER),
    Role.CARRIER: (Role.OWNER,),
    Role.SHUNTER: (Role.DRIVER, Role.STATION_MASTER),
    Role.DRIVER: (Role.SHUNTER, Role.STATION_MASTER),
    Role.MECHANIC: (Role.TRAIN_DISPATCHER, Role.STATION_MASTER),
    Role.TRAIN_DISPATCHER: (Role.STATION_MASTER, Role.MECHANIC),
}


@dataclass(frozen=True)
class Status:
    call: Call
    called: list[User]
    phones: list[str]


def open_calls() -> QuerySet[Call]:
    return Call.objects.filter(answered_at=None).order_by("id")


def calls_to(post: Post) -> QuerySet[Call]:
    here = Q(siding=post.siding) if post.siding else Q(station=post.station) | Q(siding__station=post.station)
    return open_calls().filter(here, role=post.role)


def status(subject: str) -> Status | None:
    if not (call := open_calls().filter(subject=subject).select_related("siding", "seen_by").first()):
        return None
    return Status(call, sorted(_called(call), key=str), _phones(call))


def follow_up() -> None:
    now = timezone.now()
    to_repeat = Q(repeated_at=None, chase_from__lte=now - timedelta(minutes=settings.CALL_REPEAT_MINUTES))
    to_escalate = Q(chase_from__lte=now - timedelta(minutes=settings.CALL_ESCALATE_MINUTES))
    for kind, is_due, chase in (
        ("call_escalated", to_escalate, _escalate),
        ("call_repeated", to_repeat, _repeat),
    ):
        due = open_calls().filter(is_due, escalated_at=None)
        for pk in list(due.values_list("pk", flat=True)):
            with transaction.atomic():
                if not (call := due.select_for_update(no_key=True).filter(pk=pk).first()):
                    continue
                chase(call, now)
            # After the commit: an answer takes its locks in the other order.
            publish(place=call.place, kind=kind, at=now, movement=call.movement)


def pass_on(post: Post, now: datetime) -> None:
    """Gives a post's open calls to those who have become the ones to answer them."""
    for call in calls_to(post):
        have_it = User.objects.filter(notifications__call=call, notifications__is_call=True)
        called = _called(call) - set(have_it)
        outbox.write(_copies(call, called, "call_passed_on", from_stored(call.text), now))


def _called(call: Call) -> set[User]:
    return Holders.at(call.place, [call.role]).called(
        call.role, urgent=call.urgent or bool(call.escalated_at)
    )


def _phones(call: Call) -> list[str]:
    stations = [call.station_id, call.siding.station_id if call.siding else None]
    here = Q(siding__in=[call.siding_id]) | Q(station__in=stations)
    posts = Post.objects.filter(here, role=call.role).exclude(phone="").order_by("id")
    return list(posts.values_list("phone", flat=True))


def _repeat(call: Call, now: datetime) -> None:
    call.repeated_at = now
    call.save(update_fields=["repeated_at"])
    text = Text("Still waiting for you. %(call)s", call=from_stored(call.text))
    outbox.write(_copies(call, _called(call), "call_repeated", text, now))


def _escalate(call: Call, now: datetime) -> None:
    call.escalated_at = now
    call.save(update_fields=["escalated_at"])
    text: Text = Plural(
        "%(role)s: no answer for %(count)s minute.",
        "%(role)s: no answer for %(count)s minutes.",
        count=(now - (call.chase_from or now)) // timedelta(minutes=1),
        role=role_name(call.role),
    )
    if phones := _phones(call):
        text = sentences(text, Text("Telephone: %(numbers)s.", numbers=phones))
    text = sentences(text, from_stored(call.text))
    called, roles = _called(call), CAN_HELP.get(call.role, ())
    helpers = Holders.at(call.place, roles).of(roles) | ({call.caller} if call.caller else set())
    news = _copies(call, helpers - called, "call_escalated", text, now, is_call=False)
    for copy in news:
        if copy.user == call.caller and not (call.siding or call.crossing):
            copy.station = None  # A call to a station may come from somebody who has no role there.
    outbox.write(_copies(call, called, "call_escalated", text, now) + news)


def _copies(
    call: Call, people: Collection[User], kind: str, text: Text, now: datetime, *, is_call: bool = True
) -> list[Notification]:
    return [
        Notification(
            **call.place.as_fields(),
            user=user,
            movement=call.movement,
            kind=kind,
            text=to_stored(text),
            path=call.path,
            urgent=call.urgent or bool(call.escalated_at),
            call=call,
            is_call=is_call,
            created_at=now,
        )
        for user in people
    ]
