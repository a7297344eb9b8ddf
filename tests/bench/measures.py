"""Each measure gives rows of what was measured, its value, and its target."""

import json
import resource
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from statistics import median, quantiles

import requests

from tests.bench.railway import INSIDE, Crew, is_open, run_measured, wait_for
from tests.servers import eventually

ROUNDS = 300


def row(what, value, unit, most=None, detail=""):
    verdict = "" if most is None else f"at most {most:g}: " + ("holds" if value <= most else "MISSED")
    return f"{what:<58} {value:>8.2f} {unit:<3} {verdict:<22} {detail}"


def ms(seconds):
    return f"{1000 * seconds:.1f} ms"


def p99(times):
    return quantiles(times, n=100, method="inclusive")[-1]


def grant_against_the_bare_step(served, what, *, keys):
    grants, steps = [], []
    for nth in range(ROUNDS):
        crew = Crew(served, nth % served.sidings, keys=keys)
        crew.ask()
        steps.append(crew.post("station_master", "bare/", id=1))
        grants.append(crew.grant())
        crew.cancel()
    detail = f"{ms(median(grants))} against {ms(median(steps))}"
    yield row(f"{what} against the bare step", median(grants) / median(steps), "×", 3, detail)


def grant_to_event(served):
    def times():
        for _ in range(ROUNDS):
            crew.ask()
            started = time.perf_counter()
            crew.send("station_master", crew.path("grant"), {"version": crew.movement["version"]})
            wait_for(shunter, '"grant"', f'"movement": {crew.movement["id"]},')
            yield time.perf_counter() - started
            crew.movement = json.loads(crew.answer())
            crew.cancel()

    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    with ExitStack() as streams:
        crew, shunter = Crew(served, 0), streams.enter_context(served.stream(served.token("shunter", 0)))
        alone, tokens = list(times()), list(served.tokens.values())
        others = [streams.enter_context(served.stream(tokens[nth % len(tokens)])) for nth in range(999)]
        crew = Crew(served, 0)
        crowded = list(times())
        detail = f"{ms(median(crowded))} against {ms(median(alone))}"
        yield row(
            "grant to event, 1,000 streams against one", median(crowded) / median(alone), "×", 2, detail
        )
        yield row("grant to event, 1,000 streams, p99", 1000 * p99(crowded), "ms", 100)
        yield row("memory of the process with 1,000 streams", served.memory_mb, "MB", 250)
        assert all(map(is_open, others))


def ten_times_the_history(short, long):
    """By turns, so that a busy moment of the machine falls on both."""
    names = ("board", "movement page", "journal page", "grant")
    times, queries = {short: [], long: []}, {}
    for nth in range(ROUNDS // 2):
        for served in times:
            crew = Crew(served, nth % 10)
            crew.ask()
            pages = ("/", f"/movements/{crew.movement['id']}/", "/journal/")
            times[served].append([*map(crew.page, pages), crew.grant()])
            crew.cancel()
    for served in times:
        (crew := Crew(served, 0)).ask()
        grant = f"/api/v1/{crew.path('grant')} {json.dumps({'version': crew.movement['version']})}"
        pages = ("/", f"/movements/{crew.movement['id']}/", "/journal/")
        queries[served] = served.inside("count_queries", "station_master-t0", *pages, grant)
        Crew(served, 0).post("carrier", crew.path("cancel"))
    for nth, name in enumerate(names):
        before, after = (median(each[nth] for each in times[served]) for served in (short, long))
        yield row(
            f"{name} at ten times the history", after / before, "×", 1.2, f"{ms(after)} against {ms(before)}"
        )
    more = sum(abs(many - few) for few, many in zip(queries[short], queries[long], strict=True))
    yield row("their queries differ by", more, "", 0, f"{queries[long]} against {queries[short]}")


def writers(served, seconds):
    def write(nth):
        crew, times, errors = Crew(served, nth), [], 0
        while time.monotonic() < until:
            try:
                times += [*crew.ask(), crew.grant(), crew.cancel()]
            except (AssertionError, OSError):
                crew, errors = Crew(served, nth), errors + 1
        return times, errors

    until = time.monotonic() + seconds
    with ThreadPoolExecutor(16) as pool:
        results = list(pool.map(write, range(16)))
    times = [each for own, _ in results for each in own]
    detail = f"{ms(p99(times))} against {ms(median(times))}; {len(times) / seconds:.0f} writes a second"
    counts = [len(own) for own, _ in results]
    detail += f", {min(counts)} to {max(counts)} a writer; the slowest {ms(max(times))}"
    yield row("16 writers, errors", sum(errors for _, errors in results), "", 0)
    yield row("16 writers, p99 against the median", p99(times) / median(times), "×", 5, detail)


def crossings(served, count):
    command = [*INSIDE, "simulate", str(count)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with subprocess.Popen(command, env=served.environment, **pipes) as field:
        token, times = field.stdout.readline().strip(), []
        alive = [f"c{nth}" for nth in range(count) if nth % 10]
        last, headers = f"{served.url}/api/v1/crossings/{alive[-1]}/", {"Authorization": f"Token {token}"}
        eventually(lambda: requests.get(last, headers=headers).json()["state"] == "open", 120)
        time.sleep(15)  # The dead ones raise their alarms first.
        with served.stream(token) as stream:
            for nth, crossing in enumerate(alive[:: max(1, len(alive) // 30)]):
                time.sleep(0.05 * (nth % 10))
                started = time.perf_counter()
                print(crossing, file=field.stdin)
                wait_for(stream, f'"{crossing}"', '"maintenance"')
                times.append(time.perf_counter() - started)
    detail = f"the slowest of {len(times)}; median {ms(median(times))}"
    yield row(f"{count} crossings, a tenth dead: a change is seen in", max(times), "s", 1, detail)


def whole_journal(empty, short, long):
    """`empty` shows how much of the time is the start of the program."""
    for name, command in (("export", ["export", "--replace"]), ("verify", ["journal", "verify"])):
        (start_s, _), (few_s, few_mb), (many_s, many_mb) = (
            run_measured(served, *command, *([served.folder / "all.csv"] if name == "export" else []))
            for served in (empty, short, long)
        )
        per_entry = ((many_s - start_s) / long.entries) / ((few_s - start_s) / short.entries)
        detail = f"{many_s:.0f} s for {long.entries:,} against {few_s:.0f} s for {short.entries:,}"
        yield row(f"{name}, time an entry at ten times the history", per_entry, "×", 1.2, detail)
        yield row(f"{name}, memory at ten times the history", many_mb / few_mb, "×", 1.2, f"{many_mb:.0f} MB")
