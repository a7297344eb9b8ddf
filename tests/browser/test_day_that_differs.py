"""A day that differs from its request, worked through the pages alone."""

import subprocess

import pytest
from playwright.sync_api import expect

from tests.browser.test_story import come_in, go_out
from tests.pages import fits, inspect, press
from tests.railway import EIGHTEEN, NEW, SIX, TWELVE, group, seen
from tests.servers import HARUTEE

pytestmark = pytest.mark.long
MISSING, EXTRA = TWELVE[4], NEW[0]


def lines(wagons, gross_t):
    return "\n".join(f"{number} 4 13,92 {gross_t}" for number in wagons)


def follow(page, link):
    with page.expect_navigation():
        page.get_by_role("link", name=link, exact=True).click()


def look(page, name):
    """Axe sees each theme and each width once."""
    own = page.viewport_size
    for width, theme, check in (
        (1280, "dark", fits),
        (1280, "light", inspect),
        (360, "light", fits),
        (360, "dark", inspect),
    ):
        page.set_viewport_size({"width": width, "height": 740})
        page.emulate_media(color_scheme=theme)
        check(page, f"{name}-{width}-{theme}")
    page.set_viewport_size(own)


def state_what_stands(owner):
    owner.goto("/sidings/lagedi/stock/8-buffer/")
    owner.locator("[name=wagons]").fill(lines(EIGHTEEN, 92))
    owner.locator("[name='shoes.0.buffer']").fill("23")
    owner.locator("[name='shoes.0.crossing']").fill("24, 25")
    owner.get_by_label("Reason").fill("Counted")
    press(owner, "This is what stands here")


def ask(owner):
    owner.goto("/sidings/lagedi/request/")
    owner.locator("[name=section]").first.select_option("9-buffer")
    owner.locator("[name=list]").first.fill(lines(TWELVE, 24))
    for number in EIGHTEEN[7:]:
        owner.locator(f"[name='fate.{number}']").select_option(label="Collect")
    press(owner, "Send the request")


def report_the_consist(shunter):
    follow(shunter, "Something differs")
    shunter.get_by_role("button", name="Reverse the whole order").click()
    for _ in range(2):
        shunter.get_by_role("button", name=f"Move {TWELVE[0]} up").click()
    shunter.locator(f"#wagon-{MISSING}").get_by_label("Not there").check()
    new = shunter.locator("#new")
    new.locator("summary").click()
    for label, value in {"Wagon number": EXTRA, "Axles": "8", "Length": "20,24", "Gross": "48"}.items():
        new.get_by_label(label).fill(value)
    new.get_by_label("It is for").select_option("9-buffer")
    look(shunter, "adding")
    press(shunter, "Add it to the list")
    look(shunter, "editor")
    press(shunter, "This is the consist")
    real = [
        number for number in (*TWELVE[:2:-1], TWELVE[0], TWELVE[2], TWELVE[1], EXTRA) if number != MISSING
    ]
    expect(shunter.locator("#wagons li > b:first-child")).to_have_text(real)


def mistap_and_undo(shunter):
    press(shunter, "Brakes tested", "Shoes are on", "Uncoupled")
    press(shunter, "Coupled")  # The locomotive is still on the other track.
    shunter.get_by_text("Undo “Coupled”").click()
    look(shunter, "undo")
    press(shunter, "Undo")
    expect(shunter.locator("#past s")).to_contain_text("Coupled in 8-buffer")


def pause(people):
    shunter = people["shunter"]
    shunter.get_by_text("Other actions").click()
    follow(shunter, "Pause")
    shunter.get_by_label("9-buffer").check()
    look(shunter, "pause")
    press(shunter, "Pause")
    expect(shunter.locator("#must-stand")).to_contain_text("paused in 9-buffer")
    look(shunter, "paused")
    press(shunter, "The gates are fixed open", "Take over at the crossing", "End the pause")


def test_the_day_runs_to_its_close_with_no_late_record(people, demo):
    owner = people["owner"]
    state_what_stands(owner)
    ask(owner)
    shunter = come_in(people)
    press(shunter, "Brakes tested", "Read back", "The border is crossed")
    report_the_consist(shunter)
    mistap_and_undo(shunter)
    pause(people)
    press(shunter, "Coupled")
    expect(shunter.locator("#must-stand")).to_contain_text("1656 t")
    look(shunter, "too-much")
    press(shunter, "Brakes tested", "Shoes are on", "Shoes are off", "Uncoupled")
    expect(shunter.locator("#must-stand")).to_have_count(0)
    go_out(people)

    expect(owner.locator("#wagons li > b:first-child")).to_have_text(EIGHTEEN[7:])
    for shown in ("8-buffer: 7 wagons", "9-buffer: 12 wagons"):
        expect(owner.locator("#picture")).to_contain_text(shown)
    follow(owner, "Printable record")
    expect(owner.locator("main")).to_contain_text("The consist as reported by Demo shunter")
    expect(owner.locator("main").get_by_text("Irregularity", exact=True)).to_have_count(0)
    look(owner, "record")
    verified = subprocess.run(
        [*HARUTEE, "journal", "verify", "--data", demo.folder], capture_output=True, text=True
    )
    assert verified.returncode == 0, verified.stdout + verified.stderr


def test_every_hold_up_is_accessible_and_fits_a_phone(people, remote):
    def shown(role, name, words):
        people[role].goto(f"/movements/{remote.movement['id']}/")
        expect(people[role].locator("#now")).to_contain_text(words)
        look(people[role], name)

    def report(wagons):
        remote.do("shunter", "report_consist", wagons=seen(wagons))
        remote.do("shunter", "test_brakes")

    remote.stock("9-buffer", TWELVE[:1])
    remote.come_in(group("8-gate", SIX), group("9-gate", NEW[:3]))
    report([*SIX, {"number": NEW[0], "heavy": True}, *NEW[1:3]])
    shown("owner", "agreement", "Agree to the special loads")
    report([group("", NEW[3:4])["wagons"][0] | {"section": "8-gate"}, *SIX, *NEW[:3]])
    shown("shunter", "no-plan", "There is no plan")
    remote.do("owner", "stop")
    remote.do("shunter", "answer_stop", position="inside")
    shown("station_master", "overrule", "Overrule the stop")
    remote.do("station_master", "resume", reason="Seen")
    report([{"number": number, "gross_t": 260} for number in SIX])
    remote.do("shunter", "request_exit")
    shown("station_master", "oversize", "Grant all the same")
    remote.do("station_master", "grant", reason="Jammed")
    remote.do("shunter", "read_back", permission=2)
    shown("shunter", "passed", "passed with a reason")
    remote.do("shunter", "cross_border")
    shown("station_master", "close", "Close all the same")
