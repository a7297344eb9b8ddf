import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest

from operations.tasks import read_weather
from tests.railway import CHECKS, codes

NEAR, FAR = (59.40, 24.60), (58.26, 22.49)


def observations(*stations, age_minutes=0):
    listed = "".join(
        f"<station><name>Jõe {nth} </name><latitude>{latitude}</latitude><longitude>{longitude}</longitude>"
        f"<windspeed></windspeed><windspeedmax>{gust}</windspeedmax></station>"
        for nth, ((latitude, longitude), gust) in enumerate(stations)
    )
    stamp = int(time.time()) - 60 * age_minutes
    return f'<?xml version="1.0"?><observations timestamp="{stamp}">{listed}</observations>'.encode()


@pytest.fixture
def feed(settings, clock, railway):
    """Serves the given bytes, has the task read them, and gives the siding."""
    served = []

    class Agency(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200 if served[-1] is not None else 500)
            self.end_headers()
            self.wfile.write(served[-1] or b"")

    def read(body):
        served.append(body)
        read_weather()
        return railway.get("owner", "sidings/lagedi/")

    with HTTPServer(("127.0.0.1", 0), Agency) as server:
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        settings.WEATHER_URL = f"http://127.0.0.1:{server.server_port}/"
        yield read
        server.shutdown()


@pytest.fixture
def gust(feed, clock):
    def after(minutes, speed):
        clock(minutes)
        return feed(observations((NEAR, speed)))["strong_wind"]

    return after


def test_only_a_gust_over_the_limit_is_strong_wind(gust):
    assert [gust(0, 15), gust(10, 15.1)] == [False, True]


def test_the_strongest_near_station_counts_and_a_far_or_silent_one_does_not(feed):
    siding = feed(observations((NEAR, 3), ((59.41, 24.93), ""), (NEAR, 9.5), (FAR, 30)))
    assert (siding["gust"]["station"], siding["gust"]["speed_ms"], siding["strong_wind"]) == (
        "Jõe 2",
        9.5,
        False,
    )


def test_measured_wind_ends_only_after_an_hour_well_under_the_limit(gust):
    assert all(gust(20, speed) for speed in (16, 14, 16, 11, 11, 13, 12, 11, 10))
    assert not gust(20, 12)


def test_the_feed_never_ends_the_owners_declaration(gust, railway):
    gust(0, 20)
    railway.wind()
    assert all(gust(20, 1) for _ in range(6))


def test_the_owner_cannot_end_wind_that_is_being_measured(gust, railway):
    gust(0, 20)
    assert codes(railway.on_siding("owner", "declare_wind", strong_wind=False)) == ["wind_measured"]
    railway.request()
    railway.do("owner", "declare_ready", checks=CHECKS, strong_wind=False)
    assert railway.get("owner", "sidings/lagedi/")["strong_wind"]


@pytest.mark.parametrize(
    "body",
    [
        lambda: None,
        lambda: b"",
        lambda: b"<html>Sorry",
        lambda: b"<observations/>",
        lambda: b'<!DOCTYPE a [<!ENTITY b "c">]><observations timestamp="1">&b;</observations>',
        lambda: observations(),
        lambda: observations((NEAR, ""), (NEAR, "NaN"), (NEAR, -1), (NEAR, 999)),
        lambda: observations((NEAR, 2), age_minutes=31),
        lambda: observations((NEAR, 2), age_minutes=-60),
    ],
)
def test_an_empty_old_or_unreadable_feed_is_unknown_and_the_owners_word_governs(feed, gust, railway, body):
    gust(0, 20)
    siding = feed(body())
    assert (siding["gust"], siding["strong_wind"]) == (None, True)
    railway.wind(False)


def test_a_reading_grows_old_by_the_clock(gust, clock, railway):
    gust(0, 2)
    clock(31)
    assert railway.get("owner", "sidings/lagedi/")["gust"] is None
