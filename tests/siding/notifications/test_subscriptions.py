import pytest

from siding.notifications import subscriptions
from siding.notifications.models import Subscription
from siding.notifications.tasks import send_due
from tests.forms import errors_beside, fields_of
from tests.siding.notifications.conftest import Device


@pytest.fixture
def post(cast, client):
    client.force_login(cast["driver"])
    return lambda do, channel, **fields: client.post("/channels/", {"do": do, "channel": channel, **fields})


def test_a_test_goes_to_one_address_even_if_that_is_off(post, cast, smtp, receiver, client):
    cast.subscribe("webhook", receiver.url)
    post("test", "email", level="off")
    send_due()
    assert ([mail["To"] for mail in smtp.mails], receiver.requests) == (["driver@example.org"], [])
    assert "✓ Sent" in client.get("/channels/").text


def test_tests_and_addresses_are_limited(post, smtp, receiver, monkeypatch):
    monkeypatch.setattr(subscriptions, "MOST_TESTS_AN_HOUR", 2)
    monkeypatch.setattr(subscriptions, "MOST_ADDRESSES", 2)
    assert [post("test", "email", level="all").status_code for _ in range(3)] == [302, 302, 409]
    assert [post("add", "webhook", address=receiver.url + end).status_code for end in "aabc"] == [302] * 3 + [
        409
    ]


def test_a_refused_address_stays_in_the_form(post):
    answer = post("add", "webhook", address="https://localhost/hook", name="Office")
    assert answer.status_code == 400
    for words in "private network", 'value="https://localhost/hook"', 'value="Office"':
        assert words in answer.text


def test_bad_input_is_refused_and_keeps_nothing(post, smtp):
    good = {"address": "https://push.test/1", **Device().keys}
    for bad in (
        {"p256dh": "AAAA"},
        {"p256dh": "é"},
        {"auth": ""},
        {"address": ""},
        {"address": "https://a.test/\0"},
    ):
        assert post("add", "push", **good | bad).status_code == 400
    assert post("save", "email", level="loud").status_code == 400
    for do, channel in ("add", "email"), ("add", "pigeon"), ("remove", "email"), ("dance", "email"):
        assert post(do, channel, **good).status_code == 404
    assert not Subscription.objects.exists()


def test_somebody_elses_address_does_not_exist(post, cast, receiver, client):
    theirs = cast.subscribe("webhook", receiver.url, "shunter")
    for do in "save", "test", "remove":
        assert post(do, "webhook", number=theirs.pk, level="off").status_code == 404
    assert theirs.keys["secret"] not in client.get("/channels/").text


def test_a_refused_address_stays_in_its_own_channels_form(post, smtp, receiver):
    answer = post("add", "webhook", address="no address", name="Yard")
    assert list(errors_beside(answer)) == ["webhook_address"]
    assert answer.text.count('value="no address"') == answer.text.count('value="Yard"') == 1
    assert fields_of(answer, "level")["level"] == ["all"]
