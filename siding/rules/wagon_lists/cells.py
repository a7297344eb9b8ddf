"""What one cell says."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal

from siding.rules.findings import Finding, Invalid
from siding.rules.quantities import quoted, read_number
from siding.rules.text import Text
from siding.rules.wagons import UN_PREFIX, read_un_number, read_wagon_number

# The ways in which people group twelve or eight digits in running text. Groups of four always come in pairs.
WAGON_NUMBER = re.compile(
    r"(?<![0-9])(?:\d{12}|\d\d ?\d\d ?\d{4} ?\d{3}[- ]\d|\d\d \d\d \d{4} \d{4}|\d{3} \d{3} \d{3} \d{3}"
    r"|\d{4}[- ]?\d{4}|\d\d \d{3} \d{3}|\d{3}[- ]\d{5}|\d{7}[- ]\d)(?![0-9])"
)
DATE = re.compile(r"\b(?:\d{1,2}[./]\d{1,2}[./](?:\d{4}|\d\d)|\d{4}-\d\d-\d\d)\b")
TIME = re.compile(r"\b\d{1,2}:\d\d(:\d\d)?\b")
# An Estonian mobile number has eight digits too.
PHONE = re.compile(
    r"(?:\+(?=\d{1,3}[ (]|\d{10})"
    r"|\b(?:tel|telefon|phone|mob|mobiil|mobile|gsm|fax|faks|тел|телефон|моб)\b[.: +]{0,4})"
    r"\(?\d[\d ()-]{5,14}\d",
    re.IGNORECASE,
)
GROUPED = re.compile(r"[1-9]\d{0,2}([.,'’])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
NAMED_UN_NUMBER = re.compile(rf"(?<!\w){UN_PREFIX}([0-9]{{4}})(?![0-9])")
INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u202a\u202c\u2060\u00ad"))
FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
PLAIN = INVISIBLE | FULL_WIDTH | dict.fromkeys(map(ord, "\u00a0\u2007\u2009\u202f"), " ")
NOTHING = {"", "-", "–", "—", "?", "n/a", "#n/a", "na", "null"}


@dataclass(frozen=True)
class Unit:
    id: str
    label: Text
    spelling: str
    size: Decimal | None  # in metres or tonnes; the rulebook gives a conventional wagon's
    least: Decimal  # One wagon's figure lies between these, which tells the unit where nothing names it.
    most: Decimal

    @property
    def is_small(self) -> bool:
        return self.size is not None and self.size < 1


def _unit(id: str, label: Text, spelling: str, size: str, least: str, most: str) -> Unit:
    return Unit(id, label, spelling, Decimal(size) if size else None, Decimal(least), Decimal(most))


METRES = _unit("m", Text("m"), r"m|м|met(er|re)s?|meetri\w*|meeter|метр\w*", "1", "5", "99")
MILLIMETRES = _unit("mm", Text("mm"), r"mm|мм|millime\w+|миллиметр\w*", "0.001", "5000", "99000")
CENTIMETRES = _unit("cm", Text("cm"), r"cm|см", "0.01", "500", "4000")
# Railway offices give lengths in conventional wagons too: 1.05 is 14.7 m, where one is 14 m.
CONVENTIONAL = _unit(
    "conventional",
    Text("conventional wagons"),
    r"conv(entional)?|cw|ting(vag\w*|lik\w*)?|tv|усл(овн\w*)?|ув",
    "",
    "0.4",
    "4",
)
TONNES = _unit("t", Text("t"), r"t|т|тн|ton(ne)?s?|tonn(i|ides)?|тонн\w*", "1", "0", "400")
KILOGRAMS = _unit("kg", Text("kg"), r"kgs?|кг|kilo\w*|килограмм\w*", "0.001", "1000", "600000")
LENGTHS, MASSES = (METRES, MILLIMETRES, CENTIMETRES, CONVENTIONAL), (TONNES, KILOGRAMS)

EMPTY = r"empty|tuhi|tuhjalt|пор(ожн\w*)?\.?|пуст\w+"
NO = r"no?|false|0|ei|e|vaar|puudub|нет|ложь"
YES = r"y(es)?|true|1|[xх+✓✔]|j(ah)?|toene|да|истина"
MARKS = {
    "loaded": (rf"{NO}|{EMPTY}", rf"{YES}|loaded|full|laaditud|laetud|koormatud|гр(уж\w*)?\.?"),
    "heavy": (NO, rf"{YES}|heavy|raske\w*|тяжел\w*"),
    # A letter and four digits make the index of an out-of-gauge load's degrees.
    "out_of_gauge": (rf"{NO}|[нh]-?0000", rf"{YES}|[2-6]|[нh]-?\d{{4}}|oog|ebagabariit\w*|негабарит\w*"),
}


def folded(text: str) -> str:
    """Without case and accents, which offices type or leave out as they please."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def trimmed(cell: str) -> str:
    """Without the marks that make a spreadsheet keep digits as text."""
    cell = " ".join(cell.split())
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.strip("'")


def is_blank(cell: str) -> bool:
    return cell.lower() in NOTHING


def unit_named(word: str, units: tuple[Unit, ...]) -> Unit | None:
    return next((unit for unit in units if re.fullmatch(unit.spelling, word)), None)


def wagon_number(cell: str) -> str:
    if scientific := re.fullmatch(r"(\d)[.,](\d+)[eE]\+?(\d{1,2})", cell):
        first, rest, power = scientific.groups()
        if len(rest) < int(power):
            text = Text(
                "The spreadsheet has cut the number to %(typed)s. Format the column as text and save again.",
                typed=quoted(cell),
            )
            raise Invalid(Finding("not_a_wagon_number", "", text))
        cell = f"{first}{rest[: int(power)]}.{rest[int(power) :]}0"
    if GROUPED.fullmatch(cell):
        cell = _ungrouped(cell)
    return read_wagon_number(re.sub(r"(?<=\d)[.,]0+$", "", cell))


def is_wagon_number(cell: str) -> bool:
    try:
        return bool(wagon_number(cell))
    except Invalid:
        return False


def figure(cell: str, units: tuple[Unit, ...] = (), unit: Unit | None = None) -> tuple[Decimal, Unit | None]:
    """The number, and its unit: the cell's own, or else the given one."""
    if DATE.match(cell):
        text = Text(
            "“%(typed)s” is a date. Format the column as numbers and type it again.", typed=quoted(cell)
        )
        raise Invalid(Finding("not_a_number", "", text))
    suffixed = re.fullmatch(r"(.{0,40}\d) ?([^\W\d]+)\.?", cell)
    if suffixed and (own := unit_named(folded(suffixed[2]), units)):
        cell, unit = suffixed[1], own
    # 91,500 is a fraction in tonnes but thousands in kilograms: no wagon is weighed to the gram.
    if GROUPED.fullmatch(cell) and ((unit and unit.is_small) or not re.fullmatch(r"\d+[.,]\d+", cell)):
        cell = _ungrouped(cell)
    if re.fullmatch(r"\d([.,]\d{1,20})?[eE][+-]?0?\d", cell):
        return Decimal(cell.replace(",", ".")), unit
    return read_number(cell), unit


def _ungrouped(cell: str) -> str:
    return cell.replace(next(sign for sign in cell if not sign.isdigit()), "")


def says_empty(cell: str) -> bool:
    return bool(re.fullmatch(EMPTY, folded(cell)))


def says_no(cell: str) -> bool:
    return (is_blank(cell) and cell != "?") or bool(re.fullmatch(rf"{NO}|0+([.,]0+)?", folded(cell)))


def mark(field: str, cell: str) -> bool:
    for value, spelling in zip((False, True), MARKS[field], strict=True):
        if re.fullmatch(spelling, folded(cell)):
            return value
    raise Invalid(Finding("not_yes_or_no", "", Text("Write yes or no, not “%(typed)s”.", typed=quoted(cell))))


def lost_its_zeros(cell: str) -> bool:
    """A spreadsheet shows 0081 as 81. Only explosives, below 0600, begin with a zero."""
    return bool(re.fullmatch(r"[1-5]?[0-9]{2}([.,]0{1,2})?", cell)) and not cell.startswith("0")


def un_number(cell: str) -> str:
    if says_no(cell) or says_empty(cell):
        return ""
    if lost_its_zeros(cell):
        return re.split(r"[.,]", cell)[0].zfill(4)
    # A waybill's line, such as "UN 1203 PETROL, 3, II", unless another number in it may be one too.
    if (named := NAMED_UN_NUMBER.findall(cell)) and not re.search(r"\d{3}", NAMED_UN_NUMBER.sub("", cell)):
        return read_un_number(" ".join(named))
    # As a number is formatted, or as on the orange plate, after the hazard's code: 33/1203.
    whole = re.fullmatch(r"(?:[XxХх]?\d{2,3} ?/ ?)?(\d)[ .,'’]?(\d{3})(?:[.,]0{1,3})?", cell)
    return read_un_number("".join(whole.groups()) if whole else cell)


def without_phones_and_dates(text: str) -> str:
    return TIME.sub(" ", DATE.sub(" ", PHONE.sub(" ", text)))
