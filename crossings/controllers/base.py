from abc import ABC, abstractmethod
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from crossings.models import Crossing


@dataclass(frozen=True)
class Reading:
    state: Literal["open", "closed", "unknown"]
    attendant: str = ""

    @property
    def protected(self) -> bool:
        return self.state == "closed"


class Controller(ABC):
    """All that the workflow knows of a crossing. It is called with the siding locked."""

    def __init__(self, crossing: Crossing) -> None:
        self.crossing = crossing

    @abstractmethod
    def protect(self, *, now: datetime, attendant: str) -> None:
        """Asks for the road to be stopped. `attendant` names a person who says that they have done it."""

    @abstractmethod
    def read(self, *, now: datetime) -> Reading:
        """Only a reading proves protection; having asked for it does not."""

    @abstractmethod
    def release(self, *, now: datetime) -> None:
        """Gives the road back."""
