"""Two readings of each rulebook, the checker's and the services', give the same figures."""

from decimal import Decimal
from itertools import product
from pathlib import Path

import pytest

from operations.audit.book import ENDLESS, Wagon, read_book
from siding.rules.findings import Refused
from siding.rules.loading import BUNDLED, parse_rulebook
from siding.rules.places import meet, spots
from siding.rules.securing import norm_for
from siding.rules.ways import at_the_border, ways_to
from tests.proofs.world import HALT, PAPER

TESTS, FOLDERS = Path(__file__).parents[2], ("rulebooks", "proofs")
FILES = sorted(
    [*BUNDLED.glob("*.toml"), *(each for name in FOLDERS for each in (TESTS / name).glob("*.toml"))]
)


@pytest.fixture(params=FILES, ids=lambda path: path.stem)
def both(request):
    source = request.param.read_text()
    return read_book(source), parse_rulebook(source)


def test_the_norms_agree(both):
    book, rulebook = both
    for section, axles, windy, loaded in product(rulebook.sections, range(2, 130, 2), *[(False, True)] * 2):
        try:
            norm = norm_for(rulebook, section, axles, strong_wind=windy, loaded=loaded).shoes_by_side
        except Refused:
            norm = None
        wagon = Wagon("", axles, Decimal(14), Decimal(20), loaded, False)
        assert book.norm(section.id, [wagon], windy=windy) == norm


def test_the_shoes_and_the_landmarks_agree(both):
    book, rulebook = both
    assert book.shoes == {*rulebook.shoes.numbers}
    assert book.cover_reach_m([]) == min((each.at_m for each in rulebook.border.landmarks), default=ENDLESS)


@pytest.mark.parametrize("written", ["7", "41-52", "1-10, 14", "007..009;12 – 13 20", "3…5,8−9"])
def test_runs_of_shoe_numbers_are_read_alike(written):
    source = PAPER.replace("41 – 43, 50", written)
    assert read_book(source).shoes == {*parse_rulebook(source).shoes.numbers}


@pytest.mark.parametrize(
    ("border", "runs", "written", "metres"),
    [
        ("PK0+35", "inwards", "пк 1+92,64", "157.64"),
        ("km 12+340", "outwards", "12.2 km", "140"),
        ("12 km PK3+40", "inwards", "12 км 4 ПК 60 м", "120"),
        ("PK0+35", "inwards", "120.5", "120.5"),
    ],
)
def test_positions_are_read_alike(border, runs, written, metres):
    source = HALT.replace("starts_at_m = 100", f'starts_at_m = "{written}"', 1)
    source += f'[border]\nchainage = "{border}"\nchainage_runs = "{runs}"\n'
    assert read_book(source).network.sections["ramp"].from_m == Decimal(metres)
    assert parse_rulebook(source).section("ramp").starts_at_m == Decimal(metres)


def test_the_room_and_the_way_to_each_section_agree(both):
    book, rulebook = both
    for section, spot in product(rulebook.sections, spots(rulebook)):
        works, lead = book.network.places[spot.id], at_the_border(rulebook)
        on_the_way = book.network.lead.overlaps(works) or not book.network.is_open(section.id, (), works)
        assert on_the_way == all(
            meet(spot.spans, [lead, *way.spans]) for way in ways_to(rulebook, section.id)
        )
        assert book.room_m(section.id) == rulebook.capacity_m(section)
