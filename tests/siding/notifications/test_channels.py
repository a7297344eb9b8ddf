import json
from urllib.parse import parse_qs, urlsplit
from xml.etree import ElementTree

import http_ece
import pytest
from django.utils.http import urlsafe_base64_decode
from py_vapid import Vapid
from standardwebhooks import Webhook, WebhookVerificationError

from siding.accounts.models import Role, User
from siding.notifications import subscriptions
from siding.notifications.channels import CHANNELS
from siding.notifications.checks import channel_settings
from siding.notifications.models import Delivery, Subscription
from siding.notifications.tasks import send_due
from tests.siding.notifications.conftest import SUBJECT, Device

AWKWARD = 'Ülemiste "8" & <9> {to} 100% \\'


def outcomes():
    send_due()
    return [delivery.outcome for delivery in Delivery.objects.order_by("id")]


@pytest.fixture
def gateway(clock, cast, receiver, settings):
    settings.SMS_URL, settings.ALLOWED_PRIVATE_NETWORKS = receiver.url, []
    User.objects.filter(username="driver").update(phone="+372 000 0000")
    subscriptions.choose(user=cast["driver"], channel="sms", number="", level="all")
    cast.tell(Role.DRIVER, words=AWKWARD)
    return receiver


def test_mail_goes_by_default_and_links_to_the_notification(cast, smtp):
    cast.tell(Role.DRIVER, words=AWKWARD)
    assert outcomes() == ["sent"]
    [mail] = smtp.mails
    assert (mail["To"], mail["Subject"]) == ("driver@example.org", AWKWARD)
    assert f"/inbox/{cast['driver'].notifications.get().pk}/" in mail.get_content()


def test_a_late_mail_says_when_it_happened(clock, cast, smtp):
    cast.tell(Role.DRIVER)
    clock(90)
    send_due()
    assert "15.06. 12:00" in smtp.mails[0].get_content()


def test_slips_in_the_settings_are_named_at_the_start(settings):
    assert channel_settings() == []
    settings.ALLOWED_PRIVATE_NETWORKS, settings.SMS_URL, settings.SMS_HEADERS = ["office"], "sms.test", []
    assert [error.msg.split("_")[1] for error in channel_settings()] == ["ALLOWED", "SMS", "SMS"]


def test_a_users_text_cannot_write_mail_headers(cast, smtp):
    cast.tell(Role.DRIVER, words="Ice\r\nBcc: x@example.org\x1b\u2028=?utf-8?q?=0Ahidden?=" + "!" * 2000)
    assert outcomes() == ["sent"]
    assert smtp.mails[0]["Subject"].startswith("Ice Bcc: x@example.org = ?utf-8?q?=0Ahidden?=!")
    assert "Bcc" not in smtp.mails[0]


@pytest.mark.parametrize(("verdict", "outcome"), [("451 Later", "retrying"), ("550 No such user", "failed")])
def test_mail_fails_for_good_only_on_a_permanent_error(cast, smtp, verdict, outcome):
    smtp.verdict = verdict
    cast.tell(Role.DRIVER)
    assert outcomes() == [outcome]
    assert verdict[4:] in Delivery.objects.get().error


def test_a_webhook_verifies_with_the_standard_library(cast, receiver):
    secret = cast.subscribe("webhook", receiver.url, "relief").keys["secret"]
    cast.call()
    assert outcomes() == ["sent"]
    [request] = receiver.requests
    event = Webhook(secret).verify(request.body, dict(request.headers))
    assert event["type"] == "notification.consent"
    assert [event["data"][key] for key in ("text", "call", "siding")] == ["Grant entry.", SUBJECT, "lagedi"]
    with pytest.raises(WebhookVerificationError):
        Webhook(secret).verify(request.body.replace(b"Grant", b"Refuse"), dict(request.headers))


def test_a_webhook_fails_for_good_only_on_a_permanent_error(cast, receiver):
    cast.subscribe("webhook", receiver.url)
    for status, outcome in (
        (204, "sent"),
        (429, "retrying"),
        (503, "retrying"),
        (400, "failed"),
        (410, "failed"),
    ):
        assert Subscription.objects.get().level == "all"
        receiver.status = status
        cast.tell(Role.DRIVER)
        assert outcomes()[-1] == outcome
        Delivery.objects.all().delete()
    assert Subscription.objects.get().level == "off"


def test_a_push_message_decrypts_with_the_browsers_keys(clock, cast, receiver):
    device = Device()
    cast.subscribe("push", receiver.url, "relief", **device.keys)
    cast.call()
    assert outcomes() == ["sent"]
    [request] = receiver.requests
    shown = json.loads(http_ece.decrypt(request.body, private_key=device.key, auth_secret=device.auth))
    assert (shown["title"], shown["body"], shown["call"]) == (
        "Your turn",
        "Grant entry.\n15.06. 12:00",
        SUBJECT,
    )
    assert (request.headers["Urgency"], request.headers["TTL"]) == ("high", "600")
    signed = request.headers["Authorization"]
    assert Vapid.verify(signed) and signed.endswith(f"k={CHANNELS['push'].public_key}")
    assert json.loads(urlsafe_base64_decode(signed.split(".")[1]))["aud"] == receiver.url.removesuffix(
        "/hook"
    )


def test_a_long_push_message_fits_and_a_lapsed_device_is_switched_off(cast, receiver):
    cast.subscribe("push", receiver.url, **Device().keys)
    receiver.status = 404
    cast.tell(Role.DRIVER, words="🚂" * 5000)
    assert (outcomes(), Subscription.objects.get().level) == (["failed"], "off")
    assert len(receiver.requests[0].body) <= 4096


def test_the_push_key_follows_the_secret_key_alone(settings):
    first = CHANNELS["push"].public_key
    assert CHANNELS["push"].public_key == first
    settings.SECRET_KEY = "another"
    assert CHANNELS["push"].public_key != first


@pytest.mark.parametrize(
    ("query", "template", "read"),
    [
        ("", "", lambda r: [json.loads(r.body)[key] for key in ("to", "text")]),
        ("", "n={to}&m={text}", lambda r: [v for [v] in parse_qs(r.body.decode()).values()]),
        ("", "<s><n>{to}</n><m>{text}</m></s>", lambda r: [e.text for e in ElementTree.fromstring(r.body)]),
        ("?n={to}&m={text}", "", lambda r: [v for [v] in parse_qs(urlsplit(r.path).query).values()]),
    ],
)
def test_an_sms_is_written_as_the_gateway_wants_it(gateway, settings, query, template, read):
    settings.SMS_URL, settings.SMS_BODY, settings.SMS_HEADERS = gateway.url + query, template, {"X-Key": "k"}
    assert outcomes() == ["sent"]
    [request] = gateway.requests
    to, text = read(request)
    assert (to, request.headers["X-Key"], request.method) == ("+3720000000", "k", "GET" if query else "POST")
    assert text.startswith(f"Harutee 15.06. 12:00: {AWKWARD} http")


def test_an_sms_waits_for_the_gateways_key_to_be_mended_and_does_not_show_it(gateway, settings):
    settings.SMS_URL, gateway.status = gateway.url.replace("//", "//name:hush@"), 401
    assert outcomes() == ["retrying"]
    assert gateway.requests[0].headers["Authorization"] == "Basic bmFtZTpodXNo"
    assert Delivery.objects.get().error == "The answer was HTTP 401."
