import io
import json
import zipfile

import openpyxl
import pytest
from django.core.management import call_command

from siding.rules.findings import Invalid
from siding.rules.wagon_lists import read_list, text_of_file
from tests.siding.rules.wagon_lists import offices
from tests.siding.rules.wagon_lists.offices import read_wagon_list

ROWS = [["number", "axles", "length_m", "gross_t"], [60123452, 4, 13.92, 91.5]]


def refusal(raw):
    with pytest.raises(Invalid) as raised:
        text_of_file(raw, "list")
    return raised.value.codes


def zipped(size):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("content.xml", bytes(size))
    return file.getvalue()


@pytest.mark.parametrize("save", [offices.xlsx, offices.xls, offices.ods])
def test_a_message_names_the_row_and_column_that_the_spreadsheet_shows(save):
    rows = [[], [], ["", *ROWS[0]], [], ["", 60123452, 5, 13.92, 91.5]]
    [finding] = read_list(text_of_file(save(rows), "list")).findings()
    assert finding.message.startswith("Line 5, column C “axles”")


def test_the_one_sheet_with_wagons_is_read_and_two_need_a_choice():
    assert len(read_wagon_list(text_of_file(offices.xlsx(Notes=[["Hello"]], Monday=ROWS), "list"))) == 1
    both = offices.xlsx(Monday=ROWS, Tuesday=[ROWS[0], [60234564, 4, 13.92, 23]])
    assert refusal(both) == ["several_sheets"]
    assert read_wagon_list(text_of_file(both, "list", sheet="Tuesday"))[0].number == "60234564"


@pytest.mark.parametrize(
    ("make", "code"),
    [
        (lambda: b"1" * 2_000_001, "file_too_large"),
        (lambda: zipped(20_000_001), "file_too_large"),
        (lambda: offices.xlsx(ROWS * 700), "too_many_rows"),
        (lambda: zipped(10), "unreadable_file"),
        (lambda: offices.xlsx(ROWS)[:900], "unreadable_file"),
        (lambda: offices.xls(ROWS)[:900], "unreadable_file"),
        (lambda: b"%PDF-1.7 60123452", "unreadable_file"),
        (lambda: bytes(range(256)), "unreadable_file"),
    ],
)
def test_a_file_that_is_too_large_or_no_list_is_refused(make, code):
    assert refusal(make()) == [code]


def test_a_cell_in_the_far_corner_does_not_exhaust_the_memory():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 60123452
    book.save(file := io.BytesIO())
    assert refusal(file.getvalue()) == ["unreadable_file"]


def test_the_command_reads_an_estonian_file_and_shows_its_columns(tmp_path, capsys):
    (path := tmp_path / "list.csv").write_bytes(offices.ESTONIAN.encode("cp1257"))
    call_command("consist", "lagedi", str(path))
    assert {"column E “Taara (t)”: tare, t", "gross_t: 114.5"} <= set(capsys.readouterr().out.splitlines())


def test_the_command_sums_bare_numbers_only_with_figures_for_all(tmp_path, capsys):
    (path := tmp_path / "letter.txt").write_text("60123452, 60234564")
    with pytest.raises(SystemExit, match="1"):
        call_command("consist", "lagedi", str(path), "--json", "--axles=4")
    assert [each["field"] for each in json.loads(capsys.readouterr().out)["findings"]] == [
        "length_m",
        "gross_t",
    ]
    call_command("consist", "lagedi", str(path), "--json", "--axles=4", "--length-m=14", "--gross-t=80")
    assert json.loads(capsys.readouterr().out)["gross_t"] == 160
