import shutil
import sqlite3
import sys
from pathlib import Path

import pytest
import requests
from playwright.sync_api import expect

from tests.pages import PHONE, inspect, open_page, press, sign_in
from tests.railway import SIX, TWELVE, group
from tests.servers import eventually

ROOT = Path(__file__).parents[2]
# Lagedi's table 2: for each side, the most axles that one shoe holds, two shoes, and so on.
TABLE = {
    "8-buffer": {"crossing side": [52, 80], "buffer side": [80]},
    "8-gate": {"gate side": [4, 10, 16, 22, 24], "crossing side": [24]},
    "9-buffer": {"crossing side": [68], "buffer side": [36, 68]},
    "9-gate": {"gate side": [6, 12, 18, 24], "crossing side": [24]},
}
READ_ANSWER = """async ([section, axles]) => {
    location.hash = `check/lagedi/${section}/${axles}`;
    const shown = () => document.querySelector("h1").textContent.match(`^${section} .* ${axles}$`);
    while (!shown()) await new Promise(setTimeout);
    const text = (side, part) => side.querySelector(part).textContent;
    const sides = [...document.querySelectorAll(".side")];
    if (!sides.length) return document.querySelector("main [role=alert]").textContent;
    const figures = (side) => [+text(side, ".shoes"), +text(side, ".other b")];
    return Object.fromEntries(sides.map((side) => [text(side, ".name"), figures(side)]));
}"""
KEPT = "async () => (await import('/static/phone/store.js')).read()"


def installed(page):
    eventually(lambda: page.evaluate("Boolean(navigator.serviceWorker.controller)"))
    eventually(lambda: page.evaluate(KEPT).get("data"))
    return page


def at_work(people, remote):
    """The shunter's phone, once it has heard that the consist is on the siding."""
    phone = installed(people["shunter"])
    phone.goto(f"/movements/{remote.movement['id']}/")
    eventually(lambda: [each for each in phone.evaluate(KEPT)["data"]["movements"] if each["entered"]])
    return phone


def tap(phone, *labels):
    for label in labels:
        unsent = phone.locator(".unsent li").count()
        phone.get_by_role("button", name=label, exact=True).click()
        expect(phone.locator(".unsent li")).to_have_count(unsent + 1)


def from_the_phone(remote):
    entries = remote.get("auditor", "journal/")["results"][::-1]
    return [(each["action"], each["irregular"]) for each in entries if "phone" in each["details"]]


@pytest.mark.long
def test_with_the_server_stopped_the_shoe_check_gives_all_of_table_2(demo, people):
    phone = installed(people["shunter"])
    demo.stop()
    phone.goto("/")
    expect(phone.locator("#contact")).to_contain_text("No contact")
    expect(phone.locator("footer")).to_contain_text("Lagedi: rulebook 2021.1")
    expect(phone.locator("footer")).to_contain_text("minutes ago")
    inspect(phone, "phone-home")
    phone.get_by_role("link", name="8-gate").click()
    inspect(phone, "phone-count")
    phone.get_by_role("link", name="6", exact=True).click()
    expect(phone.locator(".shoes")).to_have_text(["5", "1"])
    expect(phone.locator(".answer")).to_contain_text("Run the wheels onto the shoes. On the rail that faces")
    inspect(phone, "phone-answer")

    for section, sides in TABLE.items():
        most = sides["crossing side"][-1]
        for axles in range(4, most + 1, 2):
            calm = {side: 1 + sum(axles > top for top in tops) for side, tops in sides.items()}
            assert phone.evaluate(READ_ANSWER, [section, axles]) == {s: [n, n + 2] for s, n in calm.items()}
        for axles in (2, 5, most + 2):
            assert "no norm" in phone.evaluate(READ_ANSWER, [section, axles])
    phone.get_by_role("button", name="Two axles fewer").click()
    expect(phone.locator(".shoes")).to_have_text(["4", "1"])

    phone.goto("/phone/#siding/lagedi")
    for shown in ("10 km/h", "A concrete wall"):
        expect(phone.locator("main")).to_contain_text(shown)
    inspect(phone, "phone-siding")


@pytest.mark.long
def test_work_done_offline_survives_a_reload_and_an_expired_sign_in_and_lands_once_in_order(
    demo, people, remote
):
    remote.come_in(group("8-gate", SIX), group("9-buffer", TWELVE))
    phone = at_work(people, remote)
    demo.stop()
    expect(phone.get_by_role("link", name="Work without signal")).to_be_visible()
    press(phone, "Stop the movement")
    expect(phone.locator("main [role=alert]").first).to_contain_text("may not have reached the server")
    expect(phone.locator(".task legend")).to_have_text(["5 gate side", "1 crossing side"])
    assert "ermission 1" not in phone.content()
    inspect(phone, "phone-secure")
    phone.locator(".pick summary").first.click()
    phone.locator("[name='shoes.gate'][value='5']").uncheck()
    tap(phone, "Shoes are on")
    phone.evaluate("location.hash += '/uncouple/8-gate/6'")
    phone.get_by_role("button", name="Uncoupled").click()
    expect(phone.locator(".task")).to_contain_text("8-gate, gate side: needs 5, has 4.")
    expect(phone.locator(".task")).not_to_contain_text("Cut between")
    inspect(phone, "phone-refusal")
    phone.go_back()
    tap(phone, "Shoes are on")
    expect(phone.locator(".task")).to_contain_text(f"Cut between {SIX[-1]} (stays) and {TWELVE[0]}.")
    tap(phone, "Uncoupled")
    phone.reload()
    expect(phone.locator(".unsent li")).to_have_count(3)
    expect(phone.locator(".task .large")).to_have_text("9-buffer")
    first = phone.evaluate(KEPT)["queue"][0]

    with sqlite3.connect(demo.folder / "harutee.sqlite3") as database:
        database.execute("UPDATE django_session SET expire_date = '2020-01-01 00:00:00'")
    demo.start()
    phone.reload()
    expect(phone.locator("#contact")).to_contain_text("sign-in has expired")
    sign_in(phone, demo.accounts["driver"])
    phone.goto("/phone/")
    expect(phone.locator("#contact")).to_have_text("In contact.")
    expect(phone.locator(".unsent li")).to_have_count(3)
    assert from_the_phone(remote) == []

    sign_in(phone, demo.accounts["shunter"])
    eventually(lambda: not phone.evaluate(KEPT)["queue"])
    phone.evaluate("async (entry) => (await import('/static/phone/store.js')).enqueue(entry)", first)
    phone.reload()
    eventually(lambda: not phone.evaluate(KEPT)["queue"])
    assert from_the_phone(remote) == [("secure", False), ("secure", False), ("uncouple", False)]
    assert remote.standing() == {"8-gate": SIX}


@pytest.mark.long
def test_a_part_collection_by_the_phones_own_guidance_breaks_no_rule_and_a_slip_is_an_irregularity(
    demo, people, remote
):
    remote.deliver("9-buffer", TWELVE, buffer=[1, 2], crossing=[3])
    remote.come_in(collect=TWELVE[8:])
    phone = at_work(people, remote)
    demo.stop()
    phone.reload()
    tap(phone, "Coupled", "Brakes tested", "Shoes are on", "Shoes are off", "Uncoupled")
    expect(phone.locator("main")).to_contain_text("No planned move is left")
    phone.get_by_text("Something else").click()
    phone.get_by_role("link", name="Take the shoes off").click()
    phone.get_by_label("PS 4").check()
    phone.get_by_role("button", name="Shoes are off").click()
    phone.get_by_text("It has already been done").click()
    tap(phone, "Record it as an irregularity")
    demo.start()
    phone.reload()
    expect(phone.get_by_role("link", name="Open the movement")).to_be_visible()
    expect(phone.locator(".unsent")).to_have_count(0)
    assert [irregular for _, irregular in from_the_phone(remote)] == [False] * 5 + [True]
    assert remote.standing() == {"9-buffer": TWELVE[:8]}


@pytest.mark.long
def test_signing_out_clears_the_phone_after_a_warning(people):
    phone = installed(people["shunter"])
    entry = {"event": "test_brakes", "user": 0, "happened_at": "2026-01-01T00:00:00Z"}
    phone.evaluate("async (entry) => (await import('/static/phone/store.js')).enqueue(entry)", entry)
    phone.get_by_text("Menu").click()
    with phone.expect_event("dialog") as warning:
        phone.once("dialog", lambda dialog: dialog.dismiss())
        phone.get_by_role("button", name="Sign out").click()
    assert "not sent" in warning.value.message
    assert phone.evaluate(KEPT)["queue"]
    phone.once("dialog", lambda dialog: dialog.accept())
    press(phone, "Sign out")
    assert phone.evaluate(KEPT) == {"data": None, "queue": []}


@pytest.mark.long
def test_a_new_rulebook_and_a_new_release_reach_an_installed_phone(demo, people, remote, tmp_path):
    phone = installed(people["shunter"])
    phone.goto("/phone/#check/lagedi/9-gate/24")
    assert phone.context.new_cdp_session(phone).send("Page.getAppManifest")["errors"] == []
    expect(phone.locator(".shoes")).to_have_text(["4", "1"])
    source = (ROOT / "siding/rulebooks/lagedi.toml").read_text().replace('"2021.1"', '"2027.1"')
    remote.adopt_rulebook(source.replace("to_axles = 24, shoes = 4", "to_axles = 24, shoes = 6"))
    expect(phone.locator(".shoes")).to_have_text(["6", "1"])
    expect(phone.locator("footer")).to_contain_text("rulebook 2027.1")

    release = tmp_path / "release"
    for part in ("siding", "crossings", "operations", "templates"):
        shutil.copytree(ROOT / part, release / part)
    demo.program = [sys.executable, shutil.copy(ROOT / "manage.py", release)]
    with (release / "operations/static/phone/app.js").open("a") as script:
        script.write("document.body.dataset.release = 'next';")
    demo.stop()
    demo.start()
    phone.reload()
    expect(phone.locator("body")).to_have_attribute("data-release", "next")
    demo.stop()
    phone.reload()
    expect(phone.locator("body")).to_have_attribute("data-release", "next")
    expect(phone.locator(".shoes")).to_have_text(["6", "1"])


@pytest.mark.long
def test_the_shunters_first_load_is_at_most_100_kb(demo, browser, remote):
    remote.come_in(group("8-gate", SIX), group("9-buffer", TWELVE))
    phone = open_page(browser, demo.url, **PHONE)
    loaded = {}
    phone.context.on("requestfinished", lambda request: loaded.setdefault(request.url, request))
    installed(sign_in(phone, demo.accounts["shunter"]))
    phone.goto(f"/movements/{remote.movement['id']}/")
    phone.goto("/phone/")
    cookies = {each["name"]: each["value"] for each in phone.context.cookies()}
    urls = {url for url in loaded if "/events/" not in url} | {f"{demo.url}/sw.js"}
    sizes = {url: len(requests.get(url, cookies=cookies, stream=True).raw.read()) for url in urls}
    assert any(url.endswith("/work.js") for url in sizes)
    print(f"first load: {sum(sizes.values())} bytes")
    assert sum(sizes.values()) <= 100_000, sizes
