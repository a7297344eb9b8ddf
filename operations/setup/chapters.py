"""A rulebook laid out for reading. It walks the format itself, so the page shows every key."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel

from operations.setup.vocabulary import is_listing, keys_of, label, particulars, shown, telling_keys, title
from siding.rules.rulebook import Rulebook

FIRST = (
    *("limits", "locomotives", "forbidden_cargo", "working", "speeds"),
    *("sections", "securing", "wind", "shoes", "readiness", "permission", "hazards"),
)
LAST = ("instructions", "duties", "clauses", "readings")
IN_THE_HEADING = ("format", "id", "version", "names", "source", "station")


@dataclass(frozen=True)
class Chapter:
    """Has facts, or sentences, or a table; and may have parts, which are chapters again."""

    title: str
    clause: str = ""
    facts: list[tuple[str, str]] = field(default_factory=list)
    sentences: list[tuple[str, str]] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    parts: list["Chapter"] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.facts or self.sentences or self.rows or self.parts)


def chapters(rulebook: Rulebook) -> list[Chapter]:
    between = [key for key in keys_of(rulebook) if key not in (*FIRST, *LAST, *IN_THE_HEADING)]
    found = (_chapter(key, getattr(rulebook, key)) for key in (*FIRST, *between, *LAST))
    return [chapter for chapter in found if chapter]


def _chapter(key: str, value: Any) -> Chapter:
    if isinstance(value, BaseModel):
        return _part(label(key), value)
    if not is_listing(value):
        return Chapter(label(key), facts=[(label(key), shown(key, value))] if value else [])
    if hasattr(value[0], "text"):
        return Chapter(label(key), sentences=[(str(item.text), _aside(item)) for item in value])
    if hasattr(value[0], "id"):
        return Chapter(label(key), parts=[_part(title(item), item, "id", "name") for item in value])
    return _table(label(key), value)


def _part(heading: str, part: BaseModel, *but: str) -> Chapter:
    facts, parts = [], []
    for key in telling_keys(part, "clause", *but):
        value = getattr(part, key)
        if is_listing(value):
            inner = _chapter(key, value)
            parts += inner.parts or [inner]
        else:
            facts.append((label(key), title(value) if hasattr(value, "name") else shown(key, value)))
    return Chapter(heading, getattr(part, "clause", ""), facts, parts=parts)


def _aside(item: BaseModel) -> str:
    return " · ".join(filter(None, [getattr(item, "clause", ""), *particulars(item, "id", "clause")]))


def _table(heading: str, items: Sequence[BaseModel]) -> Chapter:
    used = {key for item in items for key in telling_keys(item)}
    keys = sorted((key for key in keys_of(items[0]) if key in used), key=lambda key: key == "clause")
    rows = [[shown(key, getattr(item, key)) for key in keys] for item in items]
    return Chapter(heading, columns=[label(key) for key in keys], rows=rows)
