"""`make lint-scripts`, in a checkout that holds little but the script in question."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
SLOPPY = "var unused = 1 == 2;\n"


@pytest.mark.parametrize(
    ("name", "script", "passes"),
    [
        ("operations/static/phone/new.js", "document.title = window.name;\n", True),
        ("operations/static/phone/new.js", SLOPPY, False),
        ("crossings/static/new.mjs", SLOPPY, False),
        ("operations/static/phone/app.js", SLOPPY, True),
        ("deploy/new", "#!/bin/sh\nls $1\n", False),
    ],
)
def test_a_new_script_is_linted_without_being_listed(tmp_path, name, script, passes):
    for kept in ("Makefile", "deno.jsonc", "deploy/harutee"):
        shutil.copy(ROOT / kept, tmp_path)
    (tmp_path / name).parent.mkdir(parents=True)
    (tmp_path / name).write_text(script)
    subprocess.run(["git", "init", "--quiet"], cwd=tmp_path, check=True)

    make = ["make", "lint-scripts", "--old-file=.venv/installed-dev", f"BIN={Path(sys.executable).parent}"]
    done = subprocess.run(make, cwd=tmp_path, capture_output=True, text=True)

    assert (done.returncode == 0, name in done.stdout + done.stderr) == (passes, not passes)
