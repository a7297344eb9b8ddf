"""Every action on a movement, by name."""

from operations.services import border, decisions, late, readiness, requests, shunting, stops
from operations.services.action import ACTIONS

__all__ = ["ACTIONS", "border", "decisions", "late", "readiness", "requests", "shunting", "stops"]
