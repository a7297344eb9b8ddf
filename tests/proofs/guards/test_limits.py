"""The rules at their exact limits, and what a rehearsal refuses."""

from dataclasses import replace
from decimal import Decimal

import pytest

from siding.rules import moves
from siding.rules.consist import oversize
from siding.rules.findings import Refused
from siding.rules.ground import Ground, Group, PlacedShoe
from siding.rules.loading import load_rulebook, parse_rulebook
from siding.rules.loads import gains_load_to_agree
from siding.rules.securing import under_secured
from siding.rules.steps import Step, rehearse
from siding.rules.wagons import Wagon, numbers
from tests.proofs.world import PAPER

LAGEDI = load_rulebook("lagedi")


def wagons(count, length_m=14, first=0):
    return tuple(Wagon(str(first + nth), 4, Decimal(length_m), Decimal(30)) for nth in range(count))


def codes(findings):
    return [finding.code for finding in findings]


def test_a_section_may_be_filled_to_the_centimetre():
    def too_full(length_m):
        return codes(moves.over_capacity(LAGEDI, Ground((Group("8-gate", wagons(1, length_m)),)), "8-gate"))

    assert (too_full("84"), too_full("84.01")) == ([], ["no_room"])


def test_a_consist_that_just_fills_the_headshunt_stays_inside_the_border():
    assert not moves.draw_back_m(LAGEDI, Ground(consist=wagons(1, "7"), worked_in="8-gate"), "9-gate")
    assert moves.draw_back_m(LAGEDI, Ground(consist=wagons(1, "7.01"), worked_in="8-gate"), "9-gate")


@pytest.mark.parametrize(("count", "codes"), [(2, []), (3, ["no_room"])])
def test_a_section_takes_just_its_most_wagons_however_short(count, codes):
    ground = Ground((Group("ramp", wagons(count, 9)),))

    assert [each.code for each in moves.over_capacity(parse_rulebook(PAPER), ground, "ramp")] == codes


def test_goods_that_a_wagon_already_had_are_no_new_load():
    was, rulebook = replace(wagons(1)[0], un_number="1005"), parse_rulebook(PAPER)

    assert not gains_load_to_agree(rulebook, was, was)
    assert gains_load_to_agree(rulebook, was, replace(was, un_number="1005, 1017"))


def test_a_limit_in_conventional_wagons_is_told_as_one():
    assert "19 conventional wagons" in next(oversize(LAGEDI, wagons(20))).message


def test_shoes_count_on_their_own_side_and_lie_under_its_end_wagon():
    group = Group("8-gate", wagons(2))
    gate, crossing = LAGEDI.section("8-gate").sides
    shoes = tuple(moves.shoes_for(Ground(), group, [(gate, 1), (gate, 2), (crossing, 3)]))

    assert shoes[1:] == (PlacedShoe(2, "8-gate", "gate", "1"), PlacedShoe(3, "8-gate", "crossing", "0"))
    assert not any(under_secured(LAGEDI, Ground(shoes=shoes), group, strong_wind=False))


def test_a_group_with_no_norm_is_never_secured():
    assert codes(under_secured(LAGEDI, Ground(), Group("8-gate", wagons(7, 10)), strong_wind=False)) == [
        "no_norm"
    ]


STANDING, OTHER = wagons(2), wagons(1, first=9)


@pytest.mark.parametrize(
    ("step", "code"),
    [
        (Step("couple", "9-gate", ("0", "1")), "wrong_section"),
        (Step("couple", "8-buffer", ("5",)), "way_blocked"),
        (Step("uncouple", "8-buffer", ("9",)), "way_blocked"),
        (Step("uncouple", "8-gate", ("0", "1")), "not_at_far_end"),
    ],
)
def test_a_step_that_cannot_be_made_is_not_planned(step, code):
    groups = Group("8-gate", STANDING), Group("8-buffer", wagons(1, first=5))

    with pytest.raises(Refused) as refused:
        rehearse(LAGEDI, Ground(groups, OTHER, box=tuple(range(1, 26))), step, strong_wind=False)

    assert refused.value.codes == [code]


@pytest.mark.parametrize(
    ("shoes", "coupled_in", "just_coupled", "outcome"),
    [
        (7, "", (), []),
        (3, "8-gate", ("0", "1"), ["not_enough_shoes"]),
        (3, "8-gate", ("0", "1", "9"), ["not_enough_shoes"]),
        (2, "8-gate", ("0", "1", "9"), "refused"),
        (6, "9-gate", ("0", "1", "9"), "refused"),
        (6, "8-gate", ("0",), "refused"),
    ],
)
def test_in_wind_only_what_stays_where_it_stood_may_make_do_with_the_calm_norm(
    shoes, coupled_in, just_coupled, outcome
):
    ground = Ground((), STANDING + OTHER, (), tuple(range(1, shoes + 1)), coupled_in, just_coupled)
    try:
        made = rehearse(LAGEDI, ground, Step("uncouple", "8-gate", numbers(STANDING)), strong_wind=True)
    except Refused:
        assert outcome == "refused"
    else:
        assert codes(made.warnings) == outcome
