"""Wagons and shoe numbers as people type them into a form."""

import re
from collections.abc import Sequence

from siding.rules.findings import Finding, Invalid
from siding.rules.quantities import quoted
from siding.rules.text import Text, spell
from siding.rules.wagons import Wagons

COLUMNS = ("number", "axles", "length_m", "gross_t")


def write_wagons(wagons: Wagons) -> str:
    return "\n".join("  ".join(spell(getattr(wagon, name)) for name in COLUMNS) for wagon in wagons)


def _has_letters(mark: str) -> bool:
    """A mark of digits alone could not be told from the numbers."""
    return any(map(str.isalpha, mark))


def write_shoes(shoes: Sequence[int], mark: str) -> str:
    """With the mark, so that “5” is not taken for five shoes."""
    return spell([f"{mark} {number}" if _has_letters(mark) else number for number in shoes])


def read_shoes(typed: str, mark: str, field: str = "shoes") -> list[int]:
    """Numbers, with or without the shoes' mark, and runs such as 1-5."""
    bare = re.sub(rf"(?<!\w){re.escape(mark)}[\s-]*", "", typed, flags=re.I) if _has_letters(mark) else typed
    shoes: list[int] = []
    for word in filter(None, re.split(r"[\s,;]+", re.sub(r"\s*[-–—]\s*", "-", bare))):
        found = re.fullmatch(r"([0-9]{1,3})(?:-([0-9]{1,3}))?", word)
        if not found or not (run := range(int(found[1]), int(found[2] or found[1]) + 1)):
            text = Text("“%(typed)s” is not a shoe number. Write them like 1, 2, 5–7.", typed=quoted(word))
            raise Invalid(Finding("not_a_shoe", "", text, field=field))
        shoes += run
    return shoes
