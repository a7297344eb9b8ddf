"""How long plans take, and how good they are. docs/performance.md has the figures."""

import random
import statistics
import time
from collections import Counter

from siding.rules.loading import load_rulebook
from siding.rules.planner.planning import work_out
from tests.siding.rules.planner.made_up import at_lagedi, hard_cases


def timed(rulebook, ground, order):
    began = time.process_time()
    plan = work_out(rulebook, ground, order, strong_wind=False)
    return 1000 * (time.process_time() - began), plan


def measure(requests=500):
    lagedi = load_rulebook("lagedi")
    times, plans = zip(
        *(timed(lagedi, *at_lagedi(random.Random(s), lagedi)) for s in range(requests)), strict=True
    )
    ninetieth = statistics.quantiles(times, n=10)[-1]
    yield (
        f"{requests} seeded requests at Lagedi: median {statistics.median(times):.0f} ms, "
        f"90th percentile {ninetieth:.0f} ms, worst {max(times):.0f} ms of CPU"
    )
    found = Counter(code for plan in plans for code in {finding.code for finding in plan.findings})
    yield f"  planned: {sum(plan.ok for plan in plans)}; with each finding: {dict(found.most_common())}"
    for name in ("lagedi", "inglenook"):
        worst, which = max((timed(*rest)[0], case["name"]) for case, _, *rest in hard_cases(name))
        yield f"The worst of the hard cases of {name}: {worst:.0f} ms ({which})"


if __name__ == "__main__":
    print(*measure(), sep="\n")
