"""A command that is sent twice is carried out once: the API's `Idempotency-Key`, and a form's `key`."""

import json
from collections.abc import Callable
from typing import Any

from drf_spectacular.utils import OpenApiParameter
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from siding.accounts.access import signed_in
from siding.accounts.models import Receipt, User, digest_of
from siding.caveats import gathering_caveats
from siding.prepared import update
from siding.rules.findings import Finding, Refused
from siding.rules.text import Text
from siding.writing import one_write

KEY = OpenApiParameter(
    "Idempotency-Key", str, "header", description="Sent again, it replays the first success"
)


def once(*, user: User, key: str, request: str, command: Callable[[], str]) -> str:
    """Runs the command, or replays its first success. A refusal leaves the key unused."""
    return _claimed(user, key, request, command) if key else command()


@one_write
def _claimed(user: User, key: str, request: str, command: Callable[[], str]) -> str:
    """The row is claimed first, so that a twin sent at the same moment waits on the unique index."""
    receipt, is_new = Receipt.objects.get_or_create(
        user=user, key_digest=digest_of(key), defaults={"request_digest": digest_of(request)}
    )
    if is_new:
        receipt.answer = command()
        update(receipt, "answer")
    elif receipt.request_digest != digest_of(request):
        raise Refused(Finding("key_reused", "", Text("This was already sent, with other contents.")))
    return receipt.answer


def answer_once(
    request: Request, command: Callable[[], Any], status: int = 200, *, sent: Any = None
) -> Response:
    """`sent` is what makes two requests the same, where that is not the body: an upload's text, say."""
    if not (key := request.headers.get("Idempotency-Key", "")):
        return Response(_with_caveats(command), status)
    answer = once(
        user=signed_in(request),
        key=key,
        request=request.path
        + json.dumps(request.data if sent is None else sent, sort_keys=True, default=str),
        command=lambda: JSONRenderer().render(_with_caveats(command)).decode(),
    )
    return Response(json.loads(answer), status)


def _with_caveats(command: Callable[[], Any]) -> Any:
    with gathering_caveats() as caveats:
        answer = command()
    if not caveats:
        return answer
    return {**answer, "findings": [*(each.as_json() for each in caveats), *answer.get("findings", ())]}
