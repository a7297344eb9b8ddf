import json
from decimal import Decimal

import pytest
from django.utils import translation
from hypothesis import given, settings
from hypothesis import strategies as st

from siding.labels import as_text
from siding.rules.text import Plural, Text, from_stored, sentences, to_stored, translator


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: Text("%(wagon)s stands."), r"needs the values \['wagon'\], but was given \[\]"),
        (lambda: Text("%(wagon)s stands.", wagn=1), r"was given \['wagn'\]"),
        (lambda: Text("Loaded to 50%"), "stray %"),
        (lambda: Text("50% salt"), "stray %"),
        (lambda: Text("%s stands.", wagon=1), "stray %"),
        (lambda: Text("%(wagon) waits", wagon=1), "stray %"),
        (lambda: Text("%(axles)d axles", axles="four"), "stray %"),
        (lambda: Text("%(axles)d axles", axles=4), r"Write %\(name\)s"),
        (lambda: Plural("%(shoe)s", "%(shoes)s", count=1, shoe=1), "'shoes'"),
        (lambda: Plural("%(shoe)s", "%(shoes)s", count=2, shoes=1), "'shoe'"),
        (lambda: Plural("a shoe", "shoes", count="2"), "needs a number"),
    ],
)
def test_a_sentence_that_could_not_be_read_cannot_be_made(make, said):
    with pytest.raises(ValueError, match=said):
        make()


def test_what_the_first_release_could_read_is_still_made():
    assert str(Text("%(share)s%% of %(what)r%(pad)3s", share=5, what="it", pad=1, spare=2)) == "5% of 'it'  1"
    assert str(Plural("a shoe", "shoes", count=2)) == "shoes"


def test_a_percent_sign_in_a_users_words_is_only_text():
    text = sentences(Text("%(note)s", note="100% %(x)s"), Text("%(note)s", note="%s"))

    assert str(text) == str(from_stored(to_stored(text))) == "100% %(x)s %s"


def test_a_label_with_a_percent_sign_is_stored_and_translated(monkeypatch):
    monkeypatch.setattr(translator, "gettext", {"Load, %": "Koormus, %"}.get)

    assert str(from_stored(to_stored(as_text("Load, %")))) == "Koormus, %"


@pytest.mark.parametrize("wrong", ["%(vagun)s seisab", "%(wagon)d seisab", "100% seisab", "%(wagon)s %"])
def test_a_translation_that_does_not_fit_gives_way_to_english(monkeypatch, wrong):
    monkeypatch.setattr(translator, "gettext", lambda message: wrong)
    monkeypatch.setattr(translator, "ngettext", lambda one, many, count: wrong)

    assert str(Text("%(wagon)s stands", wagon=7)) == "7 stands"
    counted = [str(Plural("%(wagon)s stands", "%(wagon)s stand", count=n, wagon=7)) for n in (1, 2)]
    assert counted == ["7 stands", "7 stand"]


@pytest.mark.parametrize(
    ("stored", "shown"),
    [
        (
            {"message": "%(wagon)s stands.", "values": {"wagn": 7, "t": 2}},
            "%(wagon)s stands. (wagn: 7; t: 2)",
        ),
        ({"message": "50% salt", "values": {}}, "50% salt"),
        ({"message": "%(n)d axles", "values": {"n": 4}}, "%(n)d axles (n: 4)"),
        ({"message": "one", "many": "%(n)s", "values": {"count": 2}}, "%(n)s (count: 2)"),
        ({"message": "%(count)s shoe", "many": "shoes", "values": {"count": "x"}}, "x shoe"),
        ({"message": "a shoe", "many": "shoes", "values": {}}, "a shoe"),
        ({"message": "%(t)s t", "values": {"t": {"decimal": "heavy"}}}, "heavy t"),
        ({"message": "%(t)s t", "values": {"t": {"decimal": "sNaN"}}}, "sNaN t"),
        ({"message": "%(t)s t", "values": {"t": {"decimal": "1e9999999"}}}, "1e9999999 t"),
        ({"message": "At %(place)s", "values": {"place": {"words": {}}}}, 'At {"words": {}}'),
        ({"message": "Tõke"}, '{"message": "Tõke"}'),
    ],
)
def test_a_stored_bad_sentence_shows_plainly_however_often_it_is_quoted_and_stored(stored, shown):
    quoted = Text("Was: %(what)s", what=from_stored(stored))

    assert str(from_stored(stored)) == shown
    assert str(from_stored(json.loads(json.dumps(to_stored(quoted))))) == f"Was: {shown}"


def test_a_stored_good_sentence_is_read_in_the_readers_language():
    stored = to_stored(
        [Plural("%(count)s shoe", "%(count)s shoes", count=5), Text("%(t)s", t=Decimal("1.50"))]
    )

    with translation.override("ru"):
        assert [str(each) for each in from_stored(stored)] == ["5 башмаков", "1,5"]


LEAVES = (
    st.none() | st.integers() | st.floats() | st.sampled_from(["", "%", "%(count)s", "%(en)s", "1.5", "NaN"])
)
KEYS = st.sampled_from(["message", "many", "values", "count", "words", "decimal", "en"])
ANY = st.recursive(LEAVES, lambda inner: st.lists(inner) | st.dictionaries(KEYS, inner), max_leaves=6)
VALUES = st.dictionaries(KEYS, ANY, max_size=2)


@settings(deadline=None, derandomize=True)
@given(ANY | st.fixed_dictionaries({"message": LEAVES, "values": VALUES}, optional={"many": LEAVES}))
def test_any_stored_json_reads_the_same_after_it_is_stored_again(stored):
    quoted = Text("%(what)s", what=from_stored(stored))

    assert str(from_stored(to_stored(quoted))) == str(quoted)
