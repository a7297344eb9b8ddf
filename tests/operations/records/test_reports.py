from datetime import date, datetime
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from operations.records.charts import chart
from operations.records.periods import days_of
from tests.operations.records.files import by_heading, csv_rows, sheets
from tests.railway import CHECKS, group, numbers

A, B = numbers(2454880, 2)


@pytest.fixture
def month(railway):
    return lambda name: railway.get("auditor", f"sidings/lagedi/report/?month={name}")


def deliver(railway, wagons, **figures):
    railway.come_in(group("8-buffer", wagons, **figures))
    railway.leave("8-buffer", wagons, crossing=[1, 2], buffer=[3])
    railway.go_out()


def collect(railway, wagons):
    railway.come_in(collect=wagons)
    railway.fetch(wagons, [1, 2, 3])
    railway.go_out()


def by_day(report, figure):
    return {int(day["day"][-2:]): day[figure] for day in report["days"] if day[figure]}


def test_wagon_hours_are_split_at_local_midnight_and_at_the_end_of_the_month(railway, at, month):
    at("2026-05-31T22:30+03:00")
    deliver(railway, [A, B])
    at("2026-06-02T01:00+03:00")
    collect(railway, [A, B])
    at("2026-07-05T12:00Z")

    assert by_day(month("2026-05"), "wagon_hours") == {31: 3}
    assert by_day(june := month("2026-06"), "wagon_hours") == {1: 48, 2: 2}
    assert [by_day(june, name) for name in ("movements", "wagons_in", "wagons_out")] == [{2: 1}, {}, {2: 2}]
    assert (june["total"]["wagon_hours"], month("2026-05")["total"]["wagons_in"]) == (50, 2)


def test_the_days_of_the_summer_time_changes_have_23_and_25_hours(railway, at, month):
    at("2026-02-10T12:00Z")
    deliver(railway, [A])
    at("2026-11-02T06:00+02:00")

    assert by_day(month("2026-03"), "wagon_hours")[29] == 23
    assert by_day(month("2026-10"), "wagon_hours")[25] == 25
    assert [month(name)["total"]["wagon_hours"] for name in ("2026-03", "2026-10")] == [743, 745]
    assert by_day(month(""), "wagon_hours") == {1: 24, 2: 6}
    assert month("2026-12")["days"] == []


def test_the_wait_runs_from_the_station_masters_turn_to_each_grant(railway, at, month):
    at("2026-06-30T23:40+03:00")
    railway.request()
    railway.do("owner", "declare_ready", checks=CHECKS)
    at("2026-06-30T23:50+03:00")
    railway.do("yard_dispatcher", "consent")
    at("2026-06-30T23:55+03:00")
    railway.do("shunter", "test_brakes")
    at("2026-07-01T00:02+03:00")
    railway.do("station_master", "grant")  # 12 minutes
    at("2026-07-01T00:05+03:00")
    railway.do("station_master", "revoke", reason="A train is due")
    at("2026-07-01T00:10+03:00")
    railway.cleared()  # 5 minutes
    railway.do("shunter", "cross_border")
    at("2026-07-01T00:20+03:00")
    railway.do("shunter", "request_exit")
    at("2026-07-01T00:23+03:00")
    railway.do("station_master", "grant")  # 3 minutes

    waits = ("permissions", "mean_wait_min", "longest_wait_min")
    assert [month("2026-07")["total"][name] for name in waits] == [3, 6.7, 12]
    assert [month("2026-06")["total"][name] for name in waits] == [0, None, None]


def test_a_refusal_is_listed_with_its_reason_and_is_no_movement(railway, at, month):
    at("2026-06-15T09:00Z")
    railway.request()
    railway.do("station_master", "refuse", reason="No path")
    railway.request()
    railway.do("owner", "cancel")

    report = month("2026-06")

    assert (by_day(report, "refusals"), report["total"]["movements"]) == ({15: 1}, 0)
    assert [entry["message"] for entry in report["refusals"]] == ["Refused: No path"]


def test_a_late_record_counts_when_it_happened(railway, at, month):
    at("2026-07-01T08:00+03:00")
    railway.request(group("8-buffer", [A]))
    late = {"event": "cross_border", "reason": "On paper", "happened_at": "2026-06-30T22:00+03:00"}
    railway.do("station_master", "record_late", **late)

    june, july = month("2026-06")["total"], month("2026-07")["total"]

    assert (june["movements"], june["irregularities"], june["wagon_hours"]) == (1, 1, 2)
    assert (july["movements"], july["irregularities"], july["wagon_hours"]) == (0, 0, 8)


def test_stated_stock_counts_and_contradicting_times_count_no_hour_twice(write, at, month):
    def stock(time, **details):
        happened_at = datetime.fromisoformat(f"2026-06-10T{time}+03:00")
        write("set_stock", happened_at=happened_at, details={"added": [], "removed": [], **details})

    at("2026-06-20T09:00Z")
    stock("08:00", added=[A, B])
    stock("07:00", removed=[B])
    stock("09:00", added=[A])
    stock("12:00", removed=[A])
    stock("11:00", added=[A])
    stock("14:00", removed=[A, B])

    assert by_day(month("2026-06"), "wagon_hours") == {10: 6}


def test_wagons_on_hand_count_from_their_last_arrival_longest_first(railway, at, visit):
    at("2026-06-01T09:00Z")
    deliver(railway, [A])
    collect(railway, [A])
    at("2026-06-10T09:00Z")
    deliver(railway, [B], cargo="=Oats")
    at("2026-06-12T10:00Z")
    railway.come_in(group("9-buffer", [A]))
    at("2026-06-12T10:30Z")

    found = railway.get("carrier", "sidings/lagedi/wagons/")["wagons"]
    page = visit("/sidings/lagedi/wagons/").content.decode()
    first, _ = by_heading(csv_rows(visit("/sidings/lagedi/wagons/?download=csv").getvalue()))

    assert [(w["wagon"]["number"], w["section"], w["dwell_h"]) for w in found] == [
        (B, "8-buffer", 49.5),
        (A, "", 0.5),
    ]
    assert "2 d 1 h" in page and "0 h 30 min" in page and "10.06.2026 12:00" in page
    assert (first["Wagon"], first["Dwell time, h"], first["Cargo"]) == (B, "49,5", "'=Oats")


def test_the_reports_files_hold_its_figures(railway, at, visit):
    at("2026-06-02T09:00Z")
    deliver(railway, [A])
    railway.request()
    railway.do("owner", "refuse", reason="=1+1")
    at("2026-06-02T10:30Z")

    book = sheets(
        railway.client.get("/api/v1/sidings/lagedi/report.xlsx", headers=railway.headers("owner")).getvalue()
    )
    rows = by_heading(csv_rows(visit("/sidings/lagedi/report/?month=2026-06&download=csv").getvalue()))

    assert [(row["Day"], row["Wagon-hours"]) for row in rows] == [
        ("01.06.2026", "0,0"),
        ("02.06.2026", "1,5"),
        ("Whole month", "1,5"),
    ]
    assert book["Day by day"][2] == [date(2026, 6, 2), 1, 1, 0, 1.5, 2, 0, 0, 1, 0]
    assert [row["What happened"] for row in by_heading(book["Refusals"])] == ["Refused: =1+1"]


def test_a_movements_record_has_every_permission_stop_and_entry(railway, at, visit):
    at("2026-06-15T09:00Z")
    railway.request(group("8-buffer", [A], cargo="<b>Oats</b>"))
    railway.consented()
    railway.do("station_master", "grant")
    railway.do("station_master", "revoke", reason="A train is due")
    railway.cleared()
    railway.do("shunter", "cross_border")
    railway.do("owner", "stop", reason="A lorry")
    path = f"movements/{railway.movement['id']}/record/"

    record, page = railway.get("auditor", path), visit(f"/{path}", "auditor").content.decode()

    assert [(p["number"], p["outcome"]) for p in record["permissions"]] == [(1, "revoked"), (2, "used")]
    assert [entry["action"] for entry in record["entries"]][::9] == ["create", "stop"]
    for expected in ("revoked", "A lorry", "&lt;b&gt;Oats", "15.06.2026 12:00:00", "Confirmed by the owner"):
        assert expected in page


def test_another_sidings_records_do_not_exist(railway, visit):
    railway.request()
    paths = [
        f"movements/{railway.movement['id']}/record/",
        "sidings/lagedi/wagons/",
        "sidings/lagedi/report/",
    ]

    for path in [
        *paths,
        "sidings/lagedi/wagons.csv",
        "sidings/lagedi/report.xlsx",
        "journal.csv?siding=lagedi",
    ]:
        assert railway.client.get(f"/api/v1/{path}", headers=railway.headers("outsider")).status_code == 404
        assert railway.client.get(f"/api/v1/{path}", headers=railway.headers("auditor")).status_code == 200
    for path in paths:
        assert visit(f"/{path}?download=csv", "outsider").status_code == 404
        assert visit(f"/{path}").status_code == 200


def test_a_month_that_cannot_be_meant_is_named(month, visit):
    for typed in ("2026-13", "June", "0000-01", "9999-12"):
        assert month(typed)["findings"][0]["field"] == "month"
        assert visit(f"/sidings/lagedi/report/?month={typed}").status_code == 400
    for typed in ("1970-01", "2999-12"):
        assert visit(f"/sidings/lagedi/report/?month={typed}").status_code == 200


def test_pages_make_no_query_per_row(railway, clock, visit):
    def queries():
        paths = ["/sidings/lagedi/report/", "/sidings/lagedi/wagons/", f"/movements/{shown}/record/"]
        visit(paths[0])
        with CaptureQueriesContext(connection) as made:
            assert [railway.client.get(path).status_code for path in paths] == [200] * 3
        return len(made)

    def refuse():
        railway.request()
        railway.do("owner", "refuse", reason="No room")

    deliver(railway, [A])
    shown = railway.movement["id"]
    refuse()
    before = queries()

    railway.come_in(group("9-gate", numbers(5734560, 2)))
    for track in "89":
        railway.do("shunter", "set_points", track=track)
    railway.leave("9-gate", numbers(5734560, 2), gate=[20, 21, 22], crossing=[23, 24])
    railway.go_out()
    shown = railway.movement["id"]
    refuse()

    assert queries() == before


def test_bars_are_drawn_to_a_round_scale_from_zero():
    drawn = chart("", days_of(date(2026, 7, 1)), [150, 75, None, 0, Decimal("0.1")])

    assert [value for value, _ in drawn.lines] == [0, 50, 100, 150]
    assert [bar.height for bar in drawn.bars[:6]] == [120, 60, 0, 0, 1, 0]
    assert (drawn.bars[0].y, len(drawn.bars)) == (drawn.lines[-1][1], 31)
