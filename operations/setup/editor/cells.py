"""Cells as a spreadsheet puts them on the clipboard, and what one cell of a shoe table may say."""

import csv
import re
from dataclasses import dataclass
from io import StringIO

from siding.rules.findings import Finding, Invalid
from siding.rules.quantities import quoted
from siding.rules.text import Text

MOST_CELLS = 5000
DASH = "[-‐‑‒–—―−]"
COUNT = "([1-9][0-9]{0,3})"
UP_TO = "(?:up to|to|kuni|до|по|не более|≤|<=)"
SPAN = re.compile(
    rf"(?:(?:(?:from|alates|от|с) ?)?{COUNT} ?(?:{DASH}|…|\.\.\.?|{UP_TO}) ?|({UP_TO}) ?)?{COUNT}"
    r"(?: ?(?:axles?|telge|teljeni|ос[ьие]й?))?(?: (?:incl|вкл)\w*\.?)?"
)


@dataclass(frozen=True)
class Axles:
    first: int | None  # none for "up to"
    last: int
    alone: bool = False  # a bare count, which says nothing of those beside it


@dataclass(frozen=True)
class Cell:
    row: int
    column: int
    text: str

    @property
    def name(self) -> str:
        """As in a sheet whose A1 is the first cell pasted."""
        letters, left = "", self.column + 1
        while left:
            left, nth = divmod(left - 1, 26)
            letters = chr(ord("A") + nth) + letters
        return f"{letters}{self.row + 1}"

    @property
    def axles(self) -> Axles | None:
        if not (found := SPAN.fullmatch(self.text.lower())):
            return None
        first, up_to, last = found.groups()
        return Axles(None if up_to else int(first or last), int(last), alone=not (first or up_to))

    @property
    def shoes(self) -> int | None:
        if re.fullmatch(DASH, self.text):
            return 0
        return int(self.text) if re.fullmatch("[0-9]{1,4}", self.text) else None

    @property
    def is_figure(self) -> bool:
        return self.axles is not None or self.shoes is not None

    def refused(self, problem: Text) -> Invalid:
        place = Text("Cell %(cell)s, “%(typed)s”", cell=self.name, typed=quoted(self.text))
        return Invalid(Finding("unreadable_cell", "", problem).at(place, "cells"))


Grid = list[list[Cell]]


def unreadable(problem: Text) -> Invalid:
    return Invalid(Finding("unreadable_table", "", problem, field="cells"))


def turned(grid: Grid) -> Grid:
    return [list(column) for column in zip(*grid, strict=True)]


def grid_of(pasted: str) -> Grid:
    """Without empty rows and columns. Each cell keeps its place."""
    try:
        rows = list(csv.reader(StringIO(pasted, newline=""), delimiter="\t" if "\t" in pasted else ";"))
    except csv.Error:
        rows = []
    width = max(map(len, rows), default=0)
    if width * len(rows) > MOST_CELLS:
        raise unreadable(Text("There are too many. The most allowed: %(most)s.", most=MOST_CELLS))
    grid = [
        [Cell(y, x, " ".join(text.split())) for x, text in enumerate(row + [""] * (width - len(row)))]
        for y, row in enumerate(rows)
    ]
    return filled(grid)


def filled(grid: Grid) -> Grid:
    for _ in range(2):
        grid = turned([line for line in grid if any(cell.text for cell in line)])
    return grid
