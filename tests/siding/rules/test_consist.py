import pytest

from siding.rules.consist import over_limits
from tests.siding.rules.sidings import DEPOT, HARBOUR, LAGEDI, QUARRY, codes, wagons


@pytest.mark.parametrize(
    ("rulebook", "at_the_limit", "over_it", "code"),
    [
        (LAGEDI, wagons(1, "266"), wagons(1, "266.001"), "consist_too_long"),
        (LAGEDI, wagons(1, mass="1500"), wagons(1, mass="1500.001"), "consist_too_heavy"),
        (HARBOUR, wagons(1, "300"), wagons(1, "300.001"), "consist_too_long"),
        (QUARRY, wagons(6, "100", "900"), wagons(7, "1"), "too_many_wagons"),
        (DEPOT, wagons(10), wagons(10) + wagons(1, axles=2), "too_many_axles"),
        (DEPOT, wagons(1, mass="90"), wagons(1, mass="90.001") + wagons(1), "axle_load_too_high"),
    ],
)
def test_a_consist_may_reach_a_limit_but_not_pass_it(rulebook, at_the_limit, over_it, code):
    assert codes(over_limits(rulebook, at_the_limit)) == []
    assert codes(over_limits(rulebook, over_it)) == [code]


@pytest.mark.parametrize(
    "cargo", ["AMMONIA, anhydrous", "жидкого аммиака", "UN1005", "liquefied  gases", "lpg"]
)
def test_forbidden_cargo_is_known_in_any_language_case_or_by_its_code(cargo):
    assert codes(over_limits(DEPOT, wagons(1, cargo=cargo))) == ["forbidden_cargo"]
    assert codes(over_limits(DEPOT, wagons(1, cargo=cargo), entering=False)) == []


@pytest.mark.parametrize("cargo", ["diesel", "100512", "helpgood", ""])
def test_other_cargo_passes(cargo):
    assert codes(over_limits(DEPOT, wagons(1, cargo=cargo))) == []


def test_a_load_without_a_name_is_a_warning_where_some_cargo_is_forbidden():
    assert [finding.severity for finding in over_limits(DEPOT, wagons(1, loaded=True))] == ["warning"]
    assert codes(over_limits(LAGEDI, wagons(1, loaded=True))) == []
