"""What an accepted command must tell its caller, because it did not do all that it may seem to have done."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from siding.rules.findings import Finding

_gathered: ContextVar[list[Finding] | None] = ContextVar("caveats", default=None)


def caveat(finding: Finding) -> None:
    if (gathered := _gathered.get()) is not None and finding.message not in (f.message for f in gathered):
        gathered.append(finding.as_warning())


@contextmanager
def gathering_caveats() -> Iterator[list[Finding]]:
    token = _gathered.set(gathered := list[Finding]())
    try:
        yield gathered
    finally:
        _gathered.reset(token)
