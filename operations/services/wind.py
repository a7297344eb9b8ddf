"""Strong wind, which can push wagons off too few shoes: by the owner's word, or from the measured gust."""

import logging
from datetime import timedelta

from django.conf import settings
from rest_framework import serializers as s

from operations.models import Gust
from operations.movement.scene import Scene
from operations.movement.visit import Visit
from operations.services import weather_feed
from operations.services.review import conditions_changed
from operations.services.siding_action import siding_action
from siding.accounts.models import Role
from siding.models import Siding
from siding.rules.findings import Finding, Refused
from siding.rules.securing import standing_under_secured
from siding.rules.text import Text, sentences
from siding.web.bodies import Body
from siding.writing import one_write

logger = logging.getLogger(__name__)

FRESH_FOR = timedelta(minutes=30)
CLOCK_SLACK = timedelta(minutes=5)
# Against flapping: measured wind ends only when gusts have stayed this far under the limit for this long.
ABATED_BY_MS = 3
ABATED_FOR = timedelta(minutes=60)
TOLD = (Role.OWNER, Role.SHUNTER)


def fresh_gust(scene: Scene) -> Gust | None:
    """None means unknown, never calm."""
    if not settings.WEATHER_URL:
        return None
    return Gust.objects.filter(siding=scene.siding, observed_at__gt=scene.now - FRESH_FOR).first()


def wind_measured(scene: Scene) -> Finding | None:
    if not (gust := fresh_gust(scene)) or gust.speed_ms <= scene.rulebook.wind.strong_over_ms:
        return None
    text = Text(
        "Gusts of %(speed)s m/s are measured at %(station)s, so the wind is still strong.",
        speed=gust.speed_ms,
        station=gust.station,
    )
    return Finding("wind_measured", scene.rulebook.wind.clause, text)


class WindBody(Body):
    strong_wind = s.BooleanField()


@siding_action(Text("Wind"), [Role.OWNER], WindBody)
def declare_wind(scene: Scene, *, strong_wind: bool) -> None:
    if not strong_wind and (measured := wind_measured(scene)):
        raise Refused(measured)
    if not scene.already_so(not take_owners_word(scene, strong=strong_wind)):
        conditions_changed(scene)


def wind_choices(visit: Visit) -> dict[str, Text]:
    limit = visit.rulebook.wind.strong_over_ms
    return {"false": Text("Not strong"), "true": Text("Strong, over %(speed)s m/s", speed=limit)}


def take_owners_word(scene: Scene, *, strong: bool) -> bool:
    """Says whether the wind has changed."""
    if strong and scene.strong_wind:
        if scene.siding.strong_winds.filter(ended_at=None, measured=True).update(measured=False):
            scene.record("wind_declared", Text("Strong wind is declared."))
        return False
    if strong:
        _start(scene, Text("Strong wind is declared."), measured=False)
    elif scene.strong_wind and not wind_measured(scene):
        _end(scene)
    else:
        return False
    return True


def _start(scene: Scene, cause: Text, *, measured: bool) -> None:
    scene.strong_wind = True
    scene.siding.strong_winds.create(started_at=scene.now, measured=measured)
    lacking = [each.text for each in standing_under_secured(scene.rulebook, scene.ground, strong_wind=True)]
    scene.record("wind_started", sentences(cause, *lacking), tell=TOLD, urgent=bool(lacking))


def _end(scene: Scene) -> None:
    scene.strong_wind = False
    scene.siding.strong_winds.filter(ended_at=None).update(ended_at=scene.now)
    scene.record("wind_ended", Text("The strong wind has ended."), tell=TOLD)


def read_feed() -> None:
    if not settings.WEATHER_URL:
        return
    try:
        found = weather_feed.observations(weather_feed.fetch(settings.WEATHER_URL))
    except weather_feed.UnreadableFeed as error:
        logger.warning("The weather feed cannot be read: %s", error)
        found = []
    for siding in Siding.objects.one_by_one():
        place = siding.rulebook.place
        _observe(siding.pk, weather_feed.strongest_near(found, place.latitude, place.longitude))


@one_write
def _observe(siding_id: str, seen: weather_feed.Observation | None) -> None:
    scene = Scene.locked(siding_id)
    if not seen or not scene.now - FRESH_FOR < seen.at < scene.now + CLOCK_SLACK:
        Gust.objects.filter(siding=scene.siding).delete()
        return
    limit, earlier = scene.rulebook.wind.strong_over_ms, fresh_gust(scene)
    abated_since = None
    if seen.gust_ms <= limit - ABATED_BY_MS:
        abated_since = (earlier and earlier.abated_since) or seen.at
    Gust(
        siding=scene.siding,
        speed_ms=seen.gust_ms,
        station=seen.station,
        observed_at=seen.at,
        abated_since=abated_since,
    ).save()
    raised_by_feed = scene.siding.strong_winds.filter(ended_at=None, measured=True).exists()
    if seen.gust_ms > limit and not scene.strong_wind:
        cause = Text(
            "Strong wind: gusts of %(speed)s m/s at %(station)s.", speed=seen.gust_ms, station=seen.station
        )
        _start(scene, cause, measured=True)
        conditions_changed(scene)
    elif raised_by_feed and abated_since and seen.at - abated_since >= ABATED_FOR:
        _end(scene)
        conditions_changed(scene)
