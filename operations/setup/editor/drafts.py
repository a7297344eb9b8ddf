"""Unsent rulebooks. A text is only ever replaced by a page that has seen it; any other is kept beside it."""

from dataclasses import dataclass

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from siding.accounts.models import User, digest_of
from siding.models import Draft, Siding


@dataclass(frozen=True)
class Tab:
    """One open page of the editor."""

    id: str
    turn: int
    seen: str  # the `mark` of what the page last had from the server


def mark(draft: Draft) -> str:
    """Names a draft as it now reads."""
    return f"{draft.pk or ''}:{digest_of(repr((draft.source, draft.note)))}"


@dataclass(frozen=True)
class Drafts:
    """One person's, for one siding or for a new one."""

    author: User
    siding: Siding | None

    def all(self) -> QuerySet[Draft]:
        return Draft.objects.filter(author=self.author, siding=self.siding).order_by("-saved_at", "-pk")

    def find(self, id_or_mark: str) -> Draft | None:
        number = id_or_mark.partition(":")[0]
        return self.all().filter(pk=number).first() if number.isdecimal() and len(number) < 10 else None

    def held_by(self, tab: Tab) -> Draft | None:
        """By the page's id too, since the answer to its last save may never have reached it."""
        own = self.all().filter(tab=tab.id).first() if tab.id else None
        return own or self._unchanged(tab.seen)

    @transaction.atomic
    def save(self, tab: Tab, written: Draft) -> Draft:
        self._lock()
        if held := self.held_by(tab):
            if held.tab == tab.id and held.turn > tab.turn:  # Overtaken on its way here.
                return held
            written.pk, written.based_on = held.pk, held.based_on
        written.author, written.siding, written.saved_at = self.author, self.siding, timezone.now()
        written.tab, written.turn = tab.id, tab.turn
        written.save()
        return written

    @transaction.atomic
    def discard(self, seen: str) -> bool:
        self._lock()
        return bool((draft := self._unchanged(seen)) and draft.delete())

    def _unchanged(self, seen: str) -> Draft | None:
        draft = self.find(seen)
        return draft if draft and mark(draft) == seen else None

    def _lock(self) -> None:
        User.objects.select_for_update(no_key=True).get(pk=self.author.pk)
