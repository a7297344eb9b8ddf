import pytest
from django.template.loader import render_to_string

from operations.models import Movement
from operations.movement.visit import Visit
from operations.pages.briefing import briefing
from siding.accounts.models import User
from tests.railway import NEW, SIX, group
from tests.rulebooks import layouts

MORE = """
[[speeds]]
from_m = 0
to_m = 100
speed_kmh = 15
[[speeds]]
from_m = 100
to_m = 500
speed_kmh = 10
tracks = ["1"]
[[speeds]]
from_m = 100
to_m = 400
speed_kmh = 5
tracks = ["2"]
[[speeds]]
from_m = 500
to_m = 1000
speed_kmh = 3
[[hazards]]
text = "A wall"
tracks = ["2"]
at_m = 380
side = "left"
[[hazards]]
text = "A pit"
tracks = ["1"]
at_m = 900
"""
WALL = "On the left, looking inwards: A wall (380 m from the border)"


@pytest.fixture
def ladder(railway, monkeypatch):
    source = layouts.source_of("ladder") + MORE
    monkeypatch.setattr(layouts, "source_of", lambda name: source)
    return layouts.Layout(railway, "ladder")


def briefed(ladder, *deliver):
    ladder.consented(*deliver)
    movement = Movement.objects.get(pk=ladder.railway.movement["id"])
    visit = Visit.of(movement, User.objects.get(username="shunter"))
    told = briefing(visit)
    return (
        [each["zone"].speed_kmh for each in told["speeds"]],
        [each.id for each in told["points"]],
        [str(each.text) for each in told["hazards"]],
        render_to_string("parts/briefing.html", {"briefing": told, "visit": visit}),
    )


def test_the_briefing_leaves_out_what_lies_beyond_the_work(ladder):
    assert briefed(ladder, group("exchange", NEW))[:3] == ([15, 10], ["w1"], [])


def test_the_briefing_follows_the_loop_when_wagons_close_the_straight_way(ladder):
    ladder.stock("exchange", SIX[:2])

    *told, html = briefed(ladder, group("shed", NEW))

    assert told == [[15, 10, 5, 3], ["w1", "w2", "w3", "w4"], ["A wall"]]
    assert html.count(WALL) == 2  # among the hazards, and on the move's way


def test_the_list_counts_moves(ladder):
    *told, html = briefed(ladder, group("stem-end", NEW[:2]), group("exchange", NEW[2:]))

    assert told == [[15, 10, 3], ["w1", "w2", "w3"], ["A pit"]]
    assert "<p>2 moves</p>" in html
