"""A siding whose rulebook uses what real papers say, worked through the API and the pages."""

import pytest
from django.utils import translation

from operations.models import Permission
from operations.pages.notation import read_shoes
from operations.services.sidings import open_siding
from siding.models import Siding, Station
from siding.rules.findings import Invalid
from siding.rules.ground import Group
from siding.rules.planner.plans import taken_as_secured
from siding.rules.text import from_stored
from tests.operations.conftest import audited  # noqa: F401
from tests.operations.pages.screen import Screen
from tests.operations.setup.cast import codes, revised, standing, state
from tests.railway import group, numbers
from tests.rulebooks.layouts import Layout, source_of
from tests.siding.rules.sidings import wagons

FOUR, FIFTH = numbers(6012340, 4), numbers(6012350, 1)


@pytest.fixture
def paper(clock, railway):
    return Layout(railway, "paper")


def on_the_rails(railway):
    return [(each["number"], each["side"]) for each in railway.get("owner", "sidings/paper/")["shoes"]]


@pytest.mark.usefixtures("audited")
def test_a_small_group_stands_on_one_side_with_the_papers_own_shoe(railway, paper):
    paper.come_in(group("silo", FOUR))
    railway.do("shunter", "test_brakes")
    assert railway.refused("shunter", "uncouple", section="silo", wagons=FOUR) == ["under_secured"]
    answer = railway.attempt("shunter", "secure", section="silo", wagons=FOUR, shoes={"west": [1]})
    assert "numbered 1041–1052, not 1." in answer.json()["findings"][0]["message"]

    screen = Screen(railway, "shunter")
    assert "1 west side" in screen.now and "0 east side" in screen.now
    screen.press("Shoes are on", "Uncoupled")
    assert (railway.go_out(), on_the_rails(railway)) == ("closed", [(1041, "west")])


@pytest.mark.usefixtures("audited")
def test_wind_adds_a_shoe_on_the_side_that_needs_none_in_calm(railway, paper):
    railway.post("owner", "sidings/paper/actions/declare_wind/", {"strong_wind": True})
    paper.come_in(group("silo", FOUR))
    railway.work_the_plan()
    assert sorted(side for _, side in on_the_rails(railway)) == ["east", "west", "west"]


def test_a_plan_without_a_server_imagines_the_papers_shoes(paper):
    rulebook = Siding.objects.get(pk="paper").rulebook
    ground = taken_as_secured(rulebook, [Group("silo", wagons(2))], strong_wind=False)
    assert ([shoe.number for shoe in ground.shoes], ground.box[0]) == ([1041], 1042)


def test_long_shoe_numbers_can_be_typed_but_no_endless_run():
    assert read_shoes("VS 1041–1043, VS-1052", "VS") == [1041, 1042, 1043, 1052]
    with pytest.raises(Invalid, match="too many"):
        read_shoes("1-99999", "VS")


@pytest.mark.usefixtures("audited")
def test_a_new_version_adds_and_retires_shoes_by_number_but_none_under_a_wagon(railway):
    state(railway, "8-gate", standing(FOUR[:2], gate=[1, 2], crossing=[12]))
    body = {"source": revised(("count = 25", 'numbers = "1-10, 41-60"'))}
    assert codes(railway.post("owner", "sidings/lagedi/rulebook/versions/", body)) == (409, ["shoe_in_use"])

    railway.adopt_rulebook(revised(("count = 25", 'numbers = "1-2, 12, 41-42"')))
    assert list(railway.shoes()) == [1, 2, 12, 41, 42]


@pytest.mark.parametrize(("expected", "warned"), [("10:59", True), ("11:01", False)])
def test_a_delivery_that_is_expected_within_the_notice_is_warned_of(paper, expected, warned):
    answer = paper.request(group("silo", FOUR), expected_at=f"2026-06-15T{expected}Z")
    found = [(each["code"], each["clause"], each["severity"]) for each in answer.json()["findings"]]
    assert (answer.status_code, found) == (201, [("short_notice", "2.1", "warning")] * warned)


def test_the_owner_may_be_ready_before_the_notice_has_run(clock, railway, paper):
    paper.consented(group("silo", FOUR), expected_at="2026-06-15T12:00Z")
    assert "until 15.06. 14:00. The owner has declared" in railway.findings()["short_notice"]
    clock(121)
    railway.reload()
    assert "short_notice" not in railway.findings()


def test_only_more_wagons_start_the_notice_again(clock, railway, paper):
    assert paper.request().json()["findings"] == []
    railway.do("owner", "amend", deliver=[group("silo", FOUR)])
    clock(180)
    railway.do("owner", "amend", deliver=[group("silo", FOUR[:3])])
    assert "short_notice" not in railway.findings()
    railway.do("owner", "amend", deliver=[group("silo", FOUR[:3] + FIFTH)])
    assert "until 15.06. 17:00" in railway.findings()["short_notice"]


def test_each_reader_gets_the_names_in_their_own_language(railway, paper):
    paper.consented(group("silo", FOUR))
    railway.do("station_master", "grant")
    words, siding = from_stored(Permission.objects.get().words), Siding.objects.get(pk="paper")
    assert "Mill station master" in str(words) and "into Grain store siding" in str(words)
    with translation.override("ru"):
        assert "Мельница" in str(words) and "Элеватор" in str(words)
        assert (str(siding), siding.name, siding.rulebook.name) == ("Элеватор", "Grain store", "Grain store")
    headers = railway.headers("owner") | {"Accept-Language": "et"}
    assert railway.client.get("/api/v1/sidings/paper/", headers=headers).json()["name"] == "Viljasalv"


def test_a_rulebook_translates_a_shared_station_but_never_renames_it(db):
    Station.objects.create(id="mill", name="Old mill")
    with translation.override("et"):
        assert str(open_siding(source=source_of("paper")).station) == "Old mill"
        assert str(Station(name="New mill", names={"en": "Mill", "et": "Veski"})) == "New mill"


def test_the_name_for_other_languages_does_not_depend_on_how_the_database_orders_them():
    assert str(Siding(name="Склад", names={"et": "Ladu", "ru": "Склад"})) == "Склад"
