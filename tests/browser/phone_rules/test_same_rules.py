"""The phone's scripts restate the server's rules, and must agree. `docs/phone.md` names the exceptions."""

import json
import os
import shutil
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from random import Random
from threading import Thread

import pytest
import time_machine
from django.contrib.staticfiles import finders

from tests.browser.phone_rules import server
from tests.browser.phone_rules.cases import NOON, make_case
from tests.browser.phone_rules.comparing import differences, outcomes
from tests.browser.phone_rules.sidings import Site, sources

SEED = int(os.environ.get("PHONE_SEED", "1"))
COMMON = {
    *(f"{event}: right" for event in ("couple", "uncouple", "secure", "remove_shoes", "test_brakes")),
    *("report_consist: right", "undo: right", "done anyway"),
    *(f"task: {event}" for event in ("couple", "uncouple", "secure", "remove_shoes", "test_brakes")),
    *("consist_too_long", "consist_too_heavy", "too_many_wagons", "too_many_axles", "axle_load_too_high"),
    *("uncouple: under_secured", "remove_shoes: under_secured", "couple: shoe_under_consist"),
}
RARE = {
    *(f"couple: {code}" for code in ("consist_too_long", "draw_back_not_permitted", "loads_not_agreed")),
    *(f"couple: {code}" for code in ("paused", "stopped", "representative_absent", "wheels_not_clear")),
    *(f"uncouple: {code}" for code in ("no_norm", "no_room", "way_blocked", "works_on_the_way")),
    *(f"remove_shoes: {code}" for code in ("brakes_not_tested", "no_norm", "stopped")),
    *(f"must stand: {code}" for code in ("consist_too_heavy", "paused", "wheels_not_clear")),
    *("uncouple: draw_back_too_far", "must stand: too_few_barrier_wagons"),
    *("uncouple: wrong_section", "secure: shoe_under_consist", "task: None"),
}
# Slips that an edit of the scripts might make: the script, a passage, and what it is changed to.
SLIPS = [
    ("holds.js", "sum > most", "sum >= most"),
    ("ground.js", "norm[side.id] - shoes.length", "norm[side.id] - shoes.length - 1"),
    ("ground.js", 'side.end === "far"', 'side.end === "near"'),
]
RARE_SLIPS = [
    ("ground.js", "if (added.length) this.voidBrakeTest();", ""),
    ("ground.js", "this.strays.some(isTouched)", "false"),
    ("ground.js", "this.movement.against_coupling ?? []", "[]"),
    ("ground.js", "this.movement.lost_under?.[number] ?? []", "[]"),
    ("ground.js", "a.forWind - b.forWind", "0"),
    ("ground.js", "? this.to_stand : wagons", "? wagons : wagons"),
    ("ground.js", "beside && lacking(beside)", "false"),
    ("ways.js", "lastTrack(mine) !== lastTrack(theirs)", "lastTrack(mine) === lastTrack(theirs)"),
    ("ways.js", "parting !== null ||", ""),
    ("ways.js", "if (rules.by_points)", "if (false)"),
    ("ways.js", "a.closedBy.length - b.closedBy.length ||", ""),
    ("ways.js", "|| a.obstructed - b.obstructed", ""),
    ("ways.js", "beyond <= coveredM", "true"),
    ("ground.js", "count > most", "count >= most"),
    ("loads.js", "siding.kept_to_tracks ??", ""),
    ("loads.js", "wagons.slice(-count)", "wagons.slice(0, count)"),
]


@pytest.fixture
def played(request, db, client):
    """Before the browser starts: Django's database cannot be used beside Playwright's event loop."""
    movements, turns = request.param
    cases, tables = [], []
    with time_machine.travel(NOON, tick=False) as clock:
        for site in [Site(client, source) for source in sources()]:
            own = [make_case(site, seed, turns, clock) for seed in range(SEED, SEED + movements)]
            data = next(case["turns"][0]["contact"] for case in own if case["turns"])
            limits = list(server.limits(site.rulebook, Random(SEED)))
            tables.append(
                {"seed": SEED, "data": data, "norms": list(server.norms(site.rulebook)), "limits": limits}
            )
            cases += own
    return {"cases": cases, "tables": tables, "shell": client.get("/phone/").text}


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *args):
        pass


@pytest.fixture
def phone(played, browser, tmp_path):
    """Answers with the app's scripts, or with a copy of them in which one passage is changed."""
    (tmp_path / "index.html").write_text(played["shell"])
    shutil.copy(Path(__file__).with_name("phone.js"), tmp_path)

    def answers(played, script="", passage="", changed=""):
        folder = tmp_path / f"scripts-{len(list(tmp_path.iterdir()))}"
        shutil.copytree(finders.find("phone"), folder)
        if script:
            source = (folder / script).read_text()
            assert source.count(passage) == 1, f"{script} no longer has {passage}"
            (folder / script).write_text(source.replace(passage, changed))
        run = """async ([folder, cases]) =>
            JSON.stringify(await (await import("/phone.js")).play(folder, JSON.parse(cases)))"""
        return json.loads(page.evaluate(run, [f"/{folder.name}", json.dumps(_without_answers(played))]))

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=tmp_path)) as files:
        Thread(target=files.serve_forever, args=[0.02]).start()
        try:
            page = browser.new_page()
            page.goto(f"http://127.0.0.1:{files.server_port}/")
            yield answers
        finally:
            files.shutdown()


def _without_answers(played):
    def question(turn):
        groups = turn.get("view", {}).get("groups", [])
        named = [{"section": group["section"], "wagons": group["wagons"]} for group in groups]
        return {name: turn.get(name) for name in ("contact", "entry", "kept")} | {"groups": named}

    cases = [{"turns": list(map(question, case["turns"]))} for case in played["cases"]]
    return {"cases": cases, "tables": played["tables"]}


def is_noticed(played, phone, slip):
    """Siding by siding, from those with the most keys, since the first difference is enough."""
    for table in reversed(played["tables"]):
        cases = [case for case in played["cases"] if case["siding"] == table["data"]["siding"]["id"]]
        if any(differences(part := {"cases": cases, "tables": [table]}, phone(part, *slip))):
            return True
    return False


@pytest.mark.parametrize(
    ("played", "wanted", "slips"),
    [
        pytest.param((1, 16), COMMON, SLIPS, id="quick"),
        pytest.param((4, 25), COMMON | RARE, RARE_SLIPS, id="long", marks=pytest.mark.long),
    ],
    indirect=["played"],
)
def test_the_phone_judges_as_the_server_does_and_a_changed_script_would_not(played, phone, wanted, slips):
    answers = phone(played)

    if found := list(differences(played, answers)):
        pytest.fail("\n\n".join(["PHONE_SEED=n begins at a case's seed.", *found]), pytrace=False)
    if "PHONE_SEED" not in os.environ:  # Other seeds reach other outcomes.
        fewer = played | {"tables": [table | {"norms": []} for table in played["tables"]]}
        unnoticed = [slip for slip in slips if not is_noticed(fewer, phone, slip)]
        assert (wanted - outcomes(played, answers), unnoticed) == (set(), [])


@pytest.mark.parametrize(("script", "passage", "changed"), RARE_SLIPS)
def test_the_slips_of_the_long_run_still_fit_the_scripts(script, passage, changed):
    assert Path(finders.find(f"phone/{script}")).read_text().count(passage) == 1
