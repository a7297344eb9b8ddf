from decimal import Decimal
from itertools import combinations, pairwise, permutations
from random import Random

import pytest
from django.template.loader import render_to_string

from operations.picture.drawing import _drawn, bare_pictures
from siding.rules.ground import Ground, Group
from siding.rules.loading import load_rulebook, parse_rulebook
from siding.rules.wagons import Wagon
from siding.rules.ways import junctions
from tests.railway import SIX
from tests.rulebooks.layouts import source_of
from tests.siding.rules.planner.made_up import HEAD, SIDES, layout

SEEDED = [parse_rulebook(layout(Random(seed), tracks=2 + seed % 5)) for seed in range(150)]


def written(tracks, points, more=""):
    """Tracks as id, start and end; points as position and tracks."""
    parts = [f'[[tracks]]\nid = "{t}"\nstarts_at_m = {a}\nlength_m = {b - a}\n' for t, a, b in tracks]
    parts += (f'[[points]]\nid = "p{n}"\nat_m = {at}\ntracks = {ts}\n' for n, (at, *ts) in enumerate(points))
    section = f'[[sections]]\nid = "s"\ntrack = "{tracks[0][0]}"\nstarts_at_m = 20\nlength_m = 30\n'
    return parse_rulebook(f"{HEAD}{''.join(parts)}{section}sides = {SIDES}\n{more}")


def lines(canvas, style):
    """Each as its corners, along and across."""
    outlines = (path["outline"][1:].split("L") for path in canvas.paths if path["style"] == style)
    return [[canvas.point(*map(int, corner.split())) for corner in outline] for outline in outlines]


def segments(canvas):
    return [(a, b) for line in lines(canvas, "track") for a, b in pairwise(line) if a != b]


def side_of(segment, point):
    (ax, ay), (bx, by) = segment
    return (bx - ax) * (point[1] - ay) - (by - ay) * (point[0] - ax)


def crossings(canvas):
    def parts(one, other):
        return side_of(one, other[0]) * side_of(one, other[1]) < 0

    return sum(parts(a, b) and parts(b, a) for a, b in combinations(segments(canvas), 2))


def fewest_crossings(rulebook):
    def count(order):
        return sum(
            track.starts_at_m < points.at_m < track.ends_at_m
            for points in rulebook.points
            for low, high in [sorted(nth for nth, each in enumerate(order) if each.id in points.tracks)]
            for track in order[low + 1 : high]
        )

    return min(map(count, permutations(rulebook.tracks)))


def label(canvas, text):
    [found] = [each for each in canvas.labels if str(each["text"]) == text]
    return found


def test_every_junction_joins_the_straight_parts_of_its_two_tracks():
    for rulebook in SEEDED:
        for canvas in bare_pictures(rulebook):
            drawn = segments(canvas)
            straight = [(a, b) for a, b in drawn if a[1] == b[1]]
            for points, off, onto in junctions(rulebook):
                [slant] = [
                    (a, b)
                    for a, b in drawn
                    if (a[1], b[1]) == (canvas.rails[off], canvas.rails[onto])
                    and (canvas.along(points.at_m), canvas.rails[points.tracks[0]]) in (a, b)
                ]
                assert all(any(a[1] == y and a[0] <= x <= b[0] for a, b in straight) for x, y in slant)


def test_a_dead_end_has_a_buffer_stop_and_a_loop_has_none():
    loops_seen = 0
    for rulebook in SEEDED:
        loops = {t.id for t in rulebook.tracks if sum(p.tracks[1] == t.id for p in rulebook.points) == 2}
        loops_seen += len(loops)
        for canvas in bare_pictures(rulebook):
            stops = [(a[0], (a[1] + b[1]) // 2) for a, b in lines(canvas, "track buffer")]
            dead_ends = (track for track in rulebook.tracks if track.id not in loops)
            assert stops == [(canvas.along(each.ends_at_m), canvas.rails[each.id]) for each in dead_ends]
    assert loops_seen > 50


def test_no_two_tracks_overlap_and_each_section_lies_on_a_straight():
    for rulebook in SEEDED:
        for canvas in bare_pictures(rulebook):
            straight = [(a[1], a[0], b[0]) for a, b in segments(canvas) if a[1] == b[1]]
            assert len(straight) == len(rulebook.tracks)
            assert all(a[0] != b[0] or a[2] < b[1] for a, b in pairwise(sorted(straight)))
            for (start, rail), (end, _) in lines(canvas, "section"):
                assert any(y == rail and first <= start and end <= last for y, first, last in straight)


def test_lines_cross_only_where_no_order_of_the_tracks_avoids_it():
    for rulebook in SEEDED:
        assert [crossings(canvas) for canvas in bare_pictures(rulebook)] == [fewest_crossings(rulebook)] * 2


def test_a_long_ladder_on_one_stem_has_no_crossing():
    branches = range(1, 20)
    rulebook = written(
        [("0", 0, 1200), *((str(n), 40 * n, 1100) for n in branches)],
        [(40 * n, "0", str(n)) for n in branches],
    )
    assert [crossings(canvas) for canvas in bare_pictures(rulebook)] == [0, 0]


def test_a_crossover_is_a_slant_between_two_tracks_that_both_go_on():
    wide, _ = bare_pictures(written([("a", 0, 910), ("b", 100, 910)], [(100, "a", "b"), (500, "b", "a")]))

    assert lines(wide, "track")[-1] == [(534, 202), (590, 98)]
    assert len(lines(wide, "track buffer")) == 2


def test_tracks_that_lie_one_behind_the_other_share_a_row():
    wide, _ = bare_pictures(parse_rulebook(source_of("ladder")))

    assert wide.rails == {"1": 98, "2": 202, "3": 202, "4": 306}


def test_without_points_each_track_has_its_own_row_as_written():
    wide, _ = bare_pictures(written([("a", 0, 100), ("b", 500, 910)], []))

    assert lines(wide, "track") == [[(0, 98), (134, 98)], [(534, 202), (944, 202)]]


def test_a_landmark_beyond_the_border_is_named_there_with_its_distance():
    wide, upright = bare_pictures(load_rulebook("lagedi"))

    assert label(wide, "← Points 20, 241 m")["x"] < wide.along(0)
    assert 12 <= label(upright, "↑ Points 20, 241 m")["y"] < upright.along(0)


@pytest.mark.parametrize(("side", "way"), [("left", -1), ("right", 1)])
def test_a_hazard_is_marked_where_it_is_on_its_side_looking_inwards(side, way):
    hazard = f'[[hazards]]\ntext = "A wall"\ntracks = ["a"]\nat_m = 25\nside = "{side}"\n'
    wide, upright = bare_pictures(written([("a", 0, 400)], [], hazard))

    assert (label(wide, "⚠ 1")["y"] - wide.rails["a"]) * way > 15
    assert (label(upright, "⚠ 1")["x"] - upright.rails["a"]) * way < -15
    for canvas in (wide, upright):
        assert lines(canvas, "hazard")[0][0] == (canvas.along(25), canvas.rails["a"])


def test_any_rulebook_that_parses_is_drawn_with_all_its_labels_in_the_picture():
    for seed in range(200):
        random, names = Random(seed), "abcde"[: 1 + seed % 5]
        metres = [0, 0, 1, 50, 100, 100, 101, 400, 90_000]
        starts = random.choices(metres, k=len(names))
        tracks = [(t, a, a + random.choice([0.001, 1, 100, 300])) for t, a in zip(names, starts, strict=True)]
        points = [(random.choice(metres), *random.choices(names, k=random.randint(1, 3))) for _ in range(6)]
        hazard = f'[[hazards]]\ntext = "A pit"\ntracks = ["a"]\nat_m = {random.choice(metres)}\n'

        pictures = bare_pictures(written(tracks, points, hazard))

        assert render_to_string("parts/drawing.html", {"pictures": pictures}).count("<svg") == 2
        assert all(0 < each["y"] < canvas.size[1] for canvas in pictures for each in canvas.labels)


@pytest.mark.parametrize(("count", "free"), [(1, "16 m free"), (2, "0 m free")])
def test_a_section_with_its_most_wagons_has_no_room_whatever_its_length(count, free):
    source = f'{HEAD}[[tracks]]\nid = "a"\nlength_m = 400\n[[sections]]\nid = "s"\ntrack = "a"\n'
    rulebook = parse_rulebook(f"{source}starts_at_m = 20\nlength_m = 30\nmax_wagons = 2\nsides = {SIDES}\n")
    wagons = tuple(Wagon(number, 4, Decimal(14), Decimal(80)) for number in SIX[:count])

    assert label(_drawn(rulebook, Ground((Group("s", wagons),)), [], False), free)
