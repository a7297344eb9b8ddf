"""The API's `Idempotency-Key`."""

import json
from collections.abc import Callable
from typing import Any

from drf_spectacular.utils import OpenApiParameter
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from siding.accounts.access import signed_in
from siding.accounts.receipts import once
from siding.caveats import gathering_caveats

KEY = OpenApiParameter(
    "Idempotency-Key", str, "header", description="Sent again, it replays the first success"
)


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
