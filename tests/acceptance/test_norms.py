import json
import subprocess
import sys

import pytest

from siding.rules.findings import Refused
from siding.rules.loading import load_rulebook
from siding.rules.securing import norm_for

# Lagedi's table 2: for each side, the most axles that one shoe holds, two shoes, and so on.
TABLE = {
    "8-buffer": {"buffer": [80], "crossing": [52, 80]},
    "8-gate": {"crossing": [24], "gate": [4, 10, 16, 22, 24]},
    "9-buffer": {"buffer": [36, 68], "crossing": [68]},
    "9-gate": {"crossing": [24], "gate": [6, 12, 18, 24]},
}


@pytest.mark.parametrize("wind", [False, True])
@pytest.mark.parametrize("name", TABLE)
def test_every_cell_of_the_table_and_no_norm_outside_it(name, wind):
    rulebook, most = load_rulebook("lagedi"), TABLE[name]["crossing"][-1]
    for axles in range(4, most + 1, 2):
        expected = {
            side: 1 + sum(axles > top for top in tops) + 2 * wind for side, tops in TABLE[name].items()
        }
        assert norm_for(rulebook, rulebook.section(name), axles, strong_wind=wind).shoes_by_side == expected
    for axles in (2, most + 2):
        with pytest.raises(Refused):
            norm_for(rulebook, rulebook.section(name), axles, strong_wind=wind)


def harutee(*arguments):
    done = subprocess.run(
        [sys.executable, "manage.py", *arguments, "--json"], capture_output=True, check=False
    )
    return done.returncode, json.loads(done.stdout)


def test_the_shoes_command_answers_or_exits_with_one():
    assert harutee("shoes", "lagedi", "8-gate", "--axles", "24") == (
        0,
        {"sides": {"gate": 5, "crossing": 1}, "total": 6},
    )
    assert harutee("shoes", "sawmill", "silo", "--axles", "18")[0] == 1


def test_the_consist_command_sums_a_list(tmp_path):
    (path := tmp_path / "list.csv").write_text("number,axles,length_m,gross_t\n60123452,4,13.92,91.5\n")
    sums = {"ok": True, "wagons": 1, "axles": 4, "length_m": 13.92, "gross_t": 91.5, "findings": []}
    assert harutee("consist", "lagedi", str(path)) == (0, sums)
