"""Taking, handing over and leaving a post."""

import re

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from siding.accounts.access import or_unknown
from siding.accounts.models import Role, User
from siding.journal.services import append
from siding.models import Siding
from siding.notifications import calls, outbox
from siding.notifications.models import Post
from siding.rules.findings import Finding, Invalid, Refused
from siding.rules.text import Text, sentences

NOTE_LENGTH = 1000


def posts_of(user: User) -> list[Post]:
    held = (
        user.appointments.filter(crossing="").exclude(role=Role.AUDITOR).select_related("siding", "station")
    )
    posts = {post.pk: post for post in map(Post.of, held)}
    posts |= Post.objects.select_related("siding", "station", "offered_to").in_bulk(posts)
    return [posts[pk] for pk in sorted(posts)]


def find(user: User, post_id: str) -> Post:
    return or_unknown(next((post for post in posts_of(user) if post.pk == post_id), None))


@transaction.atomic
def take(*, user: User, post_id: str) -> Post:
    """Needs no offer: whoever was on duty may have gone without handing over."""
    post = _locked(user, post_id)
    if (relieved := post.on_duty) == user:
        return post
    post.taken_by, post.taken_at, post.offered_to = user, timezone.now(), None
    text = Text("%(post)s: %(name)s is on duty.", post=post.title, name=user)
    if relieved:
        text = Text(
            "%(post)s: %(name)s took over from %(other)s.", post=post.title, name=user, other=relieved
        )
    _record(post, user, "take_post", text, tell=relieved)
    calls.pass_on(post, timezone.now())
    return post


@transaction.atomic
def hand_over(*, user: User, post_id: str, to: str, note: str = "") -> Post:
    """An offer. Calls stay with the giver until the other takes the post, so none falls between them."""
    post = _held(user, post_id)
    post.offered_to = next((other for other in post.holders if other.username == to and other != user), None)
    if not post.offered_to:
        text = Text("Choose somebody else who holds this role here.")
        raise Invalid(Finding("not_a_holder", "", text, field="to"))
    text = Text(
        "%(post)s: %(name)s asks %(other)s to take over.", post=post.title, name=user, other=post.offered_to
    )
    _record(post, user, "hand_over_post", _noted(post, text, note), tell=post.offered_to)
    return post


@transaction.atomic
def leave(*, user: User, post_id: str, note: str = "") -> Post:
    post = _held(user, post_id)
    post.taken_by = post.taken_at = post.offered_to = None
    text = Text("%(post)s: %(name)s went off duty.", post=post.title, name=user)
    _record(post, user, "leave_post", _noted(post, text, note))
    calls.pass_on(post, timezone.now())
    return post


@transaction.atomic
def set_phone(*, user: User, post_id: str, phone: str) -> Post:
    post, phone = _locked(user, post_id), " ".join(phone.split())
    if phone and not (re.fullmatch(r"\+?[0-9 ()-]{3,29}", phone) and len(re.findall(r"\d", phone)) >= 3):
        text = Text(
            "A telephone number has at least three digits, and may have spaces, hyphens and a leading +."
        )
        raise Invalid(Finding("bad_phone", "", text, field="phone"))
    if phone != post.phone:
        post.phone = phone
        text = Text("%(post)s: the telephone number is now %(phone)s.", post=post.title, phone=phone or "–")
        _record(post, user, "set_post_phone", text)
    return post


def _locked(user: User, post_id: str) -> Post:
    post = find(user, post_id)
    # The journal wants the siding's lock, and every writer takes that one first.
    list(Siding.objects.select_for_update(no_key=True).filter(pk__in=[post.siding_id]))
    defaults = {"role": post.role, "siding": post.siding, "station": post.station}
    return Post.objects.select_for_update().get_or_create(pk=post.pk, defaults=defaults)[0]


def _held(user: User, post_id: str) -> Post:
    if (post := _locked(user, post_id)).taken_by_id != user.pk:
        raise Refused(Finding("not_on_duty", "", Text("You are not on duty at this post.")))
    return post


def _noted(post: Post, text: Text, note: str) -> Text:
    post.note = note.replace("\r\n", "\n").replace("\0", "").strip()
    if len(post.note) > NOTE_LENGTH:
        too_long = Text("The note is too long: the most is %(most)s characters.", most=NOTE_LENGTH)
        raise Invalid(Finding("too_long", "", too_long, field="note"))
    return sentences(text, Text("Note: %(note)s", note=post.note)) if post.note else text


def _record(post: Post, user: User, action: str, text: Text, *, tell: User | None = None) -> None:
    post.save()
    now = timezone.now()
    append(place=post.place, action=action, summary=text, at=now, user=user, role=Role(post.role))
    if tell:
        outbox.tell(tell, action, text, reverse("duty"), now)
