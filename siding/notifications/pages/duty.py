from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext

from siding.accounts.access import unknown
from siding.accounts.models import User
from siding.notifications import calls, duty, handover
from siding.notifications.api.posts import HandOverPostSerializer, PostPhoneSerializer
from siding.rules.findings import Finding
from siding.web.forms import Form
from siding.web.pages import form_page, page


class PostFields(HandOverPostSerializer, PostPhoneSerializer):
    """All that can be typed on one post's card."""


@page
def duty_page(request: HttpRequest, user: User) -> HttpResponse:
    sent = request.POST.dict()

    def command() -> str:
        messages.success(request, _do(user, sent))
        return request.path

    return form_page(request, "notifications/duty.html", command, lambda no: _context(user, sent, no))


def _do(user: User, sent: dict[str, Any]) -> str:
    post_id, note = sent.get("post", ""), sent.get("note", "")
    match sent.get("do"):
        case "take":
            duty.take(user=user, post_id=post_id)
            return gettext("You are on duty. This post's calls now come to you.")
        case "hand_over":
            duty.hand_over(user=user, post_id=post_id, to=sent.get("to", ""), note=note)
            return gettext("Asked. You stay on duty until they take the post.")
        case "leave":
            duty.leave(user=user, post_id=post_id, note=note)
            return gettext("You are off duty. Calls now go to everybody who holds the role.")
        case "set_phone":
            duty.set_phone(user=user, post_id=post_id, phone=sent.get("phone", ""))
            return gettext("Saved.")
    raise unknown()


def _context(user: User, sent: dict[str, Any], findings: list[Finding]) -> dict[str, object]:
    posts, cards, refused = duty.posts_of(user), [], None
    for post in posts:
        offer = {"to": post.offered_to.username, "note": post.note} if post.offered_to else {}
        form = Form({"phone": post.phone, **offer}, body=PostFields, name=post.pk)
        if post.pk == sent.get("post"):
            form = refused = Form({**form.values, **sent}, findings, body=PostFields, name=post.pk)
        others = [(other.username, str(other)) for other in post.holders.exclude(pk=user.pk)]
        cards.append((post, post.on_duty, others, form))
    waiting = {call.pk: call for post in posts for call in calls.calls_to(post).select_related("seen_by")}
    return {
        "posts": cards,
        "calls": [waiting[pk] for pk in sorted(waiting)],
        "items": handover.open_items(user),
        "refused": refused,
    }
