"""Reading a rulebook from TOML."""

import tomllib
from decimal import Decimal
from functools import lru_cache
from pathlib import Path

from pydantic import ValidationError

from siding.rules.consistency import inconsistencies
from siding.rules.files import read_text
from siding.rules.findings import Finding, Invalid
from siding.rules.rulebook import Rulebook
from siding.rules.text import Text

BUNDLED = Path(__file__).parent.parent / "rulebooks"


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
    try:
        written = tomllib.loads(source, parse_float=Decimal)
    except (ValueError, RecursionError) as error:
        text = Text("The rulebook is not valid TOML: %(cause)s.", cause=str(error))
        raise Invalid(Finding("not_toml", "", text)) from error
    if written.get("format") != 1:
        text = Text("This release reads rulebooks that begin with “format = 1”.")
        raise Invalid(Finding("unknown_format", "", text, field="format"))
    try:
        rulebook = Rulebook.model_validate(written)
    except ValidationError as error:
        raise Invalid(*(_slip(each["loc"], each["msg"]) for each in error.errors())) from error
    Invalid.raise_for(inconsistencies(rulebook))
    return rulebook


def _slip(location: tuple[int | str, ...], cause: str) -> Finding:
    place = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in location)[1:]
    return Finding("invalid_rulebook", "", Text("%(cause)s.", cause=cause)).at(place, place)
