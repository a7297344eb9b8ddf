from datetime import datetime, timedelta

import pytest

from siding.rules.readiness import checks_due, is_dark
from tests.siding.rules.sidings import DEPOT, LAGEDI

MARGIN = timedelta(minutes=4)


def at(written):
    return datetime.fromisoformat(written).replace(tzinfo=LAGEDI.place.time_zone)


# Tallinn, 11 km west of Lagedi, at the solstices and the spring equinox.
@pytest.mark.parametrize(
    ("day", "sunrise", "sunset"),
    [("2026-06-21", "04:03", "22:42"), ("2026-12-21", "09:17", "15:20"), ("2026-03-20", "06:23", "18:35")],
)
def test_it_is_dark_from_sunset_to_sunrise(day, sunrise, sunset):
    rises, sets = at(f"{day} {sunrise}"), at(f"{day} {sunset}")
    moments = (rises - MARGIN, rises + MARGIN, sets - MARGIN, sets + MARGIN)
    assert [is_dark(LAGEDI, moment) for moment in moments] == [True, False, False, True]


def test_the_midnight_sun_is_not_dark():
    assert not any(is_dark(DEPOT, at("2026-06-21") + timedelta(hours=hour)) for hour in range(24))


@pytest.mark.parametrize(
    ("time", "asked"), [("09:00", True), ("09:30", False), ("12:10", False), ("12:30", True)]
)
def test_lighting_is_asked_for_if_the_movement_may_meet_the_dark(time, asked):
    assert ("lit" in [check.id for check in checks_due(LAGEDI, at(f"2026-12-21 {time}"))]) is asked
