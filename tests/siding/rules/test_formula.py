from decimal import Decimal

import pytest

from siding.rules.formula import general_norm
from tests.siding.rules.sidings import LAGEDI


@pytest.mark.parametrize(
    ("axles", "gradient", "formula", "oily", "wind", "shoes"),
    [
        (80, "2.5", "mixed", False, "0", (5, 0)),
        (80, "2.5", "uniform", False, "0", (2, 0)),
        (80, "2.5", "mixed", True, "0", (7, 0)),
        (80, "2.5", "mixed", False, "15", (5, 0)),
        (80, "2.5", "mixed", False, "15.1", (6, 0)),  # 4.4 + 1.2, rounded once
        (80, "2.5", "mixed", False, "21", (6, 0)),
        (80, "2.5", "mixed", False, "21.1", (8, 0)),
        (80, "2.5", "mixed", True, "16", (8, 0)),  # oil does not multiply the wind
        (400, "0.5", "mixed", False, "0", (1, 1)),
        (80, "0.5", "mixed", False, "16", (3, 1)),
        (80, "0.51", "mixed", False, "0", (2, 1)),
        (80, "1", "mixed", False, "0", (2, 1)),
        (80, "1.01", "mixed", False, "0", (3, 0)),
        (1000, "2.2", "mixed", False, "0", (49, 0)),  # binary floats make it 50
    ],
)
def test_the_general_norm(axles, gradient, formula, oily, wind, shoes):
    assert general_norm(axles, Decimal(gradient), formula, oily=oily, wind_ms=Decimal(wind)) == shoes


@pytest.mark.parametrize(
    ("section", "side", "gradient"),
    [
        ("8-buffer", "crossing", "0.7"),
        ("8-gate", "gate", "8.5"),
        ("9-buffer", "buffer", "1.1"),
        ("9-gate", "gate", "7.5"),
    ],
)
def test_each_stepped_row_of_lagedi_fits_one_gradient(section, side, gradient):
    for row in LAGEDI.section(section).side(side).norm:
        for axles in (row.from_axles, row.to_axles):
            assert general_norm(axles, Decimal(gradient), "mixed").downhill == row.shoes
