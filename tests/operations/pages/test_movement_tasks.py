"""What each role is told and offered when the day differs from the request."""

import pytest

from tests.crossings.sawmill import Sawmill
from tests.crossings.watch import CLOSED
from tests.operations.pages.screen import Screen
from tests.railway import EIGHTEEN, NEW, NORM_OF_SIX, SIX, TWELVE, group, seen

IN_ORDER = ["track", "crossing", "gauge", "snow", "lighting", "border_sign", "shoes"]


def find_a_defect(railway):
    found = {"siding": "lagedi", "in_order": IN_ORDER, "defects": {"points": "Cracked blade"}}
    assert railway.post("owner", "inspections/", found).status_code == 201
    railway.reload()


def leave(railway):
    railway.do("shunter", "request_exit")
    railway.cleared()
    railway.do("shunter", "cross_border")


@pytest.fixture
def two_tracks(clock, railway):
    railway.come_in(group("8-gate", SIX), group("9-gate", NEW))
    return railway


def test_undo_names_its_entry_and_the_history_shows_it_taken_back(inside):
    page = Screen(inside, "shunter").press("Shoes are on")
    form, button = page.form("Undo")
    assert ("PS 1" in form, "Alt+G" in button) == (True, False)
    assert "Undo" not in Screen(inside, "owner").words
    assert "Undo “Shoes are on”" in Screen(inside, "station_master").words
    page.press("Undo")
    assert "Place the shoes" in page.part("turn")
    assert page.html.count("<s>") == Screen(inside, "auditor", "record/").html.count("<s>") == 1


def test_undo_from_an_old_page_takes_nothing_back(inside):
    page = Screen(inside, "shunter").press("Shoes are on")
    inside.do("shunter", "uncouple", wagons=SIX)
    assert (page.press("Undo").status, inside.standing()) == (409, {"8-gate": SIX})


def test_undoing_a_crossing_says_what_follows(inside):
    page = Screen(inside, "shunter")
    assert "The permission does not come back" in page.form("Undo")[0]
    assert "Answer the stop" in page.press("Undo").part("turn")


def test_with_too_much_attached_do_not_move_stands_once_above_the_task(heavy):
    heavy.come_in(collect=EIGHTEEN[7:])
    heavy.fetch(EIGHTEEN, [23, 24, 25])
    page = Screen(heavy, "shunter")
    assert page.now.count("1656 t;") == 1
    assert page.now.index("Do not move") < page.now.index("Place the shoes")
    assert not page.press("Shoes are on", "Uncoupled").part("must-stand")


def test_a_consist_that_comes_in_too_heavy_is_not_sent_on_to_its_section(inside):
    inside.do("shunter", "report_consist", wagons=[{"number": each, "gross_t": 260} for each in SIX])
    assert "put shoes under it there" in Screen(inside, "shunter").part("must-stand")


def test_an_oversize_exit_is_granted_only_as_an_irregularity_and_never_ticked(two_tracks):
    two_tracks.leave("8-gate", SIX, **NORM_OF_SIX)
    two_tracks.do("shunter", "report_consist", wagons=[{"number": each, "gross_t": 260} for each in NEW])
    page = Screen(two_tracks, "shunter")
    assert "No cut is found here" in page.part("turn")
    page.press("Ask to leave")
    master = Screen(two_tracks, "station_master")
    master.press("Grant all the same, as an irregularity", reason="Jammed")
    assert (two_tracks.journal()[0]["irregular"], master.now.count("Note: The consist weighs")) == (True, 1)
    assert "passed with a reason: The consist is within the limits" in master.part("conditions")


def test_an_ordinary_grant_and_close_ask_for_no_reason(consented):
    assert 'name="reason"' not in Screen(consented, "station_master").html
    consented.cleared()
    consented.do("shunter", "cross_border")
    leave(consented)
    assert 'name="reason"' not in Screen(consented, "owner").html


def test_a_close_over_a_group_with_no_norm_says_that_it_is_an_irregularity(inside):
    leave(inside)
    assert Screen(inside, "station_master", "close/").form("Close without the owner")
    inside.stock("9-gate", TWELVE[:7], {"length_m": 12})
    assert Screen(inside, "owner").now.count("has no securing norm") == 1
    Screen(inside, "station_master", "close/").press("Close all the same, as an irregularity", reason="Away")
    Screen(inside, "owner").press("Confirm all the same, as an irregularity", reason="Hand brakes")
    assert not inside.movement["securing_check_due"]


def test_with_no_plan_the_page_says_why_and_how_to_go_on(inside):
    extra = group("", NEW[:1])["wagons"][0] | {"section": "8-gate"}
    inside.do("shunter", "report_consist", wagons=seen([*SIX, extra]))
    turn = Screen(inside, "shunter").press("Brakes tested").part("turn")
    assert all(each in turn for each in ("There is no plan", "8-gate holds 84 m", "Ask to leave"))
    assert all(each in Screen(inside, "owner").part("turn") for each in ("Your turn", "Amend the request"))


def test_works_on_the_way_are_waited_for(two_tracks):
    works = {"siding": "lagedi", "place": "9-gate", "description": "Rails", "stop_signals": "Discs"}
    two_tracks.leave("8-gate", SIX, **NORM_OF_SIX)
    two_tracks.post("owner", "works/", works | {"planned_end": "2026-06-16T10:00Z"})
    two_tracks.reload()
    two_tracks.do("shunter", "answer_stop", position="inside")
    Screen(two_tracks, "shunter").press("We stand between the border and the works")
    two_tracks.do("station_master", "resume")
    assert "wait until the works have ended" in Screen(two_tracks, "shunter").part("turn")


def test_a_cover_shows_its_age_and_is_renewed_with_one_tap(two_tracks, clock):
    clock(100)
    master = Screen(two_tracks, "station_master")
    for age in (
        "Cover for draw-backs · until 15.06. 14:00",
        "Brake test · until",
        "Gates fixed",
        "Road stop",
    ):
        assert age in master.part("ages")
    master.press("Renew the cover for draw-backs")
    assert two_tracks.movement["permission"]["number"] == 2


def test_a_cover_that_the_next_step_waits_for_is_the_station_masters_task(two_tracks, clock):
    two_tracks.leave("8-gate", SIX, **NORM_OF_SIX)
    clock(121)
    page = Screen(two_tracks, "shunter").press("Brakes tested")
    assert "Waiting for: Station master Do not go on: ask" in page.part("turn")
    master = Screen(two_tracks, "station_master")
    assert "Cover for draw-backs · ran out" in master.part("ages")
    assert "Grant draw-backs" in master.client.get("/").text.partition("Waiting for others")[0]
    master.press("Grant draw-backs over the border")
    assert "Place the shoes" in Screen(two_tracks, "shunter").press("Read back").part("turn")


def test_a_lacking_agreement_is_the_owners_task_on_the_siding_too(two_tracks):
    two_tracks.do(
        "shunter", "report_consist", wagons=seen([*SIX, {"number": NEW[0], "heavy": True}, *NEW[1:]])
    )
    owner = Screen(two_tracks, "owner")
    assert f"{NEW[0]} axles: 4, 13.92 m, 80 t heavy Tracks: 8, 9" in owner.part("turn")
    assert "Agree to the special loads" in owner.client.get("/").text
    assert "Waiting for: Owner Do not go on" in Screen(two_tracks, "shunter").part("turn")
    owner.press("Agree to the special loads")
    assert "Place the shoes" in Screen(two_tracks, "shunter").part("turn")


def test_the_end_of_a_pause_is_reached_by_the_main_button_alone(inside):
    page = Screen(inside, "shunter", "pause/").press("Pause", section="8-buffer")
    assert "paused in 8-buffer" in page.part("must-stand")
    assert page.part("turn").count("Not yet") == 3
    assert Screen(inside, "owner").form("The gates are fixed open")
    page.press("The gates are fixed open", "Take over at the crossing", "Brakes tested", "End the pause")
    assert (page.part("must-stand"), "Place the shoes" in page.part("turn")) == ("", True)


def test_after_a_pause_an_automatic_crossing_is_asked_before_a_person_is_sent(watch):
    mill = Sawmill(watch)
    mill.consented()
    mill.reads(CLOSED)
    mill.cleared()
    mill.do("sawmill_shunter", "cross_border")
    mill.do("sawmill_shunter", "pause", section="log-yard")
    for name, body in {"report_gates": {"fixed_open": True}, "report_derailers": {"holds": True}}.items():
        mill.railway.attempt("sawmill_shunter", name, version=mill.version, **body)
    assert Screen(mill.railway, "sawmill_shunter").form("Ask for the road to be closed")


def test_a_missing_shoe_is_looked_for_even_after_asking_to_leave(inside):
    inside.do("shunter", "request_exit")
    inside.do("shunter", "secure", section="8-gate", wagons=SIX, shoes={"gate": [1]})
    inside.on_siding("shunter", "report_shoes", shoes=[1], status="missing")
    page = Screen(inside, "driver")
    assert "PS 1" in page.part("must-stand")
    assert not page.press("The wheels are clear").part("must-stand")


def test_what_is_known_stands_once_above_each_deciding_button(clock, railway):
    def above(role, button, *known):
        page = Screen(railway, role)
        for each in ("Cracked blade", *known):
            assert (each in page.form(button)[0], page.now.count(each)) == (True, 1), each
        return page

    railway.stock("9-buffer", TWELVE, buffer=[1, 2], crossing=[3])
    railway.request(collect=TWELVE)
    find_a_defect(railway)
    above("owner", "Declare the siding ready", "has not confirmed the mass")
    railway.consented()
    master = above("station_master", "Grant permission", "has not confirmed the mass")
    assert "Open faults on the siding: 1" in master.part("conditions")
    shunter = Screen(railway, "shunter")
    assert ("Cracked blade" in shunter.part("briefing"), shunter.now.count("Cracked blade")) == (True, 1)
    railway.cleared()
    railway.do("shunter", "cross_border")
    railway.fetch(TWELVE, [1, 2, 3])
    railway.do("shunter", "report_consist", wagons=[*seen(TWELVE), *group("", NEW[:1])["wagons"]])
    railway.do("shunter", "request_exit")
    above("station_master", "Grant permission", "nobody asked", "has not confirmed the mass")
    railway.cleared()
    railway.do("shunter", "cross_border")
    above("owner", "Securing checked: close", "nobody asked")


def test_another_persons_stop_is_released_by_them_or_overruled_with_a_reason(inside):
    inside.do("owner", "stop")
    assert Screen(inside, "owner").form("The cause of my stop is gone")
    inside.do("shunter", "answer_stop", position="inside")
    master = Screen(inside, "station_master")
    assert master.press("Overrule the stop and resume", reason=" ").status == 409
    master.press("Overrule the stop and resume", reason="I have seen it myself")
    assert inside.movement["stop"] is None

    inside.do("shunter", "stop")
    inside.do("shunter", "answer_stop", position="inside")
    Screen(inside, "shunter").press("The cause of my stop is gone")
    Screen(inside, "station_master").press("Resume the movement")
    assert (inside.movement["stop"], inside.journal()[0]["irregular"]) == (None, False)


def test_a_stop_before_the_border_is_overruled_at_the_next_grant(railway):
    railway.request(group("8-gate", SIX))
    railway.consented()
    railway.do("station_master", "grant")
    railway.do("owner", "stop")
    master = Screen(railway, "station_master").press("Overrule the stop and grant", reason="I have looked")
    assert (master.status, railway.movement["state"]) == (200, "entry_granted")


def test_a_relief_driver_signs_for_himself_or_through_the_station_master(inside):
    inside.post("owner", "warnings/", {"siding": "lagedi", "place": "8-gate", "speed_kmh": 3})
    ordered = inside.get("owner", "warnings/")["results"][0]["id"]
    inside.post("warnings_master", f"warnings/{ordered}/actions/issue/", {})
    Screen(inside, "station_master").press("Warnings received", driver="A. First", way="radio")
    Screen(inside, "driver").press("Warnings received")
    form = Screen(inside, "station_master", "sign_warnings/")
    form.press("Warnings received", driver="C. Third", way="paper", warnings="1")
    assert [each["action"] for each in inside.journal()[:3]] == ["sign_warnings"] * 3


def test_a_request_names_the_movement_that_it_follows(inside):
    earlier = inside.movement["id"]
    inside.post("owner", "movements/", {"siding": "lagedi", "collect": SIX, "after": earlier})
    assert f"Follows movement {earlier}" in Screen(inside, "carrier").part("work")
    assert f"Follows Movement {earlier}" in Screen(inside, "carrier", "record/").words


def test_a_place_outside_the_sections_goes_by_its_name(clock, railway):
    railway.on_siding("owner", "report_strays", place="track:9", wagons=group("", NEW[:1])["wagons"])
    railway.come_in(collect=NEW[:1])
    page = Screen(railway, "shunter")
    assert "Track 9: 1 wagon" in page.part("turn")
    assert "Couple 1 wagon in Track 9" in page.part("work")
    page.press("Coupled")
    assert railway.attached() == NEW[:1]


def test_the_crew_is_told_to_put_shoes_under_a_group_that_has_no_norm(inside):
    inside.do("shunter", "report_consist", wagons=[*seen(SIX), *group("8-gate", NEW[:1])["wagons"]])
    late = {"event": "uncouple", "reason": "On paper", "section": "8-gate", "wagons": [*SIX, NEW[0]]}
    inside.do("station_master", "record_late", **late, happened_at=inside.journal()[0]["happened_at"])
    owner = Screen(inside, "owner").now
    assert "Open fault: The group of 28 axles" in owner and "Put shoes under it now" in owner
    assert "Add the shoes that standing wagons lack" in owner

    Screen(inside, "shunter").press("Shoes are on")

    assert sum(shoe["status"] == "placed" for shoe in inside.shoes().values()) == 6
    owner = Screen(inside, "owner").now
    assert "Ask for wagons to be moved" in owner and "Put shoes under it now" not in owner


def test_the_owner_is_led_to_confirm_masses_and_a_fault_is_read_first(delivered):
    delivered.request(collect=SIX)
    find_a_defect(delivered)
    page = Screen(delivered, "owner")
    assert page.now.index("Open fault: Defect") < page.now.index("Note: The owner has not confirmed")
    assert 'href="/sidings/lagedi/loading/">Confirm the masses' in page.html
    assert "Confirm the masses" not in Screen(delivered, "station_master").now


def test_the_agreement_names_the_hazards_of_its_tracks(railway):
    railway.request(group("8-gate", NEW[:1], out_of_gauge=True))
    turn = Screen(railway, "owner").part("turn")
    assert "A concrete wall" in turn and "A gate post" not in turn and "Amend the request" in turn


def test_a_crew_with_no_plan_waits_on_the_owners_board(inside):
    inside.do("shunter", "report_consist", wagons=[{"number": each, "gross_t": 260} for each in SIX])
    assert "<b>Amend the request</b>" in Screen(inside, "owner").client.get("/").text


def test_a_follower_is_nobodys_turn_yet(railway):
    today = railway.request(group("8-gate", SIX)).json()["id"]
    railway.post("owner", "movements/", {"siding": "lagedi", "collect": SIX, "after": today})
    page = Screen(railway, "owner")
    assert f"When movement {today} has ended" in page.part("turn") and "Your turn" not in page.now


def test_a_draw_back_is_asked_for_only_while_the_work_goes_on(two_tracks):
    two_tracks.leave("8-gate", SIX, **NORM_OF_SIX)
    two_tracks.do("station_master", "revoke", reason="A train is due")
    two_tracks.do("shunter", "answer_stop", position="inside")
    two_tracks.do("station_master", "resume")
    assert "must grant that" in two_tracks.findings()["draw_back_not_permitted"]
    two_tracks.do("station_master", "grant_draw_backs")
    assert "must read back" in two_tracks.findings()["draw_back_not_permitted"]
    assert two_tracks.movement["permission"]["words"].endswith("until 14:00. Read back by 12:30.")
    two_tracks.do("shunter", "request_exit")
    assert "draw_back_not_permitted" not in two_tracks.findings()
