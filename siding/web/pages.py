"""What all pages share."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from siding.accounts.access import signed_in
from siding.caveats import gathering_caveats
from siding.rules.findings import Finding, Forbidden, Invalid, Refused, Unknown
from siding.web.errors import STATUS
from siding.web.idempotency import once


def page(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    @wraps(view)
    def guarded(request: HttpRequest, **route: Any) -> HttpResponse:
        try:
            return view(request, signed_in(request), **route)
        except (Unknown, Forbidden) as no:
            return render(request, "404.html", {"findings": no.findings}, status=STATUS[type(no)])

    return login_required(guarded)


def posted_once(request: HttpRequest, command: Callable[[], str]) -> str:
    sent = sorted(item for item in request.POST.lists() if item[0] != "csrfmiddlewaretoken")
    with gathering_caveats() as caveats:
        answer = once(
            user=signed_in(request),
            key=request.POST.get("key", ""),
            request=f"{request.path}{sent}",
            command=command,
        )
    for each in caveats:
        messages.warning(request, each.message)
    return answer


def form_page(
    request: HttpRequest,
    template: str,
    command: Callable[[], str],
    context: Callable[[list[Finding]], dict[str, Any]],
) -> HttpResponse:
    """A page that posts to itself. `command` gives the path to go on to; `context` takes any refusal."""
    findings, status = [], 200
    if request.method == "POST":
        try:
            path = posted_once(request, command)
            return redirect(path if path.startswith("/") else request.path)  # 0.1.0 stored other answers too.
        except (Invalid, Refused) as no:
            findings, status = no.findings, STATUS[type(no)]
    return render(request, template, {"findings": findings, **context(findings)}, status=status)


def opened_by_a_person(request: HttpRequest) -> bool:
    """Not the page fetching itself again: an unattended screen has seen nothing."""
    return "X-Refresh" not in request.headers
