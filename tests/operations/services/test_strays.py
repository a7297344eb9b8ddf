import pytest

from tests.railway import NEW, NORM_OF_SIX, SIX, codes, group, seen

pytestmark = pytest.mark.usefixtures("audited")
FOUND = group("", NEW[:1])["wagons"]


def report(railway, wagons, place=None, by="owner", **more):
    place = place or next(
        each for each in railway.get(by, "sidings/lagedi/")["places"] if "crossing:" in each
    )
    return railway.on_siding(by, "report_strays", place=place, wagons=seen(wagons), **more)


def test_a_wagon_on_the_crossing_is_a_fault_that_alarms_and_holds_back_a_close(inside):
    answer = report(inside, FOUND, by="driver", shoes=[25]).json()

    assert [wagon["number"] for wagon in answer["strays"][0]["wagons"]] == NEW[:1]
    assert (inside.shoes()[25]["wagon"], answer["groups"]) == (NEW[0], [])
    assert all(NEW[0] in inside.told(role)[0] for role in ("owner", "station_master", "shunter"))
    assert NEW[0] in inside.findings()["wagons_astray"]
    inside.do("shunter", "request_exit")
    inside.cleared()
    inside.do("shunter", "cross_border")
    assert inside.refused("owner", "close") == ["wagons_astray"]
    assert inside.do("owner", "close", reason="It is on a shoe") == "closed"


def test_a_wagon_that_has_rolled_off_leaves_its_group_and_its_shoes(delivered):
    report(delivered, SIX[-1:])
    assert delivered.standing() == {"8-gate": SIX[:-1]}
    assert [number for number, shoe in delivered.shoes().items() if shoe["status"] == "missing"] == [
        1,
        2,
        3,
        4,
    ]
    assert {"under_secured", "wagons_astray"} == delivered.faults().keys()


@pytest.mark.parametrize("wish", [{"collect": NEW[:1]}, {"move": [{"section": "9-gate", "wagons": NEW[:1]}]}])
def test_a_stray_is_fetched_by_an_ordinary_movement(clock, railway, wish):
    report(railway, FOUND, shoes=[25])
    assert railway.post("owner", "movements/", {"siding": "lagedi", **wish}).status_code == 201
    railway.consented()
    railway.cleared()
    railway.do("shunter", "cross_border")
    railway.work_the_plan()
    assert (railway.go_out(), railway.faults()) == ("closed", {})
    assert railway.standing() == ({"9-gate": NEW[:1]} if "move" in wish else {})


def test_the_fault_ends_when_the_wagon_is_stated_in_a_section_or_twice_not_to_be_there(clock, railway):
    report(railway, FOUND)
    report(railway, [])
    assert NEW[0] in railway.faults()["wagon_missing"]
    report(railway, [])
    assert railway.faults() == {}
    report(railway, FOUND, shoes=[1])
    railway.stock("9-gate", NEW[:1], gate=[1], crossing=[2])
    assert (railway.faults(), railway.shoes()[1]["section"]) == ({}, "9-gate")


def test_a_wagon_that_broke_away_is_planned_without_and_its_shoes_are_looked_for(inside):
    inside.do("shunter", "secure", section="8-gate", wagons=SIX, shoes=NORM_OF_SIX)
    report(inside, SIX[:1], place="track:9")
    assert (inside.attached(), "PS 6" in inside.findings()["wheels_not_clear"]) == (SIX[1:], True)


def test_a_section_an_unknown_place_and_shoes_without_wagons_are_named_as_wrong(clock, railway):
    assert codes(report(railway, FOUND, place="8-gate")) == ["is_a_section"]
    assert codes(report(railway, FOUND, place="moon:1")) == ["unknown_place"]
    assert codes(report(railway, [], shoes=[1])) == ["no_wagons"]
    assert codes(report(railway, NEW[:1])) == ["required"]


def test_a_stray_that_was_not_coupled_after_all_is_missed_until_its_place_is_stated_again(clock, railway):
    report(railway, FOUND)
    railway.come_in(collect=NEW[:1])
    railway.do("shunter", "couple", wagons=NEW[:1])
    railway.do("shunter", "report_consist", wagons=[])
    assert list(railway.faults()) == ["wagon_missing"]
    report(railway, [])
    assert railway.faults() == {}


def test_shoes_stay_under_a_stray_until_it_is_coupled(clock, railway):
    report(railway, FOUND, shoes=[1, 2])
    assert codes(railway.on_siding("owner", "take_off_shoes", shoes=[1])) == ["no_norm"]


def on_the_points(railway, wagons=NEW[:1], place="points:101"):
    listed = group("", wagons)["wagons"]
    assert railway.on_siding("owner", "report_strays", place=place, wagons=listed).status_code == 200


def test_wagons_on_the_way_take_a_permission_away_and_none_is_given_until_they_are_gone(clock, railway):
    railway.request(group("9-buffer", SIX))
    railway.consented()
    railway.do("station_master", "grant")
    on_the_points(railway)
    assert (railway.movement["state"], railway.movement["stop"]) == ("consented", None)
    assert railway.refused("station_master", "grant") == ["way_blocked"]
    report(railway, [], place="points:101")
    assert railway.do("station_master", "grant") == "entry_granted"


def test_they_stop_a_consist_that_is_cleared_and_its_permission_does_not_come_back(clock, railway):
    railway.request(group("9-buffer", SIX))
    railway.consented()
    railway.cleared()
    on_the_points(railway)
    assert "on the way: Points 101" in railway.movement["stop"]["cause"]
    assert railway.do("shunter", "answer_stop", position="outside") == "consented"
    assert railway.refused("station_master", "grant") == ["way_blocked"]


def test_they_stop_a_consist_at_work_only_once(inside):
    on_the_points(inside)
    inside.do("shunter", "answer_stop", position="inside")
    inside.do("station_master", "resume")
    on_the_points(inside)
    assert inside.movement["stop"] is None


def test_they_stop_a_consist_at_work_but_not_from_another_track(inside):
    on_the_points(inside, place="track:9")
    assert inside.movement["stop"] is None
    on_the_points(inside)
    assert inside.movement["stop"]
