import pytest
from babel.messages import Catalog, pofile

from siding.project import translations


@pytest.fixture(autouse=True)
def checkout(tmp_path, monkeypatch):
    monkeypatch.setattr(translations, "ROOT", tmp_path)
    translations.po_path("et").parent.mkdir(parents=True)
    return tmp_path


def faults(english, estonian, *, still_marked):
    catalogue, marked = Catalog(locale="et"), Catalog()
    catalogue.add(english, estonian)
    if still_marked:
        marked.add(english)
    with translations.po_path("et").open("wb") as file:
        pofile.write_po(file, catalogue)
    translations.update("et", marked)
    return [each.partition(" than")[0] for each in translations.faults("et", marked)]


@pytest.mark.parametrize("still_marked", [True, False])
@pytest.mark.parametrize(
    ("english", "right", "wrong"),
    [
        ("Wagon %(wagon)s", "Vagun %(wagon)s", "Vagun %(vagun)s"),
        ("Wagon %(wagon)s", "Vagun %(wagon)s", "Vagun"),
        ("Wagon %(wagon)s", "Vagun %(wagon)s", "Vagun %(wagon)s 5% koormaga"),
        ("Wagon %(wagon)s", "Vagun %(wagon)s", "Vagun %(wagon)s %(wagon)"),
        ("%s of %s", "%s / %s", "%s"),
        ("Wagon {wagon}", "Vagun {wagon}", "Vagun {wagon} {"),
        (
            ("%(count)s shoe", "%(count)s shoes"),
            ("%(count)s king", "%(count)s kinga"),
            ("%(count)s", "%(n)s"),
        ),
    ],
)
def test_a_translation_has_the_placeholders_of_its_text(english, right, wrong, still_marked):
    assert faults(english, right, still_marked=still_marked) == []
    assert faults(english, wrong, still_marked=still_marked) == ["et: other placeholders"]


@pytest.mark.parametrize(
    ("call", "said"),
    [
        ('Text("%(a)s and 5%%", a=1)', None),
        ('Plural("a shoe", "shoes", count=n)', None),
        ('Text("%(a)s", **named)', None),
        ("Text(message, a=1)", None),
        ('Text("%(a)s", b=1)', "needs the values ['a'], but is given ['b']"),
        ('text.Text("%(a)s", a=1, b=1)', "needs the values ['a'], but is given ['a', 'b']"),
        (
            'Plural("a shoe", "%(n)s shoes", count=n)',
            "needs the values ['count', 'n'], but is given ['count']",
        ),
        ('Text("5% of " "%(a)s", **named)', "a stray %"),
    ],
)
def test_a_sentence_in_the_source_is_checked_without_running_it(checkout, call, said):
    (checkout / "siding" / "rare.py").write_text(f"def rare():\n    return {call}\n")

    assert list(translations.wrong_sentences()) == ([f"siding/rare.py:2: {said}"] if said else [])
