"""The calculation written out, for a reader to check."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from crossings.design import calculation as c
from crossings.design.calculation import Design, figure
from siding.rules.text import Text, spell


@dataclass(frozen=True)
class Line:
    label: Text
    formula: str
    result: Text


def results(design: Design) -> dict[str, Decimal | int | None]:
    exit_s, passage = design.exit_barrier_delay_s, design.passage(design.line_speed_kmh)
    return {
        "counted_length_m": design.counted_length_m,
        "clearing_time_s": figure(design.clearing_time_s),
        "warning_time_s": figure(design.warning_time_s),
        "approach_design_m": design.approach_design_m,
        "approach_line_m": design.approach_line_m,
        "activation_delay_s": design.activation_delay_s,
        "entry_barrier_delay_s": figure(design.entry_barrier_delay_s),
        "exit_barrier_delay_s": figure(exit_s) if exit_s else None,
        "measured_delay_s": design.measured_delay_s,
        "margin_s": figure(passage.margin_s, 1),
    }


def seconds(value: Fraction | int, places: int = 6) -> Text:
    return Text("%(value)s s", value=figure(value, places))


def working(design: Design) -> list[Line]:
    return [*_warning(design), *_approach(design), *_barriers(design)]


def _formula(pattern: str, *values: Fraction | int) -> str:
    return pattern.format(*(spell(figure(value)) for value in values), k=spell(figure(c.KMH_PER_MS)))


def _metres(value: int) -> Text:
    return Text("%(value)s m", value=value)


def _warning(design: Design) -> Iterator[Line]:
    counted_m = design.counted_length_m
    yield Line(Text("Counted length, rounded up"), _formula("{}", design.length_m), _metres(counted_m))
    formula = _formula("{k} × ({} + {} + {}) / {}", counted_m, c.VEHICLE_M, c.STOP_DISTANCE_M, c.VEHICLE_KMH)
    yield Line(Text("Clearing time t1"), formula, seconds(design.clearing_time_s))
    terms = "{} + {} + {} + {}" if design.barriers == 4 else "{} + {} + {}"
    formula = _formula(terms, design.clearing_time_s, c.EQUIPMENT_S, c.RESERVE_S, c.BOOM_S)
    yield Line(Text("Warning time Ts"), formula, seconds(design.warning_time_s))


def _approach(design: Design) -> Iterator[Line]:
    for label, speed_kmh in (
        (Text("Approach length at the design speed, rounded up"), design.design_speed_kmh),
        (Text("Approach length at the line speed, rounded up"), design.line_speed_kmh),
    ):
        formula = _formula("{} × {} / {k}", speed_kmh, design.warning_time_s)
        yield Line(label, formula, _metres(design.approach_m(speed_kmh)))
    delay = "({} - {}) × {k} / {}"
    formula = _formula(delay, design.approach_design_m, design.approach_line_m, design.line_speed_kmh)
    yield Line(Text("Activation delay, rounded down"), formula, seconds(design.activation_delay_s))
    if measured_kmh := design.measured_speed_kmh:
        yield Line(
            Text("Delay for the measured speed, rounded down"),
            _formula(delay, min(design.counters_m), design.approach_m(measured_kmh), measured_kmh),
            seconds(design.longest_delay_s(measured_kmh)),
        )


def _barriers(design: Design) -> Iterator[Line]:
    terms = (c.STOP_DISTANCE_M, design.signal_to_barrier_m, c.VEHICLE_M, c.VEHICLE_KMH)
    formula = _formula("{k} × ({} + {} + {}) / {}", *terms)
    yield Line(Text("Entry barrier delay"), formula, seconds(design.entry_barrier_delay_s))
    if design.exit_barrier_delay_s:
        crossing_s = c.travel_s(design.span_m, c.VEHICLE_KMH)
        yield Line(
            Text("Exit barrier delay, at least %(least)s s", least=c.LEAST_EXIT_DELAY_S),
            _formula("{k} × {} / {} = {}", design.span_m, c.VEHICLE_KMH, crossing_s),
            seconds(design.exit_barrier_delay_s),
        )
