from abc import ABC, abstractmethod
from dataclasses import dataclass
from datetime import datetime

from django.db.models import QuerySet

from crossings.models import Attendance, Crossing, State
from siding.prepared import first, prepared


@dataclass(frozen=True)
class Reading:
    """`confirmed` is false where "closed" cannot be relied on yet: it was read before the request, say.

    `announced` is false until the holding movement has been told, so that protection and the
    movement's new version appear together.
    """

    state: str
    attendant: str = ""
    confirmed: bool = True
    announced: bool = True

    @property
    def closed(self) -> bool:
        return self.state == State.CLOSED and self.confirmed

    @property
    def protected(self) -> bool:
        return (self.closed and self.announced) or bool(self.attendant)

    @property
    def label(self) -> str:
        return str(State(self.state).label)


class Controller(ABC):
    """All that the workflow knows of a crossing. It is called with the siding locked: no network here."""

    needs_protection = True  # Whether a consist may pass only while the road is stopped.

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

    @property
    def attendant(self) -> str:
        return (self.crossing.siding_id and first(_attendant(self.crossing.pk))) or ""

    def post_attendant(self, *, now: datetime, attendant: str) -> None:
        if attendant:
            self.withdraw_attendant(now=now)
            self.crossing.attendances.create(attendant=attendant, started_at=now)

    def withdraw_attendant(self, *, now: datetime) -> None:
        """The person leaves. What was asked of the equipment still stands."""
        self.crossing.attendances.filter(ended_at=None).update(ended_at=now)


@prepared
def _attendant(crossing_id: str) -> QuerySet[Attendance, str]:
    return Attendance.objects.filter(crossing=crossing_id, ended_at=None).values_list("attendant", flat=True)
