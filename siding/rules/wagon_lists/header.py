"""Finding a list's separator and header, and giving each column its meaning."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

from siding.rules.findings import Finding, Invalid
from siding.rules.text import Text
from siding.rules.wagon_lists import cells
from siding.rules.wagon_lists.bounds import MAX_COLUMNS, MAX_ROWS, too_many_rows
from siding.rules.wagon_lists.headings import meaning
from siding.rules.wagon_lists.table import Column, Record, Table
from siding.rules.wagons import UN_PREFIX

SPACINGS = (r" {2,}", r" +")
SEPARATORS = ("\t", ";", ",", "|", *SPACINGS)
MOST_TITLES = 50


@dataclass(frozen=True)
class Header:
    separator: str
    line: int
    last_line: int
    headings: list[str]

    @property
    def fields(self) -> set[str]:
        return {meaning(heading).field for heading in self.headings} - {""}


def find_header(text: str) -> Header | None:
    """The row that names the most fields, under whichever separator."""
    found = [header for separator in SEPARATORS for header in _candidates(text, separator)]
    return max(found, key=lambda header: len(header.fields), default=None)


def _candidates(text: str, separator: str) -> Iterator[Header]:
    top = list(islice(_split(text, separator), MOST_TITLES))
    for record, below in zip(top, [*top[1:], Record(0, [])], strict=False):
        headings = record.cells[:MAX_COLUMNS]
        if sum(map(bool, headings)) < 2 or cells.WAGON_NUMBER.search(record.text):
            continue
        header = Header(separator, record.line, record.line, headings)
        fields = [meaning(heading).field for heading in headings]
        # Between single spaces, a heading of two words cannot be told from two headings.
        if not any(fields) or (separator == " +" and len(header.fields) < len(fields)):
            continue
        if _continues_header(below):
            header = Header(separator, record.line, below.line, _joined(record, below))
        numbers_only = (
            header.fields == {"number"} and separator in "\t;|" and not cells.DATE.search(record.text)
        )
        if len(header.fields) > 1 or numbers_only:
            yield header


def _continues_header(record: Record) -> bool:
    """A row of units, or of headings under a merged one."""
    known = [meaning(cell) for cell in record.cells[:MAX_COLUMNS]]
    names_wagon = any(each.field == "number" for each in known)
    return not names_wagon and not re.search(r"\d", record.text) and any(k.field or k.unit for k in known)


def _joined(upper: Record, lower: Record) -> list[str]:
    headings, merged = [], ""
    for index in range(min(max(len(upper.cells), len(lower.cells)), MAX_COLUMNS)):
        merged = upper.cell(index) or (merged if lower.cell(index) else "")
        both = f"{merged} {lower.cell(index)}".strip()
        alone = not meaning(both).field and meaning(lower.cell(index)).field and not upper.cell(index)
        headings.append(lower.cell(index) if alone else both)
    return headings


def records(text: str, separator: str) -> list[Record]:
    found = list(islice(_split(text, separator), MAX_ROWS + 1))
    if len(found) > MAX_ROWS:
        raise too_many_rows()
    return found


def _split(text: str, separator: str) -> Iterator[Record]:
    """The rows that hold anything. Cells keep their line breaks."""
    if separator in SPACINGS:
        for line, written in enumerate(text.split("\n"), 1):
            if written := written.strip():
                whole = cells.WAGON_NUMBER.sub(lambda number: number[0].replace(" ", ""), written)
                yield Record(line, re.split(separator, whole))
        return
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if "".join(row).strip():
                yield Record(line, [_tidy(cell) for cell in row])
            line = reader.line_num + 1
    except csv.Error as error:
        message = Text("Line %(line)s is too long, or a quotation mark in it is never closed.", line=line)
        raise Invalid(Finding("not_csv", "", message)) from error


def _tidy(cell: str) -> str:
    return "\n".join(map(cells.trimmed, cell.strip().split("\n")))


def name_columns(table: Table, header: Header, body: list[Record]) -> None:
    for index, heading in enumerate(header.headings):
        known = meaning(heading)
        unit = known.unit if known.field else None
        table.columns.append(Column(index, " ".join(heading.split()), known.field, unit))
    _settle_number(table, body)
    _settle_cargo(table, body)
    _settle_un_number(table, body)
    _settle_bare_mass(table)
    _settle_repeats(table)


def _settle_number(table: Table, body: list[Record]) -> None:
    """A heading such as “No.” stands over the rows' count as often as over wagons, so the cells decide."""
    named = [column for column in table.columns if column.field == "number"]
    unnamed = [column for column in table.columns if not column.field]
    chosen = (
        _holding(named, body, cells.is_wagon_number)
        or _holding(named, body, cells.WAGON_NUMBER.fullmatch)
        or _holding(unnamed, body, cells.is_wagon_number)
        or named[-1:]
    )
    for column in named + unnamed:
        column.field = "number" if column in chosen else ""
    if not chosen:
        text = Text("No column holds wagon numbers. Head one “Wagon number”.")
        table.refuse("no_number_column", text, table.header_line)


def _holding(columns: list[Column], body: list[Record], fits: Callable[[str], object]) -> list[Column]:
    return [column for column in columns if any(fits(record.cell(column.index)) for record in body)]


def _settle_cargo(table: Table, body: list[Record]) -> None:
    """“Load” may head the cargo's name, and “Cargo” its mass."""
    for column in table.columns:
        filled = [cell for record in body if not cells.is_blank(cell := record.cell(column.index))]
        filled = [cell for cell in filled if not cells.says_empty(cell)]
        numeric = [cell[0].isdigit() for cell in filled]
        if column.field == "load_t" and not column.unit and filled and not any(numeric):
            column.field = "cargo"
        elif column.field == "cargo" and filled and all(numeric) and _lacks_load(table):
            column.field = "load_t"
            table.warn("column_inferred", Text("It was read as the load's mass."), table.header_line, column)


def _settle_un_number(table: Table, body: list[Record]) -> None:
    """Under another heading, dangerous goods are taken if that is safe, and else pointed out."""
    telling = []
    for column in [] if table.column("un_number") else table.columns:
        filled = [cell for record in body if not cells.says_no(cell := record.cell(column.index))]
        if column.field not in ("", "cargo") or not filled:
            continue
        if meaning(column.heading).is_about_danger or any(map(cells.NAMED_UN_NUMBER.search, filled)):
            if not column.field and all(re.fullmatch(rf"{UN_PREFIX}?[0-9]{{4}}", cell) for cell in filled):
                column.field, text = "un_number", Text("It was read as the UN number.")
                table.warn("column_inferred", text, table.header_line, column)
                return
            telling.append(column)
    for column in telling:
        table.warn_of_danger(table.header_line, column)


def _lacks_load(table: Table) -> bool:
    return {c.field for c in table.columns} & {"tare_t", "load_t", "gross_t", "mass"} == {"tare_t"}


def _settle_bare_mass(table: Table) -> None:
    others = {column.field for column in table.columns} & {"gross_t", "tare_t", "load_t"}
    for column in table.columns:
        if column.field != "mass":
            continue
        # Beside both tare and load it is checked against their sum.
        column.field = "gross_t" if others in (set(), {"tare_t", "load_t"}) else ""
        if not others:
            text = Text("It was read as the gross mass. If it is the load alone, head it “Load”.")
            table.warn("column_inferred", text, table.header_line, column)
        elif not column.field and "gross_t" not in others:
            text = Text("It is not clear which mass this is. Head it “Gross”, “Tare” or “Load”.")
            table.refuse("ambiguous_column", text, table.header_line, column)


def _settle_repeats(table: Table) -> None:
    # A length is often given twice, and metres are the more exact.
    lengths = [column for column in table.columns if column.field == "length_m"]
    if any(column.unit is not cells.CONVENTIONAL for column in lengths):
        for column in lengths:
            if column.unit is cells.CONVENTIONAL:
                column.field, column.unit = "", None
    for column in table.columns:
        if column.field and (first := table.column(column.field)) and first is not column:
            text = Text("It means the same as %(other)s. Rename or remove one of them.", other=first.name)
            say = table.warn if column.field in ("cargo", "loaded") else table.refuse
            say("repeated_column", text, table.header_line, column)
            column.field, column.unit = "", None
