from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

from crossings.controllers import AutomaticController, Reading, controller_for, link_to
from crossings.models import Crossing, State
from crossings.models.alarm import KINDS
from crossings.power import Power, power_of
from siding.rules.text import Text


@dataclass(frozen=True)
class Snapshot:
    """A crossing at one moment, as the pages and the API show it."""

    crossing: Crossing
    now: datetime

    @cached_property
    def reading(self) -> Reading:
        return controller_for(self.crossing).read(now=self.now)

    @cached_property
    def automatic(self) -> bool:
        return isinstance(controller_for(self.crossing), AutomaticController)

    @property
    def left_to_the_crew(self) -> bool:
        return not controller_for(self.crossing).needs_protection

    @property
    def read_at(self) -> datetime | None:
        return self.crossing.status.last_read_at(self.now) if self.automatic else None

    @property
    def age(self) -> timedelta | None:
        return max(timedelta(0), self.now - self.read_at) if self.read_at else None

    @property
    def explanation(self) -> Text | None:
        if self.left_to_the_crew:
            return Text("The road need not be stopped: the crew stops and looks.")
        if not self.automatic:
            return None
        if self.reading.state != State.UNKNOWN:
            return KINDS.get(self.crossing.status.cause or self.reading.state)
        if not link_to(self.crossing):
            return Text("It is not connected: its file gives no address.")
        return KINDS["no_poller" if self.crossing.status.leased_until < self.now else "no_reading"]

    @property
    def power(self) -> Power | None:
        return power_of(self.crossing.status, self.now) if self.automatic else None

    @property
    def commissioned(self) -> bool | None:
        """None where there is no equipment to commission."""
        described = self.crossing.described
        return bool(described and not described.commissioning.missing) if self.automatic else None

    @property
    def simulated(self) -> bool:
        return self.automatic and bool(self.crossing.simulator_port)
