from collections.abc import Iterator

from siding.rules.findings import Finding, Refused
from siding.rules.ground import Ground, Group
from siding.rules.rulebook import Rulebook
from siding.rules.securing import Norm, norm_of, securing_of
from siding.rules.text import Text


def norm_if_any(rulebook: Rulebook, group: Group, *, strong_wind: bool) -> Norm | None:
    try:
        return norm_of(rulebook, group, strong_wind=strong_wind)
    except Refused:
        return None


def shoes_lacking(rulebook: Rulebook, ground: Ground, *, strong_wind: bool) -> int:
    norms = ((group, norm_if_any(rulebook, group, strong_wind=strong_wind)) for group in ground.groups)
    return sum(side.lacking for group, norm in norms for side in securing_of(rulebook, ground, group, norm))


def box_short_for_wind(rulebook: Rulebook, ground: Ground) -> Iterator[Finding]:
    """Said while it is calm, so that the owner can get more shoes in time."""
    lacking = shoes_lacking(rulebook, ground, strong_wind=True)
    if lacking > len(ground.box):
        text = Text(
            "The box would not cover strong wind: the standing groups would need %(lacking)s more, "
            "and it would hold %(free)s. The owner should get more shoes, or leave fewer groups.",
            lacking=lacking,
            free=len(ground.box),
        )
        yield Finding("box_short_for_wind", rulebook.wind.clause, text, "warning")
