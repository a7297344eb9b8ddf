import pytest

from operations.tasks import remind
from tests.railway import NORM_OF_SIX, SIX, codes


def test_the_register_says_where_each_shoe_is_and_since_when(delivered):
    shoe = delivered.shoes()[6]
    assert shoe.pop("since").startswith("2026-06-15T09:00")
    assert shoe == {"number": 6, "status": "placed", "section": "8-gate", "side": "crossing", "wagon": SIX[0]}
    assert delivered.shoes()[7]["status"] == "in_box"


@pytest.mark.parametrize("status", ["defective", "missing"])
def test_a_shoe_out_of_use_cannot_be_chosen_until_it_is_back(inside, status):
    inside.on_siding("shunter", "report_shoes", shoes=[6], status=status)
    body = {"section": "8-gate", "wagons": SIX, "shoes": NORM_OF_SIX}
    assert inside.refused("shunter", "secure", **body) == ["shoe_not_free"]
    inside.do("shunter", "secure", **body | {"shoes": {"gate": [7]}})
    assert inside.shoes()[6]["status"] == status
    inside.on_siding("owner", "return_shoes", shoes=[6])
    inside.do("shunter", "secure", **body)


def test_only_a_shoe_out_of_use_can_be_returned(delivered):
    assert codes(delivered.on_siding("owner", "return_shoes", shoes=[1])) == ["shoe_not_missing"]


def test_a_stock_check_follows_what_was_seen_and_raises_the_alarm(delivered):
    delivered.on_siding("owner", "report_shoes", shoes=[8], status="defective")
    delivered.on_siding("shunter", "check_stock", in_box=[6, 8, *range(9, 26)])
    assert [delivered.shoes()[n]["status"] for n in (5, 6, 7, 8)] == [
        "placed",
        "in_box",
        "missing",
        "defective",
    ]
    assert all(
        "needs 1 shoe on the crossing side" in delivered.told(r)[0] for r in ("owner", "station_master")
    )


def test_shoes_for_wind_come_off_only_when_it_has_ended(delivered):
    delivered.wind()
    delivered.on_siding(
        "owner", "add_shoes", section="8-gate", wagons=SIX, shoes={"gate": [7, 8], "crossing": [9, 10]}
    )
    assert codes(delivered.on_siding("owner", "take_off_shoes", shoes=[7])) == ["under_secured"]
    delivered.wind(False)
    assert delivered.on_siding("owner", "take_off_shoes", shoes=[7, 8, 9, 10]).status_code == 200
    assert codes(delivered.on_siding("owner", "take_off_shoes", shoes=[6])) == ["under_secured"]


def test_shoes_under_a_consist_do_not_come_off_past_the_brake_test(delivered):
    delivered.come_in(collect=SIX)
    delivered.do("shunter", "couple", wagons=SIX)
    assert codes(delivered.on_siding("shunter", "take_off_shoes", shoes=[1])) == ["shoe_under_consist"]


def test_the_owner_is_reminded_until_the_shoes_for_wind_are_on(delivered, clock):
    def reminders_after(minutes):
        clock(minutes)
        remind()
        return sum("still lack shoes" in message for message in delivered.told("owner"))

    delivered.wind()
    assert [reminders_after(minutes) for minutes in (29, 1, 1, 29)] == [0, 1, 1, 2]
    delivered.on_siding(
        "owner", "add_shoes", section="8-gate", wagons=SIX, shoes={"gate": [7, 8], "crossing": [9, 10]}
    )
    assert reminders_after(60) == 2


@pytest.mark.parametrize(
    "name", ["declare_wind", "add_shoes", "take_off_shoes", "report_shoes", "return_shoes", "check_stock"]
)
def test_the_register_is_not_for_other_roles_or_sidings(railway, name):
    assert railway.on_siding("carrier", name).status_code == 403
    assert railway.on_siding("outsider", name).status_code == 404
