import pytest

from operations.setup.editor.pasted_table import Side, read_table
from siding.rules.findings import Invalid

GATE = Side("gate", "near", ("gate side", "värava pool", "сторона ворот"))
ROAD = Side("crossing", "far", ("crossing side", "ülesõidukoha pool", "сторона переезда"))
PAPER = {"gate": [("4", 1), ("6–10", 2), ("12–16", 3)], "crossing": [("4–16", 1)]}


def read(pasted, *sides, **how):
    norms = read_table(pasted, sides or (GATE, ROAD), **how).norms
    return {side: [(row.span, row.shoes) for row in rows] for side, rows in norms.items()}


@pytest.mark.parametrize(
    "pasted",
    [
        "4\t1\t1\r\n6-10\t2\t1\r\n12–16\t3\t1\r\n",
        "4;1;1\n6 — 10;2;1\n12...16;3;1",
        "4\t6-10\t12-16\n1\t2\t3\n1\t1\t1",
        "4;4;1;1\n6;10;2;1\n12;16;3;1",
        "From;To;Gate;Crossing\n4;4;1;1\n6;10;2;1\n12;16;3;1",
        "Axles;;Shoes;\n;;Gate;Crossing\n4;4;1;1\n6;10;2;1\n12;16;3;1",
        "Teljed;4;6;8;10;12;14;16\nÜlesõidukoha poolt;1;1;1;1;1;1;1\nVärava poolt;1;2;2;2;3;3;3",
        "Нормы закрепления\n№;Число осей;Со стороны переезда;Со стороны ворот;Всего\n"
        "1;4;1;1;2\n2;от 6 до 10;1;2;3\n3;12-16 осей;1;3;4",
        '\t"All\naxles"\tfar end\tnear end\n\n\t4\t1\t1\n\t6 to 10\t1\t2\n\t12\xa0-\xa016\t1\t3\n\t\t\t\n',
    ],
)
def test_one_table_is_read_alike_however_an_office_lays_it_out(pasted):
    assert read(pasted) == PAPER


@pytest.mark.parametrize(
    "pasted",
    ["up to 10;1\nup to 20;2", "до 10\tдо 20\n1\t2", "kuni 10;1\n≤20;2", "Axles, up to;Shoes\n10;1\n20;2"],
)
def test_rows_up_to_a_count_have_no_beginning(pasted):
    assert read(pasted, GATE) == {"gate": [("≤ 10", 1), ("≤ 20", 2)]}


def test_a_dash_or_a_nought_is_no_shoe():
    assert read("4;1;–\n6;1;0\n8;2;1")["crossing"] == [("4–6", 0), ("8", 1)]


def test_a_count_between_two_listed_ones_takes_the_higher_and_that_is_said():
    assert read("4;1\n8;1\n12;2", GATE) == {"gate": [("4–8", 1), ("≤ 12", 2)]}
    assert "next higher" in str(read_table("4;1\n8;1\n12;2", [GATE]).notes[-1])


def test_a_gap_between_ranges_is_not_closed():
    assert read("4-6;1\n12-16;1", GATE) == {"gate": [("4–6", 1), ("12–16", 1)]}


def test_one_side_of_two_is_taken_by_its_heading():
    assert read("Axles;Crossing side\n4-8;1") == {"crossing": [("4–8", 1)]}


def test_it_is_said_which_cells_went_to_which_side():
    assert list(map(str, read_table("4-8;2;1\n10-12;3;1", [GATE, ROAD]).notes)) == [
        "Axles: cells A1:A2.",
        "Shoes on the side “gate”: cells B1:B2.",
        "Shoes on the side “crossing”: cells C1:C2.",
    ]


@pytest.mark.parametrize(
    ("pasted", "said"),
    [
        ("04.Jun;1;1\n12-16;2;1", "Cell A1, “04.Jun”: Write axles like"),
        ("4-6;1;1\nover 6;2;1", "Cell A2, “over 6”"),
        ("4-6;1;1\n8-10;2;", "Cell C2, “”: Write a whole number of shoes"),
        ("4-6;8-10\n1;1,5\n1;1", "Cell B2, “1,5”"),
        ("4-10;1;1\n8-12;2;1", "Cell A2, “8-12”: The row before runs to 10"),
        ("10-4;1;1", "Cell A1, “10-4”: The row runs backwards"),
        ("4;6;1\n8;10;2\n12;14;3", "Cell B1, “6”: That is too many shoes"),
        ("4-6;1\n8-10;2", "Cell B1, “1”: Give one column for each side"),
        ("4-6;1;1;1\n8-10;2;1;1", "Cell A1, “4-6”: Write a whole number of axles"),
        ("Axles;North;South\n4-6;2;1", "Cell B1, “North”: Give one column"),
        ("Axles;Gate;Gate\n4-6;2;1", "Cell C1, “Gate”: Give one column"),
        ("Wagons;Gate;Crossing\n4-6;2;1", "Cell A1, “Wagons”: The table must count axles"),
        ("Axles, from;Gate;Crossing\n4;2;1\n12;3;1", "Cell A1, “Axles, from”"),
        ("Axles;Gate;Gate in wind\n4-6;2;3", "Cell C1, “Gate in wind”: Paste the table for calm"),
        ("Axles;Gate, loaded;Crossing\n4-6;2;1", "Cell B1, “Gate, loaded”: Paste the tables for loaded"),
        ("Гружёные вагоны\n4-6;2;1", "Cell A1, “Гружёные вагоны”: Paste the tables for loaded"),
        ("Axles;Gate;Crossing;Total\n4-6;2;1;4", "Cell D2, “4”: The sides add up to 3"),
        ("4 1 1\n6 2 1", "with tabs or semicolons"),
        ("\t\n", "with tabs or semicolons"),
        (";" * 6000, "too many"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_unclear_is_refused_at_its_cell(pasted, said):
    with pytest.raises(Invalid) as refused:
        read(pasted)
    assert said in str(refused.value)
