"""What is known reaches whoever decides, and stays open until it is put right."""

import pytest

from operations.models import Inspection
from operations.services.reminders import remind_owners
from tests.railway import NEW, SIX, TWELVE, codes, group, numbers

pytestmark = pytest.mark.usefixtures("audited")
CRACK = "Cracked rail at the gate"


def inspect(railway, **defects):
    in_order = [item for item in Inspection.ITEMS if item not in defects]
    body = {"siding": "lagedi", "in_order": in_order, "defects": defects}
    assert railway.post("owner", "inspections/", body).status_code == 201


def test_a_defect_warns_at_readiness_and_at_the_grant_and_refuses_neither(clock, railway):
    inspect(railway, track=CRACK)
    assert CRACK in railway.told("station_master")[0]
    railway.request(group("8-gate", SIX))
    assert CRACK in railway.findings()["defect"]
    railway.consented()
    assert [each["severity"] for each in railway.movement["findings"]] == ["warning"]
    assert railway.do("station_master", "grant") == "entry_granted"


def test_a_defect_found_meanwhile_makes_the_station_master_look_again(consented):
    inspect(consented, track=CRACK)
    assert consented.refused("station_master", "grant") == ["stale_version"]


def test_a_defect_stays_open_until_it_is_mended_or_found_in_order(clock, railway):
    inspect(railway, track=CRACK, lighting="Lamp out")
    railway.come_in()
    railway.go_out()
    assert railway.on_siding("owner", "report_mended", items=["lighting"]).status_code == 200
    assert codes(railway.on_siding("owner", "report_mended", items=["lighting"])) == ["not_needed"]
    assert [CRACK in each["message"] for each in railway.get("owner", "sidings/lagedi/")["findings"]] == [
        True
    ]

    inspect(railway)

    assert railway.faults() == {}


def test_the_owner_is_reminded_of_an_open_fault_once_a_day(clock, railway):
    inspect(railway, track=CRACK)
    for minutes in (60, 24 * 60, 60):
        clock(minutes)
        remind_owners()
    assert sum("still open" in message and CRACK in message for message in railway.told("owner")) == 1


def test_an_overfull_section_is_a_fault_that_names_its_wagons_and_can_be_relieved(clock, railway):
    twenty = numbers(6200000, 20)
    railway.stock("8-buffer", twenty, buffer=[1], crossing=[2, 3])
    railway.come_in(collect=twenty[-1:])
    assert twenty[0] in railway.findings()["no_room"]
    railway.work_the_plan()
    railway.go_out()
    assert (railway.standing(), list(railway.faults())) == ({"8-buffer": twenty[:-1]}, ["no_room"])


def test_a_group_with_no_norm_is_a_fault_that_refuses_no_other_movement(clock, railway):
    railway.stock("8-gate", TWELVE[:7], {"length_m": 12})
    railway.come_in(group("9-gate", NEW))
    assert all(number in railway.findings()["no_norm"] for number in TWELVE[:7])
