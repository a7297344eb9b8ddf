"""Wagons and shoe numbers as people type them into a form."""

import re
from collections.abc import Sequence
from dataclasses import replace

from siding.rules.findings import Invalid
from siding.rules.quantities import read_shoe_numbers
from siding.rules.text import spell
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
    try:
        return read_shoe_numbers(bare)
    except Invalid as invalid:
        raise Invalid(*(replace(each, field=field) for each in invalid.findings)) from invalid
