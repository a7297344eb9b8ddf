"""Numbers as people type them."""

import re
from collections.abc import Iterable
from decimal import ROUND_CEILING, Decimal
from itertools import groupby

from siding.rules.findings import Finding, Invalid
from siding.rules.text import Text

PLAIN_NUMBER = re.compile(r"[+-]?([0-9]{1,20}(\.[0-9]{0,30})?|\.[0-9]{1,30})")
DASH = re.compile(r"\s*(?:[-‐‑‒–—−…]|\.\.\.?)\s*")
MOST_SHOES = 500
THOUSANDS_SPACE = re.compile(r"(?<=[0-9])\s(?=[0-9]{3}(?![0-9]))")


def quoted(typed: object) -> str:
    """Enough of a wrong value to recognise it by, and always safe to print."""
    printable = "".join(char if char.isprintable() else " " for char in str(typed)[:41])
    return printable if len(printable) <= 40 else f"{printable[:40]}…"


def runs(rising: Iterable[int]) -> list[str]:
    """Each run of consecutive numbers, by its first and its last."""
    found = [[n for _, n in run] for _, run in groupby(enumerate(rising), lambda pair: pair[1] - pair[0])]
    return [f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in found]


def read_shoe_numbers(typed: str) -> list[int]:
    """Numbers, and runs such as 1-5, in the order typed."""
    shoes: list[int] = []
    for word in filter(None, re.split(r"[\s,;]+", DASH.sub("-", typed))):
        found = re.fullmatch(r"([0-9]{1,5})(?:-([0-9]{1,5}))?", word)
        if not found or not (run := range(int(found[1]), int(found[2] or found[1]) + 1)):
            text = Text("“%(typed)s” is not a shoe number. Write them like 1, 2, 5–7.", typed=quoted(word))
            raise Invalid(Finding("not_a_shoe", "", text))
        if len(shoes) + len(run) > MOST_SHOES:
            text = Text("There are too many. The most allowed: %(most)s.", most=MOST_SHOES)
            raise Invalid(Finding("not_a_shoe", "", text))
        shoes += run
    return shoes


def read_number(typed: object) -> Decimal:
    if isinstance(typed, Decimal) and typed.is_finite() and abs(typed.adjusted()) < 20:
        return typed
    written = "" if typed is None else str(typed).strip()
    if not written:
        raise Invalid(Finding("required", "", Text("A value is needed.")))
    plain = THOUSANDS_SPACE.sub("", written).replace(",", ".")
    if not PLAIN_NUMBER.fullmatch(plain):
        raise Invalid(Finding("not_a_number", "", Text("“%(typed)s” is not a number.", typed=quoted(typed))))
    return Decimal(plain)


def read_measure(typed: object, *, most: int, unit: Text) -> Decimal:
    """A positive measure, rounded up to a thousandth so that rounding never makes it fit."""
    value = read_number(typed)
    if value > most:
        text = Text("%(value)s %(unit)s is too much for one wagon. Check the unit.", value=value, unit=unit)
        raise Invalid(Finding("too_large", "", text))
    # Nine places first: binary floats arrive as 13.920000000000002.
    if value <= 0 or not (exact := round(value, 9)):
        raise Invalid(Finding("not_positive", "", Text("It must be above zero, not %(value)s.", value=value)))
    return exact.quantize(Decimal("0.001"), ROUND_CEILING)


def read_axles(typed: object, *, most: int = 10_000) -> int:
    value = read_number(typed)
    # Axles come in pairs, so an odd count is a slip, and the securing tables have no row for it.
    if not 0 < value <= most or value % 2:
        text = Text(
            "An axle count is an even number from 2 to %(most)s, not %(value)s.", most=most, value=value
        )
        raise Invalid(Finding("impossible_axles", "", text))
    return int(value)
