import re

import pytest

from crossings.description import crossing_source
from crossings.registry import add_crossing
from siding.accounts.models import User
from tests.railway import NORM_OF_SIX, SIX, TWELVE, group


@pytest.fixture
def seen_by(client, railway):
    """The words of the page down to the end of the main task."""

    def words(role, path=None):
        client.force_login(User.objects.get(username=role))
        page = client.get(path or f"/movements/{railway.movement['id']}/").text
        top = page.partition("<main>")[2].partition('id="work"')[0]
        return " ".join(re.sub(r"<[^>]*>", " ", top).split())

    return words


def test_a_permission_that_was_taken_back_is_the_first_thing_that_the_crew_reads(inside, seen_by):
    inside.do("shunter", "request_exit")
    inside.do("station_master", "grant")
    inside.do("station_master", "revoke", reason="Wrong route")
    assert "no permission to cross the border. The permission is revoked: Wrong route" in seen_by("shunter")
    inside.do("shunter", "request_exit")
    assert "Wrong route" not in seen_by("shunter")


def test_a_group_that_has_just_been_left_short_is_the_next_task_and_on_the_owners_board(inside, seen_by):
    inside.leave("8-gate", SIX, **NORM_OF_SIX)
    inside.wind()
    assert "Place the shoes 8-gate" in seen_by("shunter") and "2 short" in seen_by("shunter")
    assert "Add the shoes" in seen_by("owner", "/")


def test_the_shunter_waits_while_the_driver_signs(consented, seen_by):
    consented.post("owner", "warnings/", {"siding": "lagedi", "place": "8-gate", "speed_kmh": 3})
    consented.post(
        "warnings_master",
        f"warnings/{consented.get('owner', 'warnings/')['results'][0]['id']}/actions/issue/",
        {},
    )
    assert "Your turn Sign for the warnings" in seen_by("driver")
    consented.reload()
    consented.do("shunter", "test_brakes")
    consented.do("station_master", "grant")
    assert "Waiting for: Driver Sign for the warnings" in seen_by("shunter")


def test_a_warning_stays_above_the_crews_task_on_the_siding(inside, seen_by):
    ordered = inside.post(
        "owner", "warnings/", {"siding": "lagedi", "place": "8-gate", "speed_kmh": 3}
    ).json()
    inside.post("warnings_master", f"warnings/{ordered['id']}/actions/issue/", {})
    assert [seen_by(role).count("3 km/h") for role in ("shunter", "driver")] == [1, 1]
    inside.reload()
    inside.do("driver", "sign_warnings", warnings=[1])
    assert "3 km/h" in seen_by("shunter").partition("Your turn")[0]


def test_the_shunter_is_told_where_to_cut(railway, seen_by):
    railway.come_in(group("8-gate", SIX), group("9-buffer", TWELVE))
    railway.do("shunter", "secure", section="8-gate", wagons=SIX, shoes=NORM_OF_SIX)
    assert f"Cut between {SIX[-1]} (stays) and {TWELVE[0]}." in seen_by("shunter")
    railway.do("shunter", "uncouple", wagons=SIX)
    shoes = {"buffer": [7, 8], "crossing": [9]}
    railway.do("shunter", "secure", section="9-buffer", wagons=TWELVE, shoes=shoes)
    assert f"Cut between {TWELVE[-1]} (stays) and the locomotive." in seen_by("shunter")


def test_a_mechanic_opens_on_the_crossings(railway, seen_by):
    add_crossing(source=crossing_source("puka"))
    User.objects.create(username="fitter").appointments.create(role="mechanic", crossing="puka")
    assert "Puka Unknown" in seen_by("fitter", "/")


def test_after_a_stop_the_crew_is_offered_what_removes_its_cause(inside, seen_by):
    inside.do("owner", "leave_crossing")
    inside.do("shunter", "answer_stop", position="inside")
    assert "Take over at the crossing" in seen_by("shunter")


def test_what_the_station_master_enters_for_the_crew_says_so(consented):
    consented.do("station_master", "test_brakes")
    assert consented.get("auditor", "journal/")["results"][0]["message"].startswith("From the crew by radio")


def test_a_refused_request_can_be_made_again_without_retyping(railway, client, seen_by):
    railway.request(group("8-gate", SIX))
    railway.do("station_master", "refuse", reason="Not today")
    assert "Ask again" in seen_by("owner")
    assert SIX[0] in client.get(f"/sidings/lagedi/request/?like={railway.movement['id']}").text


def test_masses_are_restated_and_a_slip_of_the_comma_is_pointed_out(delivered, client):
    client.force_login(User.objects.get(username="owner"))
    form = {"number": SIX[:2], f"gross_t.{SIX[0]}": "843", f"gross_t.{SIX[1]}": "x"}
    refused = client.post("/sidings/lagedi/loading/", form)
    assert refused.status_code == 400 and 'value="843"' in refused.text
    page = client.post("/sidings/lagedi/loading/", form | {f"gross_t.{SIX[1]}": "900,5"}, follow=True)
    assert f"Wagon {SIX[0]} is unusual" in page.text
    assert "consist_too_heavy" in delivered.request(collect=SIX).text
