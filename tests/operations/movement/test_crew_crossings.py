"""A crossing that nobody attends: the crew stops and looks."""

import re

import pytest

from crossings.models import Attendance
from siding.rules.loading import rulebook_source
from tests.forms import signed_in
from tests.operations.pages.screen import Screen
from tests.railway import CHECKS, SIX, group

pytestmark = pytest.mark.usefixtures("clock", "audited")
LOOK, CONDITION = "Stop and look before crossing the road at: ", "The road is stopped at every crossing"
LAGEDI = rulebook_source("lagedi")
OTHER_CHECKS = [check for check in CHECKS if check != "road_stopped"]
LANE = '[[crossings]]\nid = "lane"\nname = "Lane"\nat_m = 400\ntracks = ["9"]\ncontroller = "crew"\n'


def version(name, source):
    return source.replace('\nversion = "', f'\nversion = "{name}', 1)


@pytest.fixture
def unattended(railway):
    source = re.sub(r'\[\[readiness.checks\]\]\nid = "road_stopped"\n(.+\n)+', "", LAGEDI)
    railway.adopt_rulebook(version("b", source.replace('controller = "attended"', 'controller = "crew"')))
    railway.request(group("8-buffer", SIX))
    railway.do("owner", "declare_ready", checks=OTHER_CHECKS)
    railway.do("yard_dispatcher", "consent")
    return railway


def test_a_movement_runs_with_no_word_on_the_road_and_the_crew_is_told_to_look(unattended):
    assert CONDITION not in Screen(unattended, "station_master").html
    assert LOOK in Screen(unattended, "shunter").html
    [met] = (each for each in unattended.movement["steps"][0]["way"] if each["kind"] == "crossing")
    assert met["text"].startswith(LOOK)
    unattended.cleared()
    assert LOOK in unattended.movement["permission"]["words"]
    unattended.do("shunter", "cross_border")
    unattended.work_the_plan()
    assert unattended.go_out() == "closed"
    assert not Attendance.objects.exists()


def test_somebody_may_attend_it_and_leave_without_stopping_the_consist(unattended):
    unattended.cleared()
    unattended.do("owner", "attend_crossing", attendant="Mari")
    assert [
        each["attendant"] for each in unattended.get("owner", "crossings/")["results"] if each["siding"]
    ] == ["Mari"]
    unattended.do("owner", "leave_crossing")
    assert unattended.do("shunter", "cross_border") == "on_siding"


def test_it_is_shown_neither_as_stopped_nor_as_faulty(unattended, client):
    [crossing] = (each for each in unattended.get("owner", "crossings/")["results"] if each["siding"])
    assert (crossing["state"], crossing["commissioned"]) == ("open", None)
    page = signed_in(client, "owner").get(f"/crossings/{crossing['id']}/").text
    assert ("the crew stops and looks" in page, "Attended by a person" in page) == (True, False)


def test_a_new_version_has_it_attended_again(unattended):
    unattended.do("owner", "cancel")
    unattended.adopt_rulebook(version("c", LAGEDI))
    unattended.come_in(group("8-gate", SIX))
    assert CONDITION in Screen(unattended, "station_master").html
    unattended.do("owner", "leave_crossing")
    assert unattended.movement["stop"]


@pytest.mark.parametrize(("section", "is_passed"), [("8-buffer", False), ("9-buffer", True)])
def test_beside_an_attended_one_only_that_one_is_declared_and_lost(railway, section, is_passed):
    railway.adopt_rulebook(version("b", f"{LAGEDI}\n{LANE}"))
    railway.request(group(section, SIX))
    railway.consented()
    assert not Attendance.objects.filter(crossing="lagedi-lane").exists()
    railway.do("station_master", "grant")
    assert (f"{LOOK}Lane." in railway.movement["permission"]["words"]) == is_passed
    railway.do("owner", "leave_crossing")
    assert railway.refused("station_master", "grant") == ["crossing_not_protected"]
