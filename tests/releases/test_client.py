import hashlib
import subprocess
import sys

import pytest

from tests.railway import OverHttp, Railway
from tests.releases.installation import KEPT, Installation

CLIENT = KEPT / "client.py"


def test_the_client_is_the_releases_byte_for_byte():
    """A formatter, or a rename across the tree, would quietly make it today's."""
    digest = hashlib.sha256(CLIENT.read_bytes()).hexdigest()

    assert digest == "65aae545f6b623adee2afed4c9718932344e87663f6698daa8f607cca677184b"


@pytest.mark.long
@pytest.mark.sqlite_only
def test_the_releases_client_delivers_its_wagons_to_todays_demo(tmp_path):
    installation = Installation(tmp_path)
    with installation.server("demo") as demo:
        command = [sys.executable, "-I", "-S", CLIENT, demo.url, tmp_path / "accounts.json"]
        done = subprocess.run(command, capture_output=True, text=True, timeout=240)

        assert done.returncode == 0, done.stderr
        assert "Too early for a permission" in done.stdout
        assert done.stdout.splitlines()[-1].count("grant") == 2
        assert Railway(OverHttp(demo.url), demo.accounts).standing()["8-gate"] == ["24548885", "60123403"]
    assert installation.verify()["findings"] == []
