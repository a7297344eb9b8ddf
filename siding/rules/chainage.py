"""Positions as a paper gives them, in pickets of 100 m or in kilometres from a zero of its own."""

import re
from dataclasses import dataclass
from decimal import Decimal

from siding.rules.findings import Finding, Invalid
from siding.rules.quantities import quoted
from siding.rules.text import Text

UNIT = re.compile("km|pk|км|пк", re.IGNORECASE)
KM, PICKET = r"([0-9]{1,5}(?:\.[0-9]{1,6})?)(?![0-9.])", "([0-9]{1,5})(?![0-9.])"
# Without its plus, only a unit between them and one after it tell the metres from the picket.
CHAINAGE = re.compile(
    rf"(?:km\.? ?{KM}|{KM} ?km\.?)? ?(?:pk\.? ?{PICKET}|{PICKET} ?pk\.?)?"
    r"(?:(?: ?\+ ?|(?<=[km]) ?(?=[0-9.]+ ?m))([0-9]{1,3}(?:\.[0-9]{1,6})?)(?: ?m\.?)?)?"
)


@dataclass(frozen=True)
class Chainage:
    written: str
    metres: Decimal
    # “12 km 3 PK” is 12,300 m on one railway and 11,200 m on another. Between two such, that cancels.
    has_both: bool

    def beyond(self, zero: "Chainage") -> Decimal:
        if self.has_both != zero.has_both:
            text = Text(
                "“%(typed)s” and the border's “%(border)s” cannot be compared: railways count pickets "
                "within a kilometre from 0 or from 1. Give both with kilometre and picket, or neither.",
                typed=quoted(self.written),
                border=quoted(zero.written),
            )
            raise Invalid(Finding("wrong_value", "", text))
        return self.metres - zero.metres


def is_chainage(written: object) -> bool:
    return isinstance(written, str) and bool(UNIT.search(written))


def read_chainage(written: str) -> Chainage:
    plain = " ".join(written.casefold().translate(str.maketrans("кмп,", "kmp.")).split())
    found = CHAINAGE.fullmatch(plain)
    if found and is_chainage(plain):
        km, picket, metres = found[1] or found[2], found[3] or found[4], found[5] or "0"
        # In French papers “PK 1+450” is a kilometre point, so three digits are never taken for a picket's.
        overruns = picket and len(metres.partition(".")[0]) > 2
        if not overruns and not (km and picket and ("." in km or int(picket) > 10)):
            total = Decimal(km or 0) * 1000 + Decimal(picket or 0) * 100 + Decimal(metres)
            return Chainage(written, total, bool(km and picket))
    text = Text(
        "“%(typed)s” cannot be read as a position. Write it like PK1+92.64, km 0.454, km 12+340 or "
        "12 km PK3+40. A picket is 100 m.",
        typed=quoted(written),
    )
    raise Invalid(Finding("wrong_value", "", text))
