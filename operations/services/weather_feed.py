"""The Estonian Environment Agency's observations. Whatever is empty or unreadable is no reading at all."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal, InvalidOperation
from xml.etree.ElementTree import Element

import requests
from defusedxml import ElementTree

MAX_BYTES = 2_000_000
NEAR_KM = 25
EARTH_RADIUS_KM = 6371
IMPLAUSIBLE_MS = 120


class UnreadableFeed(Exception):
    pass


@dataclass(frozen=True)
class Observation:
    station: str
    latitude: float
    longitude: float
    gust_ms: Decimal
    at: datetime

    def distance_km(self, latitude: float, longitude: float) -> float:
        north = math.radians(self.latitude - latitude)
        east = math.radians(self.longitude - longitude) * math.cos(math.radians(latitude))
        return EARTH_RADIUS_KM * math.hypot(north, east)


def fetch(url: str) -> bytes:
    try:
        with requests.get(url, timeout=10, stream=True) as answer:
            answer.raise_for_status()
            raw = b""
            for chunk in answer.iter_content(65_536):
                if len(raw := raw + chunk) > MAX_BYTES:
                    raise UnreadableFeed("it is over 2 MB")
            return raw
    except requests.RequestException as error:
        raise UnreadableFeed(str(error)) from error


def observations(raw: bytes) -> list[Observation]:
    try:
        root = ElementTree.fromstring(raw)
        at = datetime.fromtimestamp(int(root.attrib["timestamp"]), UTC)
    except (SyntaxError, ValueError, LookupError, OverflowError, OSError) as error:
        raise UnreadableFeed(repr(error)) from error
    return list(_with_gusts(root, at))


def _with_gusts(root: Element, at: datetime) -> Iterator[Observation]:
    for station in root.iter("station"):
        latitude, longitude, gust, mean = (
            _number(station.findtext(name, ""))
            for name in ("latitude", "longitude", "windspeedmax", "windspeed")
        )
        # A mean speed alone can show strong wind, but not its absence; so it only ever raises a gust.
        if latitude is not None and longitude is not None and gust is not None and 0 <= gust < IMPLAUSIBLE_MS:
            strongest = mean if mean is not None and gust < mean < IMPLAUSIBLE_MS else gust
            name = station.findtext("name", "").strip()[:100]
            yield Observation(name, float(latitude), float(longitude), strongest, at)


def _number(written: str) -> Decimal | None:
    try:
        number = Decimal(written.strip().replace(",", "."))
    except InvalidOperation:
        return None
    return number if number.is_finite() and abs(number) < 1000 else None


def strongest_near(found: list[Observation], latitude: float, longitude: float) -> Observation | None:
    near = (each for each in found if each.distance_km(latitude, longitude) <= NEAR_KM)
    return max(near, key=lambda each: each.gust_ms, default=None)
