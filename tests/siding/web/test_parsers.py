"""Whatever our own parsers are given, they give a value or a finding."""

import io
import json
import re
from decimal import Decimal

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from crossings.description import crossing_source, parse_crossing
from crossings.design.inputs import INPUTS, read_design
from operations.commands import bodies
from operations.records import filters
from operations.services.catalogue import ACTIONS
from operations.services.fields import WagonBody
from operations.services.weather_feed import UnreadableFeed, observations, strongest_near
from siding.rules.findings import Invalid
from siding.rules.loading import parse_rulebook, rulebook_source
from siding.rules.wagons import READERS
from siding.web.bodies import read as read_body
from siding.web.parsers import ExactJSONParser
from tests.access.awkward import DEPTH, SEED, TEXTS, VALUES
from tests.access.table import DESIGN

texts = st.sampled_from(TEXTS) | st.text(st.characters(), max_size=20)
values = st.recursive(
    st.sampled_from(VALUES) | texts | st.integers() | st.floats(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(texts, inner, max_size=3),
    max_leaves=5,
)
TOML = ["true", "-1", "0", "1e400", "nan", "inf", "9" * 5000, str(2**63), "[]", "{}", "[[]]", "1979-05-27"]
TOML += ['""', '"\\u0000"', '"x"', f'"{"x" * 300}"', "[" * 2000, "1e-400", "07:32:00", "0x" + "f" * 5000]


def seeded(*strategies, examples=60):
    quick = settings(max_examples=examples * DEPTH, deadline=None, database=None)
    return lambda test: seed(SEED)(quick(given(*strategies)(test)))


def read_or_refused(read, *given):
    """None for a refusal, whose findings must then be fit to send."""
    try:
        return read(*given)
    except Invalid as invalid:
        assert invalid.findings and all(finding.message.encode() for finding in invalid.findings)
        return None


def parse(raw):
    return ExactJSONParser().parse(io.BytesIO(raw))


@seeded(st.binary() | values.map(lambda value: json.dumps(value).encode()))
def test_a_json_body_holds_nothing_that_cannot_be_stored(raw):
    written = json.dumps(read_or_refused(parse, raw), ensure_ascii=False, default=str)
    assert b"\\u0000" not in written.encode().replace(b"\\\\", b"")


@pytest.mark.parametrize(
    ("most", "make"),
    [(20, lambda count: b"[" * count + b"]" * count), (49_999, lambda count: str([0] * count).encode())],
)
def test_levels_and_values_are_limited(most, make):
    assert parse(make(most))
    for count in (most + 1, 100_000):
        with pytest.raises(Invalid) as refused:
            parse(make(count))
        assert refused.value.codes == ["too_intricate"]


def test_an_unstorable_character_is_refused_with_its_place():
    with pytest.raises(Invalid, match=r"deliver\[0\].section: The character U\+D800"):
        parse(b'{"deliver": [{"section": "\\ud800"}]}')


BODIES = [*dict.fromkeys(each.body for each in ACTIONS.values()), bodies.CreateBody, WagonBody]


@seeded(st.sampled_from(BODIES), st.data(), examples=150)
def test_any_fields_of_any_command(body, data):
    sent = data.draw(st.dictionaries(st.sampled_from(list(body().fields)), values))
    read_or_refused(lambda: read_body(body, parse(json.dumps(sent).encode())))


@seeded(st.sampled_from(list(READERS)), values | st.decimals(), examples=200)
def test_a_wagons_figure_is_positive_or_refused(name, typed):
    figure = read_or_refused(READERS[name], typed)
    assert figure is None or name == "number" or 0 < figure <= 10_000


@seeded(st.decimals("0.001", 1000, places=3), st.sampled_from(".,"))
def test_a_measure_reads_back_with_either_decimal_mark(length_m, mark):
    assert READERS["length_m"](str(length_m).replace(".", mark)) == length_m


@seeded(st.dictionaries(st.sampled_from(list(filters.JournalQuery().fields)), texts))
def test_any_journal_filter(typed):
    read_or_refused(filters.read, filters.JournalQuery, typed)


@seeded(st.dictionaries(st.sampled_from([each.name for each in INPUTS]), texts, max_size=2))
def test_any_figure_of_a_crossings_design(typed):
    read_or_refused(read_design, DESIGN | typed)


@pytest.mark.parametrize(
    ("read", "source"),
    [(parse_crossing, crossing_source("puka")), (parse_rulebook, rulebook_source("sawmill"))],
    ids=["crossing", "rulebook"],
)
@seeded(st.data(), examples=40)
def test_any_value_or_slip_anywhere_in_a_toml_file(read, source, data):
    spans = [found.span() for found in re.finditer(r'(?<== )("[^"\n]*"|[\w.]+)|(?m:^.+$)', source)]
    spans += [found.span() for found in re.finditer(r"(?<== ).+", source)] * 3
    start, end = data.draw(st.sampled_from(spans))
    read_or_refused(read, source[:start] + data.draw(st.sampled_from(TOML) | texts) + source[end:])


@pytest.mark.parametrize("value", ['"a\\u0000"', "1e99999999999999999999", "0x" + "f" * 5000], ids=len)
def test_a_toml_value_that_cannot_be_kept_is_refused(value):
    for read, source in [
        (parse_crossing, crossing_source("puka")),
        (parse_rulebook, rulebook_source("lagedi")),
    ]:
        assert read_or_refused(read, re.sub(r'(?<=name = )"\w+"', lambda _: value, source, count=1)) is None


FEED = (
    '<?xml version="1.0" encoding="{}"?>{}<observations timestamp="{}"><station><name>A</name>'
    "<latitude>{}</latitude><longitude>{}</longitude><windspeedmax>{}</windspeedmax><windspeed>{}</windspeed>"
    "</station></observations>"
)
GOOD_FEED = ("UTF-8", "", "1781514000", "59.4", "24.9", "12.5", "8")
feed_parts = texts | st.sampled_from(["utf-16", "big5", "hex", '<!DOCTYPE a [<!ENTITY b "c">]>', "sNaN"])


@seeded(st.dictionaries(st.integers(0, 6), feed_parts, max_size=2), examples=200)
def test_the_weather_feed_gives_a_plausible_gust_or_none(spoilt):
    raw = FEED.format(*(dict(enumerate(GOOD_FEED)) | spoilt).values()).encode(errors="surrogatepass")
    try:
        gust = strongest_near(observations(raw), 59.4, 24.9)
    except UnreadableFeed:
        assert spoilt
    else:
        assert gust is None or 0 <= gust.gust_ms < 120
        assert spoilt or gust.gust_ms == Decimal("12.5")
