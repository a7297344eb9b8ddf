"""On which line of a TOML file each key is written. `tomllib` reads the values, but keeps no positions."""

import re
import tomllib
from collections import Counter, deque
from collections.abc import Iterator

KeyPath = tuple[str | int, ...]

TOKEN = re.compile(
    r"""
      \#[^\n]*
    | "{3} (?: \\. | [^\\] )*? "{3,5}
    | '{3} .*? '{3,5}
    | " (?: \\. | [^"\\] )* "
    | ' [^']* '
    | [\w:+-]+
    | [^ \t\r\xa0]
    """,
    re.VERBOSE | re.DOTALL,
)


class Lines:
    """For a source that `tomllib` accepts."""

    def __init__(self, source: str) -> None:
        self.tokens = deque(_tokens(source.removeprefix("\ufeff") + "\n"))
        self.lines: dict[KeyPath, int] = {}
        self.repeats: Counter[KeyPath] = Counter()
        table: KeyPath = ()
        while self.tokens:
            if self._take("["):
                table = self._header()
            elif not self._take("\n"):
                self._pair(table)

    def of(self, path: KeyPath) -> int | None:
        """For a key that is not written, the line of the table that lacks it."""
        return next(filter(None, (self.lines.get(path[:end]) for end in range(len(path), 0, -1))), None)

    def _take(self, *wanted: str) -> bool:
        if found := self.tokens[0][0] in wanted:
            self.tokens.popleft()
        return found

    def _key(self, table: KeyPath) -> KeyPath:
        while True:
            name, line = self.tokens.popleft()
            table = (*table, next(iter(tomllib.loads(f"{name} = 0"))) if name[0] in "'\"" else name)
            self.lines.setdefault(table, line)
            if not self._take("."):
                return table
            if self.repeats[table]:
                table = (*table, self.repeats[table] - 1)

    def _header(self) -> KeyPath:
        line, repeated, table = self.tokens[0][1], self._take("["), self._key(())
        if repeated:
            self.repeats[table] += 1
            table = (*table, self.repeats[table] - 1)
        self.lines[table] = line
        while self._take("]"):
            pass
        return table

    def _pair(self, table: KeyPath) -> None:
        path = self._key(table)
        self._take("=")
        self._value(path)

    def _value(self, path: KeyPath) -> None:
        self.lines.setdefault(path, self.tokens[0][1])
        if self._take("["):
            nth = 0
            while not self._take("]"):
                if not self._take(",", "\n"):
                    self._value((*path, nth))
                    nth += 1
        elif self._take("{"):
            while not self._take("}"):
                if not self._take(",", "\n"):
                    self._pair(path)
        else:
            while self.tokens[0][0] not in (",", "]", "}", "\n"):
                self.tokens.popleft()


def _tokens(source: str) -> Iterator[tuple[str, int]]:
    line = 1
    for token in TOKEN.findall(source):
        if token[0] != "#":
            yield token, line
        line += token.count("\n")
