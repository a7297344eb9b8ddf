"""Reading exports back, with other code than wrote them."""

import csv
import io

from python_calamine import CalamineWorkbook


def csv_rows(content):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""), delimiter=";"))


def sheets(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def by_heading(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
