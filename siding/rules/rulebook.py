"""The rulebook format, version 1. Positions are metres from the border, into the siding."""

from decimal import Decimal
from functools import cached_property
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from pydantic import BaseModel, ConfigDict, Field, PlainValidator

from siding.rules.findings import Finding, Invalid
from siding.rules.quantities import quoted
from siding.rules.text import Text, Words


def _words(written: object) -> Words:
    by_language = {"en": written} if isinstance(written, str) else written
    texts = by_language.values() if isinstance(by_language, dict) else ()
    if isinstance(by_language, dict) and texts and all(isinstance(text, str) and text for text in texts):
        return Words(by_language)
    raise ValueError("should be a text, or a table of texts by language")


Id = Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9_-]*$", max_length=30)]
Said = Annotated[Words, PlainValidator(_words, json_schema_input_type=str | dict[str, str])]
Count = Annotated[int, Field(gt=0, le=10_000, strict=True)]
Measure = Annotated[Decimal, Field(gt=0, le=100_000)]
Position = Annotated[Decimal, Field(ge=0, le=100_000)]


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Cited(Part):
    clause: str


class Station(Part):
    id: Id
    name: str = Field(min_length=1, max_length=100)


class Place(Cited):
    time_zone: ZoneInfo
    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)
    total_length_m: Measure


class Border(Cited):
    description: Said
    headshunt_m: Position
    locomotive_length_m: Measure


class Limits(Cited):
    conventional_wagon_m: Measure
    max_conventional_wagons: Count
    max_gross_t: Measure

    @property
    def max_length_m(self) -> Decimal:
        return self.conventional_wagon_m * self.max_conventional_wagons


class Stretch(Cited):
    id: Id
    starts_at_m: Position
    length_m: Measure
    useful_length_m: Measure
    capacity_wagons: Count

    @property
    def ends_at_m(self) -> Decimal:
        return self.starts_at_m + self.length_m


class Track(Stretch):
    use: Said


class NormRow(Part):
    from_axles: Count
    to_axles: Count
    shoes: Count


class Side(Part):
    """An end of a group. `near` faces the border, `far` the buffer stop."""

    id: Id
    name: Said
    end: Literal["near", "far"]
    norm: tuple[NormRow, ...] = Field(min_length=1)


class Section(Stretch):
    track: Id
    name: Said
    sides: tuple[Side, ...] = Field(min_length=1, max_length=2)

    def side(self, side_id: str) -> Side:
        for side in self.sides:
            if side.id == side_id:
                return side
        text = Text(
            "%(section)s has no side “%(side)s”. Its sides are: %(sides)s.",
            section=self.id,
            side=quoted(side_id),
            sides=[side.id for side in self.sides],
        )
        raise Invalid(Finding("unknown_side", "", text, field="shoes"))


class Landmark(Cited):
    id: Id
    name: Said
    at_m: Position
    tracks: tuple[Id, ...] = Field(min_length=1)
    note: Said | None = None


class Crossing(Landmark):
    controller: str = "attended"


class Speed(Cited):
    from_m: Position
    to_m: Position
    speed_kmh: Count


class Instruction(Cited):
    text: Said


class Hazard(Instruction):
    tracks: tuple[Id, ...] = Field(min_length=1)


class Reading(Instruction):
    """A decision taken where the procedure is unclear (`reading`) or silent (`ours`)."""

    kind: Literal["reading", "ours"]


class Check(Part):
    id: Id
    text: Said
    only_in_dark: bool = False
    confirms: Literal["gates", "crossings"] | None = None


class Readiness(Cited):
    valid_minutes: Count
    work_minutes: Count
    checks: tuple[Check, ...] = Field(min_length=1)


class Permission(Cited):
    valid_minutes: Count


class Securing(Cited):
    rail: Said


class Wind(Cited):
    strong_over_ms: Measure
    extra_shoes_per_side: Count


class Shoes(Cited):
    count: Annotated[Count, Field(le=500)]
    mark: str
    box: Said


class Warnings(Cited):
    station: Station


class Clauses(Part):
    """Where the procedure states the rules that need no figure."""

    consent: str
    special_loads: str
    brake_test: str
    shoes_on_and_off: str
    securing_check: str
    plan: str


class Rulebook(Part):
    format: Literal[1]
    id: Id
    version: str = Field(min_length=1, max_length=30)
    name: str = Field(min_length=1, max_length=100)
    source: Said
    station: Station
    place: Place
    border: Border
    limits: Limits
    clauses: Clauses
    readiness: Readiness
    permission: Permission
    securing: Securing
    wind: Wind
    shoes: Shoes
    warnings: Warnings | None = None
    tracks: tuple[Track, ...] = Field(min_length=1)
    sections: tuple[Section, ...] = Field(min_length=1)
    points: tuple[Landmark, ...] = ()
    gates: tuple[Landmark, ...] = ()
    crossings: tuple[Crossing, ...] = ()
    speeds: tuple[Speed, ...] = ()
    hazards: tuple[Hazard, ...] = ()
    instructions: tuple[Instruction, ...] = ()
    duties: tuple[Instruction, ...] = ()
    readings: tuple[Reading, ...] = ()

    def __hash__(self) -> int:
        return hash((self.id, self.version))

    @cached_property
    def sections_by_id(self) -> dict[str, Section]:
        return {section.id: section for section in self.sections}

    def section(self, section_id: str) -> Section:
        if section := self.sections_by_id.get(section_id):
            return section
        text = Text(
            "%(siding)s has no section “%(section)s”. Wagons may stand in: %(sections)s.",
            siding=self.name,
            section=quoted(section_id),
            sections=list(self.sections_by_id),
        )
        raise Invalid(Finding("unknown_section", self.securing.clause, text, field="section"))

    def sections_before(self, section: Section) -> list[Section]:
        """The sections that a consist passes on its way to this one."""
        return [s for s in self.sections if s.track == section.track and s.starts_at_m < section.starts_at_m]

    def capacity_m(self, section: Section) -> Decimal:
        return min(section.capacity_wagons * self.limits.conventional_wagon_m, section.useful_length_m)

    def shoe_marks(self, shoes: "list[int] | tuple[int, ...]") -> list[str]:
        return [f"{self.shoes.mark} {number}".strip() for number in sorted(shoes)]
