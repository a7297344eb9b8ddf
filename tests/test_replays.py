"""A state that was copied in is the state that was played."""

import pytest
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext

from operations.audit.checker import broken_rules
from siding.accounts.models import User
from tests.proofs.tables import Snapshots
from tests.railway import NORM_OF_SIX, SIX
from tests.replays import ReplayingRailway

pytestmark = pytest.mark.sqlite_only


def stocked(railway):
    """Whether the product was asked."""
    with CaptureQueriesContext(connection) as queries:
        railway.stock("8-gate", SIX, **NORM_OF_SIX)
    return bool(queries)


@pytest.fixture
def twice(db, clock, request, time_machine):
    """The same step from the same start, with what the parameter does before the second time."""
    found = []
    for meddle in (lambda request: None, request.param):
        with transaction.atomic():
            time_machine.move_to(1_781_514_000, tick=False)
            railway = ReplayingRailway(Client(), request)
            meddle(request)
            found.append((stocked(railway), Snapshots("").base, list(broken_rules())))
            transaction.set_rollback(True)
    return found


@pytest.mark.parametrize("twice", [lambda request: None], indirect=True, ids=["nothing"])
def test_the_second_time_gives_the_same_rows_without_asking_the_product(twice):
    (_, played, _), (asked, copied, broken) = twice
    assert (asked, copied, broken) == (False, played, [])


MEDDLING = {
    "a row": lambda request: User.objects.update(last_name="Other"),
    "the time": lambda request: request.getfixturevalue("clock")(1),
    "a setting": lambda request: setattr(request.getfixturevalue("settings"), "INSPECTION_DAYS", 1),
    "a patch": lambda request: request.getfixturevalue("monkeypatch").setenv("ANYTHING", "1"),
}


@pytest.mark.parametrize("twice", MEDDLING.values(), indirect=True, ids=MEDDLING)
def test_after_any_other_change_the_product_is_asked_again(twice):
    assert twice[1][0]


@pytest.mark.parametrize("twice", [lambda request: None], indirect=True, ids=["nothing"])
def test_a_tests_own_step_is_never_replayed(twice, railway):
    assert stocked(railway)
