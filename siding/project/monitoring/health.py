"""What the operator's monitoring asks for. None of it needs an account, and so none of it the database."""

from collections.abc import Callable
from functools import wraps

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from siding.project.monitoring.status import Survey
from siding.rules.findings import Finding
from siding.rules.text import Text

View = Callable[[HttpRequest], HttpResponse]


def behind_token(view: View) -> View:
    @wraps(view)
    def guarded(request: HttpRequest) -> HttpResponse:
        if not settings.STATUS_TOKEN:
            return _refusal(404, "no_status_token", Text("Set HARUTEE_STATUS_TOKEN to switch this on."))
        scheme, _, token = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() in ("bearer", "token") and constant_time_compare(token, settings.STATUS_TOKEN):
            return view(request)
        refusal = _refusal(401, "not_authenticated", Text("Send HARUTEE_STATUS_TOKEN as a bearer token."))
        refusal["WWW-Authenticate"] = "Bearer"
        return refusal

    return never_cache(require_safe(guarded))


def _refusal(status: int, code: str, text: Text) -> HttpResponse:
    return JsonResponse({"findings": [Finding(code, "", text).as_json()]}, status=status)


def healthz(request: HttpRequest) -> HttpResponse:
    """Asks no other part: restarting this process would not mend that one."""
    return JsonResponse({"ok": True})


@behind_token
def status(request: HttpRequest) -> HttpResponse:
    survey = Survey.take()
    parts = survey.parts()
    ok = all(part["ok"] for part in parts.values())
    return JsonResponse({"ok": ok, **parts, "web": list(survey.web_processes())}, status=200 if ok else 503)


@behind_token
def metrics(request: HttpRequest) -> HttpResponse:
    from siding.project.monitoring.metrics import exposition  # Only a scraped process loads the library.

    return exposition(Survey.take())
