"""Rule 16, and how far a draw-back may go."""

import pytest

from tests.operations.audit.histories import consist, found, new, strays
from tests.proofs.scenes import (
    ASK_TO_LEAVE,
    BRAKES,
    CROSS,
    DRAW_BACKS,
    GRANT,
    READ_BACK,
    RESUME,
    WHY,
    A,
    B,
    C,
    D,
    answer,
    couple,
    secure,
    stock,
    uncouple,
    works,
)

ON_THE_STEM, IN_MAIN = stock("stem", [B], 2), stock("main", [B], 2)
ON_THE_POINTS = strays(new(C), place="points:2")
GO_ON, PASS = [answer("inside"), RESUME], ("station_master", "grant", WHY)
LONGER = consist(B, new(C))
TOO_FAR = {"draw_back_too_far", "draw_back_not_permitted"}


def pause(section):
    return "shunter", "pause", {"section": section}


REFUSED = {
    "shoes beyond wagons": ("past_the_loop", [ON_THE_STEM, *GO_ON, secure("ramp", [A], 1)], {"way_blocked"}),
    "a cut beyond wagons": (
        *("past_the_loop", [secure("ramp", [A], 1), ON_THE_STEM, *GO_ON, uncouple(A)], {"way_blocked"}),
    ),
    "a coupling beyond wagons": ("shut_in", [couple(A)], {"way_blocked"}),
    "a pause beyond wagons": ("shut_in", [pause("ramp")], {"way_blocked"}),
    "an exit through wagons": ("shut_in", [ASK_TO_LEAVE, GRANT], {"way_blocked"}),
    "a cover through wagons": ("shut_in", [DRAW_BACKS], {"way_blocked"}),
    "going on through wagons": ("let_out", [READ_BACK, ON_THE_STEM, *GO_ON], {"way_blocked"}),
    "going on through more than were passed": (
        *("shut_in", [ASK_TO_LEAVE, PASS, READ_BACK, ON_THE_POINTS, *GO_ON], {"way_blocked"}),
    ),
    "works on the only free side": ("bound_for_ramp", [IN_MAIN, works("loop"), GRANT], {"works_on_the_way"}),
    "a cut too far": ("changing_sides", [LONGER, secure("loop", [B], 2), uncouple(B)], TOO_FAR),
    "a coupling too far": (*("changing_sides", [LONGER, stock("loop", [D], 2), *GO_ON, couple(D)], TOO_FAR),),
    "a pause too far": ("changing_sides", [LONGER, pause("loop")], {*TOO_FAR, "no_room"}),
}


@pytest.mark.parametrize("case", REFUSED)
def test_it_is_refused(scene, case):
    name, steps, codes = REFUSED[case]

    assert set(scene(name).refusal(*steps)) == codes
    assert found() == []


def test_a_draw_back_may_reach_its_limit_and_a_landmark_that_is_not_named(scene):
    story = scene("changing_sides").play(secure("loop", [B], 2), uncouple(B))

    assert (story.movement.steps, found()) == ([], [])


def test_a_cover_names_the_roads_behind_the_consist_too(scene):
    story = scene("dangerous_inside").play(secure("ramp", [A], 50), uncouple(A), DRAW_BACKS)

    assert [step["section"] for step in story.movement.steps] == ["shed"]
    assert "the road at: lane, footpath." in str(story.visit.permission)


def test_a_reason_lets_the_locomotive_out_past_wagons(scene):
    story = scene("shut_in").play(ASK_TO_LEAVE, PASS, READ_BACK, CROSS)

    assert (story.movement.state, found()) == ("left", [])


@pytest.mark.parametrize("news", [IN_MAIN, ON_THE_POINTS, works("main")], ids=["stated", "strays", "works"])
def test_news_of_the_way_stops_a_consist_that_may_be_moving(scene, news):
    assert scene("past_the_loop").play(news).visit.stop


@pytest.mark.parametrize("news", [IN_MAIN, works("main")], ids=["stated", "works"])
def test_it_takes_a_permission_away_although_the_other_side_is_free(scene, news):
    story = scene("bound_for_ramp").play(GRANT, news)

    assert story.movement.state == "consented"
    assert story.play(GRANT, BRAKES, READ_BACK).movement.state == "entry_cleared"
    assert found() == []


def test_steps_that_wagons_have_closed_are_not_kept_for_the_phone(scene):
    story = scene("past_the_loop").play(stock("stem", [B, C], 2))

    assert story.movement.steps == []
    assert "way_blocked" in [finding.code for finding in story.visit.plan.findings]
    story.do("owner", "set_stock", section="stem", groups=[])
    assert story.movement.steps == [{"action": "uncouple", "section": "ramp", "wagons": [A]}]
