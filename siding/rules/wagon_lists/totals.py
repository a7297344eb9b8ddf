"""A list's own totals are the proof that no row was lost on the way."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal

from siding.rules.findings import Finding, Invalid
from siding.rules.text import Text
from siding.rules.wagon_lists import cells
from siding.rules.wagon_lists.headings import UNITS
from siding.rules.wagon_lists.table import FIGURES, Column, Problem, Row, Table

TOTAL = re.compile(r"\W*((grand |sub)?totals?|sum|summa|(koik |vahe)?kokku|vahesumma|итого?|всего|сумма)\b")
COUNT = re.compile(
    r"(?<![\d.,])(\d{1,4}) ?(?:wagon|vagun|ваг|tk|шт)|(?:wagons|vaguneid|вагонов)\W{1,3}(\d{1,4})\b"
)


def names_a_total(cell: str) -> bool:
    return bool(TOTAL.match(cells.folded(cell[:40])))


def take_unnamed_total(table: Table) -> None:
    """A last row with no number is a total only if it is the sum of the others."""
    if len(table.rows) > 2 and not (last := table.rows[-1]).cells["number"]:
        stated = [c for c in table.columns if c.field in FIGURES and last.cells.get(c.field)]
        if stated and all(_agrees(last, table.rows[:-1], column) for column in stated):
            table.totals.append(table.rows.pop())


def disagreements(table: Table) -> Iterator[Problem]:
    """A total may cover the whole list, the rows above it, or those since the total before."""
    since = 0
    for total in table.totals:
        above = [row for row in table.rows if row.line < total.line]
        scopes = [[row for row in above if row.line > since], above, table.rows]
        yield from min((list(_compare(table, total, rows)) for rows in scopes if rows), key=len, default=[])
        since = total.line


def _compare(table: Table, total: Row, rows: Sequence[Row]) -> Iterator[Problem]:
    columns = [column for column in table.columns if column.field in FIGURES]
    if (count := _count(total)) is not None and count != len(rows):
        text = Text(
            "The total counts %(stated)s wagons, but the list has %(found)s.", stated=count, found=len(rows)
        )
        yield Problem(Finding("total_disagrees", "", text), total.line)
    for column in columns:
        cell = total.cells.get(column.field, "")
        differs = cell[:1].isdigit() and not _agrees(total, rows, column)
        if differs and (found := _sum(rows, column)) is not None:
            text = Text(
                "The total is %(stated)s, but the rows add up to %(found)s.", stated=cell[:40], found=found
            )
            yield Problem(Finding("total_disagrees", "", text), total.line, column)
    if not total.cells and columns:
        sums = {Decimal(len(rows)), *(_sum(rows, column) for column in columns)}
        for stated in re.findall(r"\d{1,20}(?:[.,]\d{1,9})?", total.text):
            if Decimal(stated.replace(",", ".")) not in sums:
                text = Text("The total is %(stated)s, but no column adds up to that.", stated=stated)
                yield Problem(Finding("total_disagrees", "", text), total.line)


def _count(total: Row) -> int | None:
    if named := COUNT.search(cells.folded(";".join(total.cells.values()) + ";" + total.text)):
        return int(named[1] or named[2])
    alone = re.fullmatch(r"\D*(\d{1,4})(?:[.,]0+)?", total.cells.get("number", total.text))
    return int(alone[1]) if alone else None


def _agrees(total: Row, rows: Sequence[Row], column: Column) -> bool:
    """To the last digit that the total gives."""
    stated, found = _value(total, column), _sum(rows, column)
    if stated is None or found is None:
        return False
    if column.unit is cells.CONVENTIONAL and stated % 1 == 0 and 0 <= stated - found < 1:
        return True  # A consist's conventional length is rounded up.
    return abs(stated - found) * 2 <= Decimal(1).scaleb(max(int(stated.as_tuple().exponent), -6))


def _sum(rows: Sequence[Row], column: Column) -> Decimal | None:
    """In the column's unit. None where a cell is unreadable, which is reported in its own row."""
    filled = [row for row in rows if not cells.is_blank(row.cells.get(column.field, ""))]
    values = [_value(row, column) for row in filled if not cells.says_empty(row.cells[column.field])]
    return None if None in values else round(sum(filter(None, values), Decimal(0)), 6)


def _value(row: Row, column: Column) -> Decimal | None:
    try:
        value, unit = cells.figure(row.cells[column.field], UNITS.get(column.field, ()), column.unit)
    except Invalid:
        return None
    if unit is not column.unit and unit and unit.size and column.unit and column.unit.size:
        value = value * unit.size / column.unit.size
    return value if abs(value) < 10**15 else None
