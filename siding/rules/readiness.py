"""Which checks the owner must confirm, and when it is dark: the crew works on foot, and then needs light."""

from datetime import datetime, timedelta

from astral import Observer
from astral.sun import elevation

from siding.rules.rulebook import Check, Rulebook

# The sun's centre at sunrise and sunset, with refraction and its own radius allowed for.
HORIZON_DEGREES = -0.833


def is_dark(rulebook: Rulebook, moment: datetime) -> bool:
    observer = Observer(rulebook.place.latitude, rulebook.place.longitude)
    return elevation(observer, moment, with_refraction=False) < HORIZON_DEGREES


def dark_during_movement(rulebook: Rulebook, declared_at: datetime) -> bool:
    """The consist may come until the declaration lapses, and the work then takes its time."""
    minutes = rulebook.readiness.valid_minutes + rulebook.readiness.work_minutes
    moments = (declared_at + timedelta(minutes=minute) for minute in (*range(0, minutes, 10), minutes))
    return any(is_dark(rulebook, moment) for moment in moments)


def checks_due(rulebook: Rulebook, declared_at: datetime) -> list[Check]:
    dark = dark_during_movement(rulebook, declared_at)
    return [check for check in rulebook.readiness.checks if dark or not check.only_in_dark]
