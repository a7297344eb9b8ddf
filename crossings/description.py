"""A crossing's file, format 1."""

import tomllib
from datetime import timedelta
from decimal import Decimal
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, StrictBool, StringConstraints, ValidationError, model_validator

from crossings.design.calculation import BOOM_S, Design
from crossings.design.inputs import read_design
from crossings.wiring import Wiring
from siding.rules.files import read_text, refuse_unstorable
from siding.rules.findings import Finding, Invalid
from siding.rules.rulebook import Count, Id, Measure, Part, Said, Station
from siding.rules.text import Text

BUNDLED = Path(__file__).parent / "bundled"
Reference = Annotated[str, StringConstraints(strip_whitespace=True, max_length=200)]
Pair = Annotated[dict[str, Measure], Field(min_length=2, max_length=2)]

# A new crossing's safety assessment rests on these five.
RECORDS = {
    "sil4_certificate": Text("SIL 4 certificate"),
    "factory_test": Text("Factory test"),
    "site_integration_test": Text("Site integration test"),
    "site_acceptance_test": Text("Site acceptance test"),
    "risk_assessment": Text("Risk assessment"),
}


class Geometry(Part):
    length_m: Decimal
    barriers: Literal[2, 4]
    design_speed_kmh: Decimal
    line_speed_kmh: Decimal
    signal_to_barrier_m: Decimal
    barrier_span_m: Decimal | None = None
    set_delay_s: Decimal | None = None
    speed_detection: StrictBool = False


# Axle counters tell where a train is: the road closes as axles are counted in, and opens when all are out.
class Counters(Part):
    """Metres from the road's edge, by the counter's name: first on one side, then on the other."""

    approach_m: Pair
    near_m: Pair


class Limits(Part):
    moving_s: Count | None = None
    closed_s: Count = 600


class Commissioning(Part):
    sil4_certificate: Reference = ""
    factory_test: Reference = ""
    site_integration_test: Reference = ""
    site_acceptance_test: Reference = ""
    risk_assessment: Reference = ""

    @property
    def missing(self) -> list[str]:
        return [name for name, reference in self if not reference]


class Description(Part):
    format: Literal[1]
    id: str = Field(pattern=r"^[a-z0-9][a-z0-9_-]*$", max_length=70)
    name: Said
    siding: Id | None = None
    station: Station
    code: Reference = ""
    position_km: Decimal | None = Field(default=None, ge=0, le=100_000)
    between: tuple[Reference, Reference] | None = None
    category: Reference = ""
    note: Said | None = None
    controller: str = Field(max_length=200)
    outputs: tuple[Literal["reset", "close_request"], ...] = ()
    geometry: Geometry
    counters: Counters
    limits: Limits = Limits()
    commissioning: Commissioning = Commissioning()
    modbus: Wiring | None = None
    options: dict[str, Any] = {}

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if self.siding and not self.id.startswith(f"{self.siding}-"):
            raise ValueError(f"the id of this siding's crossing must begin with “{self.siding}-”")
        if "close_request" in self.outputs and not self.siding:
            raise ValueError("only a siding's crossing may have the output close_request")
        if self.controller == "modbus":
            for name in ("contacts", *self.outputs):
                if not getattr(self.modbus, name, None):
                    raise ValueError(f"[modbus.{name}] is missing")
        return self

    @property
    def design_inputs(self) -> dict[str, Any]:
        first_m, second_m = self.counters.approach_m.values()
        given = self.geometry.model_dump(exclude={"speed_detection"}, exclude_none=True)
        return {**given, "first_counter_m": first_m, "second_counter_m": second_m}

    @cached_property
    def design(self) -> Design:
        return read_design(self.design_inputs)

    @cached_property
    def moving_limit(self) -> timedelta:
        """By default long enough for the booms to rise, close again at once, and take 10 s more."""
        return timedelta(seconds=self.limits.moving_s or float(BOOM_S + self.design.booms_down_s + 10))


def bundled_ids() -> list[str]:
    return sorted(path.stem for path in BUNDLED.glob("*.toml"))


def crossing_source(id_or_path: str) -> str:
    if id_or_path in bundled_ids():
        return read_text(BUNDLED / f"{id_or_path}.toml")
    try:
        return read_text(Path(id_or_path))
    except Invalid as unreadable:
        if not id_or_path.replace("-", "").isalnum():
            raise
        hint = Text("The bundled crossings are: %(bundled)s.", bundled=bundled_ids())
        raise Invalid(*unreadable.findings, Finding("unknown_crossing", "", hint)) from unreadable


@lru_cache(maxsize=4096)
def parse_crossing(source: str) -> Description:
    refuse_unstorable(source)
    try:
        described = Description.model_validate(tomllib.loads(source, parse_float=Decimal))
    except ValidationError as error:
        raise Invalid(*(_slip(each["loc"], each["msg"]) for each in error.errors())) from error
    except (ValueError, ArithmeticError, RecursionError) as error:
        text = Text("The crossing's file is not valid TOML: %(cause)s.", cause=str(error))
        raise Invalid(Finding("not_toml", "", text)) from error
    read_design(described.design_inputs)
    return described


def _slip(location: tuple[int | str, ...], cause: str) -> Finding:
    finding = Finding("invalid_crossing", "", Text("%(cause)s.", cause=cause.removeprefix("Value error, ")))
    field = ".".join(map(str, location))
    return finding.at(field, field) if field else finding
