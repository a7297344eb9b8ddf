from types import SimpleNamespace

import pytest

from tests.forms import errors_beside
from tests.operations.pages.screen import Fields, Screen
from tests.railway import NEW, SIX, TWELVE, seen

SEND, ADD = "This is the consist", "Add it to the list"
EXTRA = {"number.new": NEW[0], "axles.new": "8", "length_m.new": "20,24", "gross_t.new": "150"}


@pytest.fixture
def editor(inside):
    return Screen(inside, "shunter", "report_consist/")


def figures(railway, number):
    return next(each for each in railway.movement["consist"] if each["number"] == number)


def test_it_is_one_tap_from_the_shunters_task_before_the_border_too(consented):
    assert '/report_consist/">Something differs' in Screen(consented, "shunter").html
    page = Screen(consented, "shunter", "report_consist/").press("Reverse the whole order", SEND)
    assert consented.movement["state"] == "consented"
    assert "The consist was reported by Demo shunter" in page.part("work")
    assert page.part("work").index(SIX[5]) < page.part("work").index(SIX[0])


def test_wagons_are_moved_struck_and_restored(editor, inside):
    editor.press(f"Move {SIX[0]} up", f"Move {SIX[0]} down", struck=SIX[4:])
    editor.press(f"Move {SIX[3]} up", struck=SIX[5:])
    assert inside.attached() == SIX
    editor.press(SEND)
    assert inside.attached() == [SIX[1], SIX[0], SIX[3], SIX[2], SIX[4]]


def test_a_new_wagon_takes_its_place_and_its_section(editor, inside):
    editor.press(ADD, **EXTRA, place="2", **{"section.new": "9-gate"}).press(SEND)
    assert inside.attached() == [SIX[0], NEW[0], *SIX[1:]]
    assert figures(inside, NEW[0])["length_m"] == 20.24
    assert ("uncouple", "9-gate", NEW[:1]) in inside.steps()


def test_a_standing_wagon_needs_only_its_number(inside):
    inside.stock("9-buffer", TWELVE[:1], buffer=[1], crossing=[2])
    editor = Screen(inside, "shunter", "report_consist/").press(ADD, **{"number.new": TWELVE[0]})
    assert "Recorded as standing in 9-buffer" in editor.words
    editor.press(SEND)
    assert inside.attached() == [*SIX, TWELVE[0]]


def test_a_wagon_that_is_typed_but_not_added_is_shown_before_it_is_sent(editor, inside):
    assert "Added to the list" in editor.press(SEND, **EXTRA).words
    assert inside.attached() == SIX


@pytest.mark.parametrize(
    ("wrong", "said"),
    [
        ({"number.new": "60123450"}, "check digit"),
        ({"number.new": SIX[1]}, "listed twice"),
        ({"number.new": NEW[0], "axles.new": "8"}, f"Wagon {NEW[0]}. Length, m"),
        ({f"axles.{SIX[1]}": "5"}, f"Wagon {SIX[1]}. Axles"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_lost(editor, wrong, said):
    typed = {"struck": SIX[0], f"gross_t.{SIX[2]}": "91,5", f"heavy.{SIX[2]}": "on", **wrong}
    editor.press("Reverse the whole order").press(SEND, **typed)
    assert (editor.status, said in editor.words) == (400, True)
    kept = Fields(editor.form(SEND)[0]).sent
    assert ({name: kept[name][0] for name in typed}, kept["row"]) == (typed, SIX[::-1])


def test_a_change_by_somebody_else_is_shown_and_not_overwritten(editor, inside):
    other = [{"number": SIX[0], "gross_t": 60}, *SIX[1:5]]
    inside.do("owner", "report_consist", wagons=seen(other))
    assert editor.press(SEND, **{f"axles.{SIX[0]}": "6"}).status == 409
    editor.press(SEND)
    assert inside.attached() == SIX[:5]
    assert [figures(inside, SIX[0])[name] for name in ("axles", "gross_t")] == [6, 60]


def test_a_mark_is_put_on_and_taken_off(editor, inside):
    editor.press(SEND, **{f"out_of_gauge.{SIX[0]}": "on"})
    assert figures(inside, SIX[0])["out_of_gauge"]
    Screen(inside, "shunter", "report_consist/").press(SEND, **{f"out_of_gauge.{SIX[0]}": []})
    assert not figures(inside, SIX[0])["out_of_gauge"]


def test_after_the_exit_it_starts_from_the_wagons_that_left(inside):
    inside.do("shunter", "request_exit")
    inside.cleared()
    inside.do("shunter", "cross_border")
    editor = Screen(inside, "carrier", "report_consist/")
    assert "marked as an irregularity" in editor.words
    editor.press(SEND, struck=SIX[0])
    assert inside.attached() == SIX[1:]


@pytest.mark.parametrize("field", ["number.new", f"axles.{SIX[1]}"])
def test_a_mistake_is_said_beside_its_field_in_an_open_fold(editor, field):
    page = editor.press(SEND, **{field: "5"}).html
    assert list(errors_beside(SimpleNamespace(text=page))) == [f"id_{field}"]
    assert (
        page[: page.index(f'id="id_{field}"')].rpartition("<details")[2].partition(">")[0].endswith(" open")
    )
