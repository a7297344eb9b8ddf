"""Sentences that are put into a language only when somebody reads them."""

import json
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from numbers import Number
from typing import Any

__all__ = [
    "Plural",
    "Text",
    "Translator",
    "Words",
    "from_stored",
    "sentences",
    "spell",
    "to_stored",
    "translator",
]

# No %d or %f: every value, a number too, is spelled in the reader's language before it is filled in.
_PLACEHOLDER = re.compile(r"%%|%\(([^()]+)\)-?\d{0,3}(?:\.\d{1,3})?[sra]")


@dataclass
class Translator:
    """English until the web application plugs in its own catalogues."""

    language: Callable[[], str] = lambda: "en"
    decimal_separator: Callable[[], str] = lambda: "."
    gettext: Callable[[str], str] = lambda message: message
    ngettext: Callable[[str, str, int], str] = lambda one, many, count: one if count == 1 else many


translator = Translator()


class Words:
    """A rulebook's own text, in one language or several."""

    def __init__(self, by_language: Mapping[str, str]) -> None:
        self.by_language = dict(by_language)

    def __str__(self) -> str:
        known = self.by_language
        return known.get(translator.language()) or known.get("en") or next(iter(known.values()))


class Text:
    """A message marked for translation, with its values. Users' text is only ever a value."""

    def __init__(self, message: str, /, **values: object) -> None:
        _require_fit(message, values)
        self.message = message
        self.values = values

    def __str__(self) -> str:
        spelled = {name: spell(value) for name, value in self.values.items()}
        if _fits(message := self.translated(), spelled) or _fits(message := self._english(), spelled):
            return message % spelled
        # A bad sentence that is sealed in the journal can never be mended, and must still be read.
        listed = "; ".join(f"{name}: {value}" for name, value in spelled.items())
        return f"{self.translated()} ({listed})" if listed else self.translated()

    def __repr__(self) -> str:
        return f"Text({str(self)!r})"

    def translated(self) -> str:
        return translator.gettext(self.message)

    def _english(self) -> str:
        return self.message


class Plural(Text):
    def __init__(self, one: str, many: str, /, *, count: int, **values: object) -> None:
        super().__init__(one, count=count, **values)
        _require_fit(many, self.values)
        if not isinstance(count, Number):
            raise ValueError(f"{many!r} needs a number as its count, not {count!r}.")
        self.many = many
        self.count = count

    def translated(self) -> str:
        return translator.ngettext(self.message, self.many, self.count)

    def _english(self) -> str:
        return self.message if self.count == 1 else self.many


@lru_cache(maxsize=8192)
def placeholders(message: str) -> frozenset[str] | None:
    """The names of the values that a message needs, or None if it has a stray %."""
    if "%" in _PLACEHOLDER.sub("", message):
        return None
    return frozenset(filter(None, _PLACEHOLDER.findall(message)))


def _fits(message: str, values: Mapping[str, object]) -> bool:
    return (names := placeholders(message)) is not None and values.keys() >= names


def _require_fit(message: str, values: Mapping[str, object]) -> None:
    """A value too many does no harm, and a mistyped name shows as a missing one."""
    if (names := placeholders(message)) is None:
        raise ValueError(f"{message!r} has a stray %. Write %(name)s for any value, and %% for the sign.")
    if not values.keys() >= names:
        raise ValueError(f"{message!r} needs the values {sorted(names)}, but was given {sorted(values)}.")


def sentences(first: Text, *rest: Text) -> Text:
    """Joined by halves, so that even a thousand of them do not nest deeply."""
    if not rest:
        return first
    half = len(rest) // 2
    return Text("%(first)s %(rest)s", first=sentences(first, *rest[:half]), rest=sentences(*rest[half:]))


def spell(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{value.normalize():f}".replace(".", translator.decimal_separator())
    if isinstance(value, list | tuple):
        return ", ".join(spell(item) for item in value)
    return str(value)


def to_stored(value: object) -> Any:
    """JSON for a text, so that a stored sentence is still read in each reader's language."""
    if isinstance(value, Text):
        stored = {"message": value.message, "values": {k: to_stored(v) for k, v in value.values.items()}}
        return {**stored, "many": value.many} if isinstance(value, Plural) else stored
    if isinstance(value, Words):
        return {"words": value.by_language}
    if isinstance(value, Decimal):
        return {"decimal": str(value)}
    if isinstance(value, list | tuple):
        return [to_stored(item) for item in value]
    return value if isinstance(value, int) else str(value).replace("\0", "")  # PostgreSQL cannot store NUL.


def from_stored(stored: Any) -> Any:
    """Refuses nothing: what is no sentence, word or number is shown as the JSON that it is."""
    if isinstance(stored, list):
        return [from_stored(item) for item in stored]
    if not isinstance(stored, dict):
        return stored
    match stored:
        case {"message": str(message), "values": dict(values)}:
            return _unchecked(message, stored.get("many"), {k: from_stored(v) for k, v in values.items()})
        case {"words": dict(words)} if words:
            return Words({language: str(said) for language, said in words.items()})
        case {"decimal": str(digits)}:
            with suppress(ArithmeticError):
                if Decimal(digits).normalize().is_finite():
                    return Decimal(digits)
            return digits
    return Text("%(cause)s", cause=json.dumps(stored, ensure_ascii=False, default=str))


def _unchecked(message: str, many: object, values: dict[str, Any]) -> Text:
    text = object.__new__(Text)
    if isinstance(many, str) and isinstance(values.get("count"), int | Decimal):
        text = object.__new__(Plural)
        text.many, text.count = many, values["count"]
    text.message, text.values = message, values
    return text
