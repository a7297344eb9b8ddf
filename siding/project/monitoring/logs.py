"""One line per record, with the request's id and without secrets. The settings import this module."""

import logging
import os
import re
import secrets
import time
from collections.abc import Callable
from contextvars import ContextVar

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse
from django.utils.encoding import escape_uri_path

HIDDEN = "[hidden]"
SECRETS = [
    # Of another service's address only the host: a webhook's or a gateway's key may be in any other part.
    (re.compile(r"(?<=://)\S*@"), ""),
    (re.compile(r"(://[^\s/?]+)[/?][^\s'\"]+"), rf"\1/{HIDDEN}"),
    (re.compile(r"(with url: )\S+"), rf"\1{HIDDEN}"),
    (re.compile(r"\?[^\s=]+=\S*"), f"?{HIDDEN}"),
    (re.compile(r"(/(?:first-start|password)/+)[^\s/]+", re.IGNORECASE), rf"\1{HIDDEN}"),
    (re.compile(r"\b((?:Token|Bearer|Basic) )[\w+/=.~-]{16,}"), rf"\1{HIDDEN}"),
]
SECRET_SETTINGS = ("HARUTEE_SECRET_KEY", "HARUTEE_JOURNAL_KEY", "HARUTEE_STATUS_TOKEN")
REQUEST_ID = re.compile(r"[A-Za-z0-9-]{8,64}")
ROUTINE = ("/healthz", "/metrics", "/status", "/static/")
REPEAT_AFTER_S = 60

requests = logging.getLogger("harutee.requests")
_request_id = ContextVar("request_id", default="")


class Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        at = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(record.created))
        # Django logs some answers after the last middleware has returned.
        within = _request_id.get() or getattr(getattr(record, "request", None), "id", "-")
        # Further lines are indented, so that text from outside cannot pass for a record.
        message = "\n    ".join(without_secrets(super().format(record)).splitlines())
        return f"{at} {record.levelname} [{within}] {record.name}: {message}"


class OncePerOutage(logging.Filter):
    """With the database away, tasks and the poller would print the same traceback several times a second."""

    def __init__(self) -> None:
        super().__init__()
        self._quiet_until: dict[str, float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if not (record.exc_info and isinstance(record.exc_info[1], OperationalError | InterfaceError)):
            return True
        now, cause = time.monotonic(), str(record.exc_info[1])
        quiet = {each: until for each, until in self._quiet_until.items() if until > now}
        self._quiet_until = {cause: now + REPEAT_AFTER_S} | quiet
        return cause not in quiet


LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"line": {"()": Formatter}},
    "filters": {"outage": {"()": OncePerOutage}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "line", "filters": ["outage"]}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django.request": {"level": "ERROR"},
        "axes": {"level": "ERROR"},
        "crossings.poller.service": {"level": "INFO"},
    },
}


def without_secrets(text: str) -> str:
    for name in SECRET_SETTINGS:
        if secret := os.environ.get(name):
            text = text.replace(secret, HIDDEN)
    for pattern, replacement in SECRETS:
        text = pattern.sub(replacement, text)
    return text


def request_id(respond: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """Keeps the proxy's id if there is one, so that both logs name a request alike."""

    def middleware(request: HttpRequest) -> HttpResponse:
        given, began = request.META.get("HTTP_X_REQUEST_ID", ""), time.monotonic()
        vars(request)["id"] = name = given if REQUEST_ID.fullmatch(given) else secrets.token_hex(16)
        outer = _request_id.set(name)
        try:
            response = respond(request)
            response["X-Request-ID"] = name
            if response.status_code >= 400 or not request.path.startswith(ROUTINE):
                path, took_ms = escape_uri_path(request.path), (time.monotonic() - began) * 1000
                requests.info("%s %s %s %.0f ms", request.method, path, response.status_code, took_ms)
            return response
        finally:
            _request_id.reset(outer)

    return middleware
