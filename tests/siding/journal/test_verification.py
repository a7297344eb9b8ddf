import json
from datetime import datetime, timedelta, timezone
from io import StringIO
from types import SimpleNamespace

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import connection, transaction

from siding.accounts.places import Place
from siding.journal import seals, verification
from siding.journal.models import Chain, Entry
from siding.journal.services import append
from siding.journal.triggers import drop_triggers
from siding.models import Siding
from siding.rules.text import Text

NOON = datetime(2026, 6, 15, 12, tzinfo=timezone(timedelta(hours=3)))
UNTYPED = pytest.mark.sqlite_only


def write(crossing="", **more):
    place = Place(Siding.objects.get(pk="lagedi"), crossing)
    return append(place=place, action="note", summary=Text("Noted."), at=NOON, **more)


def sql(statement, *values):
    with connection.cursor() as cursor:
        cursor.execute(statement, values)


def verify():
    printed, code = StringIO(), 0
    try:
        call_command("journal", "verify", "--json", stdout=printed)
    except SystemExit as stop:
        code = stop.code
    answer = json.loads(printed.getvalue())
    assert (answer["ok"], code) == ((False, 1) if answer["findings"] else (True, 0))
    return {finding["code"]: finding["message"] for finding in answer["findings"]}


@pytest.fixture
def entries(railway, monkeypatch):
    """Entries 2 to 6 of Lagedi, over several pages, in a database whose triggers are gone."""
    monkeypatch.setattr(verification, "PAGE", 4)
    drop_triggers(None, SimpleNamespace(connection=connection, execute=sql))
    return [write(details={"nth": nth}) for nth in range(5)]


def test_a_siding_and_its_crossing_each_have_a_chain(entries):
    assert [write("ropka").number, write().number, write("ropka").number] == [1, 7, 2]
    assert verify() == {}


def test_the_seal_covers_every_column():
    assert {field.attname for field in Entry._meta.fields} == {"id", "number", "seal", *seals.SEALED}


@pytest.mark.parametrize(
    "change",
    [
        "user_name = 'Somebody'",
        "details = '{}'",
        pytest.param("at = '2026-13-45 00:00:00'", marks=UNTYPED),
        pytest.param("at = 'x'", marks=UNTYPED),
        "number = 9",
        "irregular = TRUE",
        pytest.param("action = x'ff'", marks=UNTYPED),
        "seal = ''",
    ],
)
def test_the_first_changed_entry_is_named(entries, change):
    sql(f"UPDATE journal_entry SET {change} WHERE id IN (%s, %s)", entries[1].pk, entries[3].pk)
    assert verify() == {
        "entry_changed": f"Siding lagedi: Entry 3 (id {entries[1].pk}) was changed or forged."
    }


@pytest.mark.parametrize("nth", [1, 4])
def test_a_removed_entry_is_named_even_if_it_was_the_last(entries, nth):
    entries[nth].delete()
    message = f"Siding lagedi: Entry {nth + 2}, the next after id {entries[nth - 1].pk}, was removed."
    assert verify() == {"entry_removed": message}


def test_a_chain_cannot_be_cut_short_by_mending_its_end(entries):
    entries[-1].delete()
    Chain.objects.filter(name="siding:lagedi").update(length=5, link=entries[-2].seal)
    assert list(verify()) == ["chain_end_changed"]
    write()
    assert list(verify()) == ["entry_changed"]


def test_a_sidings_whole_chain_cannot_vanish(entries):
    Entry.objects.filter(siding="lagedi").delete()
    Chain.objects.filter(name="siding:lagedi").delete()
    assert verify() == {"entry_removed": "Siding lagedi: The first entry was removed."}


def test_swapped_entries_are_named(entries):
    one, other = entries[1].pk, entries[3].pk
    for old, new in ((one, 0), (other, one), (0, other)):
        sql("UPDATE journal_entry SET id = %s WHERE id = %s", new, old)
    message = f"Siding lagedi: Entry 3 (id {other}) is out of order: id {one} stands in its place."
    assert verify() == {"entry_reordered": message}


def test_a_copied_entry_is_named(entries):
    entries[2].pk = None
    entries[2].save()
    assert verify() == {
        "entry_added": f"Siding lagedi: The entry with id {entries[2].pk} was added from outside."
    }


def test_an_entry_sealed_again_without_the_key_is_found(entries, settings):
    key, settings.JOURNAL_KEY = settings.JOURNAL_KEY, "a guess"
    assert list(verify()) == ["wrong_key"]
    settings.JOURNAL_KEY_LOST = True
    write()
    settings.JOURNAL_KEY = key
    assert list(verify()) == ["entry_changed"]


@pytest.mark.parametrize("crossing", ["", "one-without-a-chain"])
def test_nothing_is_written_with_another_key(entries, settings, crossing):
    key, settings.JOURNAL_KEY = settings.JOURNAL_KEY, "of another machine"
    with pytest.raises(ImproperlyConfigured, match="another key"), transaction.atomic():
        write(crossing)
    settings.JOURNAL_KEY = key
    assert not verify()


def test_appending_takes_four_queries(entries, django_assert_num_queries):
    place = entries[0].place
    with django_assert_num_queries(4):
        append(place=place, action="note", summary=Text("Noted."), at=NOON)


def test_the_format_of_a_seal_stays_as_it_is():
    entry = Entry(
        siding_id="lagedi", at=NOON, happened_at=NOON, summary="õ", details={"t": 1.50}, irregular=False
    )
    assert (
        seals.seal(entry, number=1, link="")
        == "a8f2f42de2b983d87ffc8794c8139a1bdb920aaf8f11ceb72e397af4d104f651"
    )
