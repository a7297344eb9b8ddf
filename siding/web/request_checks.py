"""What no view need think of: a strange host, plain http, too much, too often, unstorable text."""

from collections.abc import Callable
from contextlib import suppress
from io import BytesIO
from typing import Any

from django.conf import settings
from django.core.exceptions import BadRequest, DisallowedHost
from django.core.handlers.wsgi import WSGIHandler, WSGIRequest
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, QueryDict
from django.http.request import split_domain_port

from siding.accounts.access import unknown
from siding.rules.findings import Finding, Invalid
from siding.rules.text import Text
from siding.web.address import LOOPBACK
from siding.web.errors import API, UNREADABLE, refusal, unreadable
from siding.web.pages import opened_by_a_person
from siding.web.parsers import UNSTORABLE, check_storable
from siding.web.rates import seconds_to_wait, too_often

# Above the 2 MB that anything takes: a form tells of a file a little too large beside what was typed.
MOST_BYTES = 10_000_000


class Request(WSGIRequest):
    def _set_content_type_params(self, meta: dict[str, Any]) -> None:
        """Given a charset, Django reads the query at once. What it cannot read is for the door to refuse."""
        with suppress(*UNREADABLE, LookupError, UnicodeError):
            super()._set_content_type_params(meta)  # type: ignore[misc]


class Handler(WSGIHandler):
    request_class = Request


def door(respond: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        return _wrong_address(request) or _wrong_contents(request) or respond(request)

    return middleware


def _wrong_address(request: HttpRequest) -> HttpResponse | None:
    if request.path == "/healthz":  # A load balancer asks by IP address, and in plain http.
        request.META["HTTP_HOST"] = "localhost"
    try:
        host, _port = split_domain_port(request.get_host())
    except DisallowedHost:
        text = Text("Harutee does not answer under this name. An administrator sets it in HARUTEE_URL.")
        return refusal(request, 400, Finding("wrong_host", "", text))
    if UNSTORABLE.search(request.path):
        return refusal(request, 404, *unknown().findings)
    if settings.BASE_URL.startswith("https:") and not request.is_secure() and host not in LOOPBACK:
        return HttpResponseRedirect(settings.BASE_URL + request.get_full_path(), preserve_request=True)
    return None


def _wrong_contents(request: HttpRequest) -> HttpResponse | None:
    try:
        if _length(request) > MOST_BYTES:
            return refusal(request, 413, Finding("too_large", "", Text("The body is over 2 MB.")))
        _check_encoding(request)
        _check_fields(request.GET)
        if not request.path.startswith(API):  # The API reads a body only once it knows who sends it.
            _check_fields(request.POST)
    except Invalid as invalid:
        return refusal(request, 400, *invalid.findings)
    except UNREADABLE as error:
        return refusal(request, *unreadable(error))
    return None


def _length(request: HttpRequest) -> int:
    declared = str(request.META.get("CONTENT_LENGTH", ""))
    if declared.isdecimal():
        return int(declared[:20])
    if "Transfer-Encoding" not in request.headers:
        return 0
    # Django would take a body that comes in chunks for an empty one.
    body = request.META["wsgi.input"].read(MOST_BYTES + 1)
    request.META["CONTENT_LENGTH"] = str(len(body))
    vars(request)["_stream"] = BytesIO(body)
    return len(body)


def _check_encoding(request: HttpRequest) -> None:
    """Django takes any of Python's codecs for a charset, also those that do not give text."""
    try:
        b"\xff".decode(request.encoding or "utf-8", "replace")
    except (LookupError, UnicodeError) as error:
        raise BadRequest from error


def _check_fields(fields: QueryDict) -> None:
    for name, values in fields.lists():
        check_storable("".join([name, *values]), name)


def limit_pages(respond: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        if _counts(request) and (wait_s := seconds_to_wait(request)):
            return refusal(request, 429, too_often(wait_s), retry_after_s=wait_s)
        return respond(request)

    return middleware


def _counts(request: HttpRequest) -> bool:
    if request.path.startswith(API):
        return False
    return request.method == "POST" or (opened_by_a_person(request) and request.user.is_authenticated)
