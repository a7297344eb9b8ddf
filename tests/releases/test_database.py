"""Release 0.1.0's data folder and backup, with a movement caught in each state, under today's code."""

from contextlib import ExitStack, contextmanager
from datetime import datetime, timedelta

import pytest

from tests.railway import OverHttp
from tests.releases.crew import ENDED, Api, Crew
from tests.releases.installation import A_WEEK_LATER, KEPT, UPGRADE, Installation, kept, signed_in, unpack
from tests.releases.rows import rows
from tests.servers import postgresql

RELEASE = kept("answers")
MOVEMENTS = {name: RELEASE["answers"][f"movements/{pk}/"] for name, pk in RELEASE["movements"].items()}
WAYS = [
    pytest.param("data folder", marks=pytest.mark.sqlite_only),
    pytest.param("backup on SQLite", marks=[pytest.mark.long, pytest.mark.sqlite_only]),
    pytest.param("backup on PostgreSQL", marks=pytest.mark.long),
]
TABLES = [
    *("operations_wagononsiding", "operations_shoe", "journal_entry", "journal_chain"),
    *("operations_permission", "operations_stop", "operations_trackwarning", "operations_signature"),
    *("operations_inspection", "siding_rulebookversion", "accounts_appointment"),
]
JUDGED_ANEW = ("findings", "actions")
# In the release these never ran out.
LAPSING, LIFETIME = ("brakes_tested", "draw_backs_permitted"), timedelta(minutes=120)
# What each open movement had behind it, and must not be asked for again.
IN_FORCE = {
    "heavy load agreed": "agree_loads",
    "consented": "agree_loads",
    "warning signed": "sign_warnings",
    "draw-backs covered": "grant_draw_backs",
    "stopped by the owner": "test_brakes",
    "exit granted": "grant",
    "exit cleared": "test_brakes",
    "coupled": "couple",
}
CLOSE_OVER_NO_NORM = (MOVEMENTS["left"]["id"], "close")


@contextmanager
def opened(way, folder, moment=UPGRADE):
    with ExitStack() as running:
        database = {"DATABASE_URL": running.enter_context(postgresql()).url} if "PostgreSQL" in way else {}
        installation = Installation(folder, moment, **database)
        if way == "data folder":
            unpack(folder)
            installation.run("migrate")
        else:
            installation.run("restore", KEPT / "data.backup")
        yield installation


@pytest.fixture(scope="module")
def untouched(tmp_path_factory):
    return Installation(unpack(tmp_path_factory.mktemp("untouched")))


@pytest.fixture(scope="module", params=WAYS)
def upgraded(request, tmp_path_factory):
    with opened(request.param, tmp_path_factory.mktemp("upgraded")) as installation:
        yield installation


@pytest.fixture(scope="module")
def server(upgraded):
    with upgraded.server() as running:
        yield running


def narrowed(now, then):
    """Without the fields that have been added since."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {name: narrowed(value, then[name]) for name, value in now.items() if name in then}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(narrowed, now, then))
    return now


def lasting(answer):
    is_old = "created_at" in answer and datetime.fromisoformat(answer["created_at"]) < UPGRADE - LIFETIME
    may_change = [*JUDGED_ANEW, *(name for name in LAPSING if is_old and answer[name])]
    return {name: value for name, value in answer.items() if name not in may_change}


def test_the_release_left_a_movement_in_each_of_its_13_states():
    assert len({movement["state"] for movement in MOVEMENTS.values()}) == 13


def test_the_journal_verifies_although_todays_rules_are_stricter(upgraded):
    assert upgraded.verify() == {"ok": True, "entries": RELEASE["entries"], "findings": []}


@pytest.mark.parametrize("table", TABLES)
def test_every_row_is_as_it_was(untouched, upgraded, table):
    before, after = rows(untouched, table), rows(upgraded, table)

    assert before and after.keys() == before.keys()
    assert {key: {column: after[key][column] for column in row} for key, row in before.items()} == before


@pytest.mark.long
def test_every_answer_has_each_field_and_value_that_it_had(server):
    api = Api(OverHttp(server.url))
    for path, then in RELEASE["answers"].items():
        now = api.get("owner", path)

        assert now.keys() >= then.keys(), path
        assert narrowed(now, lasting(then)) == lasting(then), path


@pytest.mark.long
@pytest.mark.parametrize("role", ["shunter", "owner", "station_master"])
def test_every_movements_page_opens_with_the_old_password(server, role):
    with signed_in(server.url, role) as session:
        for name, movement in MOVEMENTS.items():
            page = session.get(f"{server.url}/movements/{movement['id']}/", allow_redirects=False)

            assert page.status_code == 200, name
            assert f"Lagedi {movement['siding']}" in page.text, name


@pytest.mark.long
def test_every_record_and_every_sidings_pages_open(server):
    sidings = {movement["siding"] for movement in MOVEMENTS.values()}
    pages = ("", "shoes/", "shoes/log/", "wagons/", "report/", "inspections/")
    paths = [
        *("", "attention/", "journal/", "warnings/", "warnings/1/"),
        *(f"movements/{movement['id']}/record/" for movement in MOVEMENTS.values()),
        *(f"sidings/{siding}/{page}" for siding in sidings for page in pages),
    ]
    with signed_in(server.url, "owner") as session:
        statuses = {path: session.get(f"{server.url}/{path}", allow_redirects=False) for path in paths}

    assert {path: page.status_code for path, page in statuses.items() if page.status_code != 200} == {}


def new_irregularities(installation):
    """Some rules do not refuse, but mark the entry."""
    entries = [entry for _, entry in sorted(rows(installation, "journal_entry").items())]
    return [(each["movement"], each["action"]) for each in entries[RELEASE["entries"] :] if each["irregular"]]


def finish_all(api):
    """What was done for each open movement. A request waits for the movement that holds its siding."""
    unfinished = [(name, each) for name, each in MOVEMENTS.items() if each["state"] not in ENDED]
    done = {}
    for name, movement in sorted(unfinished, key=lambda pair: pair[1]["state"] == "requested"):
        crew = Crew(api, movement["id"]).until("closed")
        groups = crew.siding()["groups"]
        places = {wagon["number"]: group["section"] for group in groups for wagon in group["wagons"]}
        wanted = {
            wagon["number"]: each["section"] for each in movement["deliver"] for wagon in each["wagons"]
        }

        assert wanted.items() <= places.items(), name
        assert not places.keys() & movement["collect"], name
        done[name] = crew.done
    return done


@pytest.mark.long
@pytest.mark.parametrize("way", WAYS)
def test_every_open_movement_goes_on_to_its_end_from_where_it_was(way, tmp_path):
    with opened(way, tmp_path) as installation:
        with installation.server() as running:
            done = finish_all(Api(OverHttp(running.url)))

        assert {name: action for name, action in IN_FORCE.items() if action in done[name]} == {}
        assert done["stopped by the owner"][:3] == ["answer_stop", "release_stop", "resume"]
        assert done["forgotten for days"][:2] == ["test_brakes", "grant_draw_backs"]
        assert new_irregularities(installation) == [CLOSE_OVER_NO_NORM]
        assert installation.verify()["findings"] == []


@pytest.mark.long
@pytest.mark.sqlite_only
def test_every_open_movement_can_be_ended_after_all_its_deadlines(tmp_path):
    with opened("data folder", tmp_path, A_WEEK_LATER) as installation:
        with installation.server() as running:
            done = finish_all(Api(OverHttp(running.url)))

        assert "declare_ready" in done["entry cleared"] and "grant" in done["exit cleared"]
        assert new_irregularities(installation) == [CLOSE_OVER_NO_NORM]
        assert installation.verify()["findings"] == []
