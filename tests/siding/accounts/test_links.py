import re
from urllib.parse import urlsplit

import pytest
from django.test import Client

from siding.accounts.links import first_start_link, password_link
from siding.accounts.models import Link, User
from siding.project.celery import app

pytestmark = pytest.mark.django_db
PASSWORD = "quiet siding at dawn"
FIRST = {"first_name": "Ada", "username": "ada", "password1": PASSWORD, "password2": PASSWORD}
CHOSEN = {"new_password1": PASSWORD, "new_password2": PASSWORD}


def path_of(url):
    return urlsplit(url).path


def signs_in(username, password):
    return Client().post("/sign-in/", {"username": username, "password": password}).status_code == 302


@pytest.fixture
def mari():
    return User.objects.create_user("mari", "mari@example.org", "the old password")


@pytest.fixture
def with_mail(settings):
    settings.SEND_EMAIL = app.conf.task_always_eager = True
    yield
    app.conf.task_always_eager = False


def test_a_stranger_who_reaches_the_port_first_cannot_become_the_administrator(client):
    first_start_link()
    assert "first-start link" in client.get("/", follow=True).text
    assert client.post("/first-start/guessed/", FIRST).status_code == 404
    assert client.get("/setup/").url.startswith("/sign-in/")
    assert not User.objects.exists()


def test_the_first_start_link_makes_one_administrator_without_a_railway_role(client):
    link = path_of(first_start_link())
    assert client.post(link, FIRST).url == "/setup/"
    assert Client().post(link, FIRST | {"username": "second"}).status_code == 404
    ada = User.objects.get()
    assert ada.is_staff
    assert not ada.appointments.exists()
    assert first_start_link() is None


def test_a_new_start_voids_the_link_of_the_one_before(client):
    old, new = first_start_link(), first_start_link()
    assert [client.get(path_of(link)).status_code for link in (old, new)] == [404, 200]


def test_the_first_start_link_dies_when_an_administrator_is_made_another_way(client):
    link = path_of(first_start_link())
    User.objects.create_superuser("root")
    assert client.post(link, FIRST).status_code == 404


def test_a_password_link_does_not_make_an_administrator(client, mari):
    link = path_of(password_link(mari).url).replace("/password/", "/first-start/")
    assert client.post(link, FIRST).status_code == 404


def test_a_weak_password_keeps_the_link_and_what_was_typed(client):
    link = path_of(first_start_link())
    answer = client.post(link, FIRST | {"password1": "123", "password2": "123"})
    assert answer.status_code == 400
    assert 'value="Ada"' in answer.text
    assert client.post(link, FIRST).status_code == 302


def test_a_link_survives_a_mail_scanner_works_once_and_is_stored_hashed(client, mari):
    link = path_of(password_link(mari).url)
    assert link.split("/")[2] not in str(Link.objects.values().get())
    assert Client().get(link).status_code == 200
    assert client.post(link, CHOSEN).url == "/"
    assert Client().post(link, CHOSEN).status_code == 404
    assert signs_in("mari", PASSWORD)
    assert not signs_in("mari", "the old password")


@pytest.mark.parametrize(("password", "minutes"), [("known", 120), (None, 7 * 24 * 60)])
def test_a_reset_lasts_two_hours_and_an_invitation_a_week(client, clock, password, minutes):
    link = path_of(password_link(User.objects.create_user("mari", password=password)).url)
    clock(minutes - 1)
    assert client.get(link).status_code == 200
    clock(1)
    assert client.post(link, CHOSEN).status_code == 404


def test_a_new_password_ends_other_sessions_and_a_lockout(client, mari):
    client.force_login(mari, "django.contrib.auth.backends.ModelBackend")
    for _ in range(10):
        signs_in("mari", "a wrong guess")
    assert not signs_in("mari", "the old password")
    Client().post(path_of(password_link(mari).url), CHOSEN)
    assert client.get("/account/").status_code == 302
    assert signs_in("mari", PASSWORD)


def test_a_forgotten_password_is_reset_by_mail(client, mari, with_mail, mailoutbox):
    client.post("/password/", {"email": "MARI@example.org"})
    (mail,) = mailoutbox
    assert (mail.to, mail.subject) == (["mari@example.org"], "Choose a new password for Harutee")
    client.post(path_of(re.search(r"http\S+", mail.body)[0]), CHOSEN)
    assert signs_in("mari", PASSWORD)


def test_the_reset_page_neither_reveals_addresses_nor_floods_them(client, mari, with_mail, mailoutbox):
    answers = [client.post("/password/", {"email": f"{n}@example.org"}).text for n in ("mari", "mari", "no")]
    assert len({answer.partition("<main>")[2].partition("</main>")[0] for answer in answers}) == 1
    assert len(mailoutbox) == 1


def test_without_mail_the_reset_page_points_to_an_administrator(client, mari):
    assert "Ask an administrator" in client.post("/password/", {"email": mari.email}).text
    assert not Link.objects.exists()
