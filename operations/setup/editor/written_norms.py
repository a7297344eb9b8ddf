"""The sides of a rulebook's text, and a norm written into one of them.

tomlkit gives each value as it was typed, and writes the new one. The text is spliced rather than dumped,
since a dump gathers scattered [[headings]] and puts a new key below the comments of whatever follows.
"""

import tomllib
from collections.abc import Iterator
from typing import Any

from operations.setup.editor.cells import unreadable
from operations.setup.editor.pasted_table import Row, Side
from siding.rules.checking.toml_lines import TOKEN, KeyPath, Lines
from siding.rules.text import Text


def _plain(source: str) -> str:
    """Of the same length, and without the no-break spaces that the loader forgives."""
    return source.replace("\xa0", " ")


def _with_ids(parts: object) -> Iterator[tuple[int, dict[str, Any]]]:
    for nth, part in enumerate(parts if isinstance(parts, list) else ()):
        if isinstance(part, dict) and isinstance(part.get("id"), str):
            yield nth, part


def sides_by_section(source: str) -> dict[str, list[Side]]:
    """From any TOML, since a section that still lacks its table is no rulebook yet."""
    try:
        written = tomllib.loads(_plain(source))
    except (ValueError, RecursionError):
        return {}
    found: dict[str, list[Side]] = {}
    for _, section in _with_ids(written.get("sections")):
        sides = [
            Side(s["id"], str(s.get("end")), _names(s.get("name", "")))
            for _, s in _with_ids(section.get("sides"))
        ]
        found.setdefault(section["id"], sides)
    return found


def _names(name: object) -> tuple[str, ...]:
    return tuple(map(str, name.values() if isinstance(name, dict) else [name]))


def with_norm(source: str, section_id: str, side_id: str, key: str, rows: list[Row]) -> tuple[str, int]:
    """The new text, and the line of the norm in it."""
    wanted = tomllib.loads(_plain(source))
    nth, section = next(each for each in _with_ids(wanted["sections"]) if each[1]["id"] == section_id)
    mth, side = next(each for each in _with_ids(section["sides"]) if each[1]["id"] == side_id)
    side[key] = [
        {
            **({"from_axles": row.axles.first} if row.axles.first else {}),
            "to_axles": row.axles.last,
            "shoes": row.shoes,
        }
        for row in rows
    ]
    path: KeyPath = ("sections", nth, "sides", mth)
    # Read back, so that nothing but this norm can have changed.
    for spliced in _splices(source, path, key, side[key]):
        try:
            if tomllib.loads(_plain(spliced)) == wanted:
                return spliced, Lines(spliced).of((*path, key)) or 1
        except ValueError:
            continue
    raise unreadable(Text("The table cannot be written into this text. Type it in."))


def _splices(source: str, path: KeyPath, key: str, rows: list[dict[str, int]]) -> Iterator[str]:
    import tomlkit  # Only this needs it.
    from tomlkit.items import AoT, Array, InlineTable

    try:
        side: Any = tomlkit.parse(_plain(source))
    except ValueError:
        return
    for step in path:
        side = side[step]
    old, inline = side.get(key), isinstance(side, InlineTable)
    if isinstance(old, AoT):
        source, old = _without_rows(source, (*path, key)), None
    comments = _comments(old.as_string()) if isinstance(old, Array) else []
    new = tomlkit.array()
    for row in rows:
        new.append(tomlkit.value(f"{{ {', '.join(f'{name} = {count}' for name, count in row.items())} }}"))
    typed = new.multiline(bool(comments) or (len(rows) > 1 and not inline)).as_string()
    typed = typed.replace("[\n", "[\n" + "".join(f"    {comment}\n" for comment in comments), 1)
    at = (
        key
        if old is not None
        else next(k for k in ("norm", "end", "id") if isinstance(side.get(k), Array | str))
    )
    value = tomlkit.item(side[at]).as_string()
    line = Lines(source).of((*path, at)) or 1
    start = sum(len(each) + 1 for each in source.split("\n")[: line - 1]) - 1
    while (start := _plain(source).find(value, start + 1)) >= 0:
        end = start + len(value)
        if old is not None:
            yield source[:start] + typed + source[end:]
        elif inline:
            yield f"{source[:end]}, {key} = {typed}{source[end:]}"
        else:
            end = f"{source}\n".index("\n", end)
            yield f"{source[:end]}\n{key} = {typed}{source[end:]}"


def _comments(text: str) -> list[str]:
    return [token for token in TOKEN.findall(text) if token.startswith("#")]


def _without_rows(source: str, path: KeyPath) -> str:
    """Takes out rows that have [[headings]] of their own, but for their comments."""
    taken = {line for key, line in Lines(source).lines.items() if key[: len(path)] == path}
    lines = enumerate(source.split("\n"), 1)
    return "\n".join(kept for nth, line in lines for kept in (_comments(line) if nth in taken else [line]))
