"""The request page in a browser."""

import pytest
from playwright.sync_api import expect

from tests.pages import PHONE, inspect, press
from tests.railway import NEW, SIX, group, numbers
from tests.siding.rules.wagon_lists import offices


def choose(page, name, raw):
    page.locator("[name='file.1']").set_input_files({"name": name, "mimeType": "text/csv", "buffer": raw})


@pytest.mark.long
def test_a_file_a_letter_and_a_long_list(people):
    owner = people["owner"]
    preview, reading = owner.locator("#preview"), owner.locator("#reading-1")
    owner.goto("/sidings/lagedi/request/")
    choose(owner, "scan.pdf", b"%PDF")
    expect(preview).to_contain_text("scan.pdf is not a table")
    owner.get_by_role("button", name="Remove the file").click()
    expect(preview).not_to_contain_text("scan.pdf")
    choose(owner, "vagunid.csv", offices.ESTONIAN.encode("cp1257"))
    expect(reading).to_contain_text("Koorma kaal (t) → load, t")
    expect(preview).to_contain_text("It fits")
    inspect(owner, "request-file")

    # The file is now text, and a correction to it counts.
    typed = owner.locator("[name=list]").first
    typed.fill(typed.input_value().replace(";23,0;", ";24,0;"))
    expect(preview).to_contain_text("Group 1, line 6, column E “Taara (t)”: The total is 46,5")
    typed.fill(offices.ESTONIAN)
    press(owner, "Send the request")

    owner.set_viewport_size(PHONE["viewport"])
    owner.emulate_media(color_scheme="dark")
    owner.goto("/sidings/lagedi/request/")
    typed.fill("Tere!\nHomme tulevad 6012 3452 ja 60234564.\nMari")
    expect(reading).to_contain_text("offer: 13.92")
    expect(preview).to_contain_text("The axle count is missing")
    inspect(owner, "request-letter")
    owner.get_by_label("Use the figures offered").check()
    owner.get_by_label("Gross, t").first.fill("24")
    expect(reading).to_contain_text("2 wagons read: 8 axles, 27.84 m, 48 t.")
    expect(preview).to_contain_text("It fits")

    typed.fill("\n".join(f"{number} 4 13,92 80" for number in numbers(5000000, 150)))
    expect(preview).to_contain_text("The consist is 2088 m long")
    expect(reading.locator("tbody tr")).to_have_count(150)


@pytest.mark.long
def test_choosing_an_earlier_movement_shows_its_wagons_and_a_collection_asks_for_masses(people, remote):
    remote.stock("8-gate", SIX[:1], {"gross_t": 24}, gate=[1], crossing=[2])
    remote.request(group("9-gate", NEW[:1]))
    owner = people["owner"]
    preview, mass = owner.locator("#preview"), owner.get_by_label(f"Gross, t: {SIX[0]}")
    owner.goto("/sidings/lagedi/request/")
    expect(mass).to_be_hidden()
    expect(owner.locator("#confirm-masses")).to_be_hidden()
    owner.get_by_role("button", name="Collect the whole group").click()
    expect(preview).to_contain_text(f"not confirmed the mass of: {SIX[0]} (24 t)")
    mass.fill("91,5")
    expect(preview).to_contain_text("91.5")
    owner.locator("[name=after]").select_option("1")
    expect(owner.locator("#standing")).to_contain_text(NEW[0])
    expect(owner.get_by_role("button", name="All stay")).to_have_count(2)
    expect(mass).to_have_value("91,5")
    inspect(owner, "request-after")
    press(owner, "Send the request")
    expect(owner.locator("main")).to_contain_text(f"The masses are recorded: {SIX[0]}.")


@pytest.mark.long
def test_only_the_latest_check_counts_and_one_that_fails_hides_the_plan(people):
    owner, held = people["owner"], []
    preview, notice = owner.locator("#preview"), owner.locator("#not-checked")
    # Before the page loads, so that its first check cannot slip past while the route is being set up.
    owner.route("**/request/", lambda r: held.append(r) if r.request.method == "POST" else r.continue_())
    owner.goto("/sidings/lagedi/request/")
    typed = owner.locator("[name=list]").first

    def asked(text):
        held.clear()
        with owner.expect_request("**/request/"):
            typed.fill(text)
        while not held:
            owner.wait_for_timeout(20)
        return held[0]

    asked(f"{SIX[0]} 5 14 80")
    with owner.expect_event("requestfailed"):
        newer = asked(f"{SIX[0]} 4 14 80")
    expect(notice).to_be_hidden()
    newer.continue_()
    expect(preview).to_contain_text("It fits")
    expect(typed).to_be_focused()

    for failure in ({"status": 413}, {"status": 302, "headers": {"Location": "/sign-in/"}}):
        asked(f"{SIX[0]} 4 14 81").fulfill(**failure)
        expect(notice).to_be_visible()
        expect(preview).to_be_hidden()
        asked(f"{SIX[0]} 4 14 82").continue_()
        expect(preview).to_be_visible()

    owner.clock.install()
    asked(f"{SIX[0]} 4 14 83")
    owner.clock.fast_forward(30_000)
    expect(notice).to_be_visible()
