"""How many queries the busiest requests make, and that history and more sidings add none."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from operations.models import Movement
from operations.services.review import apply_deadlines
from operations.services.sidings import open_siding
from siding.accounts.models import User
from siding.rules.loading import rulebook_source
from tests.effort import effort
from tests.railway import SIX, group


def queries(ask):
    with CaptureQueriesContext(connection) as made:
        assert ask().status_code == 200
    return len(made)


def waiting_for_a_grant(railway):
    railway.request(group("8-gate", SIX))
    railway.consented()
    railway.get("station_master", "notifications/")  # The first use of a token is noted.


@pytest.mark.parametrize("earlier_movements", [0, 3])
def test_a_grant_and_its_pages_take_a_fixed_number_of_queries(railway, client, earlier_movements):
    for _ in range(earlier_movements):
        railway.come_in()
        railway.go_out()
    waiting_for_a_grant(railway)
    client.force_login(User.objects.get(username="station_master"))
    board = queries(lambda: client.get("/"))
    movement = queries(
        lambda: client.get(f"/movements/{railway.movement['id']}/", headers={"X-Refresh": "1"})
    )
    grant = queries(lambda: railway.attempt("station_master", "grant"))
    assert (board, movement, grant) == (23, 33, 40)


def test_the_board_of_a_large_station_takes_no_query_per_siding(railway, client):
    def board_with(first, last):
        for nth in range(first, last):
            source = rulebook_source("lagedi").replace('id = "lagedi"\n', f'id = "s{nth}"\n')
            owner.appointments.create(role="owner", siding=open_siding(source=source))
            assert railway.post("owner", "movements/", {"siding": f"s{nth}"}).status_code == 201
        return queries(lambda: client.get("/"))

    owner = User.objects.get(username="owner")
    client.force_login(User.objects.get(username="station_master"))
    assert board_with(0, 4) == board_with(4, 8)


def test_looking_for_passed_deadlines_reads_no_ended_movements(railway):
    def ended(count):
        copied = Movement.objects.values().first() | {"id": None, "state": "closed"}
        Movement.objects.bulk_create(Movement(**copied) for _ in range(count))
        return effort(apply_deadlines, "operations_movement")

    waiting_for_a_grant(railway)
    assert ended(1000) >= ended(2000)
