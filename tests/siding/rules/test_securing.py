import pytest

from siding.rules.findings import Refused
from siding.rules.ground import Group
from siding.rules.securing import at_least, norm_for, under_secured
from tests.siding.rules.sidings import DEPOT, HARBOUR, LAGEDI, QUARRY, codes, group, standing, wagons

TABLE_2 = {
    ("8-buffer", "buffer"): [(4, 80, 1)],
    ("8-buffer", "crossing"): [(4, 52, 1), (54, 80, 2)],
    ("8-gate", "crossing"): [(4, 24, 1)],
    ("8-gate", "gate"): [(4, 4, 1), (6, 10, 2), (12, 16, 3), (18, 22, 4), (24, 24, 5)],
    ("9-buffer", "buffer"): [(4, 36, 1), (38, 68, 2)],
    ("9-buffer", "crossing"): [(4, 68, 1)],
    ("9-gate", "crossing"): [(4, 24, 1)],
    ("9-gate", "gate"): [(4, 6, 1), (8, 12, 2), (14, 18, 3), (20, 24, 4)],
}


@pytest.mark.parametrize(("wind", "extra"), [(False, 0), (True, 2)])
@pytest.mark.parametrize(("section", "side"), TABLE_2)
def test_every_axle_count_takes_the_shoes_of_table_2(section, side, wind, extra):
    for least, most, shoes in TABLE_2[section, side]:
        for axles in range(least, most + 1, 2):
            norm = norm_for(LAGEDI, LAGEDI.section(section), axles, strong_wind=wind)
            assert norm.shoes_by_side[side] == shoes + extra


@pytest.mark.parametrize(("section", "side"), TABLE_2)
def test_there_is_no_norm_outside_the_table(section, side):
    for axles in (2, TABLE_2[section, side][-1][1] + 2):
        with pytest.raises(Refused, match="no securing norm"):
            norm_for(LAGEDI, LAGEDI.section(section), axles)


def shoes(rulebook, section, axles, **conditions):
    return list(norm_for(rulebook, rulebook.section(section), axles, **conditions).shoes_by_side.values())


@pytest.mark.parametrize("wind", [False, True])
def test_rows_up_to_so_many_axles_with_the_storm_included_take_nothing_for_wind(wind):
    needed = [shoes(QUARRY, "hopper", axles, strong_wind=wind) for axles in (2, 12, 14, 40)]
    assert needed == [[2], [2], [3], [5]]
    with pytest.raises(Refused, match="from 2 to 40"):
        shoes(QUARRY, "hopper", 42)


def test_wind_spares_only_the_row_that_includes_it():
    assert [shoes(DEPOT, "rack", axles, strong_wind=True) for axles in (20, 22)] == [[4, 2], [4, 2]]
    assert [shoes(DEPOT, "rack", axles) for axles in (20, 22)] == [[3, 1], [3, 2]]


def test_wind_by_the_formula_is_rounded_up_on_each_side():
    assert [shoes(HARBOUR, "quay", axles, strong_wind=True) for axles in (28, 30)] == [[2, 2], [3, 3]]


def test_outside_the_loaded_table_the_empty_one_applies():
    assert [shoes(DEPOT, "rack", axles, loaded=True)[0] for axles in (4, 28, 30)] == [1, 1, 2]
    assert shoes(LAGEDI, "8-gate", 24, loaded=True) == [5, 1]


def test_one_empty_wagon_puts_the_group_under_the_empty_norm():
    loaded = group("rack", 4, loaded=True)
    ground, mixed = standing(loaded, rulebook=DEPOT), Group("rack", loaded.wagons + wagons(1))
    assert codes(under_secured(DEPOT, ground, loaded, strong_wind=False)) == []
    assert codes(under_secured(DEPOT, ground, mixed, strong_wind=False)) == ["under_secured"]


@pytest.mark.parametrize(
    ("axles", "wind", "shoes"), [(2, False, (1, 1)), (12, False, (3, 1)), (28, True, (7, 3))]
)
def test_outside_the_table_the_least_is_its_nearest_row(axles, wind, shoes):
    standing_there = Group("8-gate", wagons(axles // 2, axles=2))
    assert tuple(at_least(LAGEDI, standing_there, strong_wind=wind).shoes_by_side.values()) == shoes
