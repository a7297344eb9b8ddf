import pytest
from django.test import Client
from django.utils import translation

from operations.setup.checklist import checklist_for
from siding.accounts.models import Appointment, Role, User
from siding.journal.models import Entry
from siding.models import Siding
from siding.notifications.models import Notification
from tests.operations.setup.cast import LAGEDI, state
from tests.servers import free_port

MARI = {"first_name": "Mari", "username": "mari", "email": "mari@example.org"}
INVITE = "/setup/people/invite/"


@pytest.fixture
def admin(railway, signed_in):
    User.objects.create_superuser("ada", first_name="Ada")
    return signed_in("ada")


def page_of(username):
    return f"/setup/people/{User.objects.get(username=username).pk}/"


def give(admin, username, role, place):
    return admin.post(page_of(username), {"do": "appoint", "role": role, "place": place})


def unfilled():
    posts = checklist_for(Siding.objects.get(pk="lagedi")).posts
    return [post.role for post in posts if post.needed_at_once and not post.filled]


def test_setup_is_for_administrators_only(railway, signed_in):
    owner = signed_in("owner")
    for path in ("/setup/", "/setup/stations/", "/setup/siding/", "/setup/people/", INVITE, page_of("owner")):
        assert owner.post(path, {"do": "administrator:yes"}).status_code == 403


def test_an_administrator_has_no_railway_role(admin):
    for page in ("", "stock/", "rulebook/new/", "request/"):
        assert admin.get(f"/sidings/lagedi/{page}").status_code == 404


def test_the_django_admin_cannot_change_roles_behind_the_journal(admin):
    path = f"/admin/accounts/user/{User.objects.get(username='owner').pk}/change/"
    assert (admin.get(path).status_code, admin.post(path).status_code) == (200, 403)


def test_a_role_given_in_one_language_is_read_in_each_readers_own(admin):
    User.objects.filter(username="ada").update(language="et")
    give(admin, "driver", "shunter", "siding:lagedi")
    for language, role in {"en": "Shunter", "et": "Manöövrijuht"}.items():
        with translation.override(language):
            assert role in str(Entry.objects.latest("id"))


def test_the_checklist_asks_for_the_master_of_the_station_that_issues_warnings(admin):
    invitation = "role=station_master&amp;place=station:ulemiste"
    Appointment.objects.filter(station="ulemiste").delete()
    assert invitation in admin.get("/setup/").text
    give(admin, "driver", "station_master", "station:ulemiste")
    assert invitation not in admin.get("/setup/").text


def test_only_the_new_owner_is_asked_to_enter_the_standing_wagons(admin):
    for name in ("driver", "shunter"):
        give(admin, name, "owner", "siding:lagedi")
    asked = Notification.objects.filter(path="/sidings/lagedi/stock/").order_by("id")
    assert [each.user.username for each in asked] == ["driver", "shunter"]


def test_an_invitation_is_shown_and_mailed(admin, settings, mailoutbox):
    settings.SEND_EMAIL = True
    answer = admin.post(INVITE, MARI | {"role": "carrier", "place": "siding:lagedi"})
    link = answer.context["link"].url
    assert link in answer.text
    assert link in mailoutbox[0].body
    assert str(Appointment.objects.get(user__username="mari")) == "Carrier, Lagedi"


def test_an_invitation_survives_a_mail_server_that_is_down(admin, settings):
    settings.SEND_EMAIL, settings.EMAIL_BACKEND = True, "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", free_port()
    answer = admin.post(INVITE, MARI)
    assert "could not be sent" in answer.text
    assert Client().get(answer.context["link"].url).status_code == 200


@pytest.mark.parametrize(
    "wrong",
    [
        {"username": "OWNER"},
        {"username": "two words"},
        {"role": "owner"},
        {"role": "station_master", "place": "siding:lagedi"},
        {"role": "owner", "place": "crossing:sawmill-lane"},
    ],
)
def test_a_wrong_invitation_makes_nobody_and_keeps_what_was_typed(admin, wrong):
    answer = admin.post(INVITE, MARI | wrong)
    assert answer.status_code == 400
    assert 'value="Mari"' in answer.text
    assert not User.objects.filter(first_name="Mari").exists()


def test_a_link_made_by_an_administrator_voids_the_last_and_is_journalled(admin):
    links = [admin.post(page_of("station_master"), {"do": "link"}).context["link"].url for _ in range(2)]
    assert [Client().get(link).status_code for link in links] == [404, 200]
    assert Entry.objects.filter(action="password_link", siding="lagedi").count() == 2


@pytest.mark.parametrize(
    ("place", "journalled"),
    [
        ("siding:sawmill", ("sawmill", "", None)),
        ("station:nowhere", ("sawmill", "", None)),
        ("crossing:sawmill-lane", ("sawmill", "sawmill-lane", None)),
        ("station:far", (None, "", "far")),
    ],
)
def test_a_role_is_journalled_once_at_its_place(admin, place, journalled):
    admin.post("/setup/stations/", {"name": "Far Junction", "station_id": "far"})
    for _ in range(2):
        give(admin, "driver", "auditor", place)
    assert Entry.objects.values_list("siding", "crossing", "station").get(action="appoint") == journalled


def test_a_role_that_is_taken_away_ends_at_once(admin, railway):
    admin.post(page_of("owner"), {"do": f"dismiss:{Appointment.objects.get(user__username='owner').pk}"})
    assert railway.request().status_code == 404
    assert str(Entry.objects.get(action="dismiss")) == "Ada took a role from Demo owner: Owner, Lagedi."


def test_a_closed_account_loses_its_session_and_for_good_its_tokens(admin, railway, signed_in):
    owner = signed_in("owner")
    admin.post(page_of("owner"), {"do": "active:no"})
    assert owner.get("/").status_code == 302
    assert unfilled() == [Role.OWNER]
    admin.post(page_of("owner"), {"do": "active:yes"})
    assert (railway.request().status_code, unfilled()) == (401, [])


def test_an_administrator_always_remains(admin, signed_in):
    for change in ("active:no", "administrator:no"):
        assert admin.post(page_of("ada"), {"do": change}).status_code == 409
    admin.post(page_of("owner"), {"do": "administrator:yes"})
    signed_in("owner").post(page_of("ada"), {"do": "administrator:no"})
    assert admin.get("/setup/").status_code == 403


def test_a_changed_address_is_journalled(admin):
    admin.post(page_of("owner"), MARI | {"do": "details"})
    assert User.objects.get(username="owner").email == "mari@example.org"
    assert Entry.objects.filter(action="change_account").count() == 1


def test_the_checklist_counts_neither_the_only_owner_nor_an_invited_person_as_station_master(admin):
    Appointment.objects.filter(role=Role.STATION_MASTER).delete()
    give(admin, "owner", "station_master", "station:lagedi")
    admin.post(INVITE, MARI | {"role": "station_master", "place": "station:lagedi"})
    assert unfilled() == [Role.STATION_MASTER]


def test_saying_that_nothing_stands_there_completes_the_checklist(admin, railway):
    assert "Ready for a first movement" not in admin.get("/setup/").text
    state(railway, "8-gate")
    assert "Ready for a first movement" in admin.get("/setup/").text


@pytest.mark.parametrize(
    ("source", "status"), [("", 400), ("my own words", 400), (LAGEDI, 409)], ids=range(3)
)
def test_a_refused_rulebook_stays_in_the_box(admin, source, status):
    answer = admin.post("/setup/siding/", {"source": source})
    assert (answer.status_code, answer.context["form"]["source"].value()) == (status, source)
    assert 'class="finding error"' in answer.text
