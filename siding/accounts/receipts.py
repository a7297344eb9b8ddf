from collections.abc import Callable

from django.db import transaction

from siding.accounts.models import Receipt, User, digest_of
from siding.prepared import update
from siding.rules.findings import Finding, Refused
from siding.rules.text import Text


def once(*, user: User, key: str, request: str, command: Callable[[], str]) -> str:
    """Runs the command, or replays its first success. A refusal leaves the key unused."""
    if not key:
        return command()
    with transaction.atomic():
        # The row is claimed first, so that a twin sent at the same moment waits on the unique index.
        receipt, is_new = Receipt.objects.get_or_create(
            user=user, key_digest=digest_of(key), defaults={"request_digest": digest_of(request)}
        )
        if is_new:
            receipt.answer = command()
            update(receipt, "answer")
        elif receipt.request_digest != digest_of(request):
            raise Refused(Finding("key_reused", "", Text("This was already sent, with other contents.")))
        return receipt.answer
