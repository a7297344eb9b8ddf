from base64 import b64encode
from datetime import datetime

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from operations.services.sidings import open_siding
from siding.accounts.models import Appointment, User
from siding.journal.models import Entry
from siding.models import Siding
from siding.rules.loading import rulebook_source
from tests.effort import effort
from tests.forms import errors_beside, fields_of
from tests.operations.records.files import by_heading, csv_rows, sheets
from tests.railway import group, numbers

A, B = numbers(2454880, 2)


@pytest.fixture
def found(railway):
    """The actions that a query finds, oldest first."""

    def found(query, role="owner"):
        return [entry["action"] for entry in railway.get(role, f"journal/?{query}")["results"]][::-1]

    return found


def fill(count, siding="lagedi"):
    now, summary = timezone.now(), {"message": "Filler.", "values": {}}
    fields = {"at": now, "happened_at": now, "summary": summary, "details": {}, "irregular": False}
    Entry.objects.bulk_create(Entry(siding_id=siding, action="filler", **fields) for _ in range(count))


def test_a_wagon_is_found_from_its_request_to_its_leaving(railway, found):
    railway.come_in(group("8-buffer", [A]))
    railway.leave("8-buffer", [A], crossing=[1, 2], buffer=[3])
    railway.go_out()
    railway.come_in(collect=[A])
    railway.fetch([A], [1, 2, 3])
    railway.go_out()

    delivered = ["create", "grant", "cross_border", "secure", "uncouple"]
    assert found(f"wagon={A[:4]} {A[4:]}") == [
        *delivered,
        "create",
        "grant",
        "couple",
        "request_exit",
        "cross_border",
    ]
    assert found("shoe=2") == ["secure", "remove_shoes"]
    assert found(f"wagon={B}") == []


def test_a_wagon_is_not_found_inside_a_longer_number(write, found):
    write("moved", details={"move": [{"section": "8-gate", "wagons": [A]}]})
    write("stated", details={"added": [], "removed": [A]})
    write("longer", details={"wagons": [f"2181{A}", f"{A}2181"]})

    assert found(f"wagon={A}") == ["moved", "stated"]


@pytest.mark.parametrize("typed", ["1", "PS 1", "ps1"])
def test_shoe_1_is_not_shoe_11(write, found, typed):
    write("list", details={"shoes": [3, 1]})
    write("map", details={"shoes": {"gate": [2], "crossing": [1, 4]}})
    write("missing", details={"shoes": [], "missing_shoes": [1]})
    write("others", details={"shoes": {"side-1": [11, 21, 10]}, "permission": 1, "steps": [1]})

    assert found(f"shoe={typed}") == ["list", "map", "missing"]


@pytest.mark.parametrize(
    ("typed", "actions"),
    [("õun", ["a", "b"]), ("Õun mari", ["a"]), ("Mari", ["a"]), ("b", ["b"]), ("ИВАН", ["c"]), (".*(", [])],
)
def test_a_person_is_found_by_whole_words_of_the_name_or_by_username(write, found, typed, actions):
    for username, name in {"a": "Mari Õun", "b": "Marika Õun", "c": "Иван"}.items():
        write(username, user=User.objects.create(username=username, first_name=name))

    assert found(f"person={typed}") == actions


def test_a_day_runs_by_the_sidings_clock_even_when_it_has_25_hours(write, found):
    moments = {"before": "24T20:59", "first": "24T21:00", "last": "25T21:59", "after": "25T22:00"}
    for action, moment in moments.items():
        write(action, happened_at=datetime.fromisoformat(f"2020-10-{moment}Z"))

    assert found("since=2020-10-25&until=2020-10-25") == ["first", "last"]
    assert found("since=2020-10-24T23:59&until=2020-10-25T00:00") == ["before"]
    assert found("until=2020-10-24T21:01Z") == ["before", "first"]


def test_each_siding_has_its_own_day(write, found):
    source = rulebook_source("sawmill").replace('"sawmill"', '"west"').replace("Europe/Riga", "Europe/Lisbon")
    owner = User.objects.get(username="owner")
    Appointment.objects.create(user=owner, role="owner", siding=open_siding(source=source))
    Appointment.objects.create(user=owner, role="mechanic", crossing="puka")
    late = datetime.fromisoformat("2020-01-10T23:00Z")
    write("east", happened_at=late)
    write("west", siding="west", happened_at=late)
    write("crossing", siding=None, crossing="puka", happened_at=late)

    assert found("since=2020-01-10&until=2020-01-10") == ["west"]
    assert found("since=2020-01-11&until=2020-01-11") == ["east", "crossing"]


def test_filters_combine_and_empty_ones_are_ignored(write, found):
    write("regular", movement=7)
    write("irregular", movement=7, irregular=True)
    write("other", movement=8, irregular=True)

    assert found("movement=7&irregular=true&siding=lagedi&wagon=&since=") == ["irregular"]
    assert found("movement=7&irregular=false") == ["regular"]
    assert found(f"movement={10**30}") == []


def test_everyone_reads_only_their_own_places(railway, write, found, visit):
    Appointment.objects.create(user=User.objects.get(username="mechanic"), role="mechanic", crossing="puka")
    write("fault", siding=None, crossing="puka")
    write("warning", siding=None, station=Siding.objects.get(pk="lagedi").station_id)
    write("secret", siding="sawmill")

    assert found("", "owner") == ["open_siding"]
    assert found("", "mechanic") == ["crossing_described", "crossing_described", "fault"]
    assert found("", "station_master") == ["open_siding", "warning"]
    assert b"fault" in visit("/journal/", "mechanic").content
    assert visit("/journal/?siding=sawmill").status_code == 404
    for answer in (
        visit("/journal/?download=csv", "mechanic"),
        railway.client.get("/api/v1/journal.csv", headers=railway.headers("mechanic")),
    ):
        assert [(row["Place"], row["Action"]) for row in by_heading(csv_rows(answer.getvalue()))] == [
            ("puka", "crossing_described"),
            ("lemmatsi", "crossing_described"),
            ("puka", "fault"),
        ]


def test_a_sidings_mechanic_reads_the_entries_on_its_crossings_and_no_others(write, found):
    write("fault", crossing="lagedi-road")
    write("secret")

    assert found("", "mechanic")[-1] == "fault"


def test_a_value_that_cannot_be_meant_is_named_and_kept(railway, visit):
    wrong = [
        *[("wagon", "24548880"), ("wagon", "x"), ("shoe", "1 2"), ("movement", "one"), ("person", "a%00")],
        *[("since", "2026-02-30"), ("since", "0001-01-01"), ("until", "9999-12-31"), ("irregular", "maybe")],
        ("until", "2026-01-01&since=2026-01-02"),
    ]
    for name, value in wrong:
        assert [f["field"] for f in railway.get("owner", f"journal/?{name}={value}")["findings"]] == [name]
        assert visit(f"/journal/?{name}={value}").status_code == 400
    assert b'value="24548880"' in visit("/journal/?wagon=24548880").content
    assert b"Choose a day" in visit("/journal/?since_time=10:00").content


@pytest.mark.parametrize("cursor", ["x", b64encode(b"p=x").decode(), b64encode(b"p=" + b"9" * 30).decode()])
def test_a_broken_cursor_is_not_found(railway, visit, cursor):
    assert railway.get("owner", f"journal/?cursor={cursor}")["findings"][0]["code"] == "not_found"
    assert visit(f"/journal/?cursor={cursor}").status_code == 404


def test_pages_lose_and_repeat_nothing_while_the_journal_grows(railway, write, visit):
    for nth in range(120):
        write(details={"shoes": [1]}, siding="sawmill" if nth % 12 == 0 else "lagedi")
    expected = list(Entry.objects.filter(siding="lagedi", action="note").order_by("-id"))

    first = visit("/journal/?shoe=1").context
    write(details={"shoes": [1]})
    second = visit(f"/journal/{first['older']}").context
    third = visit(f"/journal/{second['older']}").context

    assert [*first["entries"], *second["entries"], *third["entries"]] == expected
    assert "newer" not in first and "older" not in third
    assert visit(f"/journal/{third['newer']}").context["entries"] == second["entries"]
    assert (
        len(railway.get("owner", railway.get("owner", "journal/")["next"].split("/v1/")[1])["results"]) == 50
    )


@pytest.mark.parametrize("role", ["owner", "outsider", "mechanic", "station_master"])
@pytest.mark.parametrize("query", ["", "since=2020-01-01"])
def test_ten_times_the_history_costs_the_page_no_more(railway, client, role, query):
    user = User.objects.get(username=role)
    if role == "station_master":
        Appointment.objects.create(user=user, role=role, station=Siding.objects.get(pk="sawmill").station)
    client.force_login(user)

    def steps():
        with CaptureQueriesContext(connection) as queries:
            assert client.get(f"/journal/?{query}").status_code == 200
        return len(queries), effort(lambda: client.get(f"/journal/?{query}"), "journal_entry")

    fill(60, "sawmill")
    fill(140)
    queries_before, before = steps()
    fill(1800)

    queries, after = steps()
    assert after <= before * 1.2
    assert queries == queries_before < 25  # One for each row would be over 50.


def test_an_export_takes_the_filters_and_keeps_users_text(railway, visit, at):
    at("2026-06-15T09:00Z")
    User.objects.filter(username="shunter").update(first_name="=1+1")
    railway.come_in(group("8-buffer", [A, B]))
    railway.leave("8-buffer", [A, B], crossing=[11, 1], buffer=[3])

    [in_csv] = by_heading(csv_rows(visit("/journal/?shoe=11&download=csv").getvalue()))
    [in_xlsx] = by_heading(sheets(visit("/journal/?shoe=11&download=xlsx").getvalue())["Journal"])

    shown = ["Person", "Wagons", "Shoes", "Happened"]
    assert [in_csv[name] for name in shown] == [
        "'=1+1",
        f"{A} / {B}",
        "PS 1, PS 3, PS 11",
        "15.06.2026 12:00:00",
    ]
    assert [str(in_xlsx[name]) for name in shown] == [
        "=1+1",
        f"{A}, {B}",
        "PS 1, PS 3, PS 11",
        "2026-06-15 12:00:00",
    ]


def test_an_export_makes_no_query_per_entry(railway, django_assert_num_queries):
    fill(2500)

    with django_assert_num_queries(5):
        answer = railway.client.get(
            "/api/v1/journal.csv", headers=railway.headers("owner") | {"Accept": "text/csv"}
        )
        assert len(csv_rows(answer.getvalue())) == 2502


def test_a_workbook_too_long_to_wait_for_is_refused_with_a_way_out(visit, monkeypatch):
    monkeypatch.setattr("operations.records.exports.MOST_IN_A_WORKBOOK", 3)
    fill(2)
    assert len(sheets(visit("/journal/?download=xlsx").getvalue())["Journal"]) == 4
    fill(1)

    refused = visit("/journal/?download=xlsx")

    assert refused.status_code == 409 and b"take CSV" in refused.content
    assert visit("/journal/?download=pdf").status_code == 404


def test_a_wrong_filter_is_named_by_its_label_and_the_others_are_kept(visit):
    answer = visit("/journal/?siding=lagedi&shoe=x&irregular=true")
    assert errors_beside(answer) == {"id_shoe": "Write the number of one shoe."}
    assert "Shoe number: Write" in answer.text
    kept = {"siding": ["lagedi"], "shoe": ["x"], "irregular": ["true"]}
    assert fields_of(answer, "shoe").items() >= kept.items()
