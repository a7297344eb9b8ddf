from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.views.decorators.cache import never_cache

from siding.accounts.access import require_administrator
from siding.accounts.models import User
from siding.web.pages import page


def administrators_page(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    @wraps(view)
    def guarded(request: HttpRequest, user: User, **route: Any) -> HttpResponse:
        require_administrator(user)
        return view(request, user, **route)

    return never_cache(page(guarded))
