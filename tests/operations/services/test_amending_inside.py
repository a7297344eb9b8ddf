"""The request changes while the consist is on the siding."""

import pytest

from tests.railway import NEW, NORM_OF_SIX, SIX, group, seen

pytestmark = pytest.mark.usefixtures("audited")
THREE, NORM_OF_THREE = SIX[:3], {"gate": [1, 2, 3], "crossing": [4]}


def test_corrected_axles_govern_the_norm_of_attached_wagons(clock, railway):
    railway.come_in(group("8-gate", THREE))
    railway.do("owner", "amend", deliver=[group("8-gate", THREE, axles=8)])

    assert railway.movement["steps"][0]["shoes"]["sides"] == {"crossing": 1, "gate": 5}
    railway.do("shunter", "secure", section="8-gate", wagons=THREE, shoes=NORM_OF_THREE)
    assert railway.refused("shunter", "uncouple", wagons=THREE) == ["under_secured"]


def test_corrected_axles_of_standing_wagons_raise_an_alarm(clock, railway):
    railway.come_in(group("8-gate", THREE))
    railway.leave("8-gate", THREE, **NORM_OF_THREE)

    railway.do("carrier", "amend", deliver=[group("8-gate", THREE, axles=8)])

    assert THREE[0] in railway.findings()["under_secured"]
    assert all("Add 2" in railway.told(role)[0] for role in ("owner", "station_master", "shunter"))


def test_figures_are_taken_although_they_leave_no_plan(inside):
    inside.do("owner", "amend", deliver=[group("8-gate", SIX, axles=8)])
    assert [wagon["axles"] for wagon in inside.movement["consist"]] == [8] * 6
    assert {"no_plan", "no_norm"} <= inside.findings().keys()


def test_a_wish_that_cannot_be_planned_is_still_refused(inside):
    assert inside.refused("owner", "amend", collect=NEW[:1]) == ["wagon_not_here"]
    inside.stock("9-gate", NEW[:1], gate=[1], crossing=[2])
    inside.reload()
    assert inside.refused("owner", "amend", deliver=[group("9-gate", SIX)]) == ["no_room"]


def test_the_old_list_sent_again_does_not_undo_what_the_shunter_saw(clock, railway):
    railway.come_in(group("8-gate", THREE))
    railway.do("shunter", "report_consist", wagons=seen([{"number": THREE[0], "axles": 8}, *THREE[1:]]))

    railway.do("owner", "amend", deliver=[group("8-buffer", THREE, gross_t=81)])

    assert [(w["axles"], w["gross_t"]) for w in railway.movement["consist"]] == [(8, 81), (4, 81), (4, 81)]
    assert THREE[0] in railway.findings()["figures_differ"]


def test_a_list_in_another_order_does_not_pass_for_the_order_of_the_consist(inside):
    inside.do("owner", "amend", deliver=[group("8-gate", SIX[::-1])])
    assert (inside.attached(), "order_not_taken" in inside.findings()) == (SIX, True)


def test_corrected_figures_stop_a_consist_that_is_on_its_way_out(inside):
    inside.do("shunter", "request_exit")
    inside.cleared()
    assert inside.refused("owner", "amend", note="Later") == ["stop_needed"]

    inside.do("owner", "amend", deliver=[group("8-gate", SIX, gross_t=300)])

    assert (bool(inside.movement["stop"]), inside.movement["permission"]) == (True, None)


def test_a_wagon_withdrawn_from_a_collection_after_coupling_is_put_back(delivered):
    delivered.come_in(collect=SIX)
    delivered.fetch(SIX, [1, 2, 3, 4, 5, 6])

    delivered.do("owner", "amend", collect=SIX[1:])

    assert delivered.steps() == [("uncouple", "8-gate", SIX[:1])]
    delivered.work_the_plan()
    assert (delivered.go_out(), delivered.standing()) == ("closed", {"8-gate": SIX[:1]})


def test_a_wagon_withdrawn_from_a_move_stays_once_it_has_arrived(delivered):
    delivered.post(
        "owner", "movements/", {"siding": "lagedi", "move": [{"section": "9-gate", "wagons": SIX}]}
    )
    delivered.consented()
    delivered.cleared()
    delivered.do("shunter", "cross_border")
    delivered.work_the_plan()

    delivered.do("owner", "amend", move=[])

    assert (delivered.steps(), delivered.standing()) == ([], {"9-gate": SIX})


def test_wagons_that_nobody_asked_for_are_named_before_the_exit_grant(delivered):
    delivered.come_in(collect=SIX[-1:])
    delivered.fetch(SIX, [1, 2, 3, 4, 5, 6])

    delivered.do("shunter", "request_exit")

    named = ", ".join(SIX[:-1]) + "."
    assert named in delivered.findings()["leaving_unasked"]
    assert all(number in delivered.findings()["mass_not_confirmed"] for number in SIX)
    assert all(named in delivered.told(role)[0] for role in ("station_master", "owner"))
    delivered.cleared()
    delivered.do("shunter", "cross_border")
    assert named in delivered.findings()["left_unasked"]


def test_a_wagon_struck_from_the_delivery_once_it_stands_is_said_to_stay(inside):
    inside.leave("8-gate", SIX, **NORM_OF_SIX)
    inside.do("owner", "amend", deliver=[group("8-gate", SIX[:-1])])
    assert f"staying: {SIX[-1]}." in inside.findings()["already_there"]


def test_wagons_that_were_asked_for_are_not(inside):
    inside.leave("8-gate", SIX, **NORM_OF_SIX)
    inside.do("shunter", "request_exit")
    assert inside.findings() == {}


def test_a_correction_of_the_stock_is_planned_around(clock, railway):
    railway.come_in(group("8-buffer", SIX))
    railway.stock("8-gate", NEW[:1], gate=[1], crossing=[2])
    railway.reload()

    assert "worked out anew" in railway.told("shunter")[0]
    assert ("couple", "8-gate", NEW[:1]) in railway.steps()
