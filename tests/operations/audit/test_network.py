"""The checker's sweep and the rules' list of ways, held against each other."""

from dataclasses import astuple
from itertools import permutations, product
from random import Random

import pytest

from operations.audit.book import ENDLESS, read_book
from siding.rules.loading import parse_rulebook
from siding.rules.places import meet, spots
from siding.rules.ways import (
    at_the_border,
    best_way,
    border_derailers,
    has_loops,
    in_the_way,
    room_between,
    room_to_change,
    ways_to,
)
from tests.operations.audit.test_book import FILES
from tests.proofs.world import HALT, LOOP
from tests.rulebooks.layouts import source_of
from tests.siding.rules.planner.made_up import layout

DERAILERS_OFF = 'checks = [{ id = "off", text = "They are off", confirms = "derailers" },'
BY_POINTS = 'border = { draw_backs = "by_points" }\n'


def seeded(seed):
    source = layout(Random(seed), tracks=2 + seed % 7)
    return (BY_POINTS if seed % 2 else "border = { headshunt_m = 70 }\n") + source


SOURCES = {
    **{path.stem: path.read_text() for path in FILES},
    "ladder by points": source_of("ladder", draw_backs='"by_points"'),
    "loop a metre too long": LOOP.replace("length_m = 110", "length_m = 111"),
    "crossover": LOOP.replace("length_m = 110", "length_m = 112"),
    "derailers": HALT.replace("checks = [", DERAILERS_OFF)
    + "".join(f'[[derailers]]\nid = "{m}"\nat_m = {m}\ntracks = ["1"]\n' for m in (29, 30)),
    **{f"seed {seed}": seeded(seed) for seed in range(24)},
}


@pytest.fixture(params=SOURCES)
def both(request):
    return read_book(SOURCES[request.param]), parse_rulebook(SOURCES[request.param])


def grounds(rulebook):
    """Occupied places and works: none, and then a few of any kind."""
    rng, every, sections = Random(1), list(spots(rulebook)), list(rulebook.sections_by_id)
    yield set(), ()
    for _ in range(25):
        occupied = {*rng.choices(sections, k=rng.randint(0, 3))}
        occupied |= {each.id for each in rng.choices(every, k=rng.randint(0, 1))}
        yield occupied, rng.choice([(), rng.choice(every).spans])


def test_the_places_agree(both):
    book, rulebook = both
    assert book.network.places == {each.id: [*map(astuple, each.spans)] for each in spots(rulebook)}
    assert book.network.lead == astuple(at_the_border(rulebook))
    assert book.derailers_at_the_border_m == [each.at_m for each in border_derailers(rulebook)]


def test_there_is_a_loop_where_one_run_holds_two_ways(both):
    book, rulebook = both
    runs = {section: book.network.run_to(section) for section in book.sections}
    forks = (len(run) > len(ways_to(rulebook, id)[0].spans) for id, run in runs.items())
    assert has_loops(rulebook) == any(forks)


def test_wagons_and_works_close_the_same_places(both):
    book, rulebook = both
    for occupied, works in grounds(rulebook):
        for place in book.network.places:
            way = best_way(rulebook, place, occupied, works)
            is_free = not in_the_way(rulebook, way, place, occupied)
            assert book.network.is_open(place, occupied) == is_free, (place, occupied)
            is_clear = book.network.is_open(place, occupied, [*map(astuple, works)])
            assert is_clear == (is_free and not meet(works, way.spans)), (place, occupied, works)


def test_the_room_to_change_is_the_most_that_the_open_ways_give(both):
    book, rulebook = both

    def open_ways(place, occupied, works):
        every = ways_to(rulebook, place)
        free = [way for way in every if not in_the_way(rulebook, way, place, occupied)]
        return [way for way in free if not meet(works, way.spans)] or free or every

    for occupied, works in grounds(rulebook):
        ways = {section: open_ways(section, occupied, works) for section in book.sections}
        for last, following in permutations(book.sections, 2):
            rooms = [room_between(rulebook, one, other) for one in ways[last] for other in ways[following]]
            found = book.room_to_change_m(last, following, occupied, [*map(astuple, works)])
            assert found == (ENDLESS if None in rooms else max(rooms)), (last, following, occupied, works)


def test_for_stray_wagons_the_service_counts_on_no_more_room_than_the_checker_allows(both):
    book, rulebook = both
    for last, following in product(book.network.places.keys() - book.sections, book.sections):
        room = room_to_change(rulebook, last, following, (), ())
        assert (ENDLESS if room is None else room) <= book.room_to_change_m(last, following, (), ()), last


def test_the_seeded_layouts_have_loops_in_a_row():
    rulebooks = [parse_rulebook(source) for name, source in SOURCES.items() if name.startswith("seed")]
    assert max(len(ways_to(each, section.id)) for each in rulebooks for section in each.sections) > 2
