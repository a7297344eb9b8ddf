"""What the poller needs of a crossing's equipment, whatever the protocol."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

__all__ = ["Contacts", "Link", "LinkError"]


@dataclass(frozen=True)
class Contacts:
    """True where the relay indicates it; None where it is not wired."""

    open: bool
    closed: bool
    maintenance: bool
    main_feeder: bool | None = None
    reserve_feeder: bool | None = None
    battery_ok: bool | None = None


class LinkError(Exception):
    """The equipment gave no usable answer."""


class Link(ABC):
    """Runs on the poller's event loop, so it never blocks and never touches the database."""

    @abstractmethod
    async def read(self) -> Contacts:
        """Asks the equipment now, connecting first if need be."""

    @abstractmethod
    def close(self) -> None:
        """Called after every failure and time-out. No answer to an earlier request may be used after it."""

    async def request_closing(self, wanted: bool) -> None:
        """Sets the `close_request` output. It is repeated every few seconds."""
        raise LinkError("there is no close_request output")

    async def pulse_reset(self) -> None:
        """Sends one command and never retries. The equipment must end the pulse by itself."""
        raise LinkError("there is no reset output")

    async def end_overlong_pulse(self) -> bool:
        """Switches off a reset output that is on although no pulse is due, and says whether it was."""
        return False
