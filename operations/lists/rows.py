"""A list's rows as the request page shows them."""

from collections.abc import Iterator, Mapping
from typing import Any

from siding.rules.quantities import quoted
from siding.rules.text import Text, spell
from siding.rules.wagon_lists import Entry, WagonList
from siding.rules.wagon_lists.entries import NEEDED
from siding.rules.wagon_lists.table import LABELS


def shown_rows(listed: WagonList, offers: Mapping[str, Mapping[str, Any]]) -> Iterator[dict[str, Any]]:
    wrong = {problem.line for problem in listed.problems() if problem.finding.severity == "error"}
    for entry in listed.entries:
        offer = offers.get(entry.number, {})
        yield {
            "line": str(entry.line),
            "number": entry.number or quoted(entry.typed_number),
            "wrong": entry.line in wrong or not entry.wagon,
            "figures": [_figure(entry, name, offer) for name in NEEDED],
            "remarks": spell(list(_remarks(entry, offer))),
        }


def _figure(entry: Entry, name: str, offer: Mapping[str, Any]) -> dict[str, str]:
    if name in entry.values:
        return {"kind": "", "text": spell(entry.values[name]) + "*" * (name in entry.filled)}
    if name in offer:
        return {"kind": "offer", "text": str(Text("offer: %(value)s", value=offer[name]))}
    return {"kind": "bad", "text": str(Text("missing") if name in entry.missing else Text("wrong"))}


def _remarks(entry: Entry, offer: Mapping[str, Any]) -> Iterator[object]:
    values = entry.values
    if "loaded" in values:
        yield LABELS["loaded"] if values["loaded"] else Text("empty")
    yield from (LABELS[mark] for mark in ("heavy", "out_of_gauge") if values.get(mark))
    if values.get("un_number"):
        yield Text("UN %(number)s", number=values["un_number"])
    if values.get("cargo"):
        yield values["cargo"]
    if "tare_t" in values:
        yield Text("tare %(mass)s t", mass=values["tare_t"])
    elif "tare_t" in offer:
        yield Text("offer: tare %(mass)s t", mass=offer["tare_t"])
