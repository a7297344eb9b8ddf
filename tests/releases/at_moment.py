"""`python at_moment.py MOMENT manage.py ...` runs a command with its clock set."""

import runpy
import sys
from datetime import datetime
from pathlib import Path

import time_machine

if __name__ == "__main__":
    moment, sys.argv = datetime.fromisoformat(sys.argv[1]), sys.argv[2:]
    sys.path[0] = str(Path(sys.argv[0]).parent)  # Before an installed Harutee, which may be another release.
    time_machine.travel(moment).start()
    runpy.run_path(sys.argv[0], run_name="__main__")
