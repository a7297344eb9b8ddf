"""Finding journal entries, and paging through them at a cost that does not grow with the history."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date, tzinfo
from typing import Any

from django.conf import settings
from django.db.models import Q, QuerySet, TextField
from django.db.models.functions import Cast
from django.db.models.lookups import Contains, In
from rest_framework.exceptions import NotFound
from rest_framework.request import Request

from crossings.models import Crossing
from operations.records.periods import end_of, start_of
from siding.accounts.access import unknown
from siding.accounts.models import User
from siding.accounts.places import places_of
from siding.journal.models import Entry
from siding.models import Siding
from siding.web.paging import NewestFirst


def matching(asked: Mapping[str, Any], sidings: QuerySet[Siding]) -> QuerySet[Entry]:
    """The entries that a `JournalQuery` asks for, whoever may see them. It may name one of `sidings`."""
    exact = {name: asked[name] for name in ("siding", "movement", "irregular") if name in asked}
    entries = Entry.objects.filter(**exact)
    if "siding" in asked and not (sidings := sidings.filter(pk=asked["siding"])).exists():
        raise unknown()
    if "wagon" in asked:
        # Wagon numbers are whole JSON strings, at any depth.
        entries = entries.filter(Contains(Cast("details", TextField()), f'"{asked["wagon"]}"'))
    if "shoe" in asked:
        listed = rf"[\[, ]{asked['shoe']}[,\]]"
        entries = entries.filter(
            Q(details__shoes__regex=listed)
            | Q(details__missing_shoes__regex=listed)
            | Q(details__shoes_moved__has_key=str(asked["shoe"]))
        )
    if "person" in asked:
        entries = entries.filter(_by(asked["person"]))
    if "since" in asked or "until" in asked:
        entries = entries.filter(_during(asked.get("since"), asked.get("until"), sidings))
    return entries


def _by(person: str) -> Q:
    # A regular expression, since SQLite's own comparisons know the case of ASCII letters only.
    words = (Q(user_name__iregex=rf"(^|[ -]){re.escape(word)}($|[ -])") for word in person.split())
    return Q(*words) | Q(user__in=User.objects.filter(username=person))


def _during(since: date | None, until: date | None, sidings: QuerySet[Siding]) -> Q:
    """Each entry by the clock of its own siding."""

    def within(zone: tzinfo) -> Q:
        begun = Q(happened_at__gte=start_of(since, zone)) if since else Q()
        return begun & Q(happened_at__lt=end_of(until, zone)) if until else begun

    abroad = defaultdict(list)
    for siding in sidings.select_related("rulebook_version"):
        if (zone := siding.rulebook.place.time_zone) != settings.LOCAL_ZONE:
            abroad[zone].append(siding.pk)
    found = within(settings.LOCAL_ZONE) & ~Q(siding__in=[each for ids in abroad.values() for each in ids])
    for zone, ids in abroad.items():
        found |= Q(siding__in=ids) & within(zone)
    return found


def subjects(details: Any) -> tuple[list[str], list[int]]:
    """The wagons and the shoes that an entry names."""
    # A report of the consist keeps the whole request too, of which it is not speaking.
    named = [details.get("wagons"), details | {"order": None}]  # PostgreSQL keeps no order of keys.
    texts = (leaf for leaf in _leaves(named) if isinstance(leaf, str))
    wagons = (text for text in texts if re.fullmatch("[0-9]{8}|[0-9]{12}", text))
    moved = [int(shoe) for shoe in details.get("shoes_moved", ())]
    shoes = _leaves([details.get("shoes", []), details.get("missing_shoes", []), moved])
    return list(dict.fromkeys(wagons)), sorted({shoe for shoe in shoes if isinstance(shoe, int)})


def _leaves(stored: Any) -> Iterator[Any]:
    if isinstance(stored, dict | list):
        for inner in stored.values() if isinstance(stored, dict) else stored:
            yield from _leaves(inner)
    else:
        yield stored


def _indexed(place: Q) -> Q:
    """With its ids spelt out: given a subquery, PostgreSQL seeks a quiet place through the whole journal."""
    asked: dict[str, Any] = dict(each for each in place.children if isinstance(each, tuple))
    asked |= {name: list(filter(None, ids)) for name, ids in asked.items() if isinstance(ids, QuerySet)}
    if asked.keys() != {"siding__in", "crossing__gt"} or not asked["siding__in"]:
        return Q(**asked)
    # Entries on a siding's crossings are few among its own, so the cast keeps the siding's index unused.
    theirs = Crossing.objects.filter(Q(siding__in=asked["siding__in"]) | Q(retired=True))
    return Q(
        In(Cast("siding", TextField()), asked["siding__in"]),
        crossing__in=[each.pk for each in theirs.only("pk")],
    )


class JournalPages(NewestFirst):
    def page_for(self, user: User, entries: QuerySet[Entry], request: Request) -> list[Entry]:
        """One page of the entries that the user may see.

        Asked for all of a user's places at once, the database sorts their whole history. Asked for one kind
        of place, it reads only the end of an index. So the candidates are found kind by kind.
        """
        offset, backwards, position = self.decode_cursor(request) or (0, False, None)
        if position is not None:
            if not re.fullmatch("[0-9]{1,18}", str(position)):
                raise NotFound(self.invalid_cursor_message)
            entries = entries.filter(**{"id__gt" if backwards else "id__lt": position})
        ids = entries.order_by("id" if backwards else "-id").values_list("id", flat=True)
        most = offset + self.page_size + 1
        candidates = [each for place in places_of(user) for each in ids.filter(_indexed(place))[:most]]
        found = Entry.objects.visible_to(user).filter(id__in=candidates)
        found = found.select_related("siding__rulebook_version", "rulebook_version", "station")
        return self.paginate_queryset(found, request) or []
