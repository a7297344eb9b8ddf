"""The rulebook format, version 1. Positions are metres from the border, into the siding.

The docstrings of the parts are published in the JSON Schema, for the people who write rulebooks.
"""

from collections import Counter
from decimal import Decimal
from functools import cached_property
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationInfo,
)
from pydantic_core import PydanticCustomError

from siding.rules.chainage import is_chainage, read_chainage
from siding.rules.findings import Finding, Invalid
from siding.rules.quantities import MOST_SHOES, quoted, read_shoe_numbers
from siding.rules.text import Text, Words


def _words(written: object) -> Words:
    by_language = {"en": written} if isinstance(written, str) else written
    texts = by_language.values() if isinstance(by_language, dict) else ()
    if isinstance(by_language, dict) and texts and all(isinstance(text, str) and text for text in texts):
        return Words(by_language)
    raise PydanticCustomError("words", "not a text, or a table of texts by language")


def _time_zone(written: object) -> ZoneInfo:
    try:
        return ZoneInfo(str(written))
    except (KeyError, ValueError, OSError) as error:
        raise PydanticCustomError("time_zone", "not a time zone") from error


def _refusal(text: Text) -> PydanticCustomError:
    return PydanticCustomError("explained", "wrong value", {"text": text})


def _short(names: Words) -> Words:
    if any(len(name) > LONGEST_NAME for name in names.by_language.values()):
        raise _refusal(Text("It is too long. The most characters allowed: %(most)s.", most=LONGEST_NAME))
    return names


def _shoe_numbers(written: object) -> tuple[int, ...]:
    if not isinstance(written, str) or not written.strip(" ,;"):
        raise _refusal(Text('Write the numbers in quotes, like "41-52" or "1-10, 14".'))
    try:
        numbers = read_shoe_numbers(written)
    except Invalid as invalid:
        raise _refusal(invalid.findings[0].text) from invalid
    if twice := [number for number, times in Counter(numbers).items() if times > 1]:
        raise _refusal(Text("“%(id)s” is used twice.", id=twice[0]))
    if min(numbers, default=0) < 1:
        raise _refusal(Text("It must be above %(least)s, not %(typed)s.", least=0, typed=0))
    return tuple(sorted(numbers))


def _chainage(written: object) -> str:
    try:
        return read_chainage(str(written)).written
    except Invalid as invalid:
        raise _refusal(invalid.findings[0].text) from invalid


def _inside_m(written: str, border: object) -> Decimal:
    """The one place where the paper's scale becomes metres. `border` is that table as it is written."""
    if not isinstance(border, dict) or "chainage" not in border:
        text = Text('Say where the border lies on the paper\'s scale: chainage = "PK0" under [border].')
        raise _refusal(text)
    try:
        zero = read_chainage(str(border["chainage"]))
    except Invalid as invalid:
        raise PydanticCustomError("follows", "the border's own line has the error") from invalid
    try:
        metres = read_chainage(written).beyond(zero)
    except Invalid as invalid:
        raise _refusal(invalid.findings[0].text) from invalid
    return -metres if border.get("chainage_runs") == "outwards" else metres


def _from_the_border(*, inside: bool) -> BeforeValidator:
    def in_metres(written: object, info: ValidationInfo) -> object:
        if not is_chainage(written):
            return written
        if (metres := _inside_m(str(written), info.context) * (1 if inside else -1)) < 0:
            text = Text(
                "“%(typed)s” lies %(metres)s m on the wrong side of the border. "
                "Check chainage and chainage_runs under [border].",
                typed=quoted(written),
                metres=-metres,
            )
            raise _refusal(text)
        return abs(metres)  # Never minus zero.

    return BeforeValidator(in_metres, json_schema_input_type=Annotated[float, Field(ge=0, le=100_000)] | str)


LONGEST_NAME = 100
Id = Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9_-]*$", max_length=30)]
IN_WORDS = PlainValidator(_words, json_schema_input_type=str | dict[str, str])
Said = Annotated[Words, IN_WORDS]
MaybeSaid = Annotated[Words | Literal[""], IN_WORDS]  # left out, it is false and prints as nothing
Count = Annotated[int, Field(gt=0, le=10_000, strict=True)]
Measure = Annotated[Decimal, Field(gt=0, le=100_000)]
Distance = Annotated[Decimal, Field(ge=0, le=100_000)]
Position = Annotated[Distance, _from_the_border(inside=True)]
PositionBeyond = Annotated[Distance, _from_the_border(inside=False)]
Admission = Literal["forbidden", "by_agreement", "admitted"]
End = Literal["near", "far"]


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)


class Cited(Part):
    clause: str = ""
    """The procedure's own number for this, quoted in refusals."""


class Named(Part):
    id: Id
    name: Said = Field(default_factory=lambda given: Words({"en": given.get("id", "")}))
    """What people call it. The id, if left out."""


class Titled(Part):
    id: Id
    names: Annotated[Said, AfterValidator(_short)] = Field(alias="name")

    @property
    def name(self) -> str:
        """One name, whoever reads it: the English, or else the first."""
        return self.names.by_language.get("en") or next(iter(self.names.by_language.values()))

    @property
    def translations(self) -> dict[str, str]:
        return self.names.by_language if len(self.names.by_language) > 1 else {}

    @property
    def words(self) -> Words | str:
        """The name for a text, in the language of whoever reads that."""
        return self.names if self.translations else self.name


class Station(Titled):
    pass


class Place(Cited):
    """Where the siding is, for its clock and for the hours of darkness."""

    time_zone: Annotated[ZoneInfo, PlainValidator(_time_zone, json_schema_input_type=str)]
    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)
    total_length_m: Measure | None = None


class Beyond(Cited, Named):
    """Something on the railway's side that a long draw-back passes. The permission then names it."""

    at_m: PositionBeyond
    """Metres beyond the border, or its place on the paper's scale."""


class Border(Cited):
    description: MaybeSaid = ""
    chainage: Annotated[str | None, PlainValidator(_chainage, json_schema_input_type=str)] = None
    """Where the border lies on the paper's scale, such as `PK0+35`. Positions may then be written so too."""
    chainage_runs: Literal["inwards", "outwards"] = "inwards"
    """`outwards` if the paper's pickets or kilometres rise from the siding towards the border."""
    headshunt_m: Distance = Decimal(0)
    """Room to change track without passing the border. With none, every change of track draws back."""
    draw_backs: Literal["by_headshunt", "by_points"] = "by_headshunt"
    """With `by_points`, the room to change track is that before the points which part the two ways."""
    farthest_draw_back_m: Distance | None = None
    """How far beyond the border a draw-back may go."""
    landmarks: tuple[Beyond, ...] = ()
    locomotive_length_m: Measure = Decimal(20)
    """For a locomotive whose class gives no length."""


class Limits(Cited):
    """What a locomotive may move. A limit that is left out does not apply."""

    conventional_wagon_m: Measure = Decimal(14)
    max_conventional_wagons: Count | None = None
    max_measured_m: Measure | None = Field(default=None, alias="max_length_m")
    max_wagons: Count | None = None
    """Physical wagons, whatever their length."""
    max_axles: Count | None = None
    max_gross_t: Measure | None = None
    max_axle_load_t: Measure | None = None

    @property
    def max_conventional_m(self) -> Decimal | None:
        wagons = self.max_conventional_wagons
        return self.conventional_wagon_m * wagons if wagons else None

    @property
    def max_length_m(self) -> Decimal | None:
        return min(filter(None, (self.max_conventional_m, self.max_measured_m)), default=None)


class Working(Cited):
    """How the work is organised."""

    yard_dispatcher: bool = True
    """False where no yard dispatcher has to consent."""
    representative_required: bool = False
    """True where no work is done without the owner's representative."""
    leading: Literal["wagons", "locomotive"] = "wagons"
    """What passes the border first on the way in. A leading locomotive runs round before it sets down."""
    run_round: MaybeSaid = ""
    """Where a leading locomotive runs round its wagons."""
    brake_test_minutes: Count = 120
    """How long a brake test holds, unless a coupling or a pause ends it sooner."""
    own_locomotive: bool = False
    """True if the owner may move wagons inside with a locomotive or tractor of their own."""
    notice_minutes: Count | None = None
    """The least time between the request for a delivery and its entry."""


class Locomotive(Cited, Named):
    """A class that may work on the siding. If none is listed, any may."""

    length_m: Measure | None = None


class Cargo(Cited):
    """Cargo that may not be brought in."""

    name: Said
    words: tuple[Annotated[str, Field(pattern=r"\S", max_length=100)], ...] = ()
    """Other names, beginnings of words, or codes by which a wagon list may call it."""


class Loads(Cited):
    """Which special loads may be brought in. `by_agreement` needs the owner's agreement to each."""

    heavy: Admission = "by_agreement"
    out_of_gauge: Admission = "by_agreement"
    dangerous: Admission = "admitted"
    """A wagon that has a UN number."""
    barrier_wagons: Count | None = None
    """How many wagons with no dangerous goods must be between one that has them and the locomotive."""


class Stretch(Cited):
    id: Id
    starts_at_m: Position
    length_m: Measure
    useful_length_m: Measure = Field(default_factory=lambda given: given.get("length_m"))
    """The full length, if left out."""
    capacity_wagons: Count | None = None
    """In conventional wagons. If left out, the useful length alone decides."""

    @property
    def ends_at_m(self) -> Decimal:
        return self.starts_at_m + self.length_m


class Track(Stretch):
    """A dead end, or a loop if points at its far end join it to another track again."""

    starts_at_m: Position = Decimal(0)
    use: MaybeSaid = ""


class NormRow(Part):
    from_axles: Count | None = None
    """If left out, the row means "up to": it begins where the row before it ends."""
    to_axles: Count
    shoes: Annotated[int, Field(ge=0, le=10_000, strict=True)]
    """0 where this side needs none and the other holds the group. Wind still adds to it."""
    wind_included: bool = False
    """True if the row already allows for a storm, so that wind adds nothing."""


class Side(Named):
    """An end of a group. `near` faces the border, `far` the buffer stop."""

    end: End
    # Each side has its own table, since the track falls one way and the downhill side bears the weight.
    norm: tuple[NormRow, ...] = Field(min_length=1)
    """For empty wagons, mixed groups, and wagons not known to be loaded."""
    loaded_norm: tuple[NormRow, ...] = ()
    """For a group in which every wagon is loaded. Outside these rows, `norm` applies."""

    def row_for(self, axles: int, *, loaded: bool = False) -> NormRow | None:
        for rows in (self.loaded_norm if loaded else (), self.norm):
            row = next((row for row in rows if axles <= row.to_axles), None)
            if row and axles >= (row.from_axles or 0):
                return row
        return None

    def nearest_row(self, axles: int, *, loaded: bool = False) -> NormRow:
        nearest = next((row for row in self.norm if axles <= row.to_axles), self.norm[-1])
        return self.row_for(axles, loaded=loaded) or nearest


class Section(Stretch, Named):
    """A stretch of one track on which wagons may be left."""

    track: Id
    max_wagons: Count | None = None
    """Real wagons, whatever their length."""
    sides: tuple[Side, ...] = Field(min_length=1, max_length=2)
    gradient_permille: Annotated[Decimal, Field(ge=0, le=100, decimal_places=6)] | None = None
    """The mean gradient. Only used to compare the table with the general formula."""
    falls_towards: End | None = None
    oily: bool = False

    @property
    def least_axles(self) -> int:
        return max(side.norm[0].from_axles or 2 for side in self.sides)

    def most_axles(self, *, loaded: bool = False) -> int:
        tables = (side.norm + (side.loaded_norm if loaded else ()) for side in self.sides)
        return min(max(row.to_axles for row in rows) for rows in tables)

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


class Landmark(Cited, Named):
    at_m: Position
    tracks: tuple[Id, ...] = Field(min_length=1)
    """The tracks that it lies on. For points: the track that they lie in, then the one that branches off."""
    note: Said | None = None


class Crossing(Landmark):
    controller: str = "attended"


class Speed(Cited):
    from_m: Position
    to_m: Position
    speed_kmh: Count
    tracks: tuple[Id, ...] = ()
    """Every track, if left out."""


class Instruction(Cited):
    text: Said


class Hazard(Instruction):
    tracks: tuple[Id, ...] = Field(min_length=1)
    at_m: Position | None = None
    """If left out, it may be anywhere on these tracks."""
    side: Literal["left", "right"] | None = None
    """Looking from the border into the siding."""


class Reading(Instruction):
    """A decision taken where the procedure is unclear (`reading`) or silent (`ours`)."""

    kind: Literal["reading", "ours"] = "reading"


class Check(Part):
    id: Id
    text: Said
    only_in_dark: bool = False
    confirms: Literal["gates", "crossings", "derailers", "representative"] | None = None


class Readiness(Cited):
    """What the owner confirms before each movement."""

    valid_minutes: Count = 120
    work_minutes: Count = 60
    """How long the work may take, for judging whether it runs into the dark."""
    checks: tuple[Check, ...] = Field(min_length=1)


class Permission(Cited):
    valid_minutes: Count = 30
    draw_back_minutes: Count = 120
    """How long a cover for draw-backs lasts, from its grant."""


class Securing(Cited):
    rail: MaybeSaid = ""
    """Which rail the shoes go on."""


class Wind(Cited):
    """What strong wind adds on each side. Give one of the three rules."""

    strong_over_ms: Measure = Decimal(15)
    extra_shoes_per_side: Count | None = None
    extra_shoes_per_200_axles: Count | None = None
    """Rounded up. The general formula has 3 for wind over 15 m/s and 7 for wind over 21 m/s."""
    included: bool = False
    """True if every row of every norm already allows for a storm."""


class Shoes(Cited):
    """Give either `count` or `numbers`."""

    counted: Annotated[int, Field(gt=0, le=MOST_SHOES, strict=True)] | None = Field(
        default=None, alias="count"
    )
    """For shoes that are numbered from 1."""
    listed: Annotated[tuple[int, ...] | None, PlainValidator(_shoe_numbers, json_schema_input_type=str)] = (
        Field(default=None, alias="numbers")
    )
    """As painted on them: `41-52`, or `1-10, 14`."""
    mark: str = ""
    """The letters painted before each shoe's number."""
    box: MaybeSaid = ""
    """Where the shoes are kept."""

    @property
    def numbers(self) -> tuple[int, ...]:
        return self.listed or tuple(range(1, (self.counted or 0) + 1))

    @property
    def count(self) -> int:
        return len(self.numbers)


class Warnings(Cited):
    """The station that issues warnings, if it is not the siding's own."""

    station: Station


class Clauses(Part):
    """Where the procedure states the rules that need no figure."""

    consent: str = ""
    special_loads: str = ""
    brake_test: str = ""
    shoes_on_and_off: str = ""
    securing_check: str = ""
    plan: str = ""


class Rulebook(Titled):
    """The procedure of one siding. Positions are metres from the border, into the siding."""

    format: Literal[1]
    version: str = Field(min_length=1, max_length=30)
    source: MaybeSaid = ""
    """The paper that this file is copied from."""
    station: Station
    place: Place
    border: Border = Field(default_factory=Border)
    limits: Limits = Field(default_factory=Limits)
    working: Working = Field(default_factory=Working)
    loads: Loads = Field(default_factory=Loads)
    clauses: Clauses = Field(default_factory=Clauses)
    readiness: Readiness
    permission: Permission = Field(default_factory=Permission)
    securing: Securing = Field(default_factory=Securing)
    wind: Wind
    shoes: Shoes
    warnings: Warnings | None = None
    tracks: tuple[Track, ...] = Field(min_length=1)
    sections: tuple[Section, ...] = Field(min_length=1)
    points: tuple[Landmark, ...] = ()
    gates: tuple[Landmark, ...] = ()
    # A derailer throws a runaway wagon off the rails, so it must be taken off before a consist passes.
    derailers: tuple[Landmark, ...] = ()
    crossings: tuple[Crossing, ...] = ()
    speeds: tuple[Speed, ...] = ()
    locomotives: tuple[Locomotive, ...] = ()
    forbidden_cargo: tuple[Cargo, ...] = ()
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
            siding=self.words,
            section=quoted(section_id),
            sections=list(self.sections_by_id),
        )
        raise Invalid(Finding("unknown_section", self.securing.clause, text, field="section"))

    def track_of(self, section_id: str) -> str:
        """Empty for any other place than a section."""
        return section.track if (section := self.sections_by_id.get(section_id)) else ""

    def sections_before(self, section: Section) -> list[Section]:
        """On its own track. Released, and so kept; `siding.rules.ways` knows the whole way."""
        return [s for s in self.sections if s.track == section.track and s.starts_at_m < section.starts_at_m]

    def capacity_m(self, section: Section) -> Decimal:
        # A conventional wagon is a unit of length, usually 14 m, and no real wagon.
        if section.capacity_wagons is None:
            return section.useful_length_m
        return min(section.capacity_wagons * self.limits.conventional_wagon_m, section.useful_length_m)

    def locomotive_length_m(self, class_id: str = "") -> Decimal:
        """If the class is not known, that of the longest which may come."""
        usual = self.border.locomotive_length_m
        lengths = {each.id: each.length_m or usual for each in self.locomotives}
        return lengths.get(class_id) or max(lengths.values(), default=usual)

    def shoe_marks(self, shoes: "list[int] | tuple[int, ...]") -> list[str]:
        return [f"{self.shoes.mark} {number}".strip() for number in sorted(shoes)]
