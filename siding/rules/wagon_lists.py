"""A list of wagons as plain CSV, or as lines pasted into a form."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass

from siding.rules.findings import Finding, Invalid
from siding.rules.text import Text
from siding.rules.wagons import READERS, Wagons, listed_twice, numbers, read_wagon

COLUMNS = tuple(READERS)
MAX_ROWS = 1000


@dataclass(frozen=True)
class Row:
    line: int
    cells: dict[str, str]


def read_wagon_list(text: str) -> Wagons:
    """Raises `Invalid` naming each line and column that is wrong. No row is dropped."""
    wagons, findings = [], []
    for row in csv_rows(text):
        try:
            wagons.append(read_wagon(row.cells))
        except Invalid as invalid:
            findings += [
                finding.at(Text("Line %(line)s, %(column)s", line=row.line, column=finding.field))
                for finding in invalid.findings
            ]
    if not wagons and not findings:
        findings.append(Finding("no_wagons", "", Text("The list has a header but no wagons.")))
    Invalid.raise_for([*findings, *listed_twice(numbers(wagons))])
    return tuple(wagons)


def pasted_rows(text: str) -> list[Row]:
    """CSV with its header, or one wagon a line: number, axles, length and mass."""
    if _header_of(text):
        return csv_rows(text)
    lines = enumerate(text.splitlines(), 1)
    return _within_bounds([Row(at, _cells_of(line, at)) for at, line in lines if line.strip(" \t;,")])


def csv_rows(text: str) -> list[Row]:
    if not (found := _header_of(text)):
        message = Text("The list needs a header line with the columns %(columns)s.", columns=COLUMNS)
        raise Invalid(Finding("no_header", "", message))
    separator, header_line, header = found
    if repeated := [column for column in COLUMNS if header.count(column) > 1]:
        raise Invalid(Finding("repeated_column", "", Text("Two columns are named %(name)s.", name=repeated)))
    rows = []
    for line, cells in _records(text, separator):
        if line == header_line or not any(cells):
            continue
        if line < header_line and not re.search(r"[0-9]{4} ?[0-9]{4}", " ".join(cells)):
            continue  # a title above the header
        if any(cells[len(header) :]):
            message = Text(
                "Line %(line)s has more values than the header has columns. "
                "With decimal commas, separate the columns by semicolons.",
                line=line,
            )
            raise Invalid(Finding("too_many_values", "", message))
        rows.append(Row(line, dict(zip(header, cells, strict=False))))
    return _within_bounds(rows)


def _within_bounds(rows: list[Row]) -> list[Row]:
    if len(rows) > MAX_ROWS:
        raise Invalid(Finding("too_many_rows", "", Text("The list has over %(most)s rows.", most=MAX_ROWS)))
    return rows


def _header_of(text: str) -> tuple[str, int, list[str]] | None:
    for separator in ",;\t|":
        for line, cells in _records(text, separator):
            header = [re.sub(r"[\s_-]+", "_", cell.lower()) for cell in cells]
            if set(COLUMNS) <= set(header):
                while not header[-1]:
                    header.pop()
                return separator, line, header
    return None


def _records(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, [cell.strip() for cell in cells]
    except csv.Error as error:
        message = Text("Line %(line)s is not CSV: %(cause)s.", line=reader.line_num, cause=str(error))
        raise Invalid(Finding("not_csv", "", message)) from error


def _cells_of(line: str, at: int) -> dict[str, str]:
    for separator in "\t;,":
        cells = [cell.strip() for cell in line.strip().rstrip(separator).split(separator)]
        if len(cells) == len(COLUMNS):
            return dict(zip(COLUMNS, cells, strict=True))
    # The number may itself hold spaces, so count from the right.
    words = line.split()
    if len(words) < len(COLUMNS) or len("".join(words[:-3])) < 8:
        message = Text("Line %(line)s needs four values: number, axles, length and mass.", line=at)
        raise Invalid(Finding("too_few_values", "", message))
    return dict(zip(COLUMNS, [" ".join(words[:-3]), *words[-3:]], strict=True))
