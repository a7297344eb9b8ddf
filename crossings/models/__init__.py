"""What is stored of a crossing."""

from crossings.models.alarm import Alarm
from crossings.models.crossing import Attendance, Crossing
from crossings.models.reset import Reset
from crossings.models.status import Period, State, Status

__all__ = ["Alarm", "Attendance", "Crossing", "Period", "Reset", "State", "Status"]
