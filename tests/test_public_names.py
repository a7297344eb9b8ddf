"""What release 0.1.0 offered to other programs is still there."""

import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
RELEASED = {
    "siding.rules.loading": """BUNDLED TEMPLATE bundled_ids rulebook_source load_rulebook parse_rulebook
        accept_rulebook check_rulebook""",
    "siding.rules.securing": """Norm SideSecuring norm_for norm_of no_norm securing_of under_secured
        standing_under_secured""",
    "siding.rules.consist": "over_limits oversize",
    "siding.rules.wagons": """MEASURES Wagon Wagons numbers axles length_m gross_t check_digit
        read_wagon_number READERS read_wagon listed_twice unusual_figures""",
    "siding.rules.findings": "Finding errors Rejection Unknown Forbidden Invalid Refused",
    "siding.rules.text": "Translator translator Words Text Plural sentences spell to_stored from_stored",
    "siding.rules.formula": """Formula PER_PERMILLE OILY LEVEL_PERMILLE GENTLE_PERMILLE STRONG_MS STORM_MS
        GeneralNorm general_norm""",
    "siding.rules.wagon_lists": "Entry WagonList read_for_all read_list text_of_file write_list",
    "crossings.controllers": """CONTROLLERS AutomaticController Controller Reading controller_class
        controller_for link_to""",
    "crossings.link": "Contacts LinkError Link",
    "siding.notifications.channels": "CHANNELS Channel Message NotSent Target available http register",
}
TASKS = {
    "crossings.tasks.watch_poller",
    "operations.handoff.watch_crossings",
    "operations.tasks.apply_deadlines",
    "operations.tasks.read_weather",
    "operations.tasks.remind",
    "siding.accounts.tasks.mail_password_links",
    "siding.events.tasks.prune",
    "siding.notifications.tasks.follow_up_calls",
    "siding.notifications.tasks.send_due",
    "siding.project.tasks.pulse",
}


@pytest.mark.parametrize("name", RELEASED)
def test_a_public_module_exports_every_released_name(name):
    module = import_module(name)

    assert set(RELEASED[name].split()) <= set(module.__all__) <= set(vars(module))


def test_these_are_the_modules_that_the_manual_calls_public():
    section = (ROOT / "docs/architecture.md").read_text().split("## Public modules")[1].split("\n## ")[0]
    listed = set()
    for cell in re.findall(r"(?m)^\| (`.*?) \|", section):
        first, *others = re.findall(r"`(.*?)`", cell)
        listed |= {first, *(each if "." in each else f"{first.rpartition('.')[0]}.{each}" for each in others)}

    assert listed == set(RELEASED)


def test_a_new_worker_knows_every_released_and_scheduled_task_and_loads_no_metrics_library(settings):
    """In a process of its own: here, any test's import would have registered a task."""
    start = """import sys
from siding.project.celery import app
app.loader.import_default_modules()
print(*app.tasks, *sys.modules)"""

    known = set(subprocess.check_output([sys.executable, "-c", start], cwd=ROOT, text=True).split())

    assert TASKS | {each["task"] for each in settings.CELERY_BEAT_SCHEDULE.values()} <= known
    assert "prometheus_client" not in known
