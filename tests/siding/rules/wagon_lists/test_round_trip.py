"""A random consist, written in random forms, reads back as the same consist."""

from dataclasses import replace
from decimal import Decimal

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from siding.rules.findings import errors
from siding.rules.wagon_lists import read_list, text_of_file, write_list
from siding.rules.wagons import Wagon, check_digit
from tests.siding.rules.wagon_lists import offices
from tests.siding.rules.wagon_lists.offices import read_wagon_list

patient = settings(deadline=None, suppress_health_check=list(HealthCheck))
pick = st.sampled_from

HEADINGS = {
    "en": {
        "count": ["No.", "#"],
        "number": ["number", "Wagon no.", "Wagon"],
        "axles": ["Axles", "No. of axles"],
        "length": ["Length", "Wagon length"],
        "gross": ["Gross", "Gross weight"],
        "tare": ["Tare", "Tare mass"],
        "load": ["Load", "Net weight"],
        "cargo": ["Cargo"],
        "extra": ["Load limit, t", "Axle load", "Remarks"],
    },
    "et": {
        "count": ["Jrk", "Nr"],
        "number": ["Vaguni nr", "Vaguninumber"],
        "axles": ["Telgede arv", "Teljed", "Telgi"],
        "length": ["Pikkus", "Vaguni pikkus"],
        "gross": ["Bruto", "Kogukaal", "Täismass"],
        "tare": ["Taara", "Tühikaal", "Omakaal"],
        "load": ["Koorma kaal", "Neto", "Veose mass"],
        "cargo": ["Veos", "Kauba nimetus"],
        "extra": ["Märkused", "Kandevõime (t)"],
    },
    "ru": {
        "count": ["№ п/п", "№"],
        "number": ["Номер вагона", "№ вагона"],
        "axles": ["Осей", "Кол-во осей"],
        "length": ["Длина", "Длина вагона"],
        "gross": ["Брутто", "Вес брутто"],
        "tare": ["Тара", "Масса тары"],
        "load": ["Нетто", "Масса груза"],
        "cargo": ["Груз", "Наименование груза"],
        "extra": ["Примечание", "Грузоподъёмность, т"],
    },
}
LATIN = {"m": "m", "mm": "mm", "conventional": "conv. wagons", "t": "t", "kg": "kg"}
UNITS = {
    "en": LATIN,
    "et": LATIN | {"conventional": "tingvagunit"},
    "ru": {"m": "м", "mm": "мм", "conventional": "усл. ваг.", "t": "т", "kg": "кг"},
}
SIZES = {"m": 1, "mm": Decimal("0.001"), "conventional": 14, "t": 1, "kg": Decimal("0.001")}
# A title, the word for a total, a cargo, and the code page.
WORDS = {
    "en": ("Wagon list 14.12.2026", "Total", 'Timber, "sawn"', "cp1257"),
    "et": ("Vagunite üleandeleht nr 7", "Kokku:", "Põlevkivi; šlakk", "cp1257"),
    "ru": ("Натурный лист от 14.12.2026", "ИТОГО", "Щебень", "cp1251"),
}


@st.composite
def consists(draw):
    serials = st.integers(10**6, 10**7 - 1) | st.integers(10**10, 10**11 - 1)
    wagons = []
    for serial in draw(st.lists(serials, min_size=1, max_size=12, unique=True)):
        tare = Decimal(draw(st.integers(8_000, 60_000))) / 1000
        load = Decimal(draw(st.just(0) | st.integers(1_000, 125_000))) / 1000
        length = Decimal(draw(st.integers(60, 200))) * Decimal("0.14")
        number = f"{serial}{check_digit(str(serial))}"
        wagons.append(
            Wagon(number, draw(pick([2, 4, 6, 8])), length, tare + load, loaded=load > 0, tare_t=tare)
        )
    return tuple(wagons)


def spaced(number):
    if len(number) == 8:
        return f"{number[:4]} {number[4:]}"
    return f"{number[:2]} {number[2:4]} {number[4:8]} {number[8:11]}-{number[11]}"


@st.composite
def tables(draw, *, numbers_as_text):
    """The rows of a list, its language, and the wagons that it should give."""
    wagons, language = draw(consists()), draw(pick(list(HEADINGS)))
    title, total, cargo, _ = WORDS[language]
    masses = draw(pick([["gross"], ["tare", "load"], ["gross", "tare", "load"]]))
    extras = draw(st.lists(pick(["count", "cargo", "extra"]), unique=True))
    fields = draw(st.permutations(["number", "axles", "length", *masses, *extras]))
    units = {"length": draw(pick(["m", "mm", "conventional"]))} | {m: draw(pick(["t", "kg"])) for m in masses}
    case, shape = draw(pick([str, str.upper, str.lower])), draw(pick(["{} ({})", "{}, {}", "{} [{}]", "{}"]))
    point, thousands = draw(pick([(".", ""), (",", ""), (",", " "), (",", "\u00a0")]))
    as_text = numbers_as_text or draw(st.booleans())
    write_number = draw(pick([str, spaced, lambda number: f"{number}.0"])) if as_text else int

    def heading(field):
        name = draw(pick(HEADINGS[language][field]))
        return case(shape.format(name, UNITS[language][units[field]]) if field in units else name)

    def figure(field, among):
        value = sum(
            {"axles": w.axles, "length": w.length_m, "gross": w.gross_t, "tare": w.tare_t}.get(
                field, w.gross_t - w.tare_t
            )
            for w in among
        )
        value = Decimal(value) / SIZES.get(units.get(field), 1)
        return (
            f"{value.normalize():,f}".translate({ord("."): point, ord(","): thousands}) if as_text else value
        )

    def row(among, **words):
        return [words.get(f, "") if f in ("number", *extras) else figure(f, among) for f in fields]

    rows = [*draw(pick([[], [[title]], [[], [title], []]])), [heading(field) for field in fields]]
    for nth, wagon in enumerate(wagons, 1):
        rows += draw(pick([[], [], [[]], [[""] * len(fields)]]))
        rows.append(row([wagon], number=write_number(wagon.number), count=nth, cargo=cargo, extra="70"))
    if draw(st.booleans()):
        rows.append(row(wagons, number=total))
    unknown = {"loaded": False, "tare_t": None} if masses == ["gross"] else {}
    return rows, language, tuple(replace(w, cargo=cargo * ("cargo" in fields), **unknown) for w in wagons)


@settings(patient, max_examples=100)
@given(tables(numbers_as_text=True), st.data())
def test_a_text_file_in_any_form_reads_back_the_same(table, data):
    rows, language, wagons = table
    encodings = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", WORDS[language][3]]
    form = (data.draw(pick(choices)) for choices in (";,\t|", ["\n", "\r\n", "\r"], encodings))
    assert read_wagon_list(text_of_file(offices.delimited(rows, *form), "list")) == wagons


@settings(patient, max_examples=20)
@given(tables(numbers_as_text=False), pick([offices.xlsx, offices.xls, offices.ods]))
def test_a_workbook_in_any_form_reads_back_the_same(table, save):
    rows, _, wagons = table
    assert read_wagon_list(text_of_file(save(rows), "list")) == wagons


@settings(patient, max_examples=60)
@given(consists(), pick([str, spaced]), pick([" ", ", ", "\n", "; ", " ja ", "\n- ", "\t"]))
def test_numbers_in_a_letter_are_found_in_their_order(wagons, write, between):
    letter = f"Tere!\nHomme 15.12.2026 kell 9:30:\n{between.join(write(w.number) for w in wagons)}\nMari"
    assert [entry.number for entry in read_list(letter).entries] == [wagon.number for wagon in wagons]


@settings(patient, max_examples=40)
@given(consists(), st.booleans())
def test_a_list_written_for_amending_reads_back_the_same(wagons, plain):
    known = {"tare_t": None, "loaded": False} if plain else {"cargo": 'Oil; "Total"'}
    wagons = tuple(replace(wagon, **known) for wagon in wagons)
    assert read_wagon_list(write_list(wagons)) == wagons


@settings(patient, max_examples=50, derandomize=True)
@given(tables(numbers_as_text=True), st.data())
def test_a_spoilt_cell_never_loses_a_wagon_unnoticed(table, data):
    rows, _, wagons = table
    row = data.draw(pick([row for row in rows if any(row)]))
    row[data.draw(st.integers(0, len(row) - 1))] = data.draw(pick(["", "?", "xxx", "6012"]))
    listed = read_list(offices.delimited(rows, ";", "\n", "utf-8").decode())
    assert errors(listed.findings()) or len(listed.wagons) == len(wagons)


@settings(patient, max_examples=100)
@given(
    st.lists(st.text(max_size=4) | pick([*'\n;,\t "-.e', "60123452", "4", "13,92", "Kokku", "load", "²"])),
    st.booleans(),
)
def test_any_text_gives_wagons_or_says_why_not(pieces, headed):
    listed = read_list("number;axles;length;tare;load\n" * headed + "".join(pieces).replace("\0", ""))
    assert all(finding.message for finding in listed.findings())
    assert bool(errors(listed.findings())) or len(listed.wagons) == len(listed.entries) > 0
