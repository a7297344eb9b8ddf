"""The general securing norm of the 1520 mm railways. A cross-check: a siding's table is the authority."""

from decimal import Decimal
from fractions import Fraction
from math import ceil
from typing import Literal, NamedTuple

__all__ = [
    "GENTLE_PERMILLE",
    "LEVEL_PERMILLE",
    "OILY",
    "PER_PERMILLE",
    "STORM_MS",
    "STRONG_MS",
    "Formula",
    "GeneralNorm",
    "general_norm",
]

Formula = Literal["uniform", "mixed"]

# A shoe holds by the weight on it, so light wagons, or ones of unknown mass (`mixed`), need more.
PER_PERMILLE = {"uniform": Fraction(3, 2), "mixed": Fraction(4)}
OILY = Fraction(3, 2)
LEVEL_PERMILLE, GENTLE_PERMILLE = Fraction(1, 2), 1
STRONG_MS, STORM_MS = 15, 21


class GeneralNorm(NamedTuple):
    downhill: int
    uphill: int


def general_norm(
    axles: int,
    gradient_permille: Decimal,
    formula: Formula,
    *,
    oily: bool = False,
    wind_ms: Decimal = Decimal(0),
) -> GeneralNorm:
    gradient = Fraction(gradient_permille)
    for_wind = 7 if wind_ms > STORM_MS else 3 if wind_ms > STRONG_MS else 0
    # On level track wagons may roll either way. On a real slope they roll only down, and uphill needs none.
    if gradient <= LEVEL_PERMILLE and not for_wind:
        return GeneralNorm(1, 1)
    per_200_axles = (PER_PERMILLE[formula] * gradient + 1) * (OILY if oily else 1) + for_wind
    return GeneralNorm(ceil(axles * per_200_axles / 200), 1 if gradient <= GENTLE_PERMILLE else 0)
