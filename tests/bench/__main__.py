"""The benchmark, through the real server. docs/performance.md has its method and figures."""

import argparse
import tempfile
from pathlib import Path

from tests.bench import measures
from tests.bench.deployments import deployment

PARTS = ("grant", "events", "writers", "history", "crossings", "journal")


def measure(on, parts, options):
    def copy_of(served, name):
        return on.railway(name, options.sidings, served).fill(0)

    yield on.title
    if parts - {"crossings"}:
        short = on.railway("short", options.sidings, keep=True).fill(options.entries)
    if parts & {"history", "journal"}:
        long = on.railway("long", options.sidings, short, keep=True).fill(10 * options.entries)
    if parts & {"grant", "events", "writers"}:
        with copy_of(short, "served") as served:
            if "grant" in parts:
                yield from measures.grant_against_the_bare_step(served, "a grant", keys=False)
            served.inside("give_addresses")
            if "grant" in parts:
                yield from measures.grant_against_the_bare_step(
                    served, "a grant with a key and mail", keys=True
                )
            if "events" in parts:
                yield from measures.grant_to_event(served)
            if "writers" in parts:
                yield from measures.writers(served, options.seconds)
    if "history" in parts:
        with copy_of(short, "few") as few, copy_of(long, "many") as many:
            yield from measures.ten_times_the_history(few, many)
    if "crossings" in parts:
        with on.railway("crossings", 1).fill(0) as served:
            yield from measures.crossings(served, options.crossings)
    if "journal" in parts:
        yield from measures.whole_journal(on.railway("empty", 1).fill(0), short, long)


parser = argparse.ArgumentParser("python -m tests.bench", description=__doc__)
parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; by default all")
parser.add_argument("--full", action="store_true", help="on PostgreSQL and Redis, in separate processes")
parser.add_argument("--sidings", type=int, default=300, help="at least 16")
parser.add_argument("--entries", type=int, default=100_000)
parser.add_argument("--crossings", type=int, default=200)
parser.add_argument("--seconds", type=int, default=60, help="for the concurrent writers")
parser.add_argument(
    "--data", type=Path, default=Path("bench-data"), help="SQLite's history is kept here between runs"
)
options = parser.parse_args()
if unknown := set(options.parts) - set(PARTS):
    parser.error(f"there is no part {unknown.pop()}")
with (
    tempfile.TemporaryDirectory() as scratch,
    deployment(full=options.full, kept=options.data.resolve(), scratch=Path(scratch)) as on,
):
    for line in measure(on, set(options.parts or PARTS), options):
        print(line, flush=True)
