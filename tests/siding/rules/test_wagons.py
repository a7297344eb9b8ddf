import json
from dataclasses import replace
from decimal import Decimal

import pytest

from siding.rules.findings import Invalid
from siding.rules.wagons import Wagon, read_wagon, read_wagon_number
from tests.siding.rules.wagon_lists.offices import read_wagon_list

TYPED = {"number": "2454 8885", "axles": "4", "length_m": "13,92", "gross_t": "23"}
WAGON = Wagon("24548885", 4, Decimal("13.92"), Decimal(23))


def test_a_european_number_is_read_with_its_spaces_and_dash():
    assert read_wagon_number("33 84 4796 100-8") == "338447961008"


@pytest.mark.parametrize(
    ("field", "typed", "code"),
    [
        ("number", "74548885", "wrong_check_digit"),
        ("axles", "5", "impossible_axles"),
        ("length_m", "0", "not_positive"),
        ("length_m", "-1", "not_positive"),
        ("gross_t", "NaN", "not_a_number"),
    ],
)
def test_an_impossible_value_is_named(field, typed, code):
    with pytest.raises(Invalid) as raised:
        read_wagon_list("number;axles;length_m;gross_t\n" + ";".join({**TYPED, field: typed}.values()))
    assert [(f.field, f.code) for f in raised.value.findings] == [(field, code)]


def test_a_list_may_have_semicolons_and_decimal_commas():
    assert read_wagon_list("number;axles;length_m;gross_t\n24548885;4;13,92;23") == (WAGON,)


def test_a_pasted_number_may_hold_a_space():
    assert read_wagon_list("2454 8885 4 13,92 23") == (WAGON,)


def test_a_wagon_stored_without_a_tare_reads_back_and_one_with_it_keeps_it():
    assert "tare_t" not in WAGON.to_stored()
    for wagon in (WAGON, replace(WAGON, tare_t=Decimal("22.5"))):
        assert Wagon.from_stored(json.loads(json.dumps(wagon.to_stored()))) == wagon


def test_a_typed_wagon_is_read_or_each_wrong_field_is_named():
    typed = {"number": "2454 8885", "axles": "4", "length_m": "13,92", "gross_t": "23", "heavy": True}
    assert read_wagon(typed) == Wagon("24548885", 4, Decimal("13.92"), Decimal(23), heavy=True)
    with pytest.raises(Invalid) as raised:
        read_wagon(typed | {"axles": 5, "gross_t": ""})
    assert [finding.field for finding in raised.value.findings] == ["axles", "gross_t"]
