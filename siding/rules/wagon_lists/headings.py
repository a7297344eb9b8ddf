"""What a column's heading means, in Estonian, Russian or English.

Every word must be known: "axle load" and "load limit" are neither the axles nor the load.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

from siding.rules.wagon_lists.cells import LENGTHS, MASSES, Unit, folded, unit_named

IDEAS = {
    "wagon": r"wagg?ons?|(rail)?cars?|vehicle|vagun(i|id|ite|is)?|vag|ваг(он(а|ы|ов|ах|е)?)?|evn|uic",
    "number": r"numbers?|numbrid|nr|no|num|n|id|номера?|ном",
    "axles": r"axles?|axes|tel[gj](i|e|ed|ede|esid|sus)?|ос(ь|и|еи|ность)",
    "length": r"length|len|pikkus|длин+а|дл",
    "mass": r"mass|weight|wt|kaal|масса|вес",
    "gross": r"gross|brutt?o|брутто|total|kogu|kokku|tais|общ(ая|ии)|полн(ая|ыи)|всего|итого",
    "tare": r"tare|taara|tara|oma|тар[аы]|собственн\w+",
    "empty": r"empty|tuhi|tuhja|пор(ожн\w+)?",
    "load": r"(pay)?load|net|nett?o|koorem|koorma|нетто|загрузка",
    "cargo": r"cargo|goods|freight|commodity|veos|veose|kaup|kauba|last|lasti|груза?",
    "name": r"name|description|type|nimetus|nimi|liik|наименование|название|род",
    "loaded": r"loaded|laaditud|laetud|koormatud|груж\w*",
    "heavy": r"heavy|raske\w*|тяжел\w*",
    "out_of_gauge": r"oog|outofgauge|oversized?|ebagabarii\w+|ulegabarii\w+|негабарит\w*",
    "un": r"un(no|dg|id|code)?|uro|[оo][оo]н",
    "dangerous": r"dangerous|hazard\w*|hazmat|dg|rid|adr|ohtlik\w*|ohu\w*|опасн\w*",
    "class": r"class|klass|класса?|group|grupp|группа",
    "": r"of|in|the|count|qty|pcs|over|buffers|couplers|metric|arv|tk|кол|во|количество|число|шт|в|по|ед",
}
FIELDS = {
    "number": ["number"],
    "axles": ["axles", "axles number"],
    "length_m": ["length", "gross length"],
    "gross_t": ["gross", "gross mass", "loaded mass"],
    "mass": ["mass"],  # of what, the other columns must tell
    "tare_t": ["tare", "tare mass", "empty mass"],
    "load_t": ["load", "load mass", "cargo mass", "cargo load", "cargo load mass"],
    "cargo": ["cargo", "cargo name", "load name"],
    "loaded": ["loaded", "empty loaded"],
}
MEANINGS = {frozenset(ideas.split()): field for field, ways in FIELDS.items() for ideas in ways}
UNITS = {"length_m": LENGTHS, "gross_t": MASSES, "mass": MASSES, "tare_t": MASSES, "load_t": MASSES}
COMPOUND = re.compile(r"(?<=[a-z])(?=kaal\b|mass\b|pikkus\b|arv\b|number\b|nr\b|weight\b)")
SET_PHRASES = {
    r"\bу\. ?в\b": "усл",
    r"koos koormaga|с грузом|with load": "gross",
    r"out.of.gauge": "oog",
    r"по осям (авто)?сцеп\w+": "",
    "#": " nr ",
}


@dataclass(frozen=True)
class Heading:
    field: str = ""
    unit: Unit | None = None
    is_about_danger: bool = False


@lru_cache(maxsize=2048)
def _meaning(heading: str) -> Heading:
    ideas, units = set(), []
    for word in _words(heading):
        if unit := unit_named(word, LENGTHS + MASSES):
            units.append(unit)
        else:
            ideas.add(next((idea for idea, stems in IDEAS.items() if re.fullmatch(stems, word)), "unknown"))
    # "Conventional length, m" is in metres.
    unit = next((each for each in units if each.size), units[0] if units else None)
    field = _field(ideas - {""}, unit)
    if not field and not unit:
        return Heading(is_about_danger=bool(ideas & {"un", "dangerous"}))
    return Heading(field, unit) if not unit or unit in UNITS.get(field, ()) else Heading(unit=unit)


def meaning(heading: str) -> Heading:
    return _meaning(heading) if len(heading) <= 80 else Heading()


def _field(ideas: set[str], unit: Unit | None) -> str:
    if marks := ideas & {"heavy", "out_of_gauge"}:
        return max(marks)
    if "un" in ideas and ("number" in ideas or ideas <= {"un", "cargo", "dangerous", "unknown"}):
        return "un_number"  # Unknown words do not hide it, as they do not hide the other marks.
    if not ideas - {"wagon"}:
        if unit:
            return "length_m" if unit.size is None else ""
        return "number" if ideas else ""
    field = MEANINGS.get(frozenset(ideas - {"wagon"}), "")
    return "load_t" if field == "cargo" and unit else field


def _words(heading: str) -> list[str]:
    plain = folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).replace("№", " nr "))
    for phrase, short in SET_PHRASES.items():
        plain = re.sub(phrase, short, plain)
    return re.findall(r"[^\W_]+", COMPOUND.sub(" ", plain))
