"""A write is one transaction, and slow work on which it depends is done outside it.

The work may turn out to be needed only halfway through. The write is then rolled back,
and begun again once the result is known.
"""

from collections.abc import Callable
from contextvars import ContextVar
from functools import lru_cache, partial, wraps
from typing import Any, ParamSpec, TypeVar, cast

from django.db import transaction

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# Each request in a row may need a plan. Beyond that, others keep changing the siding, so the lock decides.
MOST_ATTEMPTS = 16
_attempt: ContextVar[int] = ContextVar("attempt", default=0)


class _Postponed(BaseException):
    """Not an `Exception`, so that nothing on the way out takes it for a failure."""


def one_write(service: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """In place of `transaction.atomic`, for whatever may come to need work that is `outside_the_lock`."""
    atomic = transaction.atomic(service)

    @wraps(service)
    def write(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        if _attempt.get():
            return atomic(*args, **kwargs)
        attempt = 0
        while True:
            token = _attempt.set(attempt := attempt + 1)
            try:
                return atomic(*args, **kwargs)
            except _Postponed as postponed:
                [work] = postponed.args
            finally:
                _attempt.reset(token)
            work()

    return write


def outside_the_lock(work: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For a slow function of its arguments alone. Its latest results are remembered."""

    @lru_cache(maxsize=128)
    def remembered(*args: Any, **kwargs: Any) -> Result:
        if 0 < _attempt.get() < MOST_ATTEMPTS:
            raise _Postponed(partial(remembered, *args, **kwargs))
        return work(*args, **kwargs)

    return cast(Callable[Arguments, Result], remembered)
