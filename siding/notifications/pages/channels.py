from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext, gettext_lazy

from siding.accounts.access import unknown
from siding.accounts.models import User
from siding.notifications import subscriptions
from siding.notifications.channels import available
from siding.notifications.inbox import inbox_of
from siding.notifications.models import Delivery, Level
from siding.rules.findings import Finding
from siding.web.forms import Form
from siding.web.pages import form_page, page


class ChannelForm(Form):
    address = forms.CharField(label=gettext_lazy("Address"), max_length=1000)
    name = forms.CharField(label=gettext_lazy("Name"), max_length=60, required=False)
    level = forms.ChoiceField(label=gettext_lazy("What to send"), choices=Level.choices)


@page
def channels(request: HttpRequest, user: User) -> HttpResponse:
    sent = request.POST.dict()

    def command() -> str:
        messages.success(request, _do(user, sent))
        return request.path

    return form_page(request, "notifications/channels.html", command, lambda no: _context(user, sent, no))


def _do(user: User, sent: dict[str, Any]) -> str:
    channel, number = sent.get("channel", ""), sent.get("number", "")
    match sent.get("do"):
        case "add":
            address, name = sent.get("address", ""), sent.get("name", "")
            subscriptions.add(user=user, channel=channel, address=address, name=name, given=sent)
            return gettext("Added. Send a test to see that it works.")
        case "save":
            subscriptions.choose(user=user, channel=channel, number=number, level=sent.get("level", ""))
            return gettext("Saved.")
        case "test":
            subscriptions.choose(user=user, channel=channel, number=number, level=sent.get("level", ""))
            subscriptions.send_test(user=user, channel=channel, number=number)
            return gettext("A test is on its way. Its outcome shows under “Latest messages”.")
        case "remove":
            subscriptions.remove(user=user, channel=channel, number=number)
            return gettext("Removed.")
    raise unknown()


def _context(user: User, sent: dict[str, Any], findings: list[Finding]) -> dict[str, object]:
    own, sections, refused = subscriptions.of(user), [], None
    for name, channel in available().items():
        adding = ChannelForm(name=name)
        if (sent.get("do"), sent.get("channel")) == ("add", name):
            adding = refused = ChannelForm(sent, findings, name=name)
        rows = [
            (
                each,
                channel.shown(each.address or channel.account_address(user)),
                ChannelForm(name=f"{name}{each.pk}"),
            )
            for each in own
            if each.channel == name
        ]
        sections.append((channel, rows, adding))
    latest = Delivery.objects.filter(notification__in=inbox_of(user)).select_related("notification")
    return {"sections": sections, "refused": refused, "latest": latest.order_by("-id")[:10]}
