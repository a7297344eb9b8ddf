"""A list cut into rows and columns, before any figure is read."""

from dataclasses import dataclass, field
from string import ascii_uppercase

from siding.rules.findings import Finding
from siding.rules.quantities import quoted
from siding.rules.text import Text
from siding.rules.wagon_lists.cells import Unit

LABELS = {
    "number": Text("number"),
    "axles": Text("axles"),
    "length_m": Text("length"),
    "gross_t": Text("mass"),
    "tare_t": Text("tare"),
    "load_t": Text("load"),
    "cargo": Text("cargo"),
    "loaded": Text("loaded"),
    "heavy": Text("heavy load"),
    "out_of_gauge": Text("out of gauge"),
    "un_number": Text("UN number"),
}
FIGURES = ("axles", "length_m", "gross_t", "tare_t", "load_t")


@dataclass(frozen=True)
class Record:
    line: int
    cells: list[str]

    @property
    def text(self) -> str:
        return " ".join(filter(None, self.cells))

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass
class Column:
    index: int
    heading: str
    field: str  # empty where the column is not used
    unit: Unit | None = None
    unit_inferred: bool = False

    @property
    def letter(self) -> str:
        rounds, place = divmod(self.index, 26)
        return (ascii_uppercase[rounds - 1] if rounds else "") + ascii_uppercase[place]

    @property
    def label(self) -> Text | None:
        return LABELS.get(self.field)

    @property
    def reading(self) -> Text:
        """How the column was read, in words."""
        label = Text("gross mass") if self.field == "gross_t" else self.label
        if not label or not self.unit:
            return label or Text("not used")
        if self.unit_inferred and self.heading:
            return Text("%(field)s, %(unit)s (by the figures' size)", field=label, unit=self.unit.label)
        return Text("%(field)s, %(unit)s", field=label, unit=self.unit.label)

    @property
    def name(self) -> Text:
        if not self.heading and self.label:
            return self.label
        return Text("column %(letter)s “%(heading)s”", letter=self.letter, heading=quoted(self.heading))


@dataclass(frozen=True)
class Row:
    line: int
    cells: dict[str, str]  # by field
    text: str = ""


@dataclass(frozen=True)
class Problem:
    finding: Finding
    line: int | None = None
    column: Column | None = None

    def placed(self, group: int | None = None) -> Finding:
        """The finding, saying where it is: in a list alone, or in one of a request's groups."""
        within: list[Text] = [self.column.name] if self.column else []
        if self.line is None:
            return self.finding.at(Text("Group %(nth)s", nth=group)) if group else self.finding
        first = Text("Line %(line)s", line=self.line)
        if group:
            first = Text("Group %(nth)s, line %(line)s", nth=group, line=self.line)
        place = Text("%(place)s", place=[first, *within])
        return self.finding.at(place, self.finding.field or (self.column.field if self.column else ""))


@dataclass
class Table:
    columns: list[Column] = field(default_factory=list)
    header_line: int | None = None
    rows: list[Row] = field(default_factory=list)
    totals: list[Row] = field(default_factory=list)
    skipped: list[Record] = field(default_factory=list)  # titles and notes
    problems: list[Problem] = field(default_factory=list)

    def column(self, name: str) -> Column | None:
        return next((column for column in self.columns if column.field == name), None)

    def refuse(self, code: str, text: Text, line: int | None, column: Column | None = None) -> None:
        self.problems.append(Problem(Finding(code, "", text), line, column))

    def warn(self, code: str, text: Text, line: int | None, column: Column | None = None) -> None:
        self.problems.append(Problem(Finding(code, "", text, "warning"), line, column))

    def warn_of_danger(self, line: int | None, column: Column | None = None) -> None:
        text = Text(
            "This speaks of dangerous goods, but marks no wagon. Give them in a column headed “UN number”."
        )
        self.warn("un_number_not_read", text, line, column)

    def pass_over(self, record: Record) -> None:
        self.skipped.append(record)
        self.warn_of(record)

    def warn_of(self, record: Record) -> None:
        text = Text("“%(typed)s” was not read as a wagon.", typed=quoted(record.text))
        self.warn("line_not_read", text, record.line)
