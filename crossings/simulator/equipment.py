"""A crossing's equipment, following its design calculation. Time is exact, and moves only when told to."""

import heapq
from collections.abc import Callable
from fractions import Fraction
from itertools import count

from crossings.description import Description
from crossings.design.calculation import BOOM_S, travel_s
from crossings.link import Contacts

AXLE_SPACING_M = 4
BATTERY_S = 24 * 3600
UP, HALF_WAY, DOWN = Fraction(0), Fraction(1, 2), Fraction(1)


class Equipment:
    def __init__(self, described: Description) -> None:
        self.described, self.design = described, described.design
        self.now_s = Fraction(0)
        self.axles = self.resets = 0
        self.activated = self.close_request = False
        self.lights_since_s: Fraction | None = None
        self._rising = [(self.now_s, UP)] * (self.design.barriers // 2)
        self._events: list[tuple[Fraction, int, Callable[[], None]]] = []
        self._order = count()
        self.mend()

    def mend(self) -> None:
        self.maintenance = self.boom_stuck = self.contact_welded = False
        self.main_feeder = self.reserve_feeder = self.battery_ok = True
        self._charge_s = Fraction(BATTERY_S)

    def run_until(self, moment_s: Fraction) -> None:
        self._follow_demand()
        while self._events and self._events[0][0] <= moment_s:
            at_s, _, happen = heapq.heappop(self._events)
            self._pass_time(at_s)
            happen()
            self._follow_demand()
        self._pass_time(moment_s)
        self._follow_demand()

    def send_train(self, *, side: int, speed_kmh: Fraction | None = None, axles: int = 24) -> Fraction:
        """Its first axle passes the approach counter of side 0 or 1 now. Returns when it reaches the road."""
        speed_kmh = speed_kmh or self.design.line_speed_kmh
        approach_m = self.design.counters_m[side]
        beyond_m = Fraction(list(self.described.counters.near_m.values())[1 - side])
        for behind_m in range(0, axles * AXLE_SPACING_M, AXLE_SPACING_M):
            self._after(travel_s(behind_m, speed_kmh), lambda: self._count(+1))
            self._after(travel_s(behind_m + approach_m + beyond_m, speed_kmh), lambda: self._count(-1))
        passage = self.design.passage(speed_kmh, detected=self.described.geometry.speed_detection)
        self._after(passage.lights_s, self._activate)
        return self.now_s + travel_s(approach_m, speed_kmh)

    def miscount(self) -> None:
        """An axle is counted in that will never be counted out."""
        self.axles += 1
        self._activate()

    def reset(self) -> None:
        self.axles, self.activated = 0, False
        self.resets += 1

    @property
    def powered(self) -> bool:
        return self.main_feeder or self.reserve_feeder or (self.battery_ok and self._charge_s > 0)

    @property
    def booms(self) -> list[Fraction]:
        """The entry booms, then the exit booms if there are any: 0 is up and 1 is down."""
        delays_s = (Fraction(0), self.design.exit_barrier_delay_s or Fraction(0))
        positions = []
        for (since_s, start), delay_s in zip(self._rising, delays_s, strict=False):
            position = start - (self.now_s - since_s) / BOOM_S
            if self.lights_since_s is not None:
                released_s = self.lights_since_s + self.design.entry_barrier_delay_s + delay_s
                position = max(position, (self.now_s - released_s) / BOOM_S)
            positions.append(min(DOWN, max(UP, position)))
        return [HALF_WAY, *positions[1:]] if self.boom_stuck else positions

    @property
    def contacts(self) -> Contacts:
        booms = set(self.booms)
        is_open = self.lights_since_s is None and booms == {UP}
        return Contacts(
            open=self.powered and is_open,
            # A welded contact has stuck, and says closed wherever the booms are.
            closed=self.powered and (booms == {DOWN} or self.contact_welded),
            maintenance=self.powered and self.maintenance,
            main_feeder=self.main_feeder,
            reserve_feeder=self.reserve_feeder,
            battery_ok=self.battery_ok and self._charge_s > 0,
        )

    def _after(self, delay_s: Fraction, happen: Callable[[], None]) -> None:
        heapq.heappush(self._events, (self.now_s + delay_s, next(self._order), happen))

    def _pass_time(self, moment_s: Fraction) -> None:
        if not (self.main_feeder or self.reserve_feeder):
            self._charge_s -= moment_s - self.now_s
        self.now_s = moment_s

    def _count(self, change: int) -> None:
        self.axles += change
        # More axles out than in, as after a reset under a train, is an error and closes the road.
        self.activated = self.axles < 0 or (self.activated and self.axles > 0)

    def _activate(self) -> None:
        self.activated = self.axles != 0

    def _follow_demand(self) -> None:
        # In maintenance the mechanic closes it by hand; without power the booms fall by their own weight.
        demanded = self.activated or self.close_request or self.maintenance or not self.powered
        if demanded and self.lights_since_s is None:
            self.lights_since_s = self.now_s
        elif not demanded and self.lights_since_s is not None:
            self._rising = [(self.now_s, position) for position in self.booms]
            self.lights_since_s = None
