from decimal import Decimal

import pytest

from siding.rules.chainage import read_chainage
from siding.rules.findings import Invalid
from siding.rules.loading import accept_rulebook, check_rulebook
from tests.siding.rules.test_loading import SOURCES, line_of, mistyped


@pytest.mark.parametrize(
    ("written", "metres"),
    [
        ("PK1+92.64", "192.64"),
        (" ПК\xa01 + 92,64 м", "192.64"),
        ("pk 14", "1400"),
        ("3 PK+40", "340"),
        ("km 0.454", "454"),
        ("0,454 км", "454"),
        ("km 12+340", "12340"),
        ("km 12,3+45", "12345"),
        ("12 km 340 m", "12340"),
        ("12 km 3 PK+40", "12340"),
        ("10км ПК7+3 м.", "10703"),
        ("346 км 5 пк 33 м", "346533"),
        ("km 12 PK 10", "13000"),
    ],
)
def test_a_position_is_read_as_papers_write_it(written, metres):
    assert read_chainage(written).metres == Decimal(metres)


@pytest.mark.parametrize(
    "written",
    [
        "PK",
        "PK 1 92",
        "PK1+450",
        "PK 12+050",
        "PK1.5",
        "km 123 pk",
        "1.5 km PK2",
        "20 km PK11",
        "PK1-20",
        "+5 km",
    ],
)
def test_a_position_that_could_be_misread_is_refused(written):
    with pytest.raises(Invalid, match="cannot be read as a position"):
        read_chainage(written)


def test_every_position_becomes_metres_from_the_border():
    book = accept_rulebook(SOURCES["paper"])
    assert book.tracks[1].starts_at_m == book.points[0].at_m == Decimal("157.64")
    assert (book.speeds[0].from_m, book.speeds[0].to_m) == (0, 400)
    assert (book.sections[0].starts_at_m, book.hazards[0].at_m, book.border.landmarks[0].at_m) == (
        265,
        315,
        35,
    )


@pytest.mark.parametrize(
    ("border", "position"),
    [
        ('chainage = "km 5", chainage_runs = "outwards"', '"km 4.770"'),
        ('chainage = "11 km PK10+70"', '"12 km PK3"'),
        ('chainage = "PK7"', "230"),
        ('chainage = "PK7"', '"230"'),
    ],
)
def test_the_paper_may_count_either_way_and_a_plain_number_stays_metres(border, position):
    source = mistyped("inglenook", ("headshunt_m = 100", border), ("= 230", f"= {position}"))
    assert accept_rulebook(source).sections[0].starts_at_m == 230


@pytest.mark.parametrize(
    ("right", "wrong", "said"),
    [
        ('"PK3+50"', '"PK0+10"', "lies 25 m on the wrong side"),
        ('"PK3+50"', '"3+50"', "Put PK or km before"),
        ('"PK3+50"', '"0 km PK3+50"', "cannot be compared"),
        ('"PK3+50"', '"km 900"', "at most 100000"),
        ('at_m = "PK0" }', 'at_m = "PK1" }', "lies 65 m on the wrong side"),
        ('chainage = "PK0+35"', 'chainage = "35"', "cannot be read as a position"),
        ('chainage = "PK0+35"', "chainage = 35", "like PK1+92.64"),
    ],
)
def test_a_wrong_position_is_reported_once_at_its_line(right, wrong, said):
    (finding,) = check_rulebook(mistyped("paper", (right, wrong)))
    assert finding.message.startswith(f"Line {line_of(SOURCES['paper'], right)}, ")
    assert said in finding.message


def test_the_papers_zero_is_never_taken_for_the_border():
    (finding,) = check_rulebook(mistyped("inglenook", ("= 230", '= "PK2+30"')))
    assert "Say where the border lies" in finding.message
