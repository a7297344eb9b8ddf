import json
import subprocess
import sys
from types import SimpleNamespace

import pytest


@pytest.fixture
def demo(tmp_path):
    command = [sys.executable, "manage.py", "demo", "--empty", "--port", "0", "--data", str(tmp_path)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            url = server.stdout.readline().split()[-1].rstrip("/")
            yield SimpleNamespace(url=url, accounts=json.loads((tmp_path / "accounts.json").read_text()))
        finally:
            server.terminate()
