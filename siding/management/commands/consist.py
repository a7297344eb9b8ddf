from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from siding.management.answers import Answer, RulebookQuestion
from siding.rules.consist import over_limits
from siding.rules.files import read_bytes
from siding.rules.findings import errors
from siding.rules.rulebook import Rulebook
from siding.rules.text import spell
from siding.rules.wagon_lists import WagonList, read_for_all, read_list, text_of_file
from siding.rules.wagons import axles, gross_t, length_m, unusual_figures


class Command(RulebookQuestion):
    help = "Checks a list of wagons against a siding's limits."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("file", type=Path, help="CSV, TSV, xlsx, xls, ods, or text with wagon numbers")
        parser.add_argument("--sheet", default="", help="the sheet to read, where several hold wagons")
        gaps = parser.add_argument_group("for all rows that lack the figure")
        for option in ("--axles", "--length-m", "--gross-t", "--tare-t", "--load-t", "--un-number"):
            gaps.add_argument(option, metavar="N")

    def answer(self, rulebook: Rulebook, options: dict[str, Any]) -> Answer:
        text = text_of_file(read_bytes(options["file"]), str(options["file"]), sheet=options["sheet"])
        listed = read_list(text, rulebook.limits.conventional_wagon_m)
        listed.fill(read_for_all(options))
        if errors(findings := listed.findings()):
            return {"ok": False}, _columns(listed), findings
        wagons = listed.wagons
        findings += [*over_limits(rulebook, wagons), *unusual_figures(wagons)]
        sums = {
            "wagons": len(wagons),
            "axles": axles(wagons),
            "length_m": length_m(wagons),
            "gross_t": gross_t(wagons),
        }
        ok = not errors(findings)
        lines = [
            _columns(listed),
            *(f"{name}: {spell(value)}" for name, value in sums.items()),
            "Within the limits." if ok else "",
        ]
        return {"ok": ok, **sums}, "\n".join(lines).strip(), findings


def _columns(listed: WagonList) -> str:
    return "\n".join(f"{column.name}: {column.reading}" for column in listed.table.columns if column.heading)
