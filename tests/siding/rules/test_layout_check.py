import re
from pathlib import Path

import pytest

from siding.rules.loading import accept_rulebook, check_rulebook, parse_rulebook
from siding.rules.ways import ways_to
from tests.siding.rules.sidings import codes
from tests.siding.rules.test_loading import SOURCES, line_of, mistyped

STEM = SOURCES["stem"]
POINTS = STEM[STEM.index("[[points]]") : STEM.index("[[sections]]")]


@pytest.mark.parametrize(("name", "found"), [("stem", []), ("inglenook", []), ("ladder", ["box_too_small"])])
def test_loops_ladders_and_wagons_on_the_stem_are_no_slips(name, found):
    assert codes(check_rulebook(SOURCES[name])) == found


def test_the_far_points_of_a_loop_name_its_tracks_in_either_order():
    source = mistyped("ladder", ('400\ntracks = ["1", "2"]', '400\ntracks = ["2", "1"]'))
    assert codes(check_rulebook(source)) == ["box_too_small"]


@pytest.mark.parametrize(
    ("source", "line", "said"),
    [
        (STEM + '[[tracks]]\nid = "3"\nlength_m = 90\n', 'id = "3"', "second connection"),
        (STEM + '[[tracks]]\nid = "3"\nstarts_at_m = 60\nlength_m = 90\n', 'id = "3"', "No points lead"),
        (mistyped("stem", ('["1", "2"]', '["2", "1"]')), 'id = "2"', "name first the track"),
        (mistyped("stem", ("\nat_m = 250", "\nat_m = 500")), "at_m = 500", "faces the other way"),
        (
            mistyped("stem", ("\nat_m = 250", "\nat_m = 500"), ('["1", "2"]', '["2", "1"]')),
            "at_m = 500",
            "faces the other way",
        ),
    ],
    ids=["at the border", "unreached", "reversed points", "spur", "spur named first"],
)
def test_a_layout_that_would_be_planned_wrongly_is_kept_out_but_a_stored_one_loads(source, line, said):
    (error,) = (each for each in check_rulebook(source) if each.severity == "error")
    assert (error.code, said in error.message) == ("not_supported", True)
    assert error.message.startswith(f"Line {line_of(source, line)}, ")
    assert parse_rulebook(source).id == "stem"


@pytest.mark.parametrize(
    ("source", "found"),
    [
        (mistyped("stem", (POINTS, "")), "no_points"),
        (SOURCES["quarry"] + '\n[border]\ndraw_backs = "by_points"\n', "no_points"),
        (mistyped("stem", ("\nat_m = 250", "\nat_m = 270")), "points_misplaced"),
        (STEM + '[[points]]\nid = "far"\nat_m = 500\ntracks = ["1"]\n', "points_misplaced"),
        (mistyped("stem", ("length_m = 120", "length_m = 210")), "blocked_by_section"),
        (mistyped("paper", ('"PK3+50"', '"PK5"')), "outside_track"),
        (mistyped("paper", ('"PK0" }', '"PK0" }, { id = "points-7", at_m = 90 }')), "repeated_id"),
    ],
    ids=range(7),
)
def test_a_doubtful_layout_gets_a_warning(source, found):
    assert [(each.code, each.severity) for each in check_rulebook(source)] == [(found, "warning")]


@pytest.mark.parametrize(("loops", "found"), [(6, []), (7, ["too_many_ways"])])
def test_more_ways_than_plans_try_get_a_warning(loops, found):
    source = SOURCES["inglenook"]
    for nth in range(loops):
        source += f'[[tracks]]\nid = "l{nth}"\nstarts_at_m = {130 + nth * 10}\nlength_m = 5\n'
        for at_m in (130 + nth * 10, 135 + nth * 10):
            source += f'[[points]]\nid = "at{at_m}"\nat_m = {at_m}\ntracks = ["1", "l{nth}"]\n'
    assert codes(check_rulebook(source)) == found


def test_the_manuals_loop_and_ladder_can_be_copied_as_it_stands():
    manual = (Path(__file__).parents[3] / "docs" / "rulebooks.md").read_text()
    source = re.search(r"```toml\n(format = 1.*?)```", manual, re.S)[1]
    assert check_rulebook(source) == []
    assert [way.spans[1].track for way in ways_to(accept_rulebook(source), "quay")] == ["3", "2"]
