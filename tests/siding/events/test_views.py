from datetime import timedelta

import pytest
from django.utils import timezone

from siding.accounts.places import Place
from siding.events import feed
from siding.events.models import Event
from siding.events.services import publish
from siding.events.tasks import prune
from siding.models import Siding


def opening(railway, after):
    headers = railway.headers("owner") | {"Last-Event-ID": str(after)}
    return railway.client.get("/api/v1/events/", headers=headers)


def published(kind, hours_ago):
    at = timezone.now() - timedelta(hours=hours_ago)
    publish(place=Place(Siding.objects.get(pk="lagedi")), kind=kind, at=at)
    feed.number_committed()
    return feed.resumable()[-1]


@pytest.mark.parametrize("headers", [{}, {"Authorization": "Token wrong"}, {"Cookie": "sessionid=wrong0000"}])
def test_a_stranger_gets_the_usual_401(db, client, headers):
    answer = client.get("/api/v1/events/", headers=headers | {"Accept": "text/event-stream"})
    assert answer.status_code == 401
    assert answer.json()["findings"][0].keys() == {"code", "clause", "severity", "message"}


def test_an_id_that_is_no_number_is_refused(railway):
    assert {opening(railway, given).status_code for given in ("x", "-1", "1.5", "²", "9" * 5000)} == {400}


def test_an_id_from_before_what_is_kept_or_from_the_future_gives_a_reset(railway):
    Event.objects.all().delete()
    first, second, third = published("old", 26), published("old", 25), published("recent", 23)
    published("dated back", 30)
    prune()

    assert list(Event.objects.order_by("pk").values_list("kind", flat=True)) == ["recent", "dated back"]
    assert b"event: reset" in opening(railway, first).content
    assert b"event: reset" not in opening(railway, second).content
    assert b'"recent"' in opening(railway, second).content
    assert b"event: reset" in opening(railway, third + 2).content


def test_pruning_keeps_the_newest_event_however_old(railway):
    Event.objects.all().delete()
    newest = published("old", 100)
    prune()
    assert b"event: reset" not in opening(railway, newest).content


def test_publishing_is_one_query(railway, django_assert_num_queries):
    place = Place(Siding.objects.get(pk="lagedi"))
    with django_assert_num_queries(1):
        publish(place=place, kind="grant", at=timezone.now())


def test_the_schema_describes_the_stream(db, client):
    operation = client.get("/api/v1/schema/?format=json").json()["paths"]["/api/v1/events/"]["get"]
    assert list(operation["responses"]["200"]["content"]) == ["text/event-stream"]
    assert {each["name"] for each in operation["parameters"]} == {"Last-Event-ID", "last_event_id"}
