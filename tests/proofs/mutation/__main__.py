"""Mutation testing of the rules and guards: python -m tests.proofs.mutation"""

import argparse
import gc
import os
import signal
import sys
import tomllib
from collections import Counter
from pathlib import Path

import pytest

from tests.proofs.mutation.mutants import MUTANTS, instrument
from tests.proofs.mutation.switches import SWITCHES

# The cheapest first: a mutant that is dead costs nothing more.
TESTS = [
    *(f"tests/siding/rules/test_{name}.py" for name in ("consist", "securing", "loads")),
    *("tests/proofs/guards", "tests/operations/audit/test_network.py"),
    *("tests/operations/movement", "tests/operations/services"),
]
# Servers and threads do not survive a fork.
UNFORKABLE = {"demo", "browser", "field", "background", "transactional_db", "live_server"}
EXPLAINED = tomllib.loads(Path(__file__).with_name("survivors.toml").read_text())
KILLED, PATIENCE_S = 42, 300


class Hunt:
    """A pytest plugin. The tests run once, unmutated.

    Where a living mutant would first make a difference, the process forks, and the child finishes that test
    with the mutant on. Up to there the two runs are the same, so nothing is run twice.
    """

    def __init__(self, options):
        self.options, self.on, self.test = options, None, None
        self.tries, self.tried_here = Counter(), set()
        SWITCHES.is_on = self.is_on

    @pytest.hookimpl(wrapper=True)
    def pytest_collection_modifyitems(self, config, items):
        as_given = list(items)
        yield
        selected = set(items)
        items[:] = [item for item in as_given if item in selected and _is_forkable(item)]
        self.cache = config.cache
        self.killers = self.cache.get("mutation/killers", {}) if self.options.survivors else {}
        self.chosen = [name for name in MUTANTS if any(part in name for part in self.options.parts)]
        self.alive = set(self.chosen) - {*self.killers, *EXPLAINED}

    def pytest_runtest_logstart(self, nodeid):
        from operations.movement import proposal
        from siding.rules import ways

        for remembered in (proposal.work_out, proposal.rehearsed, ways.ways_to, ways.passes, ways.has_loops):
            remembered.cache_clear()
        self.test, self.tried_here = nodeid, set()
        gc.freeze()

    def is_on(self, mutant):
        if self.on or not self.test or mutant not in self.alive or mutant in self.tried_here:
            return mutant == self.on
        if self.tries[mutant] == self.options.most or _is_only_shown():
            return False
        self.tried_here.add(mutant)
        self.tries[mutant] += 1
        if not (child := os.fork()):
            signal.alarm(PATIENCE_S)
            self.on = mutant
            return True
        if os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == KILLED:
            self.alive.remove(mutant)
            self.killers[mutant] = self.test
        return False

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, call):
        if self.on and (call.excinfo or call.when == "call"):
            os._exit(KILLED if call.excinfo else 0)

    def pytest_runtest_logreport(self, report):
        if not report.passed:  # A test that fails by itself has killed nothing.
            self.alive |= {name for name, test in self.killers.items() if test == report.nodeid}
            self.killers = {name: test for name, test in self.killers.items() if test != report.nodeid}
        if report.when == "teardown":
            self.cache.set("mutation/killers", self.killers)

    def pytest_terminal_summary(self, terminalreporter):
        write = terminalreporter.write_line
        for name in (name for name in self.chosen if name in self.alive):
            write(f"survived: {name} (line {MUTANTS[name]}, tried in {self.tries[name]} tests)")
        for name in EXPLAINED.keys() - MUTANTS.keys():
            write(f"explained, but no such mutant: {name}")
        explained, alive = len(EXPLAINED.keys() & set(self.chosen)), len(self.alive)
        killed = len(self.chosen) - explained - alive
        write(f"{len(self.chosen)} mutants: {killed} killed, {explained} explained, {alive} survived.")


def _is_forkable(item):
    database = item.get_closest_marker("django_db")
    if item.get_closest_marker("hypothesis") or (database and database.kwargs.get("transaction")):
        return False
    return not UNFORKABLE & set(item.fixturenames)


def _is_only_shown():
    """Every answer of the API runs all the guards, to list what is blocked. A kill must come from a write."""
    frame = sys._getframe()
    while frame and frame.f_code.co_name != "get_actions":
        frame = frame.f_back
    return frame is not None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", default=[""], help="only the mutants with one of these in their name"
    )
    parser.add_argument("--survivors", action="store_true", help="go on with those that the last run left")
    parser.add_argument("--most", type=int, help="give a mutant up as a survivor after this many tests")
    parser.add_argument("--tests", nargs="+", default=TESTS)
    hunt = Hunt(parser.parse_args())
    instrument()
    failed = pytest.main(
        ["-q", "--tb=short", "-p", "no:xdist", "-m", "not long", *hunt.options.tests], [hunt]
    )
    return failed or int(bool(hunt.alive or EXPLAINED.keys() - MUTANTS.keys()))


if __name__ == "__main__":
    sys.exit(main())
