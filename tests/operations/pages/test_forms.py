import pytest

from operations.models import Movement
from operations.movement.visit import Visit
from operations.services import late
from operations.services.catalogue import ACTIONS
from siding.accounts.models import User
from siding.project import demo


@pytest.fixture
def waiting(db):
    demo.create_accounts()
    demo.create_traffic()
    return Movement.objects.get(state="requested")


def test_every_form_opens_for_its_role_and_survives_nonsense(client, waiting):
    for name, action in ACTIONS.items():
        client.force_login(User.objects.get(username=action.roles[0]))
        path = f"/movements/{waiting.pk}/{name}/"
        assert client.get(path, follow=True).status_code == 200, name
        nonsense = {"version": "x", "shoes": "x", "wagons": "x", "do": "send", "event": "x"}
        assert client.post(path, nonsense).status_code == 400, name
    client.force_login(User.objects.get(username="shunter"))
    for event in late.recordable_in(Visit.of(waiting)):
        assert b'name="reason"' in client.get(f"/movements/{waiting.pk}/record_late/?event={event}").content


def test_pages_hide_another_siding_and_refuse_another_role(client, waiting):
    client.force_login(User.objects.get(username="outsider"))
    assert client.get(f"/movements/{waiting.pk}/").status_code == 404
    assert client.get("/sidings/lagedi/").status_code == 404
    assert b"log-yard" in client.get("/sidings/sawmill/").content
    client.force_login(User.objects.get(username="auditor"))
    assert client.post(f"/movements/{waiting.pk}/cancel/").status_code == 403


def test_a_form_sent_twice_makes_one_request(client, waiting):
    client.force_login(User.objects.get(username="owner"))
    form = {"key": "k", "do": "send", "section": "9-gate", "list": "6012 3452 4 13,92 80"}
    first, second = (client.post("/sidings/lagedi/request/", form) for _ in range(2))
    assert first.url == second.url
    assert Movement.objects.filter(state="requested").count() == 2


def test_the_owner_declares_wind_and_sees_what_standing_groups_lack(client, waiting):
    client.force_login(User.objects.get(username="owner"))
    answer = client.post("/sidings/lagedi/shoes/", {"do": "declare_wind", "strong_wind": "true"}, follow=True)
    assert b"2 short" in answer.content
