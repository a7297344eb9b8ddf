"""Rulebooks, wagons and standing groups for the tests of the rules."""

from dataclasses import replace
from decimal import Decimal
from itertools import count
from pathlib import Path

from siding.rules.ground import Ground, Group
from siding.rules.loading import load_rulebook
from siding.rules.planner.planning import work_out
from siding.rules.steps import Step, rehearse
from siding.rules.wagons import Wagon

MADE_UP = Path(__file__).parents[2] / "rulebooks"
LAGEDI = load_rulebook("lagedi")
QUARRY, DEPOT, HARBOUR = (load_rulebook(str(MADE_UP / f"{n}.toml")) for n in ("quarry", "depot", "harbour"))
SERIAL = count(60_000_000)


def wagons(many, length="13.92", mass="23", axles=4, **marks):
    return tuple(
        Wagon(str(next(SERIAL)), axles, Decimal(length), Decimal(mass), **marks) for _ in range(many)
    )


def group(section, many, **figures):
    return Group(section, wagons(many, **figures))


def standing(*groups, rulebook=LAGEDI, box=None):
    """Each group secured to its calm norm, with `box` shoes left if that is given."""
    ground = Ground(box=tuple(range(1, rulebook.shoes.count + 1)))
    for each in sorted(groups, key=lambda each: -rulebook.section(each.section).starts_at_m):
        step = Step("uncouple", each.section, each.numbers)
        ground = rehearse(rulebook, replace(ground, consist=each.wagons), step, strong_wind=False).after
    return replace(ground, worked_in="", box=ground.box[:box])


def plan(order, *groups, rulebook=LAGEDI, box=None, wind=False):
    ground = replace(standing(*groups, rulebook=rulebook, box=box), consist=order.incoming)
    return work_out(rulebook, ground, order, strong_wind=wind)


def codes(findings):
    return [finding.code for finding in findings]
