from decimal import Decimal

from pydantic import BaseModel

from operations.setup.chapters import chapters
from operations.setup.difference import differences
from operations.setup.vocabulary import LABELS
from siding.rules import rulebook as format_
from siding.rules.loading import load_rulebook, parse_rulebook
from siding.rules.text import Words
from tests.operations.setup.cast import revised

OLD = load_rulebook("lagedi")


def changes(*replacements):
    found = differences(OLD, parse_rulebook(revised(*replacements)))
    return [(each.where, each.before, each.after, each.trend, each.weighty) for each in found]


def test_comments_and_the_spelling_of_numbers_are_no_change():
    assert changes(("max_gross_t = 1500", "max_gross_t = 1500.0 # as before")) == []


def test_what_an_editor_changes_invisibly_is_no_change():
    assert changes(("OÜ", "OU\u0308"), ("241 m", "241\u00a0m")) == []


def test_a_moved_row_boundary_is_told_by_the_groups_that_it_touches():
    ((where, *rest),) = changes(
        ("from_axles = 12, to_axles = 16", "from_axles = 12, to_axles = 20"),
        ("from_axles = 18, to_axles = 22", "from_axles = 22, to_axles = 22"),
    )
    assert where.startswith("8-gate")
    assert where.endswith("gate side › Securing norm › 18–20 axles")
    assert rest == ["4 shoes", "3 shoes", "fewer shoes", True]


def test_a_longer_table_is_told_as_a_norm_where_there_was_none():
    ((where, *rest),) = changes(("from_axles = 38, to_axles = 68", "from_axles = 38, to_axles = 76"))
    assert where.endswith("70–76 axles")
    assert rest == ["no norm", "2 shoes", "", True]


def test_a_speed_is_told_with_its_stretch_and_unit():
    ((where, *rest),) = changes(("speed_kmh = 5", "speed_kmh = 15"))
    assert where.endswith(" m › Highest speed")
    assert rest == ["5 km/h", "15 km/h", "higher", True]


def test_an_inserted_hazard_is_one_change():
    added = '[[hazards]]\nclause = "9"\ntracks = ["8"]\ntext = "A new ramp."\n\n[[hazards]]'
    (change,) = differences(OLD, parse_rulebook(revised().replace("[[hazards]]", added, 1)))
    assert (change.before, change.weighty) == ("", True)
    assert "A new ramp." in change.after


def test_wording_does_not_stand_out_and_another_language_is_noticed():
    old, new = ({"source": Words({"en": "The paper", "lv": text})} for text in ("Papīrs", "Līgums"))
    (change,) = differences(OLD.model_copy(update=old), OLD.model_copy(update=new))
    assert (change.after, change.weighty) == ("en: The paper, lv: Līgums", False)


class Wider(format_.Rulebook):
    max_platform_m: Decimal | None = None


def test_a_key_that_is_new_to_the_format_is_compared_and_shown():
    without, with_it = (Wider.model_construct(**dict(OLD), max_platform_m=m) for m in (None, Decimal(9)))
    (change,) = differences(without, with_it)
    assert (change.after, change.weighty) == ("9 m", True)
    assert [("Max platform m", "9 m")] in [chapter.facts for chapter in chapters(with_it)]


def test_every_key_of_the_format_has_a_railwaymans_word():
    parts = [
        each for each in vars(format_).values() if isinstance(each, type) and issubclass(each, BaseModel)
    ]
    assert {key for part in parts for key in part.model_fields} - set(LABELS) == {"format", "version"}


def test_the_readable_rulebook_has_the_norm_tables_and_the_readings():
    by_title = {chapter.title: chapter for chapter in chapters(OLD)}
    section = next(part for part in by_title["Sections"].parts if part.title.startswith("8-gate"))
    (table,) = next(side for side in section.parts if side.title == "gate side").parts
    assert table.rows[-2:] == [["18", "22", "4"], ["24", "24", "5"]]
    assert len(by_title["Readings to be confirmed"].sentences) == len(OLD.readings)
