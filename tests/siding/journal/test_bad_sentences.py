"""Release 0.1.0 checked no sentence, so it could seal one that cannot be filled in."""

import pytest
from django.core.management import call_command

from siding.accounts.models import User
from siding.journal.models import Entry
from siding.notifications.attempts import message_of
from siding.notifications.models import Notification
from tests.railway import CHECKS, SIX, group
from tests.siding.journal.test_verification import verify

MISTYPED = {"message": "%(wagon)s stands.", "values": {"wagn": 7}}
SHOWN = "%(wagon)s stands. (wagn: 7)"


@pytest.fixture
def sealed(railway, monkeypatch):
    railway.request(group("8-gate", SIX))
    with monkeypatch.context() as patch:
        for writer in ("journal", "notifications"):
            patch.setattr(f"siding.{writer}.services.to_stored", lambda _: MISTYPED)
        railway.do("owner", "declare_ready", checks=CHECKS)
    assert Entry.objects.latest("id").summary == MISTYPED
    return railway


def test_its_pages_open_and_show_it_plainly(sealed, client):
    client.force_login(User.objects.get(username="yard_dispatcher"))
    movement = f"/movements/{sealed.movement['id']}/"

    for language in ("en", "ru"):
        for path in ("/journal/", movement, f"{movement}record/", "/inbox/"):
            page = client.get(path, headers={"Accept-Language": language})
            assert (path, page.status_code, SHOWN in page.text) == (path, 200, True)


def test_the_api_the_export_and_a_message_show_it_and_the_journal_verifies(sealed, tmp_path):
    call_command("export", tmp_path / "all.csv")

    assert sealed.journal()[0]["message"] == sealed.told("yard_dispatcher")[0] == SHOWN
    assert SHOWN in (tmp_path / "all.csv").read_text()
    assert message_of(Notification.objects.latest("id")).text == SHOWN
    assert verify() == {}
