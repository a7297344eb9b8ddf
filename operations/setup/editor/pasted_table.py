"""A shoe table from a spreadsheet. Wagons are secured by it, so whatever is unclear is refused."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from operations.setup.editor.cells import Axles, Cell, Grid, filled, grid_of, turned, unreadable
from operations.setup.editor.shoe_tables import span
from siding.rules.findings import Invalid
from siding.rules.text import Text

IDEAS = {
    "axles": r"axle|tel[gj]|\bос(ь|и|ей|ям|ях)\b",
    "wagons": r"wagon|\bcars?\b|vagun|вагон",
    "from": r"\b(from|min|alates|от)\b",
    "to": r"\b(to|max|kuni|до)\b",
    "number": r"^(№|#|no\b|nr\b|jrk\b)(?! of)",
    "total": r"total|kokku|всего|итого",
    "wind": r"(?<!no )(?<!without )\b(wind|storm)\b|tuul(?!eta)|torm|(?<!без )ветр|ветер|шторм",
    "loaded": r"\bloaded|laaditud|\bгруж[её]н",
    "empty": r"empty|unloaded|tüh[ij]|порожн",
}
ENDS = {"near": "near lähem ближняя", "far": "far kaugem дальняя"}
# Words that any side's heading may have.
PLAIN = re.compile(
    r"sides?|shoes?|brake|number|count|of|on|the|from|end|pcs|pool\w*|\w*king\w*|arv|tk"
    r"|сторон\w*|со?|от|башмак\w*|тормозн\w*|количество|число|шт"
)


@dataclass(frozen=True)
class Side:
    """As far as it is written yet: it need not have a norm."""

    id: str
    end: str
    names: tuple[str, ...] = ()


@dataclass(frozen=True)
class Row:
    axles: Axles
    shoes: int

    @property
    def span(self) -> str:
        return span(self.axles.first, self.axles.last) if self.axles.first else f"≤ {self.axles.last}"


@dataclass(frozen=True)
class Reading:
    norms: dict[str, list[Row]]
    notes: list[Text]


@dataclass(frozen=True)
class Column:
    heading: Cell
    cells: list[Cell]

    def says(self, idea: str) -> bool:
        return bool(re.search(IDEAS[idea], self.heading.text.lower()))

    @property
    def place(self) -> str:
        return f"{self.cells[0].name}:{self.cells[-1].name}"


def read_table(pasted: str, sides: Sequence[Side], *, loaded: bool = False) -> Reading:
    grid = grid_of(pasted)
    _refuse_other_load(grid, loaded)
    titles = list(takewhile(_is_title, grid))
    grid = filled(grid[len(titles) :])
    if not grid or len(grid[0]) < 2:
        raise unreadable(
            Text("Paste the axles and the shoes together, with tabs or semicolons between them.")
        )
    readings, refusals = [], []
    for lines in sorted([grid, turned(grid)][: len(grid)], key=_likeness, reverse=True):
        try:
            readings.append(_read(lines, sides))
        except Invalid as invalid:
            refusals.append(invalid)
    if not readings:
        raise refusals[0]
    if readings[0].norms != readings[-1].norms:
        raise grid[0][0].refused(Text("The axles may run down or across from here. Add a heading, “Axles”."))
    if passed := [cell.text for line in titles for cell in line if cell.text]:
        readings[0].notes.append(Text("Passed over: %(cells)s.", cells=passed))
    return readings[0]


def _refuse_other_load(grid: Grid, loaded: bool) -> None:
    """Loaded wagons take fewer shoes, so their table must never pass for the general one."""
    for cell in (cell for line in grid for cell in line):
        heading = Column(cell, [])
        if heading.says("loaded") != heading.says("empty") and heading.says("loaded") != loaded:
            raise cell.refused(Text("Paste the tables for loaded and for other wagons one at a time."))


def _is_title(line: list[Cell]) -> bool:
    first, *others = [cell for cell in line if cell.text]
    return first is line[0] and not others and first.text[0].isalpha() and not first.is_figure


def _likeness(lines: Grid) -> tuple[int, int]:
    """Only chooses whose complaint is shown when neither direction can be read."""
    spans = sum(not axles.alone for line in lines if (axles := line[0].axles))
    return spans, len(lines)


def _read(lines: Grid, sides: Sequence[Side]) -> Reading:
    columns = _columns(lines)
    unused = [each for each in columns if each.says("number") and not each.says("axles")]
    totals = [each for each in columns[1:] if each.says("total") and len(columns) - len(unused) > 2]
    columns = [each for each in columns if each not in (*unused, *totals)]
    if len(columns) < 2:
        raise unreadable(
            Text("Paste the axles and the shoes together, with tabs or semicolons between them.")
        )
    width = 2 if _has_from_and_to(columns, sides) else 1
    counts, by_side = columns[:width], _by_side(columns[width:], sides)
    axles = list(_axles(counts))
    norms = {side: list(_rows(axles, column)) for side, column in by_side.items()}
    for total in totals:
        for nth, cell in enumerate(total.cells):
            if cell.shoes != (added := sum(rows[nth].shoes for rows in norms.values())):
                raise cell.refused(Text("The sides add up to %(count)s.", count=added))
    notes = [Text("Axles: cells %(cells)s.", cells=[each.place for each in counts])]
    for side, column in by_side.items():
        notes.append(Text("Shoes on the side “%(side)s”: cells %(cells)s.", side=side, cells=column.place))
    if unused:
        notes.append(Text("Passed over: %(cells)s.", cells=[each.place for each in unused]))
    if any(each.alone and not each.first for each in axles):
        notes.append(Text("An axle count that is not listed takes the shoes of the next higher one."))
    return Reading({side: _folded(rows) for side, rows in norms.items()}, notes)


def _columns(lines: Grid) -> list[Column]:
    headings = list(takewhile(lambda line: not any(cell.is_figure for cell in line), lines))
    if len(headings) == len(lines):
        raise lines[-1][0].refused(_not_axles())
    columns = []
    for cells in turned(lines):
        above, below = cells[: len(headings)], cells[len(headings) :]
        heading = replace((above or below)[-1 if above else 0], text=" ".join(c.text for c in above).strip())
        columns.append(Column(heading, below))
    return columns


def _has_from_and_to(columns: list[Column], sides: Sequence[Side]) -> bool:
    first, second, *others = columns
    if first.heading.text or second.heading.text:
        merged = not second.heading.text and len(others) == len(sides)
        return bool(others) and (merged or (first.says("from") and second.says("to")))
    return len(others) == len(sides) and all(cell.axles and cell.axles.alone for cell in second.cells[:1])


def _axles(columns: list[Column]) -> Iterator[Axles]:
    first = columns[0]
    if first.says("wagons") and not first.says("axles"):
        raise first.heading.refused(Text("The table must count axles, not wagons."))
    if len(columns) == 1 and first.says("from") and all(c.axles and c.axles.alone for c in first.cells):
        raise first.heading.refused(_not_axles())  # Where each row ends is not said.
    before = 0
    for cells in zip(*(column.cells for column in columns), strict=True):
        axles = _span(*cells)
        if axles.alone and first.says("to"):
            axles = Axles(None, axles.last)
        if (begins := axles.first or axles.last) > axles.last:
            text = Text("The row runs backwards, from %(first)s to %(last)s.", first=begins, last=axles.last)
            raise cells[-1].refused(text)
        if begins <= before:
            text = Text(
                "The row before runs to %(last)s. Rows must rise by axles and not overlap.", last=before
            )
            raise cells[0].refused(text)
        yield replace(axles, first=None) if axles.alone and before and begins > before + 2 else axles
        before = axles.last


def _span(first: Cell, last: Cell | None = None) -> Axles:
    if last is None:
        if axles := first.axles:
            return axles
        raise first.refused(_not_axles())
    for cell in (first, last) if first.text else (last,):
        if cell.shoes is None or (cell is last and not cell.shoes):
            raise cell.refused(Text("Write a whole number of axles."))
    return Axles(first.shoes or None, last.shoes or 0)


def _not_axles() -> Text:
    return Text("Write axles like 4, 4-6 or “up to 10”. A spreadsheet may have turned 4-6 into a date.")


def _by_side(columns: list[Column], sides: Sequence[Side]) -> dict[str, Column]:
    ids = [side.id for side in sides]
    for column in columns:
        if column.says("wind"):
            raise column.heading.refused(Text("Paste the table for calm weather. Wind is added by [wind]."))
    one_each = Text("Give one column for each side, headed by its name: %(sides)s.", sides=ids)
    if len(columns) > len(sides):
        raise columns[len(sides)].cells[0].refused(one_each)
    if len(sides) == 1:
        return {ids[0]: columns[0]}
    named = [_side_named(column.heading, sides) for column in columns]
    if len(columns) == len(sides) and not any(_telling_words(column.heading.text) for column in columns):
        named = list(ids)
    elif len(columns) == len(sides) and named.count("") == 1:
        named[named.index("")] = next((each for each in ids if each not in named), "")
    for nth, column in enumerate(columns):
        if not named[nth] or named[nth] in named[:nth]:
            raise (column.heading if column.heading.text else column.cells[0]).refused(one_each)
    return dict(zip(named, columns, strict=True))


def _telling_words(text: str) -> set[str]:
    return {word for word in re.findall(r"[^\W_]+", text.lower()) if not PLAIN.fullmatch(word)}


def _side_named(heading: Cell, sides: Sequence[Side]) -> str:
    """By a word that only one side has, in any case ending: “värav” or “värava pool”."""
    words = {
        side.id: _telling_words(" ".join((side.id, *side.names, ENDS.get(side.end, "")))) for side in sides
    }
    shared = set.intersection(*words.values())
    found = [
        side
        for side, own in words.items()
        if any(_alike(word, typed) for word in own - shared for typed in _telling_words(heading.text))
    ]
    return found[0] if len(found) == 1 else ""


def _alike(one: str, other: str) -> bool:
    stem = max(4, len(one) - 2, len(other) - 2)
    return one[:stem] == other[:stem]


def _rows(counts: list[Axles], column: Column) -> Iterator[Row]:
    for axles, cell in zip(counts, column.cells, strict=True):
        if cell.shoes is None:
            raise cell.refused(Text("Write a whole number of shoes, or a dash or 0 for none."))
        if cell.shoes >= axles.last > 2 or cell.shoes > axles.last:
            raise cell.refused(Text("That is too many shoes for %(axles)s axles.", axles=axles.last))
        yield Row(axles, cell.shoes)


def _folded(rows: list[Row]) -> list[Row]:
    runs = rows[:1]
    for row in rows[1:]:
        run = runs[-1]
        if row.shoes == run.shoes and (row.axles.first or 0) <= run.axles.last + 2:
            runs[-1] = Row(Axles(run.axles.first, row.axles.last), row.shoes)
        else:
            runs.append(row)
    return runs
