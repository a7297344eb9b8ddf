import pytest

from operations.models import Shoe
from operations.pages.notation import read_shoes
from siding.journal.models import Entry
from siding.rules.findings import Invalid
from tests.forms import errors_beside, fields_of
from tests.operations.setup.cast import codes, revised, standing, state, told
from tests.railway import group, numbers

TWO, OTHERS = numbers(6012340, 2), numbers(5734560, 2)
SECURED = standing(TWO, gate=[1, 2], crossing=[3])
PAGE = "/sidings/lagedi/stock/8-gate/"


def last_entry():
    return Entry.objects.filter(action="set_stock").latest("id")


def test_a_first_entry_is_no_irregularity_and_its_wagons_can_be_collected(railway):
    assert codes(state(railway, "8-gate", SECURED)) == (200, [])
    assert not last_entry().irregular
    railway.come_in(collect=TWO)
    railway.fetch(TWO, [1, 2, 3])
    assert railway.go_out() == "closed"
    assert railway.standing() == {}


def test_a_correction_is_an_irregularity_that_tells_the_owner_and_the_station_master(railway):
    state(railway, "8-gate", SECURED)
    state(railway, "8-gate", standing([TWO[0], OTHERS[0]], gate=[1, 2], crossing=[4]), by="station_master")
    entry = last_entry()
    assert entry.irregular
    assert [entry.details[key] for key in ("section", "added", "removed")] == ["8-gate", OTHERS[:1], TWO[1:]]
    assert told("set_stock", urgent=True) == {"owner", "station_master"}
    assert 3 in railway.get("owner", "sidings/lagedi/")["box"]


def test_confirming_the_record_is_no_irregularity(railway):
    state(railway, "8-gate", SECURED)
    shown = railway.get("owner", "sidings/lagedi/sections/8-gate/stock/")
    assert state(railway, "8-gate", *shown["groups"], seen=shown["fingerprint"]).status_code == 200
    assert not last_entry().irregular


def test_an_emptied_section_frees_its_shoes_except_the_missing(railway):
    state(railway, "8-gate", SECURED)
    state(railway, "8-gate", missing_shoes=[2])
    assert railway.standing() == {}
    assert railway.get("owner", "sidings/lagedi/")["box"] == [1, *range(3, 26)]
    state(railway, "9-gate", standing(TWO, gate=[2]))
    assert not Shoe.objects.filter(missing=True).exists()


@pytest.mark.parametrize(
    ("stated", "faults"),
    [
        (standing(TWO, gate=[1], crossing=[3]), ["under_secured"]),
        (standing(numbers(6012340, 7)), ["no_norm", "no_room"]),
    ],
)
def test_a_group_that_breaks_the_rules_is_accepted_with_an_alarm(railway, stated, faults):
    assert codes(state(railway, "8-gate", stated)) == (200, faults)
    assert len(railway.standing()["8-gate"]) == len(stated["wagons"])
    assert told("standing_alarm", urgent=True) == {"owner", "station_master"}


def test_a_wagon_or_a_shoe_cannot_be_in_two_places(railway):
    state(railway, "8-gate", SECURED)
    twice = state(railway, "9-gate", standing(TWO[:1], gate=[1]))
    assert codes(twice) == (409, ["wagon_elsewhere", "shoe_not_free"])
    abroad = state(railway, "ramp", standing(TWO[:1]), by="outsider", siding="sawmill")
    assert codes(abroad) == (409, ["wagon_elsewhere"])
    assert railway.standing() == {"8-gate": TWO}


def test_the_consist_of_a_movement_is_neither_taken_nor_lost(railway):
    railway.come_in(group("9-gate", OTHERS))
    assert codes(state(railway, "8-gate", standing(OTHERS[:1]))) == (409, ["wagon_elsewhere"])
    state(railway, "8-gate", SECURED)
    railway.reload()
    assert [wagon["number"] for wagon in railway.movement["consist"]] == OTHERS


@pytest.mark.parametrize(
    ("groups", "code"),
    [
        ([SECURED, standing(TWO[:1])], "wagon_listed_twice"),
        ([SECURED, standing(OTHERS, gate=[1])], "shoe_listed_twice"),
        ([standing(TWO, gate=[26])], "unknown_shoe"),
        ([standing(TWO, river=[1])], "unknown_side"),
    ],
)
def test_impossible_values_are_refused(railway, groups, code):
    assert codes(state(railway, "8-gate", *groups)) == (400, [code])


def test_it_takes_the_owner_or_a_station_master_and_a_reason(railway):
    assert [state(railway, "8-gate", by=role).status_code for role in ("outsider", "shunter")] == [404, 403]
    assert state(railway, "8-gate", reason=" ").status_code == 400
    assert state(railway, "no-such").status_code == 404


def test_a_correction_makes_a_decision_stale(railway):
    railway.request(group("9-gate", OTHERS))
    railway.consented()
    state(railway, "8-gate", SECURED)
    assert railway.refused("station_master", "grant") == ["stale_version"]


def test_wagons_found_in_the_way_take_the_permission_away(railway):
    railway.request(group("8-gate", OTHERS))
    railway.consented()
    railway.do("station_master", "grant")
    state(railway, "8-gate", standing(numbers(6012340, 6), gate=[1, 2, 3, 4, 5], crossing=[6]))
    assert railway.reload() == "consented"


def test_the_page_does_not_overwrite_a_change_that_it_has_not_shown(railway, signed_in):
    owner = signed_in("owner")
    sent = {"reason": "Empty", "seen": owner.get(PAGE).context["seen"]}
    state(railway, "8-gate", SECURED, by="station_master")
    answer = owner.post(PAGE, sent)
    assert (answer.status_code, railway.standing()) == (409, {"8-gate": TWO})
    owner.post(PAGE, sent | {"seen": answer.context["seen"]})
    assert railway.standing() == {}


def test_the_page_names_what_is_wrong_and_keeps_what_was_typed(railway, signed_in):
    sent = {"wagons": ["74548885 4 14 80", f"{TWO[0]} 4 14 80"], "shoes.1.gate": "one", "reason": "Seen"}
    answer = signed_in("owner").post(PAGE, sent)
    assert answer.status_code == 400
    for shown in (
        "Group 1, line 1, number",
        "Group 2: “one” is not a shoe",
        "74548885 4 14 80",
        'value="Seen"',
    ):
        assert shown in answer.text


def test_sending_the_page_back_unchanged_loses_nothing_that_it_does_not_show(railway, signed_in):
    state(railway, "8-gate", SECURED | {"wagons": group("", TWO, heavy=True, cargo="Steel")["wagons"]})
    owner, before = signed_in("owner"), railway.get("owner", "sidings/lagedi/")
    sent = fields_of(owner.get(PAGE), "seen") | {"reason": "Seen"}
    assert len(sent["wagons"]) == 1
    assert owner.post(PAGE, sent).status_code == 302
    assert railway.get("owner", "sidings/lagedi/") == before
    assert not last_entry().irregular


@pytest.mark.parametrize("typed", ["1 2 3 7", "PS 1, PS 2; ps3, PS-7", "1–3, 7", " PS 1 - PS 3\t7 "])
def test_shoe_numbers_are_read_as_people_write_them(typed):
    assert read_shoes(typed, "PS") == [1, 2, 3, 7]


@pytest.mark.parametrize("typed", ["5-1", "1.2", "-3", "1-9999999"])
def test_unclear_shoe_numbers_are_not_guessed(typed):
    with pytest.raises(Invalid):
        read_shoes(typed, "PS")


def test_a_defective_shoe_secures_nothing_and_can_go_missing(railway):
    railway.on_siding("owner", "report_shoes", shoes=[2], status="defective")
    assert codes(state(railway, "8-gate", SECURED)) == (409, ["shoe_not_free"])
    state(railway, "8-gate", standing(TWO, gate=[1, 4], crossing=[3]))
    assert railway.shoes()[2]["status"] == "defective"
    state(railway, "8-gate", standing(TWO, gate=[1, 4], crossing=[3]), missing_shoes=[2])
    assert (railway.shoes()[2]["status"], last_entry().irregular) == ("missing", True)


def test_a_correction_dates_and_logs_only_the_shoes_that_it_moves(railway, clock):
    state(railway, "8-gate", SECURED)
    clock(60)
    state(railway, "8-gate", standing(TWO, gate=[1, 2], crossing=[4]))
    moved = Shoe.objects.filter(siding="lagedi", since=last_entry().at)
    assert sorted(shoe.number for shoe in moved) == [3, 4]
    assert "Back in the box: PS 3." in railway.get("owner", "journal/?shoe=3")["results"][0]["message"]


def test_the_page_reads_a_list_by_the_rulebook_and_says_what_it_passed_over(railway, signed_in):
    railway.adopt_rulebook(revised(("conventional_wagon_m = 14", "conventional_wagon_m = 13")))
    state(railway, "8-gate", SECURED)
    pasted = f"Vagun;Telgi;Tingpikkus;Bruto;Veos\n{TWO[0]};4;1,2;80;Steel\nTwo more behind the shed"
    answer = signed_in("owner").post(PAGE, {"wagons": pasted, "reason": "Seen"}, follow=True)
    [wagon] = railway.get("owner", "sidings/lagedi/")["groups"][0]["wagons"]
    assert (wagon["length_m"], wagon["cargo"]) == (15.6, "Steel")
    assert "“Two more behind the shed” was not read as a wagon" in answer.text


@pytest.mark.parametrize(
    ("wrong", "field"),
    [
        ({"wagons": [f"{TWO[0]} 4 14 80", "60123450 4 14 80"]}, "wagons.1"),
        ({"wagons": f"{TWO[0]} 4 14 80", "shoes.0.gate": "x"}, "shoes.0.gate"),
        ({"missing": "x"}, "missing"),
        ({"reason": " "}, "reason"),
    ],
)
def test_a_mistake_is_said_beside_its_field(railway, signed_in, wrong, field):
    owner = signed_in("owner")
    refused = owner.post(PAGE, fields_of(owner.get(PAGE), "seen") | wrong)
    assert (refused.status_code, list(errors_beside(refused))) == (400, [f"id_{field}"])
