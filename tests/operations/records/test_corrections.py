"""The records follow reports of the consist, stray wagons, and entries that were taken back."""

import pytest

from tests.operations.records.files import by_heading, csv_rows
from tests.railway import group, numbers, seen

A, B, C, EXTRA = numbers(2454880, 4)
[NEW] = group("", [EXTRA])["wagons"]


@pytest.fixture
def inside(railway, at):
    at("2026-05-31T23:00+03:00")
    railway.come_in(group("8-buffer", [A, B, C]))
    return railway


def on_hand(railway):
    listed = railway.get("auditor", "sidings/lagedi/wagons/")["wagons"]
    return {each["wagon"]["number"]: each["dwell_h"] for each in listed}


def totals(railway, month="2026-05"):
    total = railway.get("auditor", f"sidings/lagedi/report/?month={month}")["total"]
    return [total[name] for name in ("movements", "wagons_in", "wagons_out", "wagon_hours")]


def actions(railway, query):
    return [each["action"] for each in railway.get("auditor", f"journal/?{query}")["results"]]


def leave(railway):
    railway.work_the_plan()
    railway.do("shunter", "request_exit")
    railway.cleared()
    railway.do("shunter", "cross_border")


def test_a_consist_reported_after_midnight_counts_from_its_crossing(inside, at):
    at("2026-06-01T00:30+03:00")
    inside.do("shunter", "report_consist", wagons=seen([A, NEW]))
    assert on_hand(inside) == {A: 1.5, EXTRA: 1.5}
    assert (totals(inside), totals(inside, "2026-06")) == ([1, 2, 0, 2], [0, 0, 0, 1])


def test_a_report_that_is_taken_back_counts_for_nothing(inside, at):
    inside.do("shunter", "report_consist", wagons=seen([A, NEW]))
    inside.do("shunter", "undo")
    at("2026-06-01T00:00+03:00")
    assert (on_hand(inside), totals(inside)) == ({A: 1, B: 1, C: 1}, [1, 3, 0, 3])
    assert (
        actions(inside, f"wagon={B}")[:2] == actions(inside, f"wagon={EXTRA}") == ["undo", "report_consist"]
    )


def test_an_entry_that_is_taken_back_brought_no_wagons(inside, at):
    at("2026-05-31T23:20+03:00")
    inside.do("shunter", "undo")
    assert (on_hand(inside), totals(inside)) == ({}, [0, 0, 0, 0])
    assert actions(inside, f"wagon={A}")[:2] == ["undo", "cross_border"]


def test_an_exit_that_is_taken_back_took_no_wagons_away(inside, at):
    leave(inside)
    inside.do("owner", "close")
    inside.come_in(collect=[A, B, C])
    leave(inside)
    assert totals(inside)[2] == 3
    inside.do("shunter", "undo")
    at("2026-06-01T00:00+03:00")
    assert (on_hand(inside), totals(inside)) == ({A: 1, B: 1, C: 1}, [2, 3, 0, 3])


def test_a_wagon_that_turns_out_to_have_left_too_went_with_the_crossing(inside, at):
    at("2026-05-31T23:30+03:00")
    leave(inside)
    at("2026-06-01T02:00+03:00")
    inside.do("shunter", "report_consist", wagons=seen([C]))
    assert on_hand(inside) == {A: 3, B: 3}
    assert (totals(inside), totals(inside, "2026-06")) == ([1, 3, 1, 2.5], [0, 0, 0, 4])


def test_a_wagon_that_rolls_away_keeps_its_stay_and_one_that_is_found_begins_one(inside, at, visit):
    leave(inside)
    at("2026-06-01T01:00+03:00")
    inside.on_siding("owner", "report_strays", place="points:101", wagons=seen([C, NEW]), shoes=[9])
    at("2026-06-01T02:00+03:00")
    assert on_hand(inside) == {A: 3, B: 3, C: 3, EXTRA: 1}
    rows = by_heading(csv_rows(visit("/sidings/lagedi/wagons/?download=csv").getvalue()))
    assert [row["Section"] for row in rows] == ["8-buffer", "8-buffer", "Points 101", "Points 101"]
    assert "<td>Points 101</td>" in visit("/sidings/lagedi/wagons/").text
    assert actions(inside, "shoe=9") == actions(inside, f"wagon={EXTRA}") == ["report_strays"]
    inside.on_siding("owner", "report_strays", place="points:101", wagons=seen([C]))
    at("2026-06-01T03:00+03:00")
    assert totals(inside, "2026-06") == [0, 0, 0, 10]


def test_a_shoe_that_a_report_puts_under_another_wagon_is_found_and_exported_with_it(inside, visit):
    inside.do(
        "shunter", "secure", section="8-buffer", wagons=[A, B, C], shoes={"buffer": [1], "crossing": [2]}
    )
    inside.do("shunter", "report_consist", wagons=seen([B, C]))
    inside.do("shunter", "report_consist", wagons=seen([C, B]))
    assert (actions(inside, "shoe=1"), actions(inside, "shoe=2")) == (
        ["report_consist", "secure"],
        ["secure"],
    )
    rows = by_heading(csv_rows(visit("/journal/?download=csv").getvalue()))
    reports = [(A in row["Wagons"], row["Shoes"]) for row in rows if row["Action"] == "report_consist"]
    assert reports == [(True, "PS 1"), (False, "")]
