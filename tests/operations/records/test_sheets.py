import io
from datetime import date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

from operations.records.cells import WagonNumbers, in_csv, writable
from operations.records.sheets import Table, csv_chunks, write_xlsx
from siding.rules.wagons import read_wagon_number
from tests.operations.records.files import csv_rows, sheets

MOMENT = datetime(2026, 6, 5, 14, 30, 7, tzinfo=ZoneInfo("Europe/Tallinn"))
FORMULAS = ["=1+1", "+1+1", "-1+1", "@SUM(A1)", "\t=1+1", "\n=1+1", " =1+1", "\uff1d1+1", "#N/A"]
VALUES = ["007", "1-2", "1,5", "12:30", "1E5", "5%", "8-mai", "SEPT2", "TRUE", "väär"]


def column(cells):
    return Table("Sheet", {"Value": 10}, ([cell] for cell in cells))


def as_xlsx(table):
    write_xlsx(file := io.BytesIO(), table)
    return file.getvalue()


def test_csv_is_spelt_for_estonian_excel():
    table = Table(
        "", dict.fromkeys("Õabcd", 1), [['Šokk; "ж"', Decimal("-13.92"), MOMENT, MOMENT.date(), None]]
    )

    assert b"".join(csv_chunks(table)).decode() == (
        '\ufeff"Õ";"a";"b";"c";"d"\r\n"Šokk; ""ж""";"-13,92";"05.06.2026 14:30:07";"05.06.2026";""\r\n'
    )


@pytest.mark.parametrize("text", FORMULAS + VALUES)
def test_csv_quotes_text_that_excel_would_compute_or_convert(text):
    assert in_csv(text) == f"'{text}"


@pytest.mark.parametrize("text", ["8-gate", "PS 1, PS 2", "Mai", "Marika", "a=b", "Ülemiste", ""])
def test_csv_leaves_ordinary_text_alone(text):
    assert in_csv(text) == text


@pytest.mark.parametrize(
    ("number", "spelt"),
    [("24548885", "24548885"), ("218124712173", "21812471217-3"), ("01234566", "0123456-6")],
)
def test_a_wagon_number_in_csv_keeps_every_digit_and_can_be_read_back(number, spelt):
    assert in_csv(WagonNumbers([number])) == spelt
    assert read_wagon_number(spelt) == number


def test_xlsx_holds_text_and_wagon_numbers_as_text():
    written = as_xlsx(column([*FORMULAS, *VALUES, WagonNumbers(["218124712173"])]))

    cells = [cell for (cell,) in load_workbook(io.BytesIO(written)).active.iter_rows(min_row=2)]
    assert [cell.value for cell in cells] == [*FORMULAS, *VALUES, "218124712173"]
    assert {cell.data_type for cell in cells} == {"s"}


def test_xlsx_holds_numbers_and_local_times_as_such():
    rows = sheets(as_xlsx(column([Decimal("13.92"), MOMENT, date(2026, 6, 5)])))["Sheet"]

    assert rows[1:] == [[13.92], [MOMENT.replace(tzinfo=None)], [date(2026, 6, 5)]]


def test_what_xml_cannot_hold_is_shown_by_a_sign():
    assert sheets(as_xlsx(column(["a\x00\x1b\ud800\uffff\r\nb"])))["Sheet"][1] == ["a␀␛\ufffd\ufffd\nb"]


def test_text_that_looks_like_excels_own_escape_is_escaped():
    assert load_workbook(io.BytesIO(as_xlsx(column(["_x0041_"])))).active["A2"].value == "_x005F_x0041_"


def test_text_too_long_for_a_cell_shows_that_it_was_cut():
    [text] = sheets(as_xlsx(column(["a" * 40_000])))["Sheet"][1]

    assert len(text) <= 32_767 and text.endswith("a…")


@settings(max_examples=25, deadline=None)
@given(st.lists(st.text(st.characters(exclude_characters="_"), min_size=1), min_size=1))
def test_any_text_comes_back_from_both_formats(texts):
    from_csv = [text for [text] in csv_rows(b"".join(csv_chunks(column(texts))))[1:]]
    from_xlsx = [text for (text,) in load_workbook(io.BytesIO(as_xlsx(column(texts)))).active.values][1:]

    assert from_xlsx == [writable(text) for text in texts]
    assert all(got in (text, f"'{text}") for got, text in zip(from_csv, from_xlsx, strict=True))
    assert not any(text.lstrip().startswith(tuple("=+-@")) for text in from_csv)


@pytest.mark.parametrize(("count", "lengths"), [(0, [1]), (2, [3]), (3, [3, 2]), (5, [3, 3, 2])])
def test_rows_beyond_a_sheets_limit_go_on_in_the_next(monkeypatch, count, lengths):
    monkeypatch.setattr("operations.records.sheets.SHEET_ROWS", 3)

    found = sheets(as_xlsx(column(range(count)))).values()

    assert [len(rows) for rows in found] == lengths
    assert [value for rows in found for [value] in rows[1:]] == list(range(count))


def test_csv_is_sent_before_the_rows_are_all_read():
    rows = iter(range(10_000))
    chunks = csv_chunks(column(rows))

    assert next(chunks) + next(chunks)
    assert next(rows) < 1000
