"""Every action on a movement, by name."""

from operations.services import (
    attendance,
    border,
    closing,
    consist,
    decisions,
    late,
    offline,
    pausing,
    readiness,
    requests,
    shunting,
    stops,
    undoing,
)
from operations.services.action import ACTIONS
from operations.services.track import signing, works

__all__ = [
    "ACTIONS",
    "attendance",
    "border",
    "closing",
    "consist",
    "decisions",
    "late",
    "offline",
    "pausing",
    "readiness",
    "requests",
    "shunting",
    "signing",
    "stops",
    "undoing",
    "works",
]
