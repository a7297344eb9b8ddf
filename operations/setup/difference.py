"""What differs between two rulebooks. It walks the format itself, so no key can be overlooked."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from difflib import SequenceMatcher
from itertools import groupby, zip_longest
from typing import Any
from unicodedata import normalize

from pydantic import BaseModel

from operations.setup.vocabulary import is_blank, is_listing, keys_of, label, particulars, shown, title
from siding.rules.rulebook import NormRow, Rulebook
from siding.rules.text import Plural, Text, Words, spell

# Anything else counts as a norm or a limit, a key that is new to the format too.
WORDING = {
    "name",
    "names",
    "clause",
    "clauses",
    "source",
    "description",
    "note",
    "use",
    "box",
    "mark",
    "place",
}
PROSE = {"instructions", "duties", "readings"}


@dataclass(frozen=True)
class Change:
    """`before` is empty for what is added, `after` for what is removed."""

    where: str
    before: str
    after: str
    weighty: bool
    trend: str = ""


@dataclass(frozen=True)
class _Spot:
    keys: tuple[str, ...] = ()
    names: tuple[str, ...] = ()

    def within(self, key: str) -> "_Spot":
        """A section, a side and a wording speak for themselves, without their key."""
        names = self.names if key in ("sections", "sides", "text") else (*self.names, label(key))
        return _Spot((*self.keys, key), names)

    def at(self, name: str) -> "_Spot":
        return _Spot(self.keys, (*self.names, name) if name else self.names)

    def change(self, before: str, after: str, trend: Text | str = "") -> Change:
        weighty = not (WORDING | PROSE) & set(self.keys)
        return Change(" › ".join(self.names), before, after, weighty, str(trend))


def differences(old: Rulebook, new: Rulebook) -> list[Change]:
    return [
        change
        for key in keys_of(old)
        if key != "version"
        for change in _compare(_Spot().within(key), getattr(old, key), getattr(new, key))
    ]


def _compare(spot: _Spot, old: Any, new: Any) -> Iterator[Change]:
    if isinstance(old, BaseModel) and type(old) is type(new):
        for key in keys_of(old):
            yield from _compare(spot.within(key), getattr(old, key), getattr(new, key))
    elif is_listing(old) or is_listing(new):
        yield from _listings(spot, old or (), new or ())
    elif _plain(old) != _plain(new):
        before, after = shown(spot.keys[-1], old), shown(spot.keys[-1], new)
        if before == after:  # Only another language differs.
            before, after = spell(_plain(old)), spell(_plain(new))
        yield spot.change(before, after, _trend(old, new, Text("lower"), Text("higher")))


def _plain(value: Any) -> Any:
    """Comparable and hashable, and without what no reader could see."""
    if isinstance(value, BaseModel):
        return tuple(_plain(getattr(value, key)) for key in keys_of(value))
    if isinstance(value, Words):
        texts = sorted(value.by_language.items())
        return _plain(spell([f"{code}: {text}" for code, text in texts]) if len(texts) > 1 else str(value))
    if isinstance(value, str):
        return " ".join(normalize("NFC", value).split()) or None
    if isinstance(value, dict):
        return _plain(tuple(sorted(value.items())))
    if is_blank(value):
        return None
    return tuple(map(_plain, value)) if isinstance(value, tuple | list) else value


def _trend(old: object, new: object, down: Text, up: Text) -> Text | str:
    if isinstance(old, int | Decimal) and isinstance(new, int | Decimal) and not isinstance(old, bool):
        return "" if new == old else down if new < old else up
    return ""


def _listings(spot: _Spot, old: Sequence[Any], new: Sequence[Any]) -> Iterator[Change]:
    sample = (*old, *new)[0]
    if isinstance(sample, NormRow):
        yield from _norms(spot, old, new)
        return
    for before, after in _by_id(old, new) if hasattr(sample, "id") else _by_position(old, new):
        item = before or after
        # A wording is not repeated as its own heading.
        named = spot.at(getattr(item, "clause", "") if hasattr(item, "text") else title(item))
        yield from _compare(named, before, after)


def _by_id(old: Sequence[Any], new: Sequence[Any]) -> list[tuple[Any, Any]]:
    before, after = {item.id: item for item in old}, {item.id: item for item in new}
    return [(before.get(each), after.get(each)) for each in before | after]


def _by_position(old: Sequence[Any], new: Sequence[Any]) -> Iterator[tuple[Any, Any]]:
    """Items that are the same are set aside; the rest are paired where as many came as went."""
    matcher = SequenceMatcher(None, list(map(_plain, old)), list(map(_plain, new)), autojunk=False)
    for _, start, end, new_start, new_end in matcher.get_opcodes():
        went, came = old[start:end], new[new_start:new_end]
        if len(went) == len(came):
            yield from zip(went, came, strict=True)
        else:
            yield from [*zip_longest(went, ()), *zip_longest((), came)]


def _norms(spot: _Spot, old: Sequence[NormRow], new: Sequence[NormRow]) -> Iterator[Change]:
    """Compared by what a group of each size needs, however the rows are cut."""
    sizes = range(2, max(row.to_axles for row in (*old, *new)) + 1, 2)
    for (before, after), run in groupby(sizes, lambda axles: (_need(old, axles), _need(new, axles))):
        if before != after:
            axles = list(run)
            span = f"{axles[0]}–{axles[-1]}" if len(axles) > 1 else axles[0]
            trend = _trend(before[0], after[0], Text("fewer shoes"), Text("more shoes"))
            yield spot.at(str(Text("%(span)s axles", span=span))).change(before[1], after[1], trend)


def _need(rows: Sequence[NormRow], axles: int) -> tuple[int | None, str]:
    row = next((row for row in rows if axles <= row.to_axles), None)
    if row is None or axles < (row.from_axles or 0):
        return None, str(Text("no norm"))
    remarks = particulars(row, "from_axles", "to_axles", "shoes")
    return row.shoes, spell([Plural("%(count)s shoe", "%(count)s shoes", count=row.shoes), *remarks])
