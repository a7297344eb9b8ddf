import pytest

from siding.rules.loading import load_rulebook
from siding.rules.places import meet, spots
from siding.rules.ways import at_the_border, ways_to

LEAD = {"approach:101", "points:101", "siding:all"}


@pytest.mark.parametrize(
    ("siding", "sections", "passed"),
    [
        ("lagedi", [], LEAD),
        ("lagedi", ["8-gate"], LEAD | {"track:8", "gate:entrance", "8-gate"}),
        ("lagedi", ["9-buffer"], LEAD | {"track:9", "gate:entrance", "9-gate", "crossing:road", "9-buffer"}),
        (
            "sawmill",
            ["silo"],
            {
                "siding:all",
                "crossing:lane",
                "approach:1",
                "points:1",
                "approach:2",
                "points:2",
                "track:c",
                "silo",
            },
        ),
    ],
)
def test_a_way_passes_these_places_and_no_others(siding, sections, passed):
    rulebook = load_rulebook(siding)
    way = [at_the_border(rulebook), *(span for each in sections for span in ways_to(rulebook, each)[0].spans)]
    assert {spot.id for spot in spots(rulebook) if meet(spot.spans, way)} == passed
