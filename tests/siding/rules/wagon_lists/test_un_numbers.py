import pytest

from siding.rules.findings import Invalid
from siding.rules.wagon_lists import read_for_all, read_list, text_of_file, write_list
from tests.siding.rules.sidings import codes


def listed(heading, cell):
    return read_list(
        f'number;axles;length;gross;{heading}\n60123452;4;13,92;80;"{cell}"\n60234564;4;13,92;23;'
    )


def read(heading, cell):
    found = listed(heading, cell)
    return [wagon.un_number for wagon in found.wagons], codes(found.findings())


@pytest.mark.parametrize(
    "heading",
    [
        "UN",
        "UN No.",
        "un_number",
        "UN-Nr",
        "UN code",
        "UN no. / class",
        "ÜRO nr",
        "URO number",
        "Ohtliku veose ÜRO nr",
        "№ ООН",
        "Номер ООН",
        "Код ООН опасного груза",
    ],
)
def test_the_column_is_known_in_three_languages(heading):
    assert read(heading, "1005") == (["1005", ""], [])


@pytest.mark.parametrize(
    ("cell", "number"),
    [
        (cell, "1005")
        for cell in ("UN1005", "ООН 1005", "1005,0", "1 005", "268/1005", "UN 1005 AMMONIA, 2.3 (8)")
    ]
    + [("0081", "0081"), ("1017\n1005", "1005, 1017"), ("UN 1017, 1005", "1005, 1017")]
    + [(cell, "") for cell in ("-", "ei", "нет", "0")],
)
def test_a_cell_is_read_as_offices_write_it(cell, number):
    assert read("UN", cell) == ([number, ""], [])


def test_zeros_that_a_spreadsheet_dropped_are_put_back_with_a_warning():
    assert read("UN", "81") == (["0081", ""], ["zeros_added"])


@pytest.mark.parametrize("cell", ["yes", "?", "3", "805", "10055", "UN 1005, 101", "1005.5", "14.12.2026"])
def test_a_cell_that_cannot_be_read_keeps_its_wagon_out(cell):
    assert read("UN", cell) == ([""], ["not_a_un_number"])


@pytest.mark.parametrize(("heading", "cell"), [("Dangerous goods", "1005"), ("Remarks", "UN 1005")])
def test_un_numbers_under_another_heading_are_taken_with_a_warning(heading, cell):
    assert read(heading, cell) == (["1005", ""], ["column_inferred"])


@pytest.mark.parametrize(
    ("heading", "cell"), [("Ohtlik veos", "jah"), ("Cargo", "Ammonia, UN 1005"), ("UN class", "3")]
)
def test_danger_that_marks_no_wagon_is_pointed_out(heading, cell):
    assert read(heading, cell) == (["", ""], ["un_number_not_read"])


def test_a_letter_that_names_a_un_number_is_pointed_out():
    assert "un_number_not_read" in codes(read_list("Вагон 60123452, ООН 1005").findings())


def test_other_columns_of_four_digits_mark_nothing():
    assert read("Year built", "1998") == (["", ""], [])


def test_a_number_for_all_rows_fills_only_gaps():
    found = listed("UN", "no")
    found.fill(read_for_all({"un_number": "UN 1203"}))
    assert [wagon.un_number for wagon in found.wagons] == ["", "1203"]


def test_a_written_list_reads_back_the_same():
    wagons = listed("UN", "0081, 1005").wagons
    assert read_list(write_list(wagons)).wagons == wagons


def test_one_stray_byte_does_not_garble_the_heading_unseen():
    raw = "Vagun;ÜRO nr;Veos\n60123452;0081;L".encode() + b"\xf5hkeaine"
    with pytest.raises(Invalid) as invalid:
        text_of_file(raw, "list.csv")
    assert "Line 2 of list.csv is not UTF-8" in invalid.value.findings[0].message
