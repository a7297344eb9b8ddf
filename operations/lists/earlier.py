"""What earlier movements recorded about a wagon. It is only ever offered."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.db.models import Q, TextField
from django.db.models.functions import Cast
from django.db.models.lookups import Regex

from operations.models import Movement, WagonOnSiding
from siding.accounts.models import User, sidings_of
from siding.rules.wagon_lists import Entry
from siding.rules.wagons import Wagon

LASTING = ("axles", "length_m", "tare_t")  # The mass changes with every load.
WRITTEN_IN = ("outgoing", "arriving", "order")

Offers = dict[str, dict[str, Any]]


def offers_for(user: User, entries: Iterable[Entry]) -> Offers:
    """By wagon number: the latest known value of each lasting figure that its row lacks. Two queries."""
    wanted = {entry.number: _gaps(entry) for entry in entries if entry.number and _gaps(entry)}
    if not wanted:
        return {}
    offers: Offers = {}
    for wagon in _known(user, set(wanted)):
        if gaps := wanted.get(wagon.number):
            known = {name: value for name in gaps if (value := getattr(wagon, name))}
            if known:
                offers[wagon.number] = known | offers.get(wagon.number, {})
            gaps -= known.keys()
            if not gaps and not any(wanted.values()):
                break
    return offers


def _gaps(entry: Entry) -> set[str]:
    gaps = set(LASTING) - entry.values.keys() - entry.unreadable
    return gaps - {"tare_t"} if "gross_t" in entry.values else gaps


def _known(user: User, numbers: set[str]) -> Iterator[Wagon]:
    """Newest first: the record of a wagon that is here, then as it left, as it was seen, as it was listed."""
    here = WagonOnSiding.objects.filter(pk__in=numbers, siding__in=sidings_of(user))
    yield from map(Wagon.from_stored, here.values_list("figures", flat=True))
    # The database picks out the movements that mention a number, so few are parsed.
    mentions = (Regex(Cast(name, TextField()), f'"({"|".join(numbers)})"') for name in WRITTEN_IN)
    mentioning = Movement.objects.visible_to(user).filter(Q(*mentions, _connector=Q.OR)).order_by("-id")
    for outgoing, arriving, order in mentioning.values_list(*WRITTEN_IN).iterator(chunk_size=100):
        listed = [
            *outgoing,
            *(arriving or ()),
            *(each for part in order["deliver"] for each in part["wagons"]),
        ]
        yield from (Wagon.from_stored(each) for each in listed if each["number"] in numbers)
