from datetime import datetime

import pytest
from django.utils import timezone

from siding.accounts.models import User
from siding.accounts.places import Place
from siding.journal.services import append
from siding.models import Siding
from siding.rules.text import Text


@pytest.fixture
def at(time_machine):
    """Stops the clock at a moment written in ISO 8601."""
    return lambda moment: time_machine.move_to(datetime.fromisoformat(moment).timestamp(), tick=False)


@pytest.fixture
def write(railway):
    """Journals an entry that needs no movement around it."""

    def write(action="note", *, siding="lagedi", crossing="", station=None, **fields):
        place = Place(Siding.objects.filter(pk=siding).first(), crossing, station)
        fields = {"summary": Text("%(what)s", what=action), "at": timezone.now(), **fields}
        return append(place=place, action=action, **fields)

    return write


@pytest.fixture
def visit(railway, client):
    """Opens a page as a role."""

    def visit(path, role="owner"):
        client.force_login(User.objects.get(username=role))
        return client.get(path)

    return visit
