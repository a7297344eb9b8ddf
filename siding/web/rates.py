"""How often one caller may ask. Counted in this process's memory, so that a refusal costs next to nothing."""

import re
import time
from collections import OrderedDict
from collections.abc import Hashable
from math import ceil
from threading import Lock

from django.conf import settings
from django.http import HttpRequest
from rest_framework.exceptions import APIException
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from siding.accounts.callers import address_of, known_username
from siding.rules.findings import Finding
from siding.rules.text import Text

MINUTE_S = 60
STRANGERS_SHARE = 20  # What a stranger can ask for is costly: a password's hash, a mail, the schema.
REMEMBERED_CALLERS = 50_000


class Allowances:
    """A minute's requests may come at once; after that they come back evenly."""

    def __init__(self) -> None:
        self._whole_again_at: OrderedDict[Hashable, float] = OrderedDict()
        self._lock = Lock()

    def spend(self, caller: Hashable, *, per_minute: int, now_s: float) -> int:
        """Zero if the request may pass, else the seconds until one may."""
        with self._lock:
            owed_s = max(self._whole_again_at.get(caller, now_s) - now_s, 0) + MINUTE_S / per_minute
            if (over_s := round(owed_s - MINUTE_S, 6)) > 0:
                return ceil(over_s)
            self._whole_again_at[caller] = now_s + owed_s
            self._whole_again_at.move_to_end(caller)
            if len(self._whole_again_at) > REMEMBERED_CALLERS:
                self._whole_again_at.popitem(last=False)
            return 0


allowances = Allowances()


def seconds_to_wait(request: HttpRequest, token_id: int | None = None) -> int:
    per_minute = settings.REQUESTS_PER_MINUTE
    if per_minute <= 0 or re.fullmatch(settings.NEVER_LIMITED, request.path):
        return 0
    caller: Hashable
    if request.user.is_authenticated:
        caller = request.user.pk, token_id  # A program that runs wild leaves its owner's screens working.
    else:
        caller = known_username(request) or ("address", address_of(request))
        per_minute = ceil(per_minute / STRANGERS_SHARE)
    return allowances.spend(caller, per_minute=per_minute, now_s=time.monotonic())


def too_often(wait_s: int) -> Finding:
    return Finding("too_often", "", Text("Too many requests. Try again in %(seconds)s s.", seconds=wait_s))


class TooOften(APIException):
    status_code = 429

    def __init__(self, wait_s: int) -> None:
        finding = too_often(wait_s)
        super().__init__(finding.message, finding.code)
        self.wait = wait_s  # Becomes Retry-After.


class LimitApi(BaseThrottle):
    def allow_request(self, request: Request, view: object) -> bool:
        if wait_s := seconds_to_wait(request, getattr(request.auth, "pk", None)):
            raise TooOften(wait_s)
        return True
