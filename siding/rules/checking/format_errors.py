"""Keys and values that do not fit the format, said in words for the person who typed them."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from functools import cache
from typing import Any, cast

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from siding.rules.checking.mistakes import Slip
from siding.rules.checking.toml_lines import KeyPath
from siding.rules.findings import Finding
from siding.rules.quantities import quoted
from siding.rules.rulebook import Rulebook
from siding.rules.text import Text

POSITIONS = ("at_m", "starts_at_m", "from_m", "to_m")
HAND_BRAKE = re.compile("(hand|parking|screw).?brake|handbremse|k[äa]si.?pidur|ручн.*тормоз", re.IGNORECASE)


@cache
def json_schema() -> dict[str, Any]:
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **Rulebook.model_json_schema()}


def not_toml(source: str, error: Exception) -> Finding:
    lines = source.rstrip().split("\n")
    at = re.search(r"at line (\d+), column \d+\)$", str(error))
    number = min(int(at[1]), len(lines)) if at else len(lines)
    line = lines[number - 1]
    if re.match("Cannot (overwrite|declare|redefine|mutate)|Duplicate", str(error)):
        cause = Text("This key or heading is written twice. Is a heading missing above it?")
    elif re.search(r"=\s*\[?\s*[“”„«‘’]", line):
        cause = Text('Put texts in straight quotes, "like this", not in curly ones.')
    elif re.search(r"=\s*\d+,\d", line):
        cause = Text("Write decimals with a point, not a comma.")
    elif re.search(r"=\s*\d[\d.]*\s*[^\s\d.,#}\]]", line):
        cause = Text("Write a number without its unit, or a text in quotes.")
    else:
        cause = Text("It cannot be read. Check the quotes, brackets and commas here and just above.")
    return Finding("not_toml", "", cause).at(
        Text("Line %(line)s, “%(typed)s”", line=number, typed=quoted(line.strip()))
    )


def unknown_keys(table: dict[str, Any], path: KeyPath = (), part: str = "") -> Iterator[Slip]:
    """Takes them out of the table, or corrects them, so that the rest of the file can still be checked."""
    known = (json_schema()["$defs"][part] if part else json_schema())["properties"]
    for key in [key for key in table if key not in known]:
        value, unused = table.pop(key), [name for name in known if name not in table]
        if HAND_BRAKE.search(key):
            text = Text("Securing by hand brakes is not supported. Harutee counts only shoes.")
            yield Slip((*path, key), "not_supported", text)
            continue
        if likely := get_close_matches(key.lower(), unused, n=1, cutoff=0.65):
            is_one_of_many = known[likely[0]].get("type") == "array" and not isinstance(value, list)
            table[likely[0]] = [value] if is_one_of_many else value
            text = Text("There is no such key. Did you mean “%(likely)s”?", likely=likely[0])
        elif homes := _headings_with(key):
            text = Text("This key does not belong here. Its place is under: %(headings)s.", headings=homes)
        else:
            text = Text("There is no such key. The keys here are: %(keys)s.", keys=list(known))
        yield Slip((*path, key), "unknown_key", text)
    for key, value in table.items():
        if inner := _part_of(known[key]):
            for nth, each in enumerate(value) if isinstance(value, list) else [(None, value)]:
                if isinstance(each, dict):
                    yield from unknown_keys(each, (*path, key) if nth is None else (*path, key, nth), inner)


def _part_of(schema: dict[str, Any]) -> str:
    references = (each.get("$ref") for each in (schema, schema.get("items", {}), *schema.get("anyOf", ())))
    return next(filter(None, references), "").removeprefix("#/$defs/")


def _headings_with(key: str) -> list[str]:
    parts = {name: _part_of(schema) for name, schema in json_schema()["properties"].items()}
    return [
        name for name, part in parts.items() if part and key in json_schema()["$defs"][part]["properties"]
    ]


def wrong_values(invalid: ValidationError) -> Iterator[Slip]:
    for error in invalid.errors():
        if error["type"] == "missing":
            yield Slip(error["loc"], "missing_key", Text("This key is needed."))
        elif not _follows_from_another(error):
            yield Slip(error["loc"], "wrong_value", _what_is_wanted(error))


def _follows_from_another(error: ErrorDetails) -> bool:
    emptied = error["type"] == "too_short" and bool(error["input"])  # by its wrong entries
    return emptied or error["type"] in ("default_factory_not_called", "follows")


def _what_is_wanted(error: ErrorDetails) -> Text:
    typed, bounds = quoted(error["input"]), error.get("ctx", {})
    match error["type"]:
        case "explained":
            return cast(Text, bounds["text"])
        case "decimal_parsing" if "+" in typed and error["loc"][-1] in POSITIONS:
            return Text("Put PK or km before “%(typed)s”, to say which it counts.", typed=typed)
        case "greater_than":
            return Text("It must be above %(least)s, not %(typed)s.", least=bounds["gt"], typed=typed)
        case "greater_than_equal":
            return Text("It must be at least %(least)s, not %(typed)s.", least=bounds["ge"], typed=typed)
        case "less_than_equal":
            return Text("It must be at most %(most)s, not %(typed)s.", most=bounds["le"], typed=typed)
        case "int_type":
            return Text("Write a whole number without quotes, not “%(typed)s”.", typed=typed)
        case "decimal_type" | "decimal_parsing" | "float_type" | "float_parsing" | "finite_number":
            return Text(
                "Write a number such as 13.92, without quotes or a unit, not “%(typed)s”.", typed=typed
            )
        case "bool_type" | "bool_parsing":
            return Text("Write true or false, not “%(typed)s”.", typed=typed)
        case "string_type":
            return Text('Write one text in quotes: "%(typed)s".', typed=typed)
        case "words":
            return Text('Write a text in quotes, or one for each language: { en = "…", et = "…" }.')
        case "string_pattern_mismatch" if "words" not in error["loc"]:
            return Text(
                "An id is made of small Latin letters, digits, - and _; “%(typed)s” is not.", typed=typed
            )
        case "string_too_long":
            return Text("It is too long. The most characters allowed: %(most)s.", most=bounds["max_length"])
        case "string_too_short" | "string_pattern_mismatch" | "too_short":
            return Text("It must not be empty.")
        case "too_long":
            return Text("There are too many. The most allowed: %(most)s.", most=bounds["max_length"])
        case "literal_error":
            choices = re.findall(r"'(\w+)'", bounds["expected"])
            return Text("“%(typed)s” is not one of: %(choices)s.", typed=typed, choices=choices)
        case "time_zone":
            return Text("“%(typed)s” is not a time zone such as Europe/Tallinn.", typed=typed)
        case "tuple_type":
            return Text("This is a list. Put values in [brackets], and a heading in [[double brackets]].")
        case "model_type":
            return Text(
                "This is one table of keys. Give it a heading in [single brackets], "
                "or put it in curly brackets."
            )
    return Text("“%(typed)s” is not allowed here.", typed=typed)
