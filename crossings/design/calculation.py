"""Times and distances from a crossing's geometry and speeds. Every rounding errs to the safe side."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import ceil, floor

KMH_PER_MS = Fraction(18, 5)
# The worst case: a long, slow road vehicle that is too near to stop when the lights start.
VEHICLE_M, STOP_DISTANCE_M, VEHICLE_KMH = 24, 5, 8
EQUIPMENT_S, RESERVE_S, BOOM_S, LEAST_EXIT_DELAY_S = 4, 10, 10, 10


def travel_s(distance_m: Fraction | int, speed_kmh: Fraction | int) -> Fraction:
    return KMH_PER_MS * distance_m / speed_kmh


def figure(value: Fraction | int, places: int = 6) -> Decimal:
    """For reading. Rounded down, so that a margin never looks larger than it is."""
    scale: int = 10**places
    return Decimal(floor(value * scale)) / scale


@dataclass(frozen=True)
class Design:
    length_m: Fraction
    barriers: int
    design_speed_kmh: Fraction
    line_speed_kmh: Fraction
    signal_to_barrier_m: Fraction = Fraction(1)
    barrier_span_m: Fraction | None = None
    # What is installed and set, where that is known.
    first_counter_m: Fraction | None = None
    second_counter_m: Fraction | None = None
    set_delay_s: Fraction | None = None
    measured_speed_kmh: Fraction | None = None

    @cached_property
    def counted_length_m(self) -> int:
        return ceil(self.length_m)

    @cached_property
    def clearing_time_s(self) -> Fraction:
        return travel_s(self.counted_length_m + VEHICLE_M + STOP_DISTANCE_M, VEHICLE_KMH)

    @cached_property
    def warning_time_s(self) -> Fraction:
        # Four barriers close the way out too. The exit pair falls later, so that no vehicle is shut in.
        return self.clearing_time_s + EQUIPMENT_S + RESERVE_S + (BOOM_S if self.barriers == 4 else 0)

    def approach_m(self, speed_kmh: Fraction) -> int:
        # How far out a train must be noticed, for the road to get its whole warning time.
        return ceil(speed_kmh * self.warning_time_s / KMH_PER_MS)

    @cached_property
    def approach_design_m(self) -> int:
        return self.approach_m(self.design_speed_kmh)

    @cached_property
    def approach_line_m(self) -> int:
        return self.approach_m(self.line_speed_kmh)

    @cached_property
    def activation_delay_s(self) -> int:
        # The counters stand for the design speed. A slower train would keep the road waiting needlessly.
        return floor(travel_s(self.approach_design_m - self.approach_line_m, self.line_speed_kmh))

    @cached_property
    def entry_barrier_delay_s(self) -> Fraction:
        return travel_s(STOP_DISTANCE_M + self.signal_to_barrier_m + VEHICLE_M, VEHICLE_KMH)

    @cached_property
    def span_m(self) -> Fraction:
        """From entry to exit barrier; the crossing's length stands in where it is not given."""
        return self.barrier_span_m or self.length_m

    @cached_property
    def exit_barrier_delay_s(self) -> Fraction | None:
        if self.barriers == 2:
            return None
        return max(travel_s(self.span_m, VEHICLE_KMH), Fraction(LEAST_EXIT_DELAY_S))

    @cached_property
    def booms_down_s(self) -> Fraction:
        """From the start of the lights until the last boom is down."""
        return self.entry_barrier_delay_s + (self.exit_barrier_delay_s or 0) + BOOM_S

    @cached_property
    def counters_m(self) -> list[Fraction]:
        planned_m = Fraction(self.approach_design_m)
        return [self.first_counter_m or planned_m, self.second_counter_m or planned_m]

    @cached_property
    def delay_s(self) -> Fraction:
        return Fraction(self.activation_delay_s) if self.set_delay_s is None else self.set_delay_s

    def longest_delay_s(self, speed_kmh: Fraction) -> int:
        """The longest delay that leaves the warning time at this speed. Speed detection applies it."""
        return max(0, floor(travel_s(min(self.counters_m) - self.approach_m(speed_kmh), speed_kmh)))

    @cached_property
    def measured_delay_s(self) -> int | None:
        return self.longest_delay_s(self.measured_speed_kmh) if self.measured_speed_kmh else None

    def passage(self, speed_kmh: Fraction, *, detected: bool = False) -> "Passage":
        lights_s = Fraction(self.longest_delay_s(speed_kmh)) if detected else self.delay_s
        return Passage(
            speed_kmh, lights_s, lights_s + self.booms_down_s, travel_s(min(self.counters_m), speed_kmh)
        )

    @cached_property
    def passages(self) -> list["Passage"]:
        """A train at the line speed, and one at the measured speed if there is one."""
        measured = [self.passage(self.measured_speed_kmh, detected=True)] if self.measured_speed_kmh else []
        return [self.passage(self.line_speed_kmh), *measured]


@dataclass(frozen=True)
class Passage:
    """One train, timed from its first axle at the nearer of the approach counters."""

    speed_kmh: Fraction
    lights_s: Fraction
    booms_down_s: Fraction
    arrival_s: Fraction

    @property
    def warning_s(self) -> Fraction:
        return self.arrival_s - self.lights_s

    @property
    def margin_s(self) -> Fraction:
        return self.arrival_s - self.booms_down_s
