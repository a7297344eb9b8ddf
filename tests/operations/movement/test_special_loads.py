import pytest

from tests.railway import CHECKS, NEW, SIX, TWELVE, group, seen

pytestmark = pytest.mark.usefixtures("audited")
WIDE = group("9-buffer", NEW[:1], out_of_gauge=True)


@pytest.fixture
def agreed(clock, railway):
    railway.request(WIDE)
    railway.do("owner", "agree_loads")
    return railway


def come_in(railway):
    railway.consented()
    railway.cleared()
    railway.do("shunter", "cross_border")


def test_a_swap_takes_it_along_to_the_other_track_so_the_agreement_names_both(clock, railway):
    railway.stock("9-buffer", TWELVE, buffer=[1, 2], crossing=[3])
    railway.request(WIDE, collect=TWELVE)
    assert railway.movement["special_load_tracks"] == ["8", "9"]
    assert "Tracks: 8, 9." in railway.findings()["loads_not_agreed"]
    railway.do("owner", "agree_loads")
    come_in(railway)
    railway.work_the_plan()
    assert (railway.go_out(), railway.standing()) == ("closed", {"9-buffer": NEW[:1]})


def test_another_track_needs_a_new_agreement(agreed):
    agreed.do("carrier", "amend", deliver=[WIDE | {"section": "9-gate"}])
    assert "loads_not_agreed" not in agreed.findings()
    agreed.do("carrier", "amend", deliver=[WIDE | {"section": "8-gate"}])
    assert agreed.refused("owner", "declare_ready", checks=CHECKS) == ["loads_not_agreed"]


def test_so_it_does_on_the_siding(agreed):
    come_in(agreed)
    agreed.do("carrier", "amend", deliver=[WIDE | {"section": "8-gate"}])
    agreed.do("shunter", "secure", section="8-gate", wagons=NEW[:1], shoes={"gate": [1], "crossing": [2]})

    assert "loads_not_agreed" in agreed.findings()
    assert agreed.refused("shunter", "uncouple", wagons=NEW[:1]) == ["loads_not_agreed"]
    agreed.do("owner", "agree_loads")
    assert agreed.do("shunter", "uncouple", wagons=NEW[:1]) == "on_siding"


def test_the_crew_cannot_take_it_along_to_fetch_from_another_track(agreed):
    agreed.stock("8-gate", SIX[:1], gate=[1], crossing=[2])
    agreed.reload()
    come_in(agreed)
    assert agreed.refused("shunter", "couple", wagons=SIX[:1]) == ["loads_not_agreed"]


def test_a_load_that_turns_up_is_not_covered_by_the_agreement_for_another_but_may_leave(agreed):
    come_in(agreed)
    other = group("", SIX[:1], heavy=True)["wagons"][0] | {"section": "9-buffer"}
    agreed.do("shunter", "report_consist", wagons=seen([NEW[0], other]))
    assert SIX[0] in agreed.findings()["loads_not_agreed"]
    assert agreed.go_out() == "closed"


def test_a_load_that_is_parked_by_agreement_comes_back_to_its_own_track_with_none(clock, railway):
    railway.stock("9-gate", NEW[:1], {"heavy": True}, gate=[1], crossing=[2])
    railway.stock("9-buffer", SIX, buffer=[3], crossing=[4])
    railway.request(collect=SIX)
    assert "Tracks: 8." in railway.findings()["loads_not_agreed"]
    railway.do("owner", "agree_loads")
    come_in(railway)
    railway.work_the_plan()
    assert (railway.go_out(), railway.standing()) == ("closed", {"9-gate": NEW[:1]})


def test_shoes_under_it_do_not_stand_in_for_the_agreement(agreed):
    come_in(agreed)
    agreed.do("shunter", "secure", section="8-gate", wagons=NEW[:1], shoes={"gate": [1], "crossing": [2]})
    assert "stand in 8-gate" in agreed.findings()["load_off_its_track"]
    assert all("has not agreed" in agreed.told(role)[0] for role in ("owner", "station_master"))
    assert agreed.refused("shunter", "uncouple", wagons=NEW[:1]) == ["loads_not_agreed"]


def test_shoes_on_an_agreed_track_alarm_nobody(agreed):
    come_in(agreed)
    agreed.do("shunter", "secure", section="9-buffer", wagons=NEW[:1], shoes={"buffer": [1]})
    assert "load_off_its_track" not in agreed.findings()


def test_an_agreement_does_not_cover_another_load_that_the_request_comes_to_move(agreed):
    agreed.stock("8-gate", SIX[:1], {"heavy": True}, gate=[1], crossing=[2])
    agreed.do("carrier", "amend", move=[{"section": "9-gate", "wagons": SIX[:1]}])
    assert SIX[0] in agreed.findings()["loads_not_agreed"]
    assert NEW[0] not in agreed.findings()["loads_not_agreed"]
