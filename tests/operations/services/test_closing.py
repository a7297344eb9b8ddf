import pytest

from siding.accounts.models import User
from tests.railway import NORM_OF_SIX, SIX, TWELVE

pytestmark = pytest.mark.usefixtures("audited")


@pytest.fixture
def left(inside):
    inside.leave("8-gate", SIX, **NORM_OF_SIX)
    inside.do("shunter", "request_exit")
    inside.cleared()
    inside.do("shunter", "cross_border")
    return inside


@pytest.fixture
def no_norm(left):
    left.stock("9-gate", TWELVE[:7], {"length_m": 12})
    left.reload()
    return left


def lose(railway, shoes):
    railway.on_siding("owner", "report_shoes", shoes=shoes, status="missing")


def test_seven_wagons_with_no_norm_and_no_shoes_are_closed_over_only_with_a_reason(no_norm):
    assert no_norm.refused("owner", "close") == ["no_norm"]

    assert no_norm.do("owner", "close", reason="Hand brakes are on") == "closed"

    assert no_norm.journal()[0]["irregular"]
    assert "Hand brakes" in no_norm.told("station_master")[0]
    assert "no_norm" in no_norm.faults()


def test_what_the_box_can_mend_no_reason_of_the_owners_passes(left):
    lose(left, [1, 2, *range(9, 26)])
    assert left.refused("owner", "close", reason="It will do") == ["under_secured"]


def test_with_too_few_shoes_the_owner_closes_with_a_reason(left):
    lose(left, [1, 2, *range(8, 26)])
    assert left.refused("owner", "close") == ["under_secured"]
    assert left.do("owner", "close", reason="More are ordered") == "closed"


def test_the_station_master_always_may_and_the_owners_check_stays_due(left):
    lose(left, [1])
    assert left.refused("station_master", "close") == ["reason_needed"]
    assert left.do("station_master", "close", reason="The owner is away") == "closed"
    assert left.journal()[0]["irregular"]
    assert left.refused("owner", "check_securing", reason="It will do") == ["under_secured"]


def test_the_later_check_takes_a_reason_too(no_norm):
    no_norm.do("station_master", "close", reason="The owner is away")
    assert no_norm.refused("owner", "check_securing") == ["no_norm"]
    no_norm.do("owner", "check_securing", reason="Hand brakes are on")
    assert not no_norm.movement["securing_check_due"]


def test_wind_never_blocks_a_close_and_a_needless_reason_is_kept(left):
    left.wind()
    assert left.do("owner", "close", reason="Shoes follow") == "closed"
    assert (left.journal()[0]["irregular"], "Shoes follow" in left.journal()[0]["message"]) == (False, True)


def test_an_owner_who_is_a_station_master_too_passes_that_only_as_station_master(left):
    User.objects.get(username="owner").appointments.create(role="station_master", station_id="lagedi")
    lose(left, [1])
    assert left.refused("owner", "close") == ["under_secured"]
    left.do("owner", "close", reason="No time")
    assert (left.journal()[0]["role"], left.movement["securing_check_due"]) == ("station_master", True)
