"""Web Push: encrypted for one browser, and signed with this installation's VAPID key."""

import json
import time
from collections.abc import Mapping
from email.utils import parseaddr
from urllib.parse import urlsplit

from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from django.conf import settings
from django.utils.crypto import salted_hmac
from django.utils.http import urlsafe_base64_decode, urlsafe_base64_encode
from py_vapid import Vapid, VapidException

from siding.notifications.channels import http, networks
from siding.notifications.channels.base import Channel, Message, NotSent, Target, bad_address
from siding.notifications.models import Level
from siding.rules.text import Text

DAY_S = 86_400


class Push(Channel):
    name = "push"
    label = Text("Push")
    about = Text("Shows on your phone or computer, also when Harutee is closed.")
    default_level = Level.IMPORTANT
    add_form = "notifications/add_device.html"

    @property
    def public_key(self) -> str:
        point = _private_key().public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
        return urlsafe_base64_encode(point)

    def accept(self, address: str, given: Mapping[str, str]) -> Target:
        networks.check_url(address)
        unreadable = bad_address(Text("The browser's keys cannot be read. Try again."))
        try:
            point, auth = (urlsafe_base64_decode(given.get(name, "")) for name in ("p256dh", "auth"))
            ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), point)
        except ValueError as error:
            raise unreadable from error
        if (len(point), len(auth)) != (65, 16):
            raise unreadable
        return Target(address, {"p256dh": urlsafe_base64_encode(point), "auth": urlsafe_base64_encode(auth)})

    def shown(self, address: str) -> str:
        return networks.host_of(address)

    def preview(self, message: Message) -> str:
        return f"{message.title}\n{_body(message)}"

    def send(self, message: Message, target: Target) -> None:
        from pywebpush import WebPusher  # 13 MB, which only a process that sends pushes needs.

        payload = {
            "id": message.id,
            "title": message.title,
            "body": _body(message),
            "url": message.url,
            "call": message.call,
            "urgent": message.urgent,
        }
        keys = {name: key + "=" * (-len(key) % 4) for name, key in target.keys.items()}
        pusher = WebPusher({"endpoint": target.address, "keys": keys})
        body = pusher.encode(json.dumps(payload, ensure_ascii=False).encode())["body"]
        headers = {
            **_signed(target.address),
            "Content-Encoding": "aes128gcm",
            "Content-Type": "application/octet-stream",
            # The service keeps it for a phone that is off: not a call, which may be answered by then.
            "TTL": str(max(settings.CALL_ESCALATE_MINUTES, 1) * 60 if message.call else DAY_S),
            "Urgency": "high" if message.urgent or message.call else "normal",
        }
        http.require_success(http.request(target.address, body, headers), gone={404, 410})


def _body(message: Message) -> str:
    return f"{message.shortened(600)}\n{message.local_time}"  # A push service takes 4 kB.


def _private_key() -> ec.EllipticCurvePrivateKey:
    # 31 bytes are always below the curve's order.
    seed = salted_hmac("harutee.vapid", "", algorithm="sha256").digest()[:31]
    return ec.derive_private_key(int.from_bytes(seed) + 1, ec.SECP256R1())


def _signed(endpoint: str) -> dict[str, str]:
    parts = urlsplit(endpoint)
    mail = f"mailto:{parseaddr(settings.DEFAULT_FROM_EMAIL)[1]}"
    claims = {
        "aud": f"{parts.scheme}://{parts.netloc}",
        "sub": settings.BASE_URL if settings.BASE_URL.startswith("https:") else mail,
        "exp": int(time.time()) + DAY_S // 2,
    }
    try:
        return dict(Vapid(_private_key(), {"no-strict": True}).sign(claims))
    except VapidException as error:
        raise NotSent(Text("This is not the address of a push service."), retry=False) from error
