"""Lists without a header: a wagon and its three figures on each line, or numbers anywhere in a letter."""

import re

from siding.rules.text import Text
from siding.rules.wagon_lists import cells
from siding.rules.wagon_lists.bounds import MAX_ROWS, too_many_rows
from siding.rules.wagon_lists.headings import UNITS, meaning
from siding.rules.wagon_lists.table import Column, Record, Row, Table
from siding.rules.wagon_lists.totals import names_a_total

FIELDS = ("number", "axles", "length_m", "gross_t")
# Also what is nearly a wagon number, so that a mistyped one is refused instead of passed over.
NUMBER = re.compile(
    rf"\d[.,]\d{{1,15}}[eE]\+?\d\d?|(?:{cells.WAGON_NUMBER.pattern})(?:[.,]0+(?![\d.]))?"
    r"|(?<![\d.,])(?:\d{3,5} \d{3,5}(?![.,]?\d)|\d{6,}|(?=\w{7,9}\b)\d{1,6}[^\W\d]{1,2}\d{1,6}\b)"
)
FIGURE = re.compile(r"\d+(?:[.,]\d+)?")


def plain_table(text: str) -> Table:
    lines = [
        Record(at, [line.strip()]) for at, line in enumerate(text.split("\n"), 1) if line.strip(' \t;,|"')
    ]
    if len(lines) > MAX_ROWS:
        raise too_many_rows()
    table = Table()
    for record in lines:
        _read_line(table, record)
        if cells.NAMED_UN_NUMBER.search(record.text):
            table.warn_of_danger(record.line)
    for record in table.skipped:
        among_wagons = table.rows and table.rows[0].line < record.line < table.rows[-1].line
        if among_wagons or FIGURE.search(cells.without_phones_and_dates(record.text)):
            table.warn_of(record)
    with_figures = [row for row in table.rows if len(row.cells) > 1]
    table.columns = [Column(nth, "", name) for nth, name in enumerate(FIELDS if with_figures else FIELDS[:1])]
    above = [record for record in table.skipped if with_figures and record.line < with_figures[0].line]
    if above and _looks_like_header(above[-1].text):
        message = Text(
            "This header was not understood. Name the columns number, axles, length and gross, "
            "with semicolons between them."
        )
        table.refuse("no_header", message, above[-1].line)
    return table


def _read_line(table: Table, record: Record) -> None:
    line = cells.without_phones_and_dates(record.text.replace('"', ""))
    if re.search(r"\d", cells.WAGON_NUMBER.sub("", line)) and (values := _four_values(line)):
        table.rows.append(Row(record.line, dict(zip(FIELDS, values, strict=True))))
        return
    numbers = [found[0] for found in NUMBER.finditer(line)]
    if any(cells.is_wagon_number(n) and n not in line for n in cells.WAGON_NUMBER.findall(record.text)):
        text = Text("A number here could be a wagon's, but was read as a telephone number.")
        table.warn("line_not_read", text, record.line)
    rest = NUMBER.sub(" ", re.sub(r"^\W*\d{1,3}(?:[.)]\s|[.)\t;, ](?=\d{8})|[\t;])", "", line))
    figures = FIGURE.findall(rest)
    if not any(map(cells.is_wagon_number, numbers)) and names_a_total(line):
        table.totals.append(Row(record.line, {}, line))
    elif figures and (len(figures) > 2 or not re.search(r"[^\W\d]{3}", rest)):
        text = Text("It needs the number alone, or four values: number, axles, length and mass.")
        table.refuse("too_few_values", text, record.line)
    elif numbers:
        table.rows += [Row(record.line, {"number": number}) for number in numbers]
    else:
        table.skipped.append(record)


def _four_values(line: str) -> list[str] | None:
    line = re.sub(r"(?<=\d) (?=(?:mm?|t|kg|мм?|т|кг)\b)", "", line.strip(" \t;,|>•*-"))
    for separator in (r"[\t;|]", r", ", r",", r"\s+"):
        values = [cells.trimmed(value) for value in re.split(separator, line)]
        if separator == r"\s+" and len(values) > 4:
            counted = re.fullmatch(r"\d{1,3}[.)]", values[0]) or (len(values[0]) < 4 and len(values[1]) > 6)
            values = ["".join(values[bool(counted) : -3]), *values[-3:]]  # The number may hold spaces.
        elif len(values) == 5 and re.fullmatch(r"\d{1,3}[.)]?", values[0]):
            values = values[1:]
        if len(values) == 4 and re.fullmatch(r"\d{0,2}([.,]0+)?", values[1]) and _is_number(values[0]):
            return values
    return None


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"\d[\d\s\-\u2010-\u2015]{5,}([.,]0+)?", cell)) and (
        len(re.sub(r"\D", "", cell)) <= 13
    )


def _looks_like_header(line: str) -> bool:
    names = [meaning(word).field for word in re.findall(r"\w+", line)]
    return len(re.findall(r"[\t;,|]| {2,}", line)) > 2 or sum(name in UNITS for name in names) > 1
