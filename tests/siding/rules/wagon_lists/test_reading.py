from decimal import Decimal

import pytest

from siding.rules.findings import Invalid, errors
from siding.rules.wagon_lists import read_for_all, read_list
from tests.railway import numbers
from tests.siding.rules.wagon_lists.offices import read_wagon_list

HEADER = "number;axles;length_m;gross_t\n"
ONE, TWO = "60123452;4;13,92;91,5\n", "60234564;4;13,92;23\n"
FIRST = ("60123452", 4, Decimal("13.92"), Decimal("91.5"))


def figures(text):
    return [(w.number, w.axles, w.length_m, w.gross_t) for w in read_wagon_list(text)]


def found(text):
    return [(p.finding.code, p.line, p.column and p.column.letter) for p in read_list(text).problems()]


@pytest.mark.parametrize(
    "text",
    [
        "6012 3452 4 13,92 91,5",
        "1. 60123452  4  13,92 m  91,5 t",
        "1\t60123452\t4\t13,92\t91,5",
        "60123452,4,13.92,91.5",
        "60123452, 4, 13,92, 91,5",
        "60123452;4;13920;91 500",
        "Vagunid\t14.12.2026\n60123452\t4\t13,92\t91,5",
        "number axles length gross\n6012 3452 4 13,92 91,5\nTotal 4 13,92 91,5",
        "Vaguni nr   Telgi   Pikkus, m   Bruto, t\n6012 3452   4       13,92       91,5",
        "```\n| Wagon | Axles | Length | Gross |\n|---|---|---|---|\n| 60123452 | 4 | 13.92 | 91.5 |\n```",
        "sep=;\n" + HEADER + '="60123452";4.0;13.920000000000002;9.15E+01',
        HEADER + "6.0123452E+07;４;13920 mm;91 500 kg",
        HEADER + "1;2;3;4\n" + ONE + HEADER + ";;;0",
        "Wagon;Axles;Length, mm;Gross, kg\n60,123,452;4;13.920;91,500.00",
        "Vagun;Telgi;Pikkus;Bruto\n;tk;mm;kg\n60123452;4;13920;91500",
        "Вагон;Осей;Длина, м;Масса, т;\n;;;тары;груза\n60123452;4;13,92;23,5;68",
        'Nr;"Vaguni\nnr";Telgi;Усл. длина;Pikkus (m);Bruto\n1;60123452;4;1;13,92;91,5',
        "Nr;Vagun;Telgi;Pikkus;Bruto\n60123452;poolvagun 12-132;4;13,92;91,5",
        "Rolling stock;Axles;Length;Gross\n60123452;4;13,92;91,5",
    ],
)
def test_a_wagon_reads_the_same_however_it_is_written(text):
    assert figures(text) == [FIRST]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (HEADER + ONE + "60234565;4;13,92;23", ("wrong_check_digit", 3, "A")),
        (HEADER + ONE + ";4;12,02;23", ("required", 3, "A")),
        (HEADER + ONE + "torn\n" + TWO, ("not_a_wagon_number", 3, "A")),
        (HEADER + ONE + ONE, ("wagon_listed_twice", 3, "A")),
        (HEADER + ONE + "60234564;4;;23", ("required", 3, "C")),
        (HEADER + ONE + "60234564;4;2026-02-12;23", ("not_a_number", 3, "C")),
        (HEADER + "3.38448E+11;4;13,92;23", ("not_a_wagon_number", 2, "A")),
        (HEADER + ONE + TWO + "Kokku;8;27,84;137,5", ("total_disagrees", 4, "D")),
        (HEADER + ONE + TWO + "Kokku 3 vagunit", ("total_disagrees", 4, None)),
        (ONE + TWO + "Total 8 27,84 100", ("total_disagrees", 3, None)),
        (ONE + HEADER + TWO, ("row_above_header", 1, None)),
        ("number,axles,length_m,gross_t\n60123452,4,13,92,91", ("too_many_values", 2, None)),
        ("number;axles;length;gross;note\n" + ONE[:-1] + ';"open\n' + TWO, ("not_csv", 2, None)),
        ("number;axles;length;gross\n" + ONE + "60234564;4;13,92;23000", ("ambiguous_unit", 3, "D")),
        ("number;axles;length;gross, kg\n" + ONE, ("ambiguous_unit", 2, "D")),
        ("number;axles;условная длина;gross\n" + ONE, ("ambiguous_unit", 2, "C")),
        ("number;axles;length;tare;load\n60123452;4;13,92;23,5;", ("required", 2, "E")),
        ("number;axles;length;tare;weight\n60123452;4;13,92;23,5;68", ("ambiguous_column", 1, "E")),
        ("number;axles;length;gross;tare;load\n60123452;4;13,92;90;23,5;68", ("masses_disagree", 2, "D")),
        ("number;axles;length;gross;bruto\n60123452;4;13,92;90;91", ("repeated_column", 1, "E")),
        ("number;axles;length;gross;heavy\n60123452;4;13,92;90;maybe", ("not_yes_or_no", 2, "E")),
        ("number;axles;length, ft;gross\n60123452;4;45;90", ("required", 2, None)),
        ("number;axles;length;gross;;\n60123452;4;13,92;90;;60234564", ("other_wagons", 2, "F")),
        ("Wagen;Achsen;Gewicht;Länge\n60123452;4;23;13,92", ("no_header", 1, None)),
        ("6012 3452 4 13,92", ("too_few_values", 1, None)),
        ("Vagunid 60123452, 6023456", ("not_a_wagon_number", 1, "A")),
        ("60123452\n6O234564", ("not_a_wagon_number", 2, "A")),
        (HEADER, ("no_wagons", None, None)),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_with_its_line_and_column(text, problem):
    assert problem in found(text)
    with pytest.raises(Invalid) as raised:
        read_wagon_list(text)
    assert problem[0] in raised.value.codes


def test_a_message_names_the_line_the_column_and_both_sums():
    [finding] = read_list(HEADER + ONE + TWO + "Kokku;8;27,84;137,5").findings()
    assert finding.message == "Line 4, column D “gross_t”: The total is 137,5, but the rows add up to 114.5."


@pytest.mark.parametrize(
    "text",
    [
        HEADER + ONE + TWO + ";8;27,84;114,5",
        HEADER + ONE + TWO + "Kokku: 2;8;28;114,5",
        HEADER + ONE + "Итого;4;13,92;91,5\n" + TWO + "Итого;4;13,92;23\nВсего;8;27,84;114,5",
    ],
)
def test_totals_that_agree_pass_without_a_word(text):
    assert (len(figures(text)), found(text)) == (2, [])


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("number;axles;length;gross\n60123452;4;13,92;91500", ("unit_inferred", 1, "D")),
        ("number;axles;length;weight\n" + ONE, ("column_inferred", 1, "D")),
        (HEADER + ONE + "Koostas: Mari;;14.12.2026", ("line_not_read", 3, None)),
        (ONE + "and wagon 60234 too", ("line_not_read", 2, None)),
        (ONE + "Tel 5734 5670", ("line_not_read", 2, None)),
    ],
)
def test_what_was_inferred_or_passed_over_is_said(text, warning):
    assert (figures(text), found(text)) == ([FIRST], [warning])


def test_a_conventional_wagon_is_as_long_as_the_rulebook_says():
    [wagon] = read_wagon_list("Vagun;Telgi;Tingpikkus;Bruto\n60123452;4;1,2;80", Decimal(15))
    assert wagon.length_m == 18


def test_marks_and_cargo_are_read_from_their_columns():
    first, second = read_wagon_list(
        "Вагон;Осей;Длина;Тара;Нетто;Груз;Тяжеловес;Негабаритность\n"
        "60123452;4;13,92;23,5;68;Total 10W;да;Н2200\n60234564;4;13,92;23;порожний;;;Н0000"
    )
    assert (first.loaded, first.cargo, first.heavy, first.out_of_gauge) == (True, "Total 10W", True, True)
    assert (second.loaded, second.cargo, second.heavy, second.out_of_gauge) == (False, "", False, False)


def test_bare_numbers_get_no_figures_until_somebody_gives_them():
    listed = read_list("Tere!\n1) 60123452\n2) 6023 4564\nMari, +372 5000 0001")
    assert [(f.code, f.field) for f in listed.findings()] == [
        ("required", name) for name in ("axles", "length_m", "gross_t")
    ]
    listed.fill(read_for_all({"axles": "4", "length_m": "13,92", "tare_t": "23", "load_t": "60"}))
    assert [(w.gross_t, w.loaded) for w in listed.wagons] == [(83, True)] * 2
    assert not listed.findings()


def test_three_spaced_numbers_are_not_taken_for_two_long_ones():
    listed = read_list("6012 3452 6023 4564 5734 5670")
    assert [entry.number for entry in listed.entries] == ["60123452", "60234564", "57345670"]


def test_a_figure_for_all_rows_fills_gaps_but_hides_nothing():
    listed = read_list(HEADER + "60123452;8;;91,5\n60234564;five;13,92;23")
    listed.fill({"axles": 4, "length_m": Decimal(15)})
    assert [(w.axles, w.length_m) for w in listed.wagons] == [(8, 15)]
    assert [finding.code for finding in errors(listed.findings())] == ["not_a_number"]


@pytest.mark.parametrize(("top", "row"), [(HEADER, "{};4;13,92;80\n"), ("", "{}\n"), ("", "{}, ")])
def test_a_thousand_wagons_are_read_and_one_more_is_refused(top, row):
    rows = [row.format(number) for number in numbers(6000000, 1001)]
    assert len(read_list(top + "".join(rows[:1000])).entries) == 1000
    with pytest.raises(Invalid) as raised:
        read_list(top + "".join(rows))
    assert raised.value.codes == ["too_many_rows"]


def test_decimal_commas_do_not_shift_figures_into_spare_columns():
    header = "number,axles,length,gross,owner,note\n"
    assert found(header + "60123452,4,13,92,81,5,,") == [("too_many_values", 2, None)]
    assert found(header + "60123452,4,14,81,,,") == []


@pytest.mark.parametrize("number", ["6023 456", "6O23456A", "Total 60234564"])
def test_a_wagon_with_a_slip_in_its_number_is_not_taken_for_a_total(number):
    assert ("not_a_wagon_number", 3, "A") in found(f"number;cargo\n60123452;Oil\n{number};Total diesel")


def test_a_second_cargo_column_is_not_dropped_in_silence():
    listed = "number;axles;length;gross;Груз;Наименование груза\n60123452;4;14;81;488161;Аммиак"
    assert found(listed) == [("repeated_column", 1, "F")]
