"""Days that differ from the request, worked on the phone with the signal cut."""

from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.browser.test_phone import KEPT, from_the_phone, installed, tap
from tests.pages import inspect
from tests.railway import EIGHTEEN, NEW, NORM_OF_SIX, SIX, TWELVE, group
from tests.servers import eventually

pytestmark = pytest.mark.long

EXTRA = NEW[0]
ITEMS = ["track", "crossing", "gauge", "snow", "lighting", "border_sign", "shoes"]
GROUND = """async () => {
    const { data, queue } = await (await import("/static/phone/store.js")).read();
    const { Ground } = await import("/static/phone/ground.js");
    const { groups, strays, consist, shoes, box, wagons, worked_in, brakes_tested } =
        new Ground(data.sidings[0], data.movements[0], queue, Date.now);
    const figures = Object.entries(wagons).map(([n, w]) => [n, w.axles, w.length_m, w.gross_t]).sort();
    shoes.sort((a, b) => a.number - b.number);
    return { groups, strays, consist, shoes, box, figures, worked_in, brakes_tested };
}"""


@pytest.fixture
def cut_off(people, remote):
    """Opens the movement in the app, with the newest data, and cuts the signal."""
    phone, errors = installed(people["shunter"]), []
    phone.on("pageerror", lambda error: errors.append(error.stack))

    def cut():
        phone.goto("/healthz")
        phone.goto(f"/phone/#work/{remote.movement['id']}")
        expect(phone.locator("#contact")).to_have_text("In contact.")
        phone.context.set_offline(True)
        phone.reload()
        expect(phone.locator("#contact")).to_contain_text("No contact")
        return phone

    yield cut
    assert errors == []


def send(phone):
    phone.context.set_offline(False)
    eventually(lambda: not phone.evaluate(KEPT)["queue"])


def lands_as_shown(phone, remote):
    shown = phone.evaluate(GROUND)
    send(phone)
    assert phone.evaluate(GROUND) == shown
    assert [action for action, irregular in from_the_phone(remote) if irregular] == []
    remote.reload()


def look(phone, name):
    for scheme in ("light", "dark"):
        phone.emulate_media(color_scheme=scheme)
        inspect(phone, f"phone-{name}-{scheme}")


def click(phone, name):
    phone.locator("main").get_by_role("link", name=name).or_(
        phone.get_by_role("button", name=name, exact=True)
    ).click()


def move_to(phone, place):
    phone.locator(".places").get_by_role("button", name=str(place), exact=True).click()


def open_wagon(phone, number):
    click(phone, f"{number[:4]} {number[4:]}")


def add(phone, number, axles="4", length="13.92", mass="80", section=""):
    for name, value in {"number": number, "axles": axles, "length_m": length, "gross_t": mass}.items():
        phone.locator(f"[name={name}]").fill(value)
    phone.get_by_label("Bound for").select_option(section)
    click(phone, "Add a wagon")


def report(phone):
    unsent = len(phone.evaluate(KEPT)["queue"])
    click(phone, "Report this consist")
    expect(phone.locator(".unsent li")).to_have_count(unsent + 1)


def undo(phone, what):
    unsent = phone.locator(".unsent li").count()
    click(phone, f"Undo: {what}")
    click(phone, "Yes, take it back")
    expect(phone.locator(".unsent li")).to_have_count(unsent + 1)


def by_radio(phone):
    phone.get_by_text("It has been settled by radio").click()
    click(phone, "Go on with the work")


def test_a_consist_in_another_order_with_one_missing_and_one_extra_is_set_down_by_its_true_axles(
    cut_off, remote
):
    remote.come_in(group("9-buffer", TWELVE[:9]))
    phone = cut_off()
    expect(phone.locator(".task legend")).to_have_text(["1 crossing side", "1 buffer side"])
    click(phone, "The consist differs")
    open_wagon(phone, TWELVE[0])
    look(phone, "wagon")
    move_to(phone, 3)
    open_wagon(phone, TWELVE[8])
    click(phone, "It is not there")
    click(phone, "Add a wagon")
    add(phone, EXTRA[:-1] + str(9 - int(EXTRA[-1])), axles="7", length="0", mass="much")
    expect(phone.locator("main [role=alert] p")).to_contain_text(["check digit", "even", "zero", "zero"])
    look(phone, "add")
    add(phone, TWELVE[1])
    expect(phone.locator("main [role=alert]")).to_contain_text("in the list already")
    add(phone, EXTRA, axles="8", length="212", mass="170", section="9-buffer")
    expect(phone.locator("main [role=alert]")).to_contain_text("unusual")
    add(phone, f"{EXTRA[:4]} {EXTRA[4:]}", axles="8", length="21,2", mass="170", section="9-buffer")
    move_to(phone, 1)
    phone.reload()
    look(phone, "consist")
    report(phone)

    tap(phone, "Brakes tested")
    expect(phone.locator(".task legend")).to_have_text(["1 crossing side", "2 buffer side"])
    assert TWELVE[8] not in phone.locator("main").text_content()
    look(phone, "reported")
    tap(phone, "Shoes are on", "Uncoupled")
    expect(phone.locator("main")).to_contain_text("No planned move is left")
    lands_as_shown(phone, remote)
    assert remote.standing() == {"9-buffer": [EXTRA, *TWELVE[1:3], TWELVE[0], *TWELVE[3:8]]}


def test_a_report_before_the_border_takes_readiness_away_and_can_be_undone(cut_off, remote):
    remote.request(group("9-buffer", TWELVE))
    remote.consented()
    phone = cut_off()
    click(phone, "The consist differs")
    open_wagon(phone, TWELVE[0])
    phone.get_by_text("Correct its figures").click()
    phone.get_by_label("Axles").fill("8")
    phone.get_by_label("Length").fill("120")
    click(phone, "Keep these figures")
    look(phone, "correct")
    click(phone, "Keep these figures")
    report(phone)
    expect(phone.locator(".hold")).to_contain_text("Do not cross the borderThe consist is 273.12 m long")
    expect(phone.locator("main")).to_contain_text("Readiness was declared for another consist")
    look(phone, "outside")
    lands_as_shown(phone, remote)
    assert remote.movement["state"] == "requested"

    undo(cut_off(), "Consist reported")
    lands_as_shown(phone, remote)
    assert remote.movement["consist"][0]["axles"] == 4


def test_where_the_plan_no_longer_fits_the_phone_says_so_and_wagons_are_left_by_choice(cut_off, remote):
    remote.come_in(group("8-buffer", SIX), group("8-gate", TWELVE[:2]), group("9-buffer", TWELVE[2:4]))
    phone = cut_off()
    click(phone, "The consist differs")
    for number in TWELVE[2:4]:
        open_wagon(phone, number)
        move_to(phone, 1)
    report(phone)
    expect(phone.locator("main")).to_contain_text("The plan no longer fits the wagons")
    expect(phone.locator("main")).to_contain_text("8-buffer: 6 still to set down")
    expect(phone.locator("main")).not_to_contain_text("No planned move is left")
    look(phone, "no-fit")
    click(phone, "Leave wagons")
    expect(phone.locator(".task .large")).to_have_text("9-buffer")
    tap(phone, *["Shoes are on", "Uncoupled"] * 3)
    expect(phone.locator("main")).to_contain_text("No planned move is left")
    lands_as_shown(phone, remote)
    assert remote.standing() == {"8-buffer": SIX, "8-gate": TWELVE[:2], "9-buffer": TWELVE[3:1:-1]}


def test_an_extra_wagon_that_leaves_the_group_without_a_norm_is_not_set_down_with_it(cut_off, remote):
    remote.come_in(group("8-gate", SIX))
    phone = cut_off()
    click(phone, "The consist differs")
    click(phone, "Add a wagon")
    add(phone, EXTRA, section="8-gate")
    move_to(phone, 7)
    report(phone)
    tap(phone, "Brakes tested")
    expect(phone.locator("main")).to_contain_text("8-gate holds 84 m, and 97.44 m of wagons")
    click(phone, "Leave wagons")
    tap(phone, "Shoes are on", "Uncoupled")
    expect(phone.locator("main")).to_contain_text("8-gate: 1 still to set down")
    lands_as_shown(phone, remote)
    assert [remote.shoes()[shoe]["wagon"] for shoe in range(1, 7)] == [*[SIX[5]] * 4, SIX[4], SIX[0]]


def test_undo_goes_back_through_the_queue_and_confirmed_work_as_far_as_the_border(cut_off, remote):
    remote.come_in(group("8-gate", SIX), group("9-buffer", TWELVE))
    remote.leave("8-gate", SIX, **NORM_OF_SIX)
    phone = cut_off()
    tap(phone, "Shoes are on")
    click(phone, "Undo: Shoes are on · 9-buffer · 7, 8, 9")
    look(phone, "undo")
    click(phone, "No, keep it")
    undo(phone, "Shoes are on · 9-buffer")
    undo(phone, "Uncoupled · 8-gate")
    expect(phone.locator(".task")).to_contain_text(f"Cut between {SIX[-1]} (stays) and {TWELVE[0]}.")
    undo(phone, "Shoes are on · 8-gate")
    expect(phone.locator(".task legend")).to_have_text(["5 gate side", "1 crossing side"])
    expect(phone.get_by_role("link", name="Undo")).to_have_count(0)
    tap(phone, "Shoes are on")
    lands_as_shown(phone, remote)
    assert [action for action, _ in from_the_phone(remote)] == ["secure", "undo", "undo", "undo", "secure"]
    assert remote.attached() == SIX + TWELVE


def test_too_much_attached_by_a_coupling_made_offline_must_not_move_until_it_is_cut(cut_off, remote):
    remote.stock("8-buffer", EIGHTEEN, {"gross_t": 92}, buffer=[23], crossing=[24, 25])
    remote.come_in(collect=EIGHTEEN[7:])
    phone = cut_off()
    tap(phone, "Coupled")
    expect(phone.locator(".hold")).to_have_text("Do not moveThe consist weighs 1656 t; the limit is 1500 t.")
    look(phone, "too-much")
    tap(phone, "Brakes tested", "Shoes are on", "Shoes are off")
    expect(phone.locator(".hold")).to_be_visible()
    tap(phone, "Uncoupled")
    expect(phone.locator(".hold")).to_have_count(0)
    lands_as_shown(phone, remote)
    assert remote.standing() == {"8-buffer": EIGHTEEN[:7]}


def test_a_consist_that_turns_out_too_heavy_is_cut_where_it_stands(cut_off, remote):
    remote.stock("8-buffer", EIGHTEEN, {"gross_t": 83}, buffer=[23], crossing=[24, 25])
    remote.come_in(collect=EIGHTEEN)
    phone = cut_off()
    tap(phone, "Coupled", "Brakes tested")
    click(phone, "The consist differs")
    open_wagon(phone, EIGHTEEN[5])
    phone.get_by_text("Correct its figures").click()
    phone.get_by_label("Gross mass").fill("89.001")
    click(phone, "Keep these figures")
    report(phone)
    expect(phone.locator(".hold")).to_contain_text("1500.001 t")
    look(phone, "cut")
    click(phone, "Leave wagons")
    tap(phone, "Shoes are on", "Shoes are off", "Uncoupled")
    expect(phone.locator(".hold")).to_have_count(0)
    lands_as_shown(phone, remote)
    assert remote.standing() == {"8-buffer": EIGHTEEN[:1]}


def test_a_missing_shoe_and_a_pause_hold_the_consist_until_the_radio_has_settled_them(cut_off, remote):
    remote.come_in(group("9-buffer", SIX), group("9-gate", NEW[:1]))
    remote.do("shunter", "secure", section="9-buffer", wagons=SIX, shoes={"buffer": [1], "crossing": [2, 3]})
    remote.on_siding("shunter", "report_shoes", shoes=[3], status="missing")
    phone = cut_off()
    expect(phone.locator(".hold")).to_contain_text("Do not moveMissing from under the consist: PS 3.")
    tap(phone, "Uncoupled")
    expect(phone.locator(".task")).to_have_count(0)
    expect(phone.locator("main")).not_to_contain_text("No planned move is left")
    look(phone, "shoe-missing")
    lands_as_shown(phone, remote)

    remote.do("shunter", "confirm_wheels_clear")
    remote.do("shunter", "pause", section="9-buffer")
    cut_off()
    expect(phone.locator(".hold")).to_contain_text("Do not moveThe movement is paused in 9-buffer")
    tap(phone, "Brakes tested")
    expect(phone.locator(".task")).to_have_count(0)
    remote.do("owner", "report_gates", fixed_open=True)
    remote.do("owner", "attend_crossing")
    remote.do("station_master", "test_brakes")
    remote.do("station_master", "end_pause")
    phone.get_by_text("It has been settled by radio").click()
    look(phone, "paused")
    phone.clock.set_system_time(datetime.now(UTC) + timedelta(seconds=5))
    click(phone, "Go on with the work")
    tap(phone, "Shoes are on", "Uncoupled")
    lands_as_shown(phone, remote)


def test_the_brake_test_and_the_cover_for_draw_backs_run_out_without_signal(cut_off, remote):
    remote.come_in(group("8-gate", SIX), group("9-buffer", TWELVE))
    remote.leave("8-gate", SIX, **NORM_OF_SIX)
    phone = cut_off()
    phone.clock.set_system_time(datetime.now(UTC) + timedelta(minutes=118))
    phone.reload()
    expect(phone.locator("time")).to_contain_text("118 minutes ago")
    expect(phone.locator(".task .large")).to_have_text("9-buffer")
    phone.clock.set_system_time(datetime.now(UTC) + timedelta(minutes=121))
    expect(phone.locator(".task")).to_contain_text("The brake test has run out.")
    look(phone, "run-out")
    tap(phone, "Brakes tested")
    expect(phone.locator(".hold")).to_contain_text(
        "The cover for draw-backs has run out. Going on to 9-buffer"
    )
    expect(phone.locator(".task")).to_have_count(0)
    by_radio(phone)
    expect(phone.locator(".task .large")).to_have_text("9-buffer")
    look(phone, "settled")


def test_stray_wagons_are_fetched_by_the_plan_with_the_open_faults_in_view(cut_off, remote):
    astray = group("", NEW[:2])["wagons"]
    remote.on_siding("owner", "report_strays", place="points:101", wagons=astray, shoes=[9])
    inspection = {"siding": "lagedi", "in_order": ITEMS, "defects": {"points": "Latch loose"}}
    remote.post("owner", "inspections/", inspection)
    remote.come_in(collect=NEW[:2])
    phone = cut_off()
    expect(phone.locator(".task .large")).to_contain_text("101")
    expect(phone.locator("main")).not_to_contain_text("points:101")
    expect(phone.locator(".open-faults li")).to_contain_text(["outside every section", "Latch loose"])
    look(phone, "strays")
    tap(phone, "Coupled", "Brakes tested", "Shoes are off")
    lands_as_shown(phone, remote)
    assert remote.attached() == NEW[:2]


def test_the_phone_shows_what_the_server_did_not_take_until_it_has_been_read(cut_off, remote):
    remote.come_in(group("8-gate", SIX))
    phone = cut_off()
    click(phone, "The consist differs")
    click(phone, "Turn the list round")
    report(phone)
    tap(phone, "Shoes are on")
    remote.leave("8-gate", SIX, by="station_master", gate=[11, 12, 13, 14, 15], crossing=[16])
    send(phone)
    expect(phone.locator(".notices p")).to_contain_text(
        ["Report the consist again", "does not fit the record"]
    )
    look(phone, "notices")
    phone.goto("/")
    expect(phone.locator("#notices")).to_be_visible()
    look(phone, "notices-on-a-page")
    phone.locator("#notices a").click()
    click(phone, "Understood")
    expect(phone.locator(".notices")).to_have_count(0)
    phone.reload()
    expect(phone.locator("#contact")).to_have_text("In contact.")
    expect(phone.locator(".notices")).to_have_count(0)
