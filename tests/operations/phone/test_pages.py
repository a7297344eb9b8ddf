from pathlib import Path

from django.contrib.staticfiles import finders
from django.utils import timezone

from operations.phone.pages import SCRIPTS
from siding.accounts.models import User
from tests.railway import NORM_OF_SIX, SIX


def send(client, railway, **entry):
    shunter = User.objects.get(username="shunter")
    client.force_login(shunter)
    entry |= {"key": "one", "user": shunter.pk, "movement": railway.movement["id"]}
    return client.post("/phone/entries/", entry, "application/json").json()["caveats"]


def test_the_service_worker_keeps_every_script_of_the_app():
    scripts = {path.stem for path in Path(finders.find("phone/app.js")).parent.glob("*.js")}

    assert scripts - {"frame"} == set(SCRIPTS)


def test_an_entry_that_is_taken_as_it_stands_has_no_caveat(inside, client):
    assert send(client, inside, event="test_brakes", happened_at=timezone.now()) == []


def test_a_later_word_is_told_again_when_the_first_answer_was_lost(inside, client, clock):
    then = timezone.now()
    clock(5)
    inside.do("station_master", "secure", section="8-gate", wagons=SIX, shoes=NORM_OF_SIX)

    for _ in range(2):
        [said] = send(client, inside, event="remove_shoes", shoes=[6], happened_at=then)
        assert "Not changed: PS 6. The record has a later word" in said
