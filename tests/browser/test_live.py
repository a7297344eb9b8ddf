import time

import pytest
from playwright.sync_api import expect

from tests.pages import inspect, open_page, press, sign_in
from tests.railway import SIX, group

pytestmark = pytest.mark.long

COUNT_TONES = """() => {
    window.tones = 0;
    const start = OscillatorNode.prototype.start;
    OscillatorNode.prototype.start = function (...at) { window.tones += 1; start.apply(this, at); };
}"""


def test_a_request_sounds_is_granted_by_keyboard_and_appears_elsewhere_also_after_a_restart(
    demo, people, remote
):
    master, shunter = people["station_master"], people["shunter"]
    master.evaluate(COUNT_TONES)
    remote.request(group("8-gate", SIX))
    shunter.goto("/movements/1/")
    shunter.evaluate("window.neverReloaded = true")
    remote.consented()
    expect(master).to_have_title("(1) Board · Harutee")
    assert master.evaluate("tones") > 0
    inspect(master, "board-station-master")
    with master.expect_navigation():
        master.keyboard.press("Alt+n")
    with master.expect_navigation():
        master.keyboard.press("Alt+g")
    expect(shunter.locator(".permission")).to_contain_text("permission number 1")
    inspect(shunter, "briefing")

    demo.stop()
    lost_at = time.monotonic()
    expect(shunter.locator("#no-contact")).to_be_visible()
    assert time.monotonic() - lost_at < 10
    assert "ermission 1" not in shunter.locator("#now").inner_text()
    expect(shunter.locator("#state")).to_be_hidden()
    assert shunter.locator("#conditions").count() == 1 and shunter.locator("#conditions").is_hidden()
    demo.start()
    remote.do("station_master", "revoke", reason="a train", version=remote.movement["version"] + 1)
    remote.do("station_master", "grant")
    expect(shunter.locator(".permission")).to_contain_text("permission number 2", use_inner_text=True)
    expect(shunter.locator("#no-contact")).to_be_hidden()
    assert shunter.evaluate("neverReloaded")


def test_what_is_being_typed_stays_and_a_stop_fills_the_crews_screen_on_any_page(people, remote):
    owner, shunter = people["owner"], people["shunter"]
    remote.request(group("8-gate", SIX))
    owner.goto("/movements/1/")
    owner.get_by_label("The track is in order").check()
    owner.get_by_label("Who stops the road").press_sequentially("A. Kee")
    remote.do("carrier", "amend", note="Bring a lamp")
    expect(owner.locator("#work")).to_contain_text("Bring a lamp")
    owner.keyboard.type("per")
    expect(owner.get_by_label("Who stops the road")).to_have_value("A. Keeper")
    expect(owner.locator("[name=checks]:checked")).to_have_value("track_in_order")

    remote.consented()
    remote.cleared()
    shunter.goto("/inbox/")
    press(owner, "Stop the movement")
    expect(shunter.locator(".alarm")).to_be_visible()
    assert shunter.locator(".alarm").bounding_box() == {"x": 0, "y": 0, "width": 360, "height": 740}
    press(shunter, "We stand still outside the border")
    expect(owner.locator("main .stop")).to_contain_text("The crew has answered")


def test_a_screen_that_is_out_of_date_cannot_grant_and_says_who_was_first(browser, demo, remote):
    remote.request(group("8-gate", SIX))
    remote.consented()
    master = sign_in(open_page(browser, demo.url, java_script_enabled=False), demo.accounts["station_master"])
    master.locator("a.visit").click()
    remote.do("station_master", "grant")
    press(master, "Grant permission")
    expect(master.locator("#refusal")).to_contain_text("Demo station master at")
    expect(master.locator(".permission")).to_contain_text("permission number 1")


def test_the_error_beside_a_field_outlasts_a_refresh(people, remote):
    owner = people["owner"]
    remote.request(group("8-gate", SIX))
    owner.goto("/movements/1/")
    owner.get_by_label("Not strong").check()
    press(owner, "Declare the siding ready")
    remote.do("carrier", "amend", note="Bring a lamp")
    expect(owner.locator("#work")).to_contain_text("Bring a lamp")
    expect(owner.locator("#declare_ready_checks .errorlist")).to_contain_text("has not confirmed")
    expect(owner.locator("#declare_ready_checks")).to_have_attribute(
        "aria-describedby", "declare_ready_checks_error"
    )
    inspect(owner, "readiness-refused")
