import json
import re
import tomllib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jsonschema import Draft202012Validator

from siding.rules.checking.format_errors import json_schema
from siding.rules.checking.toml_lines import Lines
from siding.rules.findings import Invalid, errors
from siding.rules.loading import TEMPLATE, accept_rulebook, check_rulebook, parse_rulebook, rulebook_source
from siding.rules.text import Words
from tests.siding.rules.sidings import LAGEDI, MADE_UP, codes

SOURCES = {name: rulebook_source(name) for name in ("lagedi", "sawmill")}
SOURCES |= {path.stem: rulebook_source(str(path)) for path in (TEMPLATE, *sorted(MADE_UP.glob("*.toml")))}
SOURCES["whole template"] = re.sub(r"(?m)^#(?=\S)", "", SOURCES["template"])


def mistyped(name, *changes):
    source = SOURCES[name]
    for right, wrong in changes:
        assert right in source
        source = source.replace(right, wrong, 1)
    return source


def line_of(source, typed):
    return source[: source.index(typed)].count("\n") + 1


@pytest.mark.parametrize("name", SOURCES)
def test_a_sound_rulebook_passes_the_check_and_the_schema(name):
    assert errors(check_rulebook(SOURCES[name])) == []
    Draft202012Validator(json_schema()).validate(tomllib.loads(SOURCES[name]))


def test_the_published_schema_is_the_current_one():
    published = Path(__file__).parents[3] / "docs" / "rulebook.schema.json"
    assert json.loads(published.read_text()) == json_schema(), (
        "harutee rulebook schema > docs/rulebook.schema.json"
    )


def test_the_template_shows_every_key():
    parts = [json_schema(), *json_schema()["$defs"].values()]
    keys = {key for part in parts for key in part["properties"]}
    assert keys - set(re.findall(r"\w+", SOURCES["template"])) == set()


def test_lagedi_is_warned_of_its_box_and_its_short_norm():
    box, norm = check_rulebook(SOURCES["lagedi"])
    assert "takes 33 shoes in strong wind. The box holds 25." in box.message
    assert "9-buffer holds 76 axles, and its norm ends at 68." in norm.message


def texts_in(value):
    if isinstance(value, Words):
        yield value
    elif isinstance(value, tuple) and value[:1] == ("names",):
        return  # A place has one name, unless the rulebook gives more.
    elif isinstance(value, tuple) or hasattr(value, "model_fields_set"):
        for part in value:
            yield from texts_in(part)


def test_every_text_of_lagedi_is_in_three_languages_with_the_same_figures():
    texts = [words.by_language for words in texts_in(LAGEDI)]
    assert len(texts) > 60
    for text in texts:
        assert list(text) == ["en", "et", "ru"]
        en, et, ru = (set(re.findall(r"\d+", written)) for written in text.values())
        assert en == et >= ru >= en - {"8"}, text  # Russian spells out "eight-axle"


@pytest.mark.parametrize(
    ("name", "right", "wrong", "code", "said"),
    [
        ("lagedi", "max_gross_t = 1500", "max_gros_t = 1500", "unknown_key", "Did you mean “max_gross_t”?"),
        ("lagedi", "length_m = 485", "Lenght_m = 485", "unknown_key", "Did you mean “length_m”?"),
        (
            "lagedi",
            'tracks = ["8", "9"]\nnote.en = "The owner',
            'track = "8"\nnote.en = "The owner',
            "unknown_key",
            "“tracks”?",
        ),
        ("stem", 'tracks = ["1", "2"]', 'tracks = ["7", "2"]', "unknown_track", "1, 2"),
        ("lagedi", "[wind]", "[wnid]", "unknown_key", "Did you mean “wind”?"),
        ("lagedi", "to_axles = 16, shoes = 3", "to_axles = 16, shoe = 3", "unknown_key", "norm[3].shoe:"),
        ("quarry", "yard_dispatcher = false", "max_axles = 24", "unknown_key", "under: limits"),
        ("lagedi", "count = 25", 'count = "25"', "wrong_value", "whole number"),
        ("lagedi", "length_m = 485", "length_m = -485", "wrong_value", "above 0"),
        ("lagedi", "length_m = 485", "length_m = nan", "wrong_value", "Write a number"),
        ("lagedi", 'end = "near"', 'end = "gate"', "wrong_value", "near, far"),
        ("lagedi", 'id = "8-gate"', 'id = "8 Gate"', "wrong_value", "small Latin letters"),
        ("lagedi", 'version = "2021.1"', "version = 2021.1", "wrong_value", '"2021.1"'),
        ("lagedi", '"Europe/Tallinn"', '"Europe"', "wrong_value", "not a time zone"),
        ("quarry", "[[tracks]]", "[tracks]", "wrong_value", "[[double brackets]]"),
        ("lagedi", "latitude = 59.40", "latitude = 59,40", "not_toml", "not a comma"),
        ("lagedi", 'mark = "PS"', "mark = “PS”", "not_toml", "straight quotes"),
        ("lagedi", "length_m = 485", "length_m = 485 m", "not_toml", "without its unit"),
        ("lagedi", 'mark = "PS"', "count = 26", "not_toml", "twice"),
        ("lagedi", "from_axles = 12,", "from_axles = 10,", "norm_rows_overlap", "runs to 10"),
        ("quarry", "to_axles = 24", "to_axles = 10", "norm_rows_overlap", "runs to 12"),
        ("lagedi", 'track = "9"', 'track = "7"', "unknown_track", "8, 9"),
        ("lagedi", "starts_at_m = 210", "starts_at_m = 199", "sections_overlap", "200 m"),
        ("paper", '"1041-1052"', '"52-41"', "wrong_value", "“52-41” is not a shoe number"),
        ("paper", '"1041-1052"', '"1-10, 10"', "wrong_value", "“10” is used twice"),
        ("paper", '"1041-1052"', '"0-9"', "wrong_value", "above 0"),
        ("paper", '"1041-1052"', '"1-501"', "wrong_value", "most allowed: 500"),
        ("paper", '"1041-1052"', "[41, 42]", "wrong_value", "in quotes"),
        ("paper", '"Viljasalv"', f'"{"x" * 101}"', "wrong_value", "too long"),
        ("paper", 'mark = "VS"', "hand_brakes = 2", "not_supported", "hand brakes"),
        ("paper", "shoes = 0 }", "shoes = 0, Handbrake = 1 }", "not_supported", "hand brakes"),
        ("quarry", "shoes = 2 }", "shoes = 0 }", "no_shoe", "hand brakes"),
        ("lagedi", 'id = "people_clear"', "id = 'lit'", "repeated_id", "“lit”"),
    ],
)
def test_a_slip_is_reported_once_with_its_line_and_stops_the_loading(name, right, wrong, code, said):
    source = mistyped(name, (right, wrong))
    with pytest.raises(Invalid) as invalid:
        parse_rulebook(source)
    (finding,) = invalid.value.findings
    assert (finding.code, said in finding.message) == (code, True), finding.message
    assert finding.message.startswith(f"Line {line_of(SOURCES[name], right)}, ")


@pytest.mark.parametrize(
    ("name", "right", "wrong", "code"),
    [
        ("lagedi", "from_axles = 12,", "from_axles = 14,", "norm_gap"),
        ("lagedi", "to_axles = 22, shoes = 4", "to_axles = 22, shoes = 2", "shoes_fall"),
        ("lagedi", "capacity_wagons = 18", "capacity_wagons = 19", "capacity_too_large"),
        ("lagedi", "useful_length_m = 265", "useful_length_m = 285", "useful_length_too_long"),
        ("lagedi", "from_m = 205", "from_m = 215", "speed_gap"),
        ("lagedi", "to_m = 485", "to_m = 480", "speed_gap"),
        ("lagedi", "from_m = 205", "from_m = 200", "speeds_overlap"),
        ("lagedi", "starts_at_m = 210", "starts_at_m = 310", "outside_track"),
        ("depot", "at_m = 15", "at_m = 1500", "outside_track"),
    ],
)
def test_a_copying_slip_keeps_a_new_rulebook_out_but_a_stored_one_loads(name, right, wrong, code):
    source = mistyped(name, (right, wrong))
    assert parse_rulebook(source).id == name
    with pytest.raises(Invalid, match=f"^Line {line_of(SOURCES[name], right)}, ") as invalid:
        accept_rulebook(source)
    assert invalid.value.codes == [code]


@pytest.mark.parametrize(
    ("name", "right", "wrong", "code", "severity"),
    [
        ("quarry", "count = 6", "", "missing_key", "error"),
        ("quarry", "format = 1", "format = 2", "unknown_format", "error"),
        ("quarry", "included = true", "", "wind_rule", "error"),
        ("quarry", "included = true", "included = true\nextra_shoes_per_side = 1", "wind_rule", "error"),
        ("depot", ', confirms = "derailers"', "", "check_missing", "error"),
        ("depot", '"representative" }', '"representative", only_in_dark = true }', "check_missing", "error"),
        ("depot", "run_round =", "# ", "no_run_round", "error"),
        ("depot", "to_axles = 28, shoes = 3", "to_axles = 30, shoes = 1", "", ""),
        (
            "depot",
            "to_axles = 40, shoes = 2 }",
            "to_axles = 40, shoes = 5 }",
            "loaded_above_empty",
            "warning",
        ),
        ("quarry", "gradient_permille = 2.5", "gradient_permille = 4.25", "", ""),
        ("quarry", "gradient_permille = 2.5", "gradient_permille = 4.26", "below_formula", "warning"),
        ("quarry", "gradient_permille = 2.5", "gradient_permille = 6.1", "below_formula", "warning"),
        ("quarry", "gradient_permille = 2.5", "gradient_permille = 1", "below_formula", "warning"),
        ("quarry", 'falls_towards = "near"', 'falls_towards = "far"', "below_formula", "warning"),
        ("paper", 'numbers = "1041-1052"', 'numbers = "1-12"\ncount = 12', "wrong_value", "error"),
        ("paper", "length_m = 120", "length_m = 120\ngradient_permille = 1", "below_formula", "warning"),
        ("paper", "length_m = 120", "length_m = 120\ngradient_permille = 1.1", "", ""),
        ("whole template", 'controller = "attended"', 'controller = "crew"', "nobody_attends", "warning"),
        ("whole template", '"attended"', '"unattended"', "unknown_controller", "error"),
        ("quarry", "max_wagons = 6", "", "no_limits", "warning"),
        ("harbour", "at_m = 380", "at_m = 440", "blocked_by_section", "warning"),
    ],
)
def test_what_else_the_check_finds(name, right, wrong, code, severity):
    found = {(each.code, each.severity) for each in check_rulebook(mistyped(name, (right, wrong)))}
    assert found == ({(code, severity)} if code else set())


@pytest.mark.parametrize("typed", ["1-3, 14", "14;1 – 3", "01—03 14", "1..3,14,"])
def test_shoe_numbers_are_read_as_people_type_them(typed):
    shoes = accept_rulebook(mistyped("paper", ("1041-1052", typed))).shoes
    assert (shoes.numbers, shoes.count) == ((1, 2, 3, 14), 4)


@pytest.mark.parametrize(
    ("west", "axles"),
    [
        ("norm = [{ to_axles = 8, shoes = 0 }, ", 2),
        ("loaded_norm = [{ from_axles = 12, to_axles = 20, shoes = 0 }]\nnorm = [", 12),
    ],
)
def test_no_group_is_left_with_no_shoe_on_any_side(west, axles):
    with pytest.raises(Invalid, match=f"A group of {axles} axles would stand with no shoe"):
        parse_rulebook(mistyped("paper", ("norm = [", west)))


def test_a_row_that_allows_for_a_storm_is_compared_with_the_formula_for_a_storm():
    steep = ("length_m = 120", "length_m = 120\ngradient_permille = 2")
    assert check_rulebook(mistyped("paper", steep)) == []
    (short,) = check_rulebook(mistyped("paper", steep, ("shoes = 2 }", "shoes = 3, wind_included = true }")))
    assert "gives 4 shoes, and this row 3. That is for a storm" in short.message


def test_slips_of_every_kind_are_reported_together_in_the_order_of_the_file():
    changes = [
        ("max_gross_t", "max_gros_t"),
        ("count = 25", "count = 0"),
        ("from_axles = 12,", "from_axles = 14,"),
    ]
    found = check_rulebook(mistyped("lagedi", *changes))
    assert codes(found) == ["unknown_key", "wrong_value", "norm_gap"]
    assert found[2].field == "sections[1].sides[1].norm[3]"


def test_no_break_spaces_read_as_spaces():
    found = check_rulebook(SOURCES["lagedi"].replace(" = ", "\xa0=\xa0"))
    assert [each.message for each in found] == [each.message for each in check_rulebook(SOURCES["lagedi"])]


def test_lines_are_found_past_quotes_comments_and_nested_tables():
    source = '''a = """\n[not] = "a table" \\""" # nor a comment\n""""\n"b.c" = 1979-05-27 07:32:00.5 # ]
[[d]]\n[[d]]\n[[d.e]]\nf.'g' = [\n  1.5, # one\n  { h = '=' },\n]'''
    assert tomllib.loads(source)["d"][1]["e"][0]["f"]["g"][1] == {"h": "="}
    paths = [("b.c",), ("d", 1), ("d", 1, "e", 0, "missing"), ("d", 1, "e", 0, "f", "g", 1, "h"), ("not",)]
    assert [Lines(source).of(path) for path in paths] == [4, 6, 7, 10, None]


VALUES = [
    "0",
    "-1",
    "1",
    "1e999",
    "1e-9",
    "inf",
    '""',
    '"x"',
    "true",
    "[]",
    "[1]",
    "[{}]",
    "{}",
    "{ a = 1 }",
    "12:00:00",
]


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(st.sampled_from(["whole template", "depot"]), st.integers(0, 10_000), st.sampled_from(VALUES))
def test_any_value_anywhere_gives_findings_that_can_be_read(name, nth, value):
    spots = list(re.finditer(r'(?<== )("[^"\n]*"|[\w.]+)', SOURCES[name]))
    spot = spots[nth % len(spots)]
    source = SOURCES[name][: spot.start()] + value + SOURCES[name][spot.end() :]
    assert all(finding.message.endswith((".", "?")) for finding in check_rulebook(source))


def test_a_program_can_still_ask_which_sections_lie_before_one():
    assert [each.id for each in LAGEDI.sections_before(LAGEDI.section("8-buffer"))] == ["8-gate"]
