from argparse import ArgumentParser
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Any, get_args

from django.core.management import BaseCommand

from siding.management.answers import Answer, report
from siding.rules.findings import Finding, Invalid
from siding.rules.formula import Formula, general_norm
from siding.rules.quantities import read_axles, read_number
from siding.rules.text import Text


class Command(BaseCommand):
    help = (
        "Computes the general securing norm of the 1520 mm railways, as a cross-check for a siding's table."
    )
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--axles", required=True)
        parser.add_argument("--gradient", required=True, help="the mean gradient, in ‰")
        parser.add_argument(
            "--formula",
            required=True,
            choices=get_args(Formula),
            help="uniform: wagons of like mass, or shoes under the heavy ones; mixed: any other group",
        )
        parser.add_argument("--oily", action="store_true", help="the rails are oily")
        parser.add_argument("--wind-ms", default="0", help="the speed of the wind, in m/s")
        parser.add_argument("--json", action="store_true", help="print one JSON object")

    def handle(self, *args: Any, **options: Any) -> None:
        report(self, lambda: _answer(options), as_json=options["json"])


def _answer(options: dict[str, Any]) -> Answer:
    readers: dict[str, Callable[[object], Any]] = {
        "axles": read_axles,
        "gradient": partial(_from_zero, most=100),
        "wind_ms": partial(_from_zero, most=120),
    }
    values, findings = {}, []
    for name, read in readers.items():
        try:
            values[name] = read(options[name])
        except Invalid as invalid:
            findings += [each.at(f"--{name.replace('_', '-')}", name) for each in invalid.findings]
    Invalid.raise_for(findings)
    axles, gradient, wind_ms = values.values()
    norm = general_norm(axles, gradient, options["formula"], oily=options["oily"], wind_ms=wind_ms)
    return norm._asdict(), f"downhill: {norm.downhill}\nuphill: {norm.uphill}", []


def _from_zero(typed: object, *, most: int) -> Decimal:
    if not 0 <= (value := read_number(typed)) <= most:
        text = Text("It must be from 0 to %(most)s, not %(value)s.", most=most, value=value)
        raise Invalid(Finding("out_of_range", "", text))
    return value
