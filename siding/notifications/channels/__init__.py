"""The ways out. An app in HARUTEE_APPS adds one by calling `register` from its `AppConfig.ready`."""

from siding.notifications.channels import http
from siding.notifications.channels.base import Channel, Message, NotSent, Target
from siding.notifications.channels.email import Email
from siding.notifications.channels.push import Push
from siding.notifications.channels.sms import Sms
from siding.notifications.channels.webhook import Webhook

__all__ = ["CHANNELS", "Channel", "Message", "NotSent", "Target", "available", "http", "register"]

CHANNELS: dict[str, Channel] = {channel.name: channel for channel in (Email(), Sms(), Push(), Webhook())}


def register(channel: Channel) -> None:
    CHANNELS[channel.name] = channel


def available() -> dict[str, Channel]:
    return {name: channel for name, channel in CHANNELS.items() if channel.is_set_up()}
