"""A wagon, its number, and the sums over several."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from typing import Any
from unicodedata import normalize

from siding.rules.findings import Finding, Invalid
from siding.rules.quantities import quoted, read_axles, read_measure
from siding.rules.text import Text

__all__ = [
    "MEASURES",
    "READERS",
    "Wagon",
    "Wagons",
    "axles",
    "check_digit",
    "gross_t",
    "length_m",
    "listed_twice",
    "numbers",
    "read_un_number",
    "read_wagon",
    "read_wagon_number",
    "unusual_figures",
]

MEASURES = ("length_m", "gross_t", "tare_t")
UN_PREFIX = r"(?i:(?:№ ?)?(?:un|[üu]ro|[оo][оo]н)[ -]?(?:(?:no|nr)\.?|№)?[ :]*)"
MOST_UN_NUMBERS = 10


@dataclass(frozen=True)
class Wagon:
    number: str
    axles: int
    length_m: Decimal
    gross_t: Decimal
    heavy: bool = False
    out_of_gauge: bool = False
    loaded: bool = False  # False also when it is not known: empty wagons need the most shoes
    cargo: str = ""
    tare_t: Decimal | None = None
    un_number: str = ""  # marks dangerous goods, also in a tank that is empty but not cleaned

    @property
    def un_numbers(self) -> set[str]:
        return set(re.findall(r"[0-9]{4}", self.un_number))

    @property
    def needs_agreement(self) -> bool:
        """Under a rulebook that has no `[loads]`."""
        # A load that is out of gauge juts beyond the usual outline, and may strike a wall or a gate post.
        return self.heavy or self.out_of_gauge

    def as_json(self) -> dict[str, Any]:
        names = (name for name in self.__dataclass_fields__ if name != "un_number" or self.un_number)
        return {name: getattr(self, name) for name in names}

    def to_stored(self) -> dict[str, Any]:
        known = {name: value for name, value in self.as_json().items() if value is not None}
        return known | {name: str(known[name]) for name in MEASURES if name in known}

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> "Wagon":
        measures = {name: Decimal(stored[name]) for name in MEASURES if stored.get(name)}
        return cls(**{**stored, **measures})


Wagons = tuple[Wagon, ...]


def numbers(wagons: Iterable[Wagon]) -> tuple[str, ...]:
    return tuple(wagon.number for wagon in wagons)


def axles(wagons: Iterable[Wagon]) -> int:
    return sum(wagon.axles for wagon in wagons)


def length_m(wagons: Iterable[Wagon]) -> Decimal:
    """Measured, not counted: 22 short tank wagons fit where 19 covered ones do not."""
    return sum((wagon.length_m for wagon in wagons), Decimal(0))


def gross_t(wagons: Iterable[Wagon]) -> Decimal:
    return sum((wagon.gross_t for wagon in wagons), Decimal(0))


def check_digit(digits: str) -> str:
    """The Luhn digit that ends a wagon's number, so that a mistyped digit names no other wagon."""
    weighted = (int(digit) * (2 - place % 2) for place, digit in enumerate(reversed(digits)))
    return str(-sum(value // 10 + value % 10 for value in weighted) % 10)


def read_wagon_number(typed: object) -> str:
    number = re.sub(r"[\s\-\u2010-\u2015]", "", "" if typed is None else str(typed))
    if not number:
        raise Invalid(Finding("required", "", Text("A value is needed.")))
    # Eight digits on the 1520 mm railways, twelve in a European vehicle number.
    if not re.fullmatch(r"[0-9]{8}|[0-9]{12}", number):
        text = Text("A wagon number has 8 or 12 digits; “%(typed)s” does not.", typed=quoted(typed))
        raise Invalid(Finding("not_a_wagon_number", "", text))
    if check_digit(number[:-1]) != number[-1]:
        text = Text("The check digit of %(number)s is wrong: one of its digits is mistyped.", number=number)
        raise Invalid(Finding("wrong_check_digit", "", text))
    return number


def read_un_number(typed: object) -> str:
    """Four digits. A wagon with mixed goods has several, which come back sorted, as "1005, 1017"."""
    if isinstance(typed, int) and not isinstance(typed, bool):  # A number has no leading zeros.
        typed = f"{typed:04}"
    written = normalize("NFC", "" if typed is None else str(typed))
    found = {each for each in re.split(r"[\s,;/+]+", re.sub(UN_PREFIX, " ", written)) if each}
    is_read = all(re.fullmatch(r"(?!0000)[0-9]{4}", each) for each in found)
    if not is_read or (written.strip() and not found):
        text = Text("A UN number has four digits, such as 1005; “%(typed)s” does not.", typed=quoted(typed))
        raise Invalid(Finding("not_a_un_number", "", text))
    if len(found) > MOST_UN_NUMBERS:
        text = Text("A wagon has at most %(most)s UN numbers.", most=MOST_UN_NUMBERS)
        raise Invalid(Finding("not_a_un_number", "", text))
    return ", ".join(sorted(found))


# A wagon's number does not reliably tell its axles or its length, so each is asked for.
READERS: dict[str, Callable[[object], Any]] = {
    "number": read_wagon_number,
    "axles": partial(read_axles, most=32),
    "length_m": partial(read_measure, most=1000, unit=Text("m")),
    "gross_t": partial(read_measure, most=10_000, unit=Text("t")),
    "tare_t": partial(read_measure, most=10_000, unit=Text("t")),
}


def read_wagon(typed: Mapping[str, object]) -> Wagon:
    """One wagon from typed values. Raises `Invalid` with a finding for each field that is wrong."""
    values, findings = {}, []
    readers = READERS | {"un_number": read_un_number}
    for name in (name for name in readers if name != "tare_t" or typed.get(name)):
        try:
            values[name] = readers[name](typed.get(name))
        except Invalid as invalid:
            findings += [replace(finding, field=name) for finding in invalid.findings]
    Invalid.raise_for(findings)
    marks = {mark: bool(typed.get(mark)) for mark in ("heavy", "out_of_gauge", "loaded")}
    return Wagon(**values | marks, cargo=str(typed.get("cargo") or ""))


def listed_twice(listed: Iterable[str]) -> Iterator[Finding]:
    for number, times in Counter(listed).items():
        if times > 1:
            yield Finding("wagon_listed_twice", "", Text("Wagon %(number)s is listed twice.", number=number))


def unusual_figures(wagons: Iterable[Wagon]) -> Iterator[Finding]:
    """A slipped decimal point would make a consist seem to fit."""
    for wagon in wagons:
        if not (6 <= wagon.length_m <= 40 and 2 <= wagon.gross_t / wagon.axles <= 35):
            text = Text(
                "Wagon %(number)s is unusual: %(length)s m and %(mass)s t on %(axles)s axles. "
                "Check the figures.",
                number=wagon.number,
                length=wagon.length_m,
                mass=wagon.gross_t,
                axles=wagon.axles,
            )
            yield Finding("unusual_wagon", "", text, "warning")
