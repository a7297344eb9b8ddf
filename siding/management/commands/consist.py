from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from siding.management.answers import Answer, RulebookQuestion
from siding.rules.consist import over_limits
from siding.rules.files import read_text
from siding.rules.findings import errors
from siding.rules.rulebook import Rulebook
from siding.rules.text import spell
from siding.rules.wagon_lists import read_wagon_list
from siding.rules.wagons import axles, gross_t, length_m, unusual_figures


class Command(RulebookQuestion):
    help = "Checks a list of wagons against a siding's limits."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("file", type=Path, help="CSV with the columns number, axles, length_m, gross_t")

    def answer(self, rulebook: Rulebook, options: dict[str, Any]) -> Answer:
        wagons = read_wagon_list(read_text(options["file"]))
        findings = [*over_limits(rulebook, wagons), *unusual_figures(wagons)]
        sums = {
            "wagons": len(wagons),
            "axles": axles(wagons),
            "length_m": length_m(wagons),
            "gross_t": gross_t(wagons),
        }
        ok = not errors(findings)
        lines = [
            *(f"{name}: {spell(value)}" for name, value in sums.items()),
            "Within the limits." if ok else "",
        ]
        return {"ok": ok, **sums}, "\n".join(lines).strip(), findings
