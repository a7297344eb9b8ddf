from datetime import datetime, timedelta

from django.utils import timezone

from siding.accounts.models import User
from tests.railway import SIX, TWELVE, group
from tests.releases.installation import kept
from tests.rulebooks.layouts import Layout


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


def test_every_field_that_the_first_releases_scripts_read_is_still_sent(consented, data, client):
    data()
    today, [then] = client.get("/phone/data/").json(), kept("phone")["stores"]["data"]["values"]

    def fields(sent):
        [siding, *_], [movement, *_] = sent["sidings"], sent["movements"]
        parts = siding, siding["sections"][0], movement, movement["ground"], movement["ground"]["steps"][0]
        return {(nth, name) for nth, part in enumerate(parts) for name in part}

    assert fields(then) - fields(today) == set()


def test_scripts_that_know_one_way_are_not_barred_by_wagons_that_a_loop_passes(railway, client):
    Layout(railway, "ladder"), Layout(railway, "stem")
    client.force_login(User.objects.get(username="shunter"))

    sidings = client.get("/phone/data/").json()["sidings"]

    behind = {each["id"]: each["behind"] for siding in sidings for each in siding["sections"]}
    assert (behind["shed"], behind["branch"], behind["8-buffer"]) == ([], ["gate"], ["8-gate"])


def test_a_phone_outside_takes_the_cover_to_end_at_the_first_landmark_that_the_plan_does_not_pass(
    railway, data
):
    railway.request(group("8-gate", SIX), group("9-buffer", TWELVE))
    railway.consented()

    assert data()["draw_backs"]["covered_to_m"] == "241"
