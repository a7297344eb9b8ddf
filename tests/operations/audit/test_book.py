"""Two readings of each rulebook, the checker's and the services', give the same figures."""

from decimal import Decimal
from itertools import product
from pathlib import Path

import pytest

from operations.audit.book import Wagon, read_book
from siding.rules.findings import Refused
from siding.rules.loading import BUNDLED, parse_rulebook
from siding.rules.places import meet, spots
from siding.rules.securing import norm_for
from siding.rules.ways import at_the_border, ways_to

FILES = sorted([*BUNDLED.glob("*.toml"), *(Path(__file__).parents[2] / "rulebooks").glob("*.toml")])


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


def test_the_room_and_the_way_to_each_section_agree(both):
    book, rulebook = both
    for section, spot in product(rulebook.sections, spots(rulebook)):
        works, lead = book.network.places[spot.id], at_the_border(rulebook)
        on_the_way = book.network.lead.overlaps(works) or not book.network.is_open(section.id, (), works)
        assert on_the_way == all(
            meet(spot.spans, [lead, *way.spans]) for way in ways_to(rulebook, section.id)
        )
        assert book.room_m(section.id) == rulebook.capacity_m(section)
