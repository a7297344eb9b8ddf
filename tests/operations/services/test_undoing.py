import pytest
from django.utils import timezone

from tests.railway import CHECKS, NEW, NORM_OF_SIX, SIX, group, seen

pytestmark = pytest.mark.usefixtures("audited")
ALL_SIX = [1, 2, 3, 4, 5, 6]


def record(railway):
    siding = railway.get("owner", "sidings/lagedi/")
    own = [railway.movement[name] for name in ("consist", "steps", "deliver", "brakes_tested_at", "findings")]
    return *own, siding["groups"], siding["shoes"], siding["box"]


def test_every_kind_of_work_is_taken_back_in_turn(delivered, clock):
    delivered.come_in(group("9-gate", NEW[:2]), collect=SIX)
    extra = group("", NEW[2:3])["wagons"][0] | {"section": "9-gate"}
    day = [
        ("report_consist", {"wagons": seen([NEW[1], extra])}),
        ("secure", {"section": "9-gate", "wagons": NEW[1:3], "shoes": {"gate": [7, 8], "crossing": [9]}}),
        ("uncouple", {"wagons": NEW[1:3]}),
        ("test_brakes", {}),
        ("couple", {"wagons": SIX}),
        ("test_brakes", {}),
        ("remove_shoes", {"shoes": ALL_SIX}),
        ("report_consist", {"wagons": seen(SIX[1:])}),
    ]
    records = []
    for name, body in day:
        delivered.reload()
        records.append(record(delivered))
        clock(1)
        delivered.do("shunter", name, **body)
    for (name, _), earlier in zip(day[::-1], records[::-1], strict=True):
        assert delivered.movement["last_undoable"]["action"] == name
        delivered.do("shunter", "undo")
        assert record(delivered) == earlier, name
    assert not any(entry["irregular"] for entry in delivered.journal())
    assert delivered.journal()[0]["message"].startswith(
        "Taken back as a wrong entry: The consist is reported."
    )


def test_only_its_maker_or_the_station_master_may(inside):
    inside.do("station_master", "secure", section="8-gate", wagons=SIX, shoes=NORM_OF_SIX)
    assert [inside.attempt(role, "undo").status_code for role in ("shunter", "owner", "carrier")] == [403] * 3
    inside.do("station_master", "undo")
    inside.do("carrier", "report_consist", wagons=seen(SIX[1:]))
    inside.do("carrier", "undo")
    inside.do("shunter", "secure", section="8-gate", wagons=SIX, shoes=NORM_OF_SIX)
    inside.do("station_master", "undo")
    assert (inside.attached(), inside.shoes()[1]["status"]) == (SIX, "in_box")


def test_it_takes_back_only_what_its_caller_saw_as_the_last(inside):
    version, crossing = inside.movement["version"], inside.movement["last_undoable"]["entry"]
    inside.do("shunter", "secure", section="8-gate", wagons=SIX, shoes=NORM_OF_SIX)
    assert inside.refused("shunter", "undo", version=version) == ["stale_version"]
    assert inside.refused("shunter", "undo", entry=crossing) == ["stale_version"]
    assert inside.post("shunter", f"movements/{inside.movement['id']}/actions/undo/", {}).status_code == 400


def test_with_no_work_done_and_after_the_close_there_is_nothing_to_undo(delivered):
    assert delivered.refused("station_master", "undo") == ["wrong_state"]
    delivered.request()
    assert delivered.refused("station_master", "undo") == ["not_needed"]


def test_a_later_word_on_a_shoe_stands(inside):
    inside.do("shunter", "secure", section="8-gate", wagons=SIX, shoes=NORM_OF_SIX)
    inside.on_siding("shunter", "report_shoes", shoes=[1], status="defective")
    inside.do("shunter", "undo")
    assert [inside.shoes()[number]["status"] for number in (1, 2)] == ["defective", "in_box"]
    assert "PS 1" in inside.findings()["later_word_stands"]


def test_wagons_that_were_corrected_since_are_not_put_back(inside):
    inside.leave("8-gate", SIX, **NORM_OF_SIX)
    inside.stock("8-gate", SIX[1:], **NORM_OF_SIX)
    inside.reload()
    assert inside.refused("shunter", "undo") == ["changed_since"]


def test_no_brake_test_comes_back_from_before_a_pause(delivered):
    delivered.come_in(collect=SIX[:0])
    delivered.do("shunter", "test_brakes")
    delivered.stock("8-gate", SIX[:1], gate=[1], crossing=[2])
    delivered.reload()
    delivered.do("shunter", "couple", wagons=SIX[:1])
    delivered.do("shunter", "pause", section="8-gate")
    delivered.do("shunter", "undo")
    assert (delivered.standing(), delivered.movement["brakes_tested"]) == ({"8-gate": SIX[:1]}, False)


def test_shoes_that_were_not_taken_off_after_all_cost_the_exit_permission(delivered):
    delivered.come_in(collect=SIX)
    delivered.fetch(SIX, ALL_SIX)
    delivered.do("shunter", "request_exit")
    delivered.do("station_master", "grant")
    assert delivered.do("shunter", "undo") == "on_siding"
    assert delivered.refused("shunter", "request_exit") == ["shoe_under_consist"]


def test_a_brake_test_that_was_not_made_stops_a_consist_that_may_be_moving(consented):
    consented.cleared()
    consented.do("shunter", "undo")
    assert "not been tested" in consented.movement["stop"]["cause"]


def test_undoing_a_report_gives_no_readiness_or_permission_back(consented):
    consented.do("station_master", "grant")
    consented.do("shunter", "report_consist", wagons=seen(SIX[1:]))
    assert consented.do("shunter", "undo") == "requested"
    assert (consented.attached(), len(consented.movement["deliver"][0]["wagons"])) == (SIX, 6)


@pytest.fixture
def entry_undone(clock, railway):
    railway.come_in(group("8-gate", SIX), group("9-gate", NEW))
    railway.do("shunter", "undo")
    return railway


def test_an_undone_entry_holds_the_siding_with_no_permission_under_a_stop(entry_undone):
    railway, movement = entry_undone, entry_undone.movement
    assert (movement["permission"], movement["draw_backs_permitted"]) == (None, False)
    assert "STOP" in railway.told("driver")[0]
    assert railway.get("owner", "sidings/lagedi/wagons/")["wagons"] == []
    assert "no_permission" in railway.refused("shunter", "cross_border")
    assert "stop_not_answered" in railway.refused("station_master", "resume")
    railway.request()
    assert "siding_held" in railway.refused("owner", "declare_ready", checks=CHECKS)


def test_a_crew_that_stands_outside_needs_a_new_permission(entry_undone):
    assert entry_undone.do("shunter", "answer_stop", position="outside") == "consented"
    entry_undone.cleared()
    entry_undone.do("shunter", "cross_border")
    entry_undone.work_the_plan()
    assert (entry_undone.go_out(), entry_undone.standing()) == ("closed", {"8-gate": SIX, "9-gate": NEW})


def test_a_crew_that_stands_inside_after_all_has_no_cover(entry_undone):
    assert entry_undone.do("shunter", "answer_stop", position="inside") == "on_siding"
    assert (entry_undone.attached(), entry_undone.movement["draw_backs_permitted"]) == (SIX + NEW, False)


@pytest.mark.parametrize(("position", "state"), [("inside", "on_siding"), ("outside", "left")])
def test_an_undone_exit_brings_the_wagons_and_the_plan_back(inside, position, state):
    inside.do("shunter", "request_exit")
    inside.cleared()
    inside.do("shunter", "cross_border")

    inside.do("station_master", "undo")

    assert (inside.movement["permission"], bool(inside.movement["stop"])) == (None, True)
    assert inside.steps() == [("uncouple", "8-gate", SIX)]
    assert (inside.do("driver", "answer_stop", position=position), inside.attached()) == (state, SIX)


def offline(railway, event, key, **body):
    railway.do(
        "shunter", "record_offline", event=event, key=key, happened_at=timezone.now().isoformat(), **body
    )


def test_a_phone_takes_back_its_own_work_and_what_was_confirmed_before(inside):
    inside.do("shunter", "secure", section="8-gate", wagons=SIX, shoes=NORM_OF_SIX)
    confirmed = inside.movement["last_undoable"]["entry"]
    offline(inside, "uncouple", "a", wagons=SIX)
    for _ in range(2):
        offline(inside, "undo", "b", undoes="a")
    assert (inside.attached(), inside.shoes()[1]["status"]) == (SIX, "placed")
    offline(inside, "undo", "c", entry=confirmed)
    assert inside.shoes()[1]["status"] == "in_box"
    assert not any(entry["irregular"] for entry in inside.journal())


def test_a_phone_takes_back_no_crossing_and_no_other_work_than_it_meant(inside):
    offline(inside, "undo", "a")
    offline(inside, "secure", "b", section="8-gate", wagons=SIX, shoes=NORM_OF_SIX)
    offline(inside, "undo", "c", undoes="other")
    assert (inside.movement["state"], inside.shoes()[1]["status"]) == ("on_siding", "placed")
    assert [entry["irregular"] for entry in inside.journal()[:3]] == [True, False, True]
    assert "does_not_fit" in inside.findings()


def test_work_that_was_undone_is_no_twin_of_a_phones_entry(inside):
    last_seen = inside.journal()[0]["id"]
    inside.do("station_master", "secure", section="8-gate", wagons=SIX, shoes=NORM_OF_SIX)
    inside.do("station_master", "undo")
    offline(inside, "secure", "a", section="8-gate", wagons=SIX, shoes=NORM_OF_SIX, seen=last_seen)
    assert inside.shoes()[1]["status"] == "placed"


def test_undoing_a_crossing_that_had_no_permission_makes_no_consent(clock, railway):
    railway.request(group("8-gate", SIX))
    railway.do("owner", "declare_ready", checks=CHECKS)
    railway.do("shunter", "record_late", event="cross_border", reason="Paper")
    railway.do("shunter", "undo")
    assert railway.do("shunter", "answer_stop", position="outside") == "requested"


def test_readiness_does_not_cover_what_was_amended_before_the_crossing_was_undone(inside):
    inside.do("carrier", "amend", deliver=[group("9-gate", SIX)])
    inside.do("shunter", "undo")
    assert inside.do("shunter", "answer_stop", position="outside") == "requested"


def test_a_lost_shoe_can_still_be_looked_for_once_the_crossing_is_undone(inside):
    inside.do("shunter", "secure", section="8-gate", wagons=SIX, shoes={"gate": [1]})
    inside.on_siding("shunter", "report_shoes", shoes=[1], status="missing")
    inside.do("shunter", "undo")
    inside.do("shunter", "undo")
    inside.do("shunter", "answer_stop", position="outside")
    assert inside.refused("station_master", "grant") == ["wheels_not_clear"]
    inside.do("shunter", "confirm_wheels_clear")
    assert inside.do("station_master", "grant") == "entry_granted"


def test_a_wagon_that_was_found_by_mistake_is_missing_again(delivered):
    delivered.come_in(collect=SIX)
    delivered.fetch(SIX, ALL_SIX)
    delivered.do("shunter", "report_consist", wagons=seen(SIX[1:]))
    delivered.do("shunter", "report_consist", wagons=group("", SIX)["wagons"])
    assert delivered.faults() == {}
    delivered.do("shunter", "undo")
    assert SIX[0] in delivered.faults()["wagon_missing"]


def test_whether_a_mass_is_confirmed_goes_back_too(delivered):
    delivered.on_siding("owner", "report_loading", wagons=[{"number": SIX[1], "gross_t": 80, "loaded": True}])
    delivered.come_in(collect=SIX)
    delivered.fetch(SIX, ALL_SIX)
    unconfirmed = delivered.findings()["mass_not_confirmed"]
    delivered.do("shunter", "report_consist", wagons=seen([SIX[0], *SIX[2:]]))
    delivered.do("shunter", "undo")
    delivered.do("shunter", "request_exit")
    delivered.cleared()
    delivered.do("shunter", "cross_border")
    delivered.do("shunter", "undo")
    assert delivered.findings()["mass_not_confirmed"] == unconfirmed


def test_readiness_does_not_outlast_a_pause_before_an_undone_crossing(inside):
    inside.do("shunter", "pause", section="8-buffer")
    inside.do("shunter", "undo")
    assert inside.do("shunter", "answer_stop", position="outside") == "requested"
