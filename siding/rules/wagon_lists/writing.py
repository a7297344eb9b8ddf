"""Wagons as a list that reads back the same, for a person to change."""

import csv
import io

from siding.rules.text import spell
from siding.rules.wagons import Wagons


def write_list(wagons: Wagons) -> str:
    """The marks for heavy and out-of-gauge loads are left out: a form has fields for them."""
    extras = [
        name for name in ("tare_t", "loaded", "cargo", "un_number") if any(getattr(w, name) for w in wagons)
    ]
    fields, text = ["number", "axles", "length_m", "gross_t", *extras], io.StringIO()
    writer = csv.writer(text, delimiter=";" if extras else " ", lineterminator="\n")
    if extras:
        writer.writerow(fields)
    writer.writerows([_cell(getattr(wagon, name)) for name in fields] for wagon in wagons)
    return text.getvalue().rstrip("\n")


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else spell(value)
