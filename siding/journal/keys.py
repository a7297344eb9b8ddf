"""An entry sealed with the wrong key reads as forged for ever, so nothing is written with one."""

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured

from siding.journal import seals
from siding.journal.models import Chain


def require_right_key() -> None:
    known = set(Chain.objects.values_list("key_id", flat=True).distinct())
    if known and seals.key_id() not in known and not settings.JOURNAL_KEY_LOST:
        raise ImproperlyConfigured(
            "The journal was sealed with another key. Check --data and HARUTEE_JOURNAL_KEY. "
            "If that key is lost for good, set HARUTEE_JOURNAL_KEY_LOST=1."
        )
