import pytest

from siding.rules.findings import Refused
from siding.rules.loading import load_rulebook
from siding.rules.securing import norm_for

LAGEDI = load_rulebook("lagedi")
TABLE_2 = {
    ("8-buffer", "buffer"): [(4, 80, 1)],
    ("8-buffer", "crossing"): [(4, 52, 1), (54, 80, 2)],
    ("8-gate", "crossing"): [(4, 24, 1)],
    ("8-gate", "gate"): [(4, 4, 1), (6, 10, 2), (12, 16, 3), (18, 22, 4), (24, 24, 5)],
    ("9-buffer", "buffer"): [(4, 36, 1), (38, 68, 2)],
    ("9-buffer", "crossing"): [(4, 68, 1)],
    ("9-gate", "crossing"): [(4, 24, 1)],
    ("9-gate", "gate"): [(4, 6, 1), (8, 12, 2), (14, 18, 3), (20, 24, 4)],
}


@pytest.mark.parametrize(("wind", "extra"), [(False, 0), (True, 2)])
@pytest.mark.parametrize(("section", "side"), TABLE_2)
def test_every_axle_count_takes_the_shoes_of_table_2(section, side, wind, extra):
    for least, most, shoes in TABLE_2[section, side]:
        for axles in range(least, most + 1, 2):
            norm = norm_for(LAGEDI, LAGEDI.section(section), axles, strong_wind=wind)
            assert norm.shoes_by_side[side] == shoes + extra


@pytest.mark.parametrize(("section", "side"), TABLE_2)
def test_there_is_no_norm_outside_the_table(section, side):
    for axles in (2, TABLE_2[section, side][-1][1] + 2):
        with pytest.raises(Refused, match="no securing norm"):
            norm_for(LAGEDI, LAGEDI.section(section), axles)
