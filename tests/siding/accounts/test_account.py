from io import StringIO

import pytest
from django.core.management import call_command

from siding.accounts.links import password_link
from siding.accounts.models import Receipt, Token, User
from tests.forms import errors_beside

DETAILS = {"do": "details", "first_name": "Mari", "email": "mari@example.org"}


@pytest.fixture(autouse=True)
def mari(db, client):
    user = User.objects.create_user("mari", password="the old password")
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return user


def use(client, key):
    return client.get("/api/v1/movements/", headers={"Authorization": f"Token {key}"}).status_code


def test_details_are_saved_and_the_number_is_put_in_one_form(client):
    client.post("/account/", DETAILS | {"phone": "00372 (5) 000-0000", "language": "en"})
    saved = User.objects.values_list("first_name", "email", "phone", "language").get()
    assert saved == ("Mari", "mari@example.org", "+37250000000", "en")


@pytest.mark.parametrize("wrong", [{"phone": "5000 0000"}, {"language": "xx"}, {"email": "mari"}])
def test_wrong_details_are_refused_and_kept_in_the_form(client, wrong):
    answer = client.post("/account/", DETAILS | wrong)
    assert answer.status_code == 400
    assert 'value="Mari"' in answer.text
    assert User.objects.get().first_name == ""


def test_a_new_address_voids_links_that_went_to_the_old_one(client, mari):
    password_link(mari)
    client.post("/account/", DETAILS)
    assert not mari.links.exists()


def test_the_chosen_language_outranks_the_browsers(client):
    client.post("/account/", DETAILS | {"language": "en"})
    assert '<html lang="en">' in client.get("/account/", headers={"Accept-Language": "et"}).text


def test_changing_the_password_takes_the_old_one_and_keeps_this_session(client):
    new = {"do": "password", "new_password1": "quiet siding", "new_password2": "quiet siding"}
    assert client.post("/account/", new | {"old_password": "a guess"}).status_code == 400
    client.post("/account/", new | {"old_password": "the old password"})
    assert User.objects.get().check_password("quiet siding")
    assert client.get("/account/").status_code == 200


def test_a_token_is_shown_once_and_stored_nowhere(client):
    asked = {"do": "token", "name": "Warehouse", "key": "one"}
    key = client.post("/account/", asked).context["new_token"]
    assert use(client, key) == 200
    assert key not in client.post("/account/", asked).text
    assert key not in f"{Token.objects.values().get()} {Receipt.objects.values().get()}"


def test_a_revoked_token_stops_working(client, mari):
    key = Token.issue(mari)
    client.post(f"/account/tokens/{Token.objects.get().pk}/revoke/")
    assert use(client, key) == 401


def test_nobody_revokes_another_persons_token(client):
    key = Token.issue(User.objects.create_user("other"))
    assert client.post(f"/account/tokens/{Token.objects.get().pk}/revoke/").status_code == 404
    assert use(client, key) == 200


def test_the_last_use_of_a_token_is_written_once_an_hour(client, mari, clock):
    key = Token.issue(mari)
    writes = []
    for minutes in (0, 59, 1):
        clock(minutes)
        use(client, key)
        writes.append(f"{Token.objects.get().last_used_at:%H:%M}")
    assert writes == ["09:00", "09:00", "10:00"]


def test_the_command_issues_a_named_token(client):
    call_command("issue_token", "mari", name="Scales", stdout=(printed := StringIO()))
    assert use(client, printed.getvalue().strip()) == 200
    assert "Scales" in client.get("/account/").text


def test_a_weak_password_is_explained_beside_its_field(client):
    weak = {"do": "password", "old_password": "the old password", "new_password1": "a", "new_password2": "a"}
    answer = client.post("/account/", weak)
    assert "too short" in errors_beside(answer)["id_new_password2"]
    assert "<li>Your password must contain at least" in answer.text
    assert "Language <small>(optional)</small>" in answer.text
