"""A list as it was understood, with everything that stands in the way of using it."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

from siding.rules.files import MAX_BYTES
from siding.rules.findings import Finding, Invalid
from siding.rules.quantities import runs
from siding.rules.text import Plural, Text
from siding.rules.wagon_lists import cells, totals
from siding.rules.wagon_lists.body import headed_table
from siding.rules.wagon_lists.bounds import MAX_TOTALS, MAX_WAGONS, too_many_bytes, too_many_rows
from siding.rules.wagon_lists.entries import NEEDED, Entry, Values, contradictions, read_entry
from siding.rules.wagon_lists.header import find_header
from siding.rules.wagon_lists.lines import plain_table
from siding.rules.wagon_lists.table import Problem, Table
from siding.rules.wagon_lists.units import infer_units
from siding.rules.wagons import Wagons

CONVENTIONAL_WAGON_M = Decimal(14)
MISSING = {
    "axles": Text("The axle count is missing. Add it, or set it for all rows."),
    "length_m": Text("The length is missing. Add it, or set it for all rows."),
    "gross_t": Text("The mass is missing. Add the gross mass, or tare and load, or set it for all rows."),
}


@dataclass(frozen=True)
class WagonList:
    table: Table
    entries: list[Entry]

    @property
    def wagons(self) -> Wagons:
        """Those that are complete. They are the whole list only if no finding is an error."""
        return tuple(wagon for entry in self.entries if (wagon := entry.wagon))

    def fill(self, for_all: Values, by_number: Mapping[str, Values] | None = None) -> None:
        for entry in self.entries:
            entry.fill((by_number or {}).get(entry.number, {}))
            entry.fill(for_all)

    def problems(self) -> list[Problem]:
        found = [*self.table.problems, *self._row_problems(), *self._gaps()]
        if not self.entries and not any(each.finding.severity == "error" for each in found):
            found.append(Problem(Finding("no_wagons", "", Text("No wagon numbers were found in the list."))))
        return sorted(found, key=lambda problem: (problem.finding.severity, problem.line or 0))

    def findings(self, group: int | None = None) -> list[Finding]:
        return [problem.placed(group) for problem in self.problems()]

    def _row_problems(self) -> Iterator[Problem]:
        first: dict[str, Entry] = {}
        for entry in self.entries:
            for name, finding in contradictions(entry):
                yield Problem(finding, entry.line, self.table.column(name))
            if entry.number and (earlier := first.setdefault(entry.number, entry)) is not entry:
                text = Text(
                    "Wagon %(number)s is listed twice, first on line %(line)s.",
                    number=entry.number,
                    line=earlier.line,
                )
                yield Problem(
                    Finding("wagon_listed_twice", "", text), entry.line, self.table.column("number")
                )

    def _gaps(self) -> Iterator[Problem]:
        """One finding for each figure, however many rows lack it."""
        for name in NEEDED:
            if lacking := [entry for entry in self.entries if name in entry.missing and entry.number]:
                column = self.table.column(name)
                if name == "gross_t" and not column:
                    column = self.table.column("load_t" if "tare_t" in lacking[0].values else "tare_t")
                finding = Finding("required", "", MISSING[name], field=name)
                if more := sorted({entry.line for entry in lacking} - {lacking[0].line}):
                    text = Plural(
                        "%(problem)s The same on line %(lines)s.",
                        "%(problem)s The same on lines %(lines)s.",
                        count=len(more),
                        problem=finding.text,
                        lines=runs(more),
                    )
                    finding = replace(finding, text=text)
                yield Problem(finding, lacking[0].line, column)


def cut(text: str) -> Table:
    if len(text) > MAX_BYTES:
        raise too_many_bytes()
    text = re.sub(r"\r\n?|[\u2028\x85\f\v]", "\n", text).translate(cells.PLAIN)
    if "\0" in text or re.search(r"[\ud800-\udfff]", text):
        raise Invalid(Finding("unreadable_file", "", Text("The list is not text.")))
    table = headed_table(text, header) if (header := find_header(text)) else plain_table(text)
    totals.take_unnamed_total(table)
    if len(table.rows) > MAX_WAGONS:
        raise too_many_rows()
    if len(table.totals) > MAX_TOTALS:
        message = Text("The list has over %(most)s rows of totals. Remove them.", most=MAX_TOTALS)
        raise Invalid(Finding("too_many_rows", "", message))
    return table


def read_list(text: str, conventional_wagon_m: Decimal = CONVENTIONAL_WAGON_M) -> WagonList:
    """Raises `Invalid` only for what is too large or no list at all; the rest is in its findings."""
    table = cut(text)
    infer_units(table)
    entries = [read_entry(table, row, conventional_wagon_m) for row in table.rows]
    table.problems += totals.disagreements(table)
    return WagonList(table, entries)
