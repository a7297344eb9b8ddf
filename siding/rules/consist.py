"""The limits on what a locomotive may move."""

import re
from collections.abc import Iterator
from dataclasses import replace
from unicodedata import normalize

from siding.rules.findings import Finding
from siding.rules.quantities import quoted
from siding.rules.rulebook import Cargo, Limits, Rulebook
from siding.rules.text import Plural, Text, sentences
from siding.rules.wagons import Wagons, axles, gross_t, length_m

TAKE_WAGONS_OFF = Text("The owner or the carrier must take wagons off.")


def over_limits(rulebook: Rulebook, consist: Wagons, *, entering: bool = True) -> Iterator[Finding]:
    """Forbidden cargo counts only on the way in: what should not be on the siding can always leave it."""
    yield from oversize(rulebook, consist)
    if entering and rulebook.forbidden_cargo:
        yield from _forbidden_cargo(rulebook, consist)


def oversize(rulebook: Rulebook, consist: Wagons, remedy: Text = TAKE_WAGONS_OFF) -> Iterator[Finding]:
    """The limits that hold whenever the consist moves. At rest, a locomotive may be coupled to more."""
    for rule in (_too_long, _too_heavy, _too_many, _axles_overloaded):
        for finding in rule(rulebook.limits, consist):
            yield replace(finding, text=sentences(finding.text, remedy))


def _too_long(limits: Limits, consist: Wagons) -> Iterator[Finding]:
    if not (limit := limits.max_length_m) or (length := length_m(consist)) <= limit:
        return
    if limit == limits.max_conventional_m:
        text = Text(
            "The consist is %(length)s m long; the limit is %(limit)s m (%(wagons)s conventional wagons).",
            length=length,
            limit=limit,
            wagons=limits.max_conventional_wagons,
        )
    else:
        text = Text("The consist is %(length)s m long; the limit is %(limit)s m.", length=length, limit=limit)
    yield Finding("consist_too_long", limits.clause, text)


def _too_heavy(limits: Limits, consist: Wagons) -> Iterator[Finding]:
    if limits.max_gross_t and (mass := gross_t(consist)) > limits.max_gross_t:
        text = Text(
            "The consist weighs %(mass)s t; the limit is %(limit)s t.", mass=mass, limit=limits.max_gross_t
        )
        yield Finding("consist_too_heavy", limits.clause, text)


def _too_many(limits: Limits, consist: Wagons) -> Iterator[Finding]:
    if limits.max_wagons and len(consist) > limits.max_wagons:
        text = Plural(
            "The consist has %(count)s wagon; the limit is %(limit)s.",
            "The consist has %(count)s wagons; the limit is %(limit)s.",
            count=len(consist),
            limit=limits.max_wagons,
        )
        yield Finding("too_many_wagons", limits.clause, text)
    if limits.max_axles and axles(consist) > limits.max_axles:
        text = Plural(
            "The consist has %(count)s axle; the limit is %(limit)s.",
            "The consist has %(count)s axles; the limit is %(limit)s.",
            count=axles(consist),
            limit=limits.max_axles,
        )
        yield Finding("too_many_axles", limits.clause, text)


def _axles_overloaded(limits: Limits, consist: Wagons) -> Iterator[Finding]:
    if not (limit := limits.max_axle_load_t):
        return
    for wagon in consist:
        if wagon.gross_t > limit * wagon.axles:
            text = Text(
                "Wagon %(number)s weighs %(mass)s t; at %(limit)s t an axle it may weigh %(most)s t.",
                number=wagon.number,
                mass=wagon.gross_t,
                limit=limit,
                most=limit * wagon.axles,
            )
            yield Finding("axle_load_too_high", limits.clause, text)


def _forbidden_cargo(rulebook: Rulebook, consist: Wagons) -> Iterator[Finding]:
    forbidden = rulebook.forbidden_cargo
    for wagon in consist:
        if cargo := next((each for each in forbidden if _names(wagon.cargo, each)), None):
            text = Text(
                "Wagon %(number)s carries “%(cargo)s”, and this may not be brought in: %(forbidden)s. "
                "The owner or the carrier must take the wagon off.",
                number=wagon.number,
                cargo=quoted(wagon.cargo),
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


def _names(written: str, cargo: Cargo) -> bool:
    """A name matches the beginning of a word, so it may be inflected; a code matches only a whole number."""
    for name in filter(None, map(_plain, (*cargo.name.by_language.values(), *cargo.words))):
        if re.search(rf"(?<!\S){name}(?!\S)" if name[-1].isdigit() else rf"(?<!\S){name}", _plain(written)):
            return True
    return False


def _plain(written: str) -> str:
    """Only the words and the numbers, so that "UN1005" and "un 1005" read alike."""
    return " ".join(re.findall(r"\d+|[^\W\d_]+", normalize("NFKC", written).casefold().replace("ё", "е")))
