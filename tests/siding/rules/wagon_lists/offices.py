"""Files as offices save them."""

import csv
import io
from decimal import Decimal

import openpyxl
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from siding.rules.findings import Invalid
from siding.rules.wagon_lists import read_list

ESTONIAN = (
    "Vagunite üleandeleht 14.12.2026;;;;;\r\n;;;;;\r\n"
    "Jrk;Vaguni nr;Telgede arv;Pikkus (m);Taara (t);Koorma kaal (t)\r\n"
    "1;6012 3452;4;13,92;23,5;68\r\n2;6023 4564;4;13,92;23,0;0\r\nKokku;;8;27,84;46,5;68\r\n"
)


def _stored(cell):
    return float(cell) if isinstance(cell, Decimal | int) else cell


def _saved(write):
    write(file := io.BytesIO())
    return file.getvalue()


def xlsx(rows=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, held in (sheets or {"List": rows}).items():
        sheet = book.create_sheet(name)
        for row in held:
            sheet.append(row if isinstance(row, dict) else [_stored(cell) for cell in row])
    return _saved(book.save)


def xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("List")
    for down, row in enumerate(rows):
        for across, cell in enumerate(row):
            sheet.write(down, across, _stored(cell))
    return _saved(book.save)


def ods(rows):
    book, table = OpenDocumentSpreadsheet(), Table(name="List")
    for row in rows:
        table.addElement(written := TableRow())
        for cell in row or [""]:
            kind = {"valuetype": "string"} if isinstance(cell, str) else {"valuetype": "float", "value": cell}
            written.addElement(element := TableCell(**kind))
            element.addElement(P(text=str(cell)))
    book.spreadsheet.addElement(table)
    return _saved(book.write)


def delimited(rows, separator, line_end, encoding):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=line_end).writerows(rows)
    return text.getvalue().encode(encoding)


def read_wagon_list(text, *conventional_wagon_m):
    """The whole list, or `Invalid`."""
    listed = read_list(text, *conventional_wagon_m)
    Invalid.raise_for(listed.findings())
    return listed.wagons
