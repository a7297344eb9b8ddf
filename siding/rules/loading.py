"""Reading a rulebook from TOML."""

import tomllib
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from siding.rules.checking.consistency import inconsistencies, unsound_norms
from siding.rules.checking.format_errors import not_toml, unknown_keys, wrong_values
from siding.rules.checking.layout import layout_slips
from siding.rules.checking.mistakes import Slip, placed
from siding.rules.checking.proofreading import section_slips, slips_in
from siding.rules.files import read_text, refuse_unstorable
from siding.rules.findings import Finding, Invalid, errors
from siding.rules.rulebook import Rulebook, Section
from siding.rules.text import Text
from siding.rules.ways import with_stems_first

__all__ = [
    "BUNDLED",
    "TEMPLATE",
    "accept_rulebook",
    "bundled_ids",
    "check_rulebook",
    "load_rulebook",
    "parse_rulebook",
    "rulebook_source",
]

BUNDLED = Path(__file__).parent.parent / "rulebooks"
TEMPLATE = Path(__file__).with_name("template.toml")


def bundled_ids() -> list[str]:
    return sorted(path.stem for path in BUNDLED.glob("*.toml"))


def rulebook_source(id_or_path: str) -> str:
    if id_or_path in bundled_ids():
        return read_text(BUNDLED / f"{id_or_path}.toml")
    if id_or_path.isalnum() and len(id_or_path) < 100 and not Path(id_or_path).exists():
        text = Text(
            "“%(name)s” is neither a rulebook file nor one of the bundled rulebooks: %(bundled)s.",
            name=id_or_path,
            bundled=bundled_ids(),
        )
        raise Invalid(Finding("unknown_siding", "", text))
    return read_text(Path(id_or_path))


def load_rulebook(id_or_path: str) -> Rulebook:
    return parse_rulebook(rulebook_source(id_or_path))


@lru_cache(maxsize=512)
def parse_rulebook(source: str) -> Rulebook:
    """Reads a rulebook that may be stored already. One that is new goes through `accept_rulebook`."""
    with suppress(ValidationError):
        rulebook = _validated(_written(source))
        if not any(inconsistencies(rulebook)):
            return with_stems_first(rulebook)
    raise Invalid(*errors(check_rulebook(source)))


def accept_rulebook(source: str) -> Rulebook:
    """For a new siding or a new version. Raises `Invalid` with every error that `check_rulebook` finds."""
    Invalid.raise_for(check_rulebook(source))
    return parse_rulebook(source)


def check_rulebook(source: str) -> list[Finding]:
    """Every slip and warning, each with its line and key."""
    try:
        written = _written(source)
    except Invalid as invalid:
        return invalid.findings
    slips = list(unknown_keys(written))
    try:
        rulebook = _validated(written)
    except ValidationError as error:
        slips += [*wrong_values(error), *_in_readable_sections(written)]
    else:
        slips += [*inconsistencies(rulebook), *slips_in(rulebook), *layout_slips(rulebook)]
    return placed(source, slips)


def _written(source: str) -> dict[str, Any]:
    source = source.removeprefix("\ufeff")
    refuse_unstorable(source)
    try:
        written = _toml(source)
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise Invalid(not_toml(source, error)) from error
    if written.get("format") != 1:
        text = Text("This release reads rulebooks that begin with “format = 1”.")
        raise Invalid(Finding("unknown_format", "", text, field="format"))
    return written


def _validated(written: dict[str, Any]) -> Rulebook:
    return Rulebook.model_validate(written, context=written.get("border"))


def _toml(source: str) -> dict[str, Any]:
    with suppress(tomllib.TOMLDecodeError):
        return tomllib.loads(source, parse_float=Decimal)
    # Lines pasted from a word processor bring no-break spaces, which nobody can see.
    return tomllib.loads(source.replace("\xa0", " "), parse_float=Decimal)


def _in_readable_sections(written: dict[str, Any]) -> Iterator[Slip]:
    """A wrong value in one place does not hide the slips in the tables elsewhere."""
    sections, wind = written.get("sections"), written.get("wind")
    storm_included = isinstance(wind, dict) and wind.get("included") is True
    for nth, each in enumerate(sections if isinstance(sections, list) else ()):
        with suppress(ValidationError):
            section = Section.model_validate(each, context=written.get("border"))
            yield from unsound_norms(("sections", nth), section)
            yield from section_slips(("sections", nth), section, storm_included=storm_included)
