"""The limits on what a locomotive may have attached."""

from collections.abc import Iterator

from siding.rules.findings import Finding
from siding.rules.rulebook import Rulebook
from siding.rules.text import Text
from siding.rules.wagons import Wagons, gross_t, length_m


def over_limits(rulebook: Rulebook, consist: Wagons) -> Iterator[Finding]:
    limits = rulebook.limits
    if (length := length_m(consist)) > limits.max_length_m:
        text = Text(
            "The consist is %(length)s m long; the limit is %(limit)s m (%(wagons)s conventional wagons). "
            "The owner or the carrier must take wagons off.",
            length=length,
            limit=limits.max_length_m,
            wagons=limits.max_conventional_wagons,
        )
        yield Finding("consist_too_long", limits.clause, text)
    if (mass := gross_t(consist)) > limits.max_gross_t:
        text = Text(
            "The consist weighs %(mass)s t; the limit is %(limit)s t. "
            "The owner or the carrier must take wagons off.",
            mass=mass,
            limit=limits.max_gross_t,
        )
        yield Finding("consist_too_heavy", limits.clause, text)
