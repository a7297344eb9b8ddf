import runpy

import pytest
from pydantic import create_model

from siding.rules import consist, rulebook
from siding.rules.consist import LIMITS, Limit, over_limits
from siding.rules.text import Plural, Text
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


def test_every_limit_that_is_passed_is_named_in_order_and_in_its_own_words():
    limits = {
        "max_length_m": 20,
        "max_gross_t": 100,
        "max_wagons": 1,
        "max_axles": 6,
        "max_axle_load_t": 22.5,
    }
    strict = LAGEDI.model_copy(update={"limits": rulebook.Limits(**limits)})
    light, heavy = wagons(1) + wagons(1, mass="90.5")

    assert [each.message for each in consist.oversize(strict, (light, heavy), Text("Cut."))] == [
        "The consist is 27.84 m long; the limit is 20 m. Cut.",
        "The consist weighs 113.5 t; the limit is 100 t. Cut.",
        "The consist has 2 wagons; the limit is 1. Cut.",
        "The consist has 8 axles; the limit is 6. Cut.",
        f"Wagon {heavy.number} weighs 90.5 t; at 22.5 t an axle it may weigh 90 t. Cut.",
    ]


def test_a_limit_can_count_marked_wagons_or_hold_for_each_wagon():
    limits, mixed = rulebook.Limits(max_wagons=2, max_length_m=14), wagons(3, loaded=True) + wagons(1, "14.5")
    loaded = Limit("loaded", "max_wagons", Text("Loaded"), "loaded")
    longest = Limit("long", "max_length_m", Text("Length"), "length_m", per="wagon")

    assert [each.sum for each in loaded.excesses(limits, mixed)] == [3]
    assert list(loaded.excesses(limits, mixed[1:])) == []
    assert [each.number for each in longest.excesses(limits, mixed)] == [mixed[3].number]


def test_a_key_without_a_declaration_is_an_error_at_start_up(monkeypatch):
    wider = create_model("Limits", __base__=rulebook.Limits, max_loaded=(int | None, None))
    monkeypatch.setattr(rulebook, "Limits", wider)

    with pytest.raises(TypeError, match="max_loaded"):
        runpy.run_path(consist.__file__)


def test_a_sentence_that_a_phone_could_not_say_is_an_error_at_start_up():
    limit = Limit("loaded", "max_wagons", Text("Loaded"), "loaded")

    with pytest.raises(TypeError, match="offline"):
        limit(lambda it: Plural("%(count)s wagon", "%(count)s wagons", count=it.sum))
    assert limit not in LIMITS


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
