from datetime import datetime, timedelta

from django.utils import timezone

from tests.railway import SIX, TWELVE, group


def minutes_of_cover(movement):
    return (datetime.fromisoformat(movement["no_draw_backs_from"]) - timezone.now()) / timedelta(minutes=1)


def test_a_phone_that_loses_signal_outside_knows_when_the_cover_runs_out_at_the_soonest(clock, railway, data):
    railway.request(group("8-gate", SIX), group("9-buffer", TWELVE))
    railway.consented()
    clock(25)
    assert round(minutes_of_cover(data())) == 115

    railway.cleared()
    clock(20)
    assert round(minutes_of_cover(data())) == 100

    railway.do("shunter", "cross_border")
    assert round(minutes_of_cover(data())) == 100


def test_a_plan_without_draw_backs_brings_no_cover(consented, data):
    assert data()["no_draw_backs_from"] is None


def test_limits_keep_the_names_under_which_phones_have_stored_them(consented, data, client):
    data()
    [siding] = client.get("/phone/data/").json()["sidings"]

    stored = {"length_m": "266", "gross_t": "1500", "axle_load_t": None, "axles": None, "wagons": None}
    assert stored.items() <= siding["limits"].items()
