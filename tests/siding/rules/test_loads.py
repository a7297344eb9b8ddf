from dataclasses import replace

import pytest

from siding.rules.consist import over_limits, oversize
from siding.rules.findings import Invalid
from siding.rules.ground import Group
from siding.rules.loads import needs_agreement
from siding.rules.order import Order, Transfer
from siding.rules.rulebook import Cargo, Loads
from siding.rules.wagons import Wagon, numbers, read_un_number
from tests.siding.rules.sidings import LAGEDI, codes, plan, wagons

MARKS = {"heavy": {"heavy": True}, "out_of_gauge": {"out_of_gauge": True}, "dangerous": {"un_number": "1005"}}


def book(**loads):
    return LAGEDI.model_copy(update={"loads": Loads(**loads)})


def tank():
    return wagons(1, un_number="1005")


@pytest.mark.parametrize(
    "typed", ["1005", 1005, "UN 1005", "un1005", "UN-1005", "ООН 1005", "№ ООН 1005", "ÜRO nr 1005"]
)
def test_a_un_number_is_its_four_digits(typed):
    assert read_un_number(typed) == "1005"


@pytest.mark.parametrize(
    ("typed", "read"),
    [(81, "0081"), ("0081", "0081"), ("UN1017 / UN1005;1005", "1005, 1017"), (None, ""), (" ", "")],
)
def test_zeros_are_kept_and_several_numbers_sorted(typed, read):
    assert read_un_number(typed) == read


@pytest.mark.parametrize(
    "typed",
    [
        "105",
        "10055",
        "UN",
        "0000",
        0,
        -105,
        True,
        "yes",
        "١٠٠٥",
        [1005],
        " ".join(map(str, range(1001, 1012))),
    ],
)
def test_anything_else_is_no_un_number(typed):
    with pytest.raises(Invalid) as invalid:
        read_un_number(typed)
    assert invalid.value.codes == ["not_a_un_number"]


def test_a_un_number_is_stored_only_when_set():
    [plain], [dangerous] = wagons(1), tank()
    assert "un_number" not in plain.to_stored() | plain.as_json()
    assert Wagon.from_stored(dangerous.to_stored()) == dangerous


@pytest.mark.parametrize("kind", MARKS)
def test_a_forbidden_load_cannot_come_but_can_leave(kind):
    rulebook, consist = book(**{kind: "forbidden"}, clause="7.1"), wagons(1, **MARKS[kind])
    others = [wagons(1, **marks)[0] for other, marks in MARKS.items() if other != kind]
    [ban] = over_limits(rulebook, (*others, *consist))
    assert (ban.code, ban.clause) == ("forbidden_load", "7.1")
    assert f"brought in: {consist[0].number}." in ban.message
    assert not list(over_limits(rulebook, consist, entering=False))


@pytest.mark.parametrize("kind", MARKS)
def test_only_an_admitted_load_goes_anywhere_without_agreement(kind):
    [wagon] = wagons(1, **MARKS[kind])
    assert needs_agreement(LAGEDI, wagon) == wagon.needs_agreement == (kind != "dangerous")
    found = [needs_agreement(book(**{kind: how}), wagon) for how in ("forbidden", "by_agreement", "admitted")]
    assert found == [True, True, False]


@pytest.mark.parametrize("word", ["UN 1005", "1005", "ООН 1005"])
def test_forbidden_cargo_is_known_by_its_un_number(word):
    rulebook = LAGEDI.model_copy(update={"forbidden_cargo": (Cargo(name="Ammonia", words=(word,)),)})
    [found] = over_limits(rulebook, wagons(1, un_number="1005, 1017") + wagons(1, un_number="1203"))
    assert (found.code, "“UN 1005, 1017”" in found.message) == ("forbidden_cargo", True)


@pytest.mark.parametrize(("between", "found"), [(0, 1), (2, 1), (3, 0)])
def test_the_barrier_counts_from_the_locomotive(between, found):
    consist = wagons(4) + tank() + wagons(between)
    assert codes(oversize(book(barrier_wagons=3), consist)) == ["too_few_barrier_wagons"] * found
    assert not list(oversize(LAGEDI, consist))


def test_the_planner_fetches_the_barrier_wagons_first():
    goods, barrier = Group("8-buffer", tank() + tank()), Group("9-buffer", wagons(2))
    found = plan(
        Order(collect=goods.numbers + barrier.numbers), goods, barrier, rulebook=book(barrier_wagons=2)
    )
    assert (len(found.moves), found.end.consist) == (2, goods.wagons + barrier.wagons)


def test_borrowed_barrier_wagons_are_put_back():
    goods, barrier = Group("8-buffer", tank() + tank()), Group("9-buffer", wagons(12))
    order = Order(move=(Transfer("8-gate", goods.numbers),))
    found = plan(order, goods, barrier, rulebook=book(barrier_wagons=3))
    assert [move[0].step.section for move in found.moves] == ["9-buffer", "8-buffer", "8-gate", "9-buffer"]
    assert found.end.groups_in("9-buffer")[0].numbers == barrier.numbers


def test_a_collection_with_too_few_harmless_wagons_is_refused_for_that():
    standing = Group("8-buffer", tank() + wagons(3))
    [found] = plan(Order(collect=standing.numbers[:3]), standing, rulebook=book(barrier_wagons=3)).findings
    assert (found.code, "Collect more" in found.message) == ("too_few_barrier_wagons", True)


@pytest.mark.parametrize(("dangerous", "tracks"), [("by_agreement", {"8"}), ("admitted", set())])
def test_a_plan_names_the_tracks_of_dangerous_goods_that_need_agreement(dangerous, tracks):
    rulebook, consist = book(dangerous=dangerous), tuple(replace(w, un_number="1203") for w in wagons(2))
    found = plan(Order(deliver=(Group("8-gate", consist),)), rulebook=rulebook)
    assert found.special_loads(rulebook) == {(n, track) for n in numbers(consist) for track in tracks}
