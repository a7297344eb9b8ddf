"""Loads the settings, and says in one line which of them is wrong."""

import os
import re
import traceback
from collections.abc import Iterator
from ipaddress import ip_network

from django.apps import AppConfig
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from redis import Redis

ADDRESSES = {
    "DATABASE_URL": ("postgres://", "postgresql://", "sqlite://"),
    "REDIS_URL": ("redis://", "rediss://"),
    "HARUTEE_URL": ("http://", "https://"),
}
# A parser's error quotes what it could not read, which in these may be the password.
WITH_A_PASSWORD = {
    "DATABASE_URL": "postgres://user:password@host/harutee",
    "REDIS_URL": "redis://:password@host:6379/0",
    "EMAIL_URL": "smtp+tls://user:password@host:587",
}
LEAST = {
    "HARUTEE_REQUESTS_PER_MINUTE": 0,
    "HARUTEE_CALL_REPEAT_MINUTES": 0,
    "HARUTEE_CALL_ESCALATE_MINUTES": 0,
    "HARUTEE_INSPECTION_DAYS": 1,
}


def first_wrong_setting() -> str | None:
    return next((f"{name} is wrong: {problem}" for name, problem in _problems()), None)


def _problems() -> Iterator[tuple[str, str]]:
    for name, starts in ADDRESSES.items():
        if (address := os.environ.get(name)) and not address.startswith(starts):
            yield name, f"it must start with one of {', '.join(starts)}."
    for name, least in LEAST.items():
        if (typed := os.environ.get(name, str(least)).strip()).isdecimal() and int(typed) >= least:
            continue
        yield name, f"it must be a whole number, {least} or more."
    for proxy in os.environ.get("FORWARDED_ALLOW_IPS", "").replace(",", " ").split():
        if proxy != "*" and not _is_network(proxy):
            yield "FORWARDED_ALLOW_IPS", f"{proxy} is neither an IP address nor a network."
    try:
        if settings.REDIS_URL:  # The first use of the settings loads them.
            Redis.from_url(settings.REDIS_URL)  # Reads the address, and does not connect.
    except (ImproperlyConfigured, ValueError, KeyError, OSError) as error:
        if example := WITH_A_PASSWORD.get(name := _setting_behind(error)):
            yield name, f"write it like {example}, with @ / # in the password as %40 %2F %23."
        yield name, str(error)
    for app in settings.PLUG_INS:
        try:
            AppConfig.create(app)
        except Exception as error:  # Importing somebody's package can raise anything.
            yield "HARUTEE_APPS", f"{app} cannot be loaded: {type(error).__name__}: {error}"


def _is_network(typed: str) -> bool:
    try:
        ip_network(typed)
    except ValueError:
        return False
    return True


def _setting_behind(error: Exception) -> str:
    """Parsers do not say which variable they were given, but the line that called them does."""
    lines = " ".join(frame.line or "" for frame in traceback.extract_tb(error.__traceback__))
    return next((name for name in re.findall(r"[A-Z_]{4,}", lines) if name in os.environ), "A setting")
