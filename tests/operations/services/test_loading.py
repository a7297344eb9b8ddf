"""What the wagons weigh and carry when they leave."""

import pytest

from tests.railway import CHECKS, SIX, group

pytestmark = pytest.mark.usefixtures("audited")


def load(railway, number, **figures):
    wagons = [{"number": number, "gross_t": 80, "loaded": False, **figures}]
    assert railway.on_siding("owner", "report_loading", wagons=wagons).status_code == 200


def test_an_unconfirmed_mass_is_a_warning_that_reaches_both_grants(delivered):
    delivered.request(collect=SIX[-2:])
    assert all(number in delivered.findings()["mass_not_confirmed"] for number in SIX[-2:])
    load(delivered, SIX[-1])
    delivered.consented()
    assert [number in delivered.findings()["mass_not_confirmed"] for number in SIX[-2:]] == [True, False]
    delivered.cleared()
    delivered.do("shunter", "cross_border")
    delivered.work_the_plan()
    delivered.do("shunter", "request_exit")
    assert SIX[-2] in delivered.findings()["mass_not_confirmed"]

    load(delivered, SIX[-2])

    assert (delivered.movement["state"], delivered.findings()) == ("exit_requested", {})


def test_a_wagon_that_comes_again_needs_its_mass_confirmed_again(delivered):
    load(delivered, SIX[-1])
    delivered.come_in(collect=SIX[-1:])
    delivered.work_the_plan()
    delivered.go_out()
    delivered.deliver("9-gate", SIX[-1:], gate=[20], crossing=[21])
    delivered.request(collect=SIX[-1:])
    assert "mass_not_confirmed" in delivered.findings()


def test_marks_and_figures_are_taken_and_kept_until_they_are_given_again(delivered):
    def first():
        return delivered.get("owner", "sidings/lagedi/")["groups"][0]["wagons"][0]

    load(delivered, SIX[0], heavy=True, out_of_gauge=True, length_m=13)
    load(delivered, SIX[0], gross_t=90)
    assert [first()[name] for name in ("heavy", "out_of_gauge", "length_m", "gross_t")] == [
        True,
        True,
        13,
        90,
    ]
    load(delivered, SIX[0], heavy=False)
    assert (first()["heavy"], first()["out_of_gauge"]) == (False, True)


def test_a_load_that_was_put_on_here_needs_agreement_to_leave(delivered):
    load(delivered, SIX[-1], out_of_gauge=True)
    delivered.request(collect=SIX[-1:])
    assert delivered.movement["special_load_tracks"] == ["8"]
    assert delivered.refused("owner", "declare_ready", checks=CHECKS) == ["loads_not_agreed"]
    delivered.do("owner", "agree_loads")
    assert delivered.do("owner", "declare_ready", checks=CHECKS) == "ready"


def test_a_load_may_leave_by_the_track_that_was_agreed_for_its_coming(clock, railway):
    railway.request(group("9-gate", SIX[:1], heavy=True))
    railway.do("owner", "agree_loads")
    railway.consented()
    railway.cleared()
    railway.do("shunter", "cross_border")
    railway.work_the_plan()
    railway.go_out()

    railway.come_in(collect=SIX[:1])
    railway.work_the_plan()

    assert railway.go_out() == "closed"


def test_a_mark_that_is_reported_after_the_grant_takes_the_permission_away(delivered):
    delivered.request(collect=SIX)
    delivered.consented()
    delivered.do("station_master", "grant")
    load(delivered, SIX[0], out_of_gauge=True)
    assert delivered.refused("station_master", "grant") == ["loads_not_agreed"]
    delivered.do("owner", "agree_loads")
    assert delivered.do("station_master", "grant") == "entry_granted"


def test_a_mark_that_is_reported_after_coupling_reaches_the_exit_grant(delivered):
    delivered.come_in(collect=SIX)
    delivered.work_the_plan()
    load(delivered, SIX[0], out_of_gauge=True)
    delivered.do("shunter", "request_exit")
    assert SIX[0] in delivered.findings()["load_attached"]


@pytest.mark.parametrize(("hours", "warned"), [(23, False), (24, True)])
def test_a_mass_that_was_stated_long_before_the_request_is_not_confirmed(delivered, clock, hours, warned):
    load(delivered, SIX[-1], gross_t=24)
    clock(hours * 60)
    delivered.request(collect=SIX[-1:])
    assert ("mass_not_confirmed" in delivered.findings()) is warned
