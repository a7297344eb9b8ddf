"""The limits on what a locomotive may move. The planner, the pages and the phone all follow `LIMITS`."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, get_args
from unicodedata import normalize

from siding.rules.findings import Finding, Invalid
from siding.rules.loads import forbidden_loads, too_few_barrier_wagons
from siding.rules.quantities import quoted
from siding.rules.rulebook import Cargo, Limits, Rulebook
from siding.rules.text import Plural, Text, sentences
from siding.rules.wagons import Wagon, Wagons, read_un_number

__all__ = ["TAKE_WAGONS_OFF", "over_limits", "oversize"]

TAKE_WAGONS_OFF = Text("The owner or the carrier must take wagons off.")
ADD_BARRIER_WAGONS = Text("The owner or the carrier must add such wagons, or change the order.")
WAGONS_OFFLINE = Text("Wagons in the consist: {sum}. The limit is {limit}.")
AXLES_OFFLINE = Text("Axles in the consist: {sum}. The limit is {limit}.")


class Excess(NamedTuple):
    """The values for a limit's sentence. The defaults are blanks, which a phone fills in."""

    sum: Any = "{sum}"
    limit: Any = "{limit}"
    most: Any = "{most}"  # the limit, times the wagon's axles if it is per axle
    number: str = "{number}"  # the wagon's, unless the limit is per consist
    limits: Limits = Limits()


Figure = Literal["wagons", "axles", "length_m", "gross_t", "loaded", "heavy", "out_of_gauge"]
Sentence = Callable[[Excess], Text]
LIMITS: dict["Limit", Sentence] = {}


@dataclass(frozen=True)
class Limit:
    """Declares a limit, as the decorator of its sentence."""

    code: str
    key: str  # in the rulebook's [limits]
    label: Text
    figure: Figure
    per: Literal["consist", "wagon", "axle"] = "consist"
    offline: Text | None = None  # the phone's sentence, if it is another

    def __call__(self, sentence: Sentence) -> Sentence:
        if self.figure not in (known := get_args(Figure)):
            raise TypeError(f"{self.code}: a wagon's figure is one of {known}.")
        if not self.offline and isinstance(sentence(Excess(sum=2)), Plural):
            raise TypeError(f"{self.code} needs an `offline` sentence: a phone cannot choose a plural form.")
        return LIMITS.setdefault(self, sentence)

    def amount(self, wagons: Wagons) -> Any:
        return len(wagons) if self.figure == "wagons" else sum(getattr(each, self.figure) for each in wagons)

    def excesses(self, limits: Limits, consist: Wagons) -> Iterator[Excess]:
        if not (limit := getattr(limits, self.key)):
            return
        for part in [consist] if self.per == "consist" else [(wagon,) for wagon in consist]:
            if (amount := self.amount(part)) > (
                most := limit * part[0].axles if self.per == "axle" else limit
            ):
                yield Excess(amount, limit, most, part[0].number, limits)


def over_limits(rulebook: Rulebook, consist: Wagons, *, entering: bool = True) -> Iterator[Finding]:
    """What is forbidden counts only on the way in: what should not be on the siding can always leave it."""
    yield from oversize(rulebook, consist)
    if entering:
        yield from forbidden_loads(rulebook, consist, TAKE_WAGONS_OFF)
    if entering and rulebook.forbidden_cargo:
        yield from _forbidden_cargo(rulebook, consist)


def oversize(rulebook: Rulebook, consist: Wagons, remedy: Text = TAKE_WAGONS_OFF) -> Iterator[Finding]:
    """The limits that hold whenever the consist moves. At rest, a locomotive may be coupled to more."""
    yield from oversize_in_any_order(rulebook, consist, remedy)
    yield from too_few_barrier_wagons(
        rulebook, consist, ADD_BARRIER_WAGONS if remedy is TAKE_WAGONS_OFF else remedy
    )


def oversize_in_any_order(
    rulebook: Rulebook, consist: Wagons, remedy: Text = TAKE_WAGONS_OFF
) -> Iterator[Finding]:
    for limit, sentence in LIMITS.items():
        for excess in limit.excesses(rulebook.limits, consist):
            yield Finding(limit.code, rulebook.limits.clause, sentences(sentence(excess), remedy))


@Limit("consist_too_long", "max_length_m", Text("Longest consist"), "length_m")
def _too_long(it: Excess) -> Text:
    if it.limit == it.limits.max_conventional_m:
        return Text(
            "The consist is %(length)s m long; the limit is %(limit)s m (%(wagons)s conventional wagons).",
            length=it.sum,
            limit=it.limit,
            wagons=it.limits.max_conventional_wagons,
        )
    return Text("The consist is %(length)s m long; the limit is %(limit)s m.", length=it.sum, limit=it.limit)


@Limit("consist_too_heavy", "max_gross_t", Text("Heaviest consist"), "gross_t")
def _too_heavy(it: Excess) -> Text:
    return Text("The consist weighs %(mass)s t; the limit is %(limit)s t.", mass=it.sum, limit=it.limit)


@Limit("too_many_wagons", "max_wagons", Text("Most wagons"), "wagons", offline=WAGONS_OFFLINE)
def _too_many_wagons(it: Excess) -> Text:
    return Plural(
        "The consist has %(count)s wagon; the limit is %(limit)s.",
        "The consist has %(count)s wagons; the limit is %(limit)s.",
        count=it.sum,
        limit=it.limit,
    )


@Limit("too_many_axles", "max_axles", Text("Most axles"), "axles", offline=AXLES_OFFLINE)
def _too_many_axles(it: Excess) -> Text:
    return Plural(
        "The consist has %(count)s axle; the limit is %(limit)s.",
        "The consist has %(count)s axles; the limit is %(limit)s.",
        count=it.sum,
        limit=it.limit,
    )


@Limit("axle_load_too_high", "max_axle_load_t", Text("Highest axle load"), "gross_t", per="axle")
def _axles_overloaded(it: Excess) -> Text:
    return Text(
        "Wagon %(number)s weighs %(mass)s t; at %(limit)s t an axle it may weigh %(most)s t.",
        number=it.number,
        mass=it.sum,
        limit=it.limit,
        most=it.most,
    )


def _forbidden_cargo(rulebook: Rulebook, consist: Wagons) -> Iterator[Finding]:
    forbidden = rulebook.forbidden_cargo
    for wagon in consist:
        if cargo := next((each for each in forbidden if _carries(wagon, each)), None):
            text = Text(
                "Wagon %(number)s carries “%(cargo)s”, and this may not be brought in: %(forbidden)s. "
                "The owner or the carrier must take the wagon off.",
                number=wagon.number,
                cargo=quoted(wagon.cargo)
                if _names(wagon.cargo, cargo)
                else Text("UN %(number)s", number=wagon.un_number),
                forbidden=cargo.name,
            )
            yield Finding("forbidden_cargo", cargo.clause, text)
    if unnamed := [wagon.number for wagon in consist if wagon.loaded and not wagon.cargo.strip()]:
        text = Text(
            "No cargo is stated for %(wagons)s. The owner must make sure that it is none of: %(forbidden)s.",
            wagons=unnamed,
            forbidden=[each.name for each in forbidden],
        )
        yield Finding("cargo_not_stated", forbidden[0].clause, text, "warning")


def _carries(wagon: Wagon, cargo: Cargo) -> bool:
    for word in (*cargo.name.by_language.values(), *cargo.words) if wagon.un_number else ():
        with suppress(Invalid):  # Most words are no UN numbers.
            if wagon.un_numbers.intersection(read_un_number(word).split(", ")):
                return True
    return _names(wagon.cargo, cargo)


def _names(written: str, cargo: Cargo) -> bool:
    """A name matches the beginning of a word, so it may be inflected; a code matches only a whole number."""
    for name in filter(None, map(_plain, (*cargo.name.by_language.values(), *cargo.words))):
        if re.search(rf"(?<!\S){name}(?!\S)" if name[-1].isdigit() else rf"(?<!\S){name}", _plain(written)):
            return True
    return False


def _plain(written: str) -> str:
    """Only the words and the numbers, so that "UN1005" and "un 1005" read alike."""
    return " ".join(re.findall(r"\d+|[^\W\d_]+", normalize("NFKC", written).casefold().replace("ё", "е")))


# A key that a rulebook may set must never go unjudged. The conventional wagons are part of the length.
_KEYS = {field.alias or name for name, field in Limits.model_fields.items() if name.startswith("max_")}
if _unmatched := _KEYS ^ {"max_conventional_wagons", *(limit.key for limit in LIMITS)}:
    raise TypeError(f"Each of {sorted(_unmatched)} needs both a field in `Limits` and a `Limit` here.")
