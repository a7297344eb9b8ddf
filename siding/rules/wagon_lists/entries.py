"""One row's wagon: what the list says, and what a person has chosen to put in its gaps."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from siding.rules.findings import Finding, Invalid
from siding.rules.quantities import read_number
from siding.rules.text import Text
from siding.rules.wagon_lists import cells
from siding.rules.wagon_lists.table import FIGURES, LABELS, Column, Problem, Row, Table
from siding.rules.wagon_lists.units import in_standard_unit
from siding.rules.wagons import READERS, Wagon, read_un_number

NEEDED = ("axles", "length_m", "gross_t")
# The tare is the empty wagon's own mass. With the load it makes the gross mass, which the limits count.
WEIGHING_T = Decimal("0.1")  # Three masses, each rounded on its own, may differ by this much.
MAX_CARGO = 100

Values = Mapping[str, Any]


@dataclass
class Entry:
    line: int
    typed_number: str
    values: dict[str, Any] = field(default_factory=dict)
    unreadable: set[str] = field(default_factory=set)
    filled: set[str] = field(default_factory=set)

    @property
    def number(self) -> str:
        return str(self.values.get("number", ""))

    @property
    def missing(self) -> list[str]:
        """What nothing has given yet. A cell that is wrong is not missing."""
        wrong = self.unreadable | ({"gross_t"} if self.unreadable & {"tare_t", "load_t"} else set())
        return [name for name in NEEDED if name not in self.values and name not in wrong]

    @property
    def wagon(self) -> Wagon | None:
        if self.unreadable or self.missing:
            return None
        return Wagon(**{name: value for name, value in self.values.items() if name != "load_t"})

    def fill(self, given: Values) -> None:
        """Only gaps are filled; a row with a load of its own takes no gross mass from elsewhere."""
        for name, value in given.items():
            closed = {"gross_t": "load_t", "load_t": "gross_t"}.get(name) in self.values
            if name not in self.values and name not in self.unreadable and not closed:
                self.values[name] = value
                self.filled.add(name)
        self.add_up()

    def add_up(self) -> None:
        values = self.values
        if "load_t" in values:
            values.setdefault("loaded", values["load_t"] > 0)
            if "tare_t" in values and "gross_t" not in values and "gross_t" not in self.unreadable:
                values["gross_t"] = values["tare_t"] + values["load_t"]
                if self.filled & {"tare_t", "load_t"}:
                    self.filled.add("gross_t")


def read_entry(table: Table, row: Row, conventional_wagon_m: Decimal) -> Entry:
    entry = Entry(row.line, row.cells["number"])
    for column in table.columns:
        cell = row.cells.get(column.field, "")
        is_in_doubt = (column.field, cell) == ("un_number", "?")  # That is not the same as harmless.
        if column.field == "number" or is_in_doubt or not cells.is_blank(cell):
            try:
                entry.values[column.field] = _read_cell(cell, column, conventional_wagon_m)
            except Invalid as invalid:
                entry.unreadable.add(column.field)
                table.problems += [Problem(finding, row.line, column) for finding in invalid.findings]
        if column.field == "un_number" and cells.lost_its_zeros(cell):
            text = Text("“%(typed)s” was read as UN %(number)s.", typed=cell, number=cells.un_number(cell))
            table.warn("zeros_added", text, row.line, column)
    entry.add_up()
    return entry


def _read_cell(cell: str, column: Column, conventional_wagon_m: Decimal) -> Any:
    name = column.field
    if name == "number":
        return cells.wagon_number(cell)
    if name == "un_number":
        return cells.un_number(cell)
    if name in cells.MARKS:
        return cells.mark(name, cell)
    if name == "cargo":
        return read_value(name, cell)
    if name == "axles":
        return read_value(name, cells.figure(cell)[0])
    if name == "load_t" and cells.says_empty(cell):
        return Decimal(0)
    return read_value(name, in_standard_unit(cell, column, conventional_wagon_m))


def read_value(name: str, typed: object) -> Any:
    if name == "cargo":
        if len(cargo := str(typed).strip()) > MAX_CARGO:
            text = Text("A cargo's name has at most %(most)s characters.", most=MAX_CARGO)
            raise Invalid(Finding("too_long", "", text))
        return cargo
    if name == "un_number":
        return read_un_number(typed)
    if name == "load_t":
        return Decimal(0) if read_number(typed) == 0 else READERS["gross_t"](typed)
    return READERS[name](typed)


def read_for_all(typed: Mapping[str, object]) -> dict[str, Any]:
    """The figures and the cargo that a person sets for all rows. Blank ones are left out."""
    values, findings = {}, []
    for name in (*FIGURES, "cargo", "un_number"):
        if typed.get(name) is not None and str(typed[name]).strip():
            try:
                values[name] = read_value(name, typed[name])
            except Invalid as invalid:
                place = Text("For all rows, %(field)s", field=LABELS[name])
                findings += [finding.at(place, name) for finding in invalid.findings]
    if {"gross_t", "load_t"} <= values.keys():
        text = Text("For all rows, give the gross mass or the load, not both.")
        findings.append(Finding("masses_disagree", "", text, field="load_t"))
    Invalid.raise_for(findings)
    return values


def contradictions(entry: Entry) -> Iterator[tuple[str, Finding]]:
    gross, tare, load = (entry.values.get(name) for name in ("gross_t", "tare_t", "load_t"))
    if gross and tare and load is not None and abs(tare + load - gross) > WEIGHING_T:
        text = Text(
            "The gross mass is %(gross)s t, but tare and load make %(sum)s t.", gross=gross, sum=tare + load
        )
        yield "gross_t", Finding("masses_disagree", "", text)
    elif gross and (part := max(tare or 0, load or 0)) > gross + WEIGHING_T:
        text = Text(
            "The gross mass of %(gross)s t is less than its part, %(part)s t.", gross=gross, part=part
        )
        yield "gross_t", Finding("masses_disagree", "", text)
    if load is not None and entry.values["loaded"] != (load > 0):
        text = Text("A load of %(load)s t disagrees with the mark for loaded or empty.", load=load)
        yield "loaded", Finding("masses_disagree", "", text)
