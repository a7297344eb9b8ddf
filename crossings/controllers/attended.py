from datetime import datetime

from crossings.controllers.base import Controller, Reading


class AttendedController(Controller):
    """No equipment: a person stops the road and says so."""

    def protect(self, *, now: datetime, attendant: str) -> None:
        if attendant:
            self.release(now=now)
            self.crossing.attendances.create(attendant=attendant, started_at=now)

    def read(self, *, now: datetime) -> Reading:
        standing = self.crossing.attendances.filter(ended_at=None).first()
        return Reading("closed", standing.attendant) if standing else Reading("open")

    def release(self, *, now: datetime) -> None:
        self.crossing.attendances.filter(ended_at=None).update(ended_at=now)
