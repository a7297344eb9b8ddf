import json
import subprocess

import pytest
from django.core.management import call_command

from tests.railway import NEW, SIX, group
from tests.servers import HARUTEE

SWAP = {"standing": {"8-gate": [group("", SIX)["wagons"]]}, "deliver": [group("8-gate", NEW)], "collect": SIX}


@pytest.fixture
def planned(tmp_path, capsys):
    def run(request, *more, encoding="utf-8"):
        (path := tmp_path / "request.json").write_text(
            request if isinstance(request, str) else json.dumps(request), encoding
        )
        try:
            call_command("plan", "lagedi", str(path), "--json", *more)
        except SystemExit as stopped:
            return stopped.code, json.loads(capsys.readouterr().out)
        return 0, json.loads(capsys.readouterr().out)

    return run


def test_its_steps_are_those_of_a_movement(planned, delivered):
    code, answer = planned(SWAP | {"siding": "lagedi"}, encoding="utf-16")
    delivered.request(group("8-gate", NEW), collect=SIX)
    assert (code, answer["ok"], answer["moves"]) == (0, True, 4)
    assert answer["steps"] == delivered.movement["steps"]


def test_strong_wind_takes_more_shoes(planned):
    delivery = {"deliver": SWAP["deliver"]}
    assert [
        planned(delivery, *more)[1]["steps"][0]["shoes"]["total"] for more in ([], ["--strong-wind"])
    ] == [6, 10]


@pytest.mark.parametrize(
    ("request_", "code"),
    [
        ({"deliver": [group("8-gate", SIX + NEW)]}, "no_room"),
        ({"collect": SIX}, "wagon_not_here"),
        ({"standing": {"7-gate": []}}, "unknown_section"),
        (SWAP | {"deliver": [group("9-gate", SIX)], "collect": []}, "wagon_listed_twice"),
        ({"standng": {}}, "unknown_field"),
        ({"standing": {"8-gate": group("", SIX)["wagons"]}}, "not_a_list"),
        ("{", "not_json"),
        ("[]", "invalid"),
    ],
)
def test_a_no_exits_with_one_and_names_its_cause(planned, request_, code):
    status, answer = planned(request_)
    assert (status, answer["ok"], answer["moves"], answer["steps"]) == (1, False, 0, [])
    assert answer["findings"][0]["code"] == code


def test_it_speaks_in_words_and_needs_no_database(tmp_path):
    (tmp_path / "swap.json").write_text(json.dumps(SWAP))
    done = subprocess.run(
        [*HARUTEE, "plan", "lagedi", "swap.json"], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout.splitlines()[0]) == (0, "Moves: 4")
    assert [each.name for each in tmp_path.iterdir()] == ["swap.json"]
