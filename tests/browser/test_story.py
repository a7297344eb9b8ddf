import pytest
from playwright.sync_api import expect

from tests.pages import inspect, press
from tests.railway import numbers

GATE, BUFFER, NEW = numbers(6012340, 6), numbers(6023450, 12), numbers(5734560, 6)


def take_turn(page):
    page.goto("/")
    with page.expect_navigation():
        page.locator("a.visit").first.click()
    return page


def fill_request(page, deliver=(), collect=()):
    page.goto("/sidings/lagedi/request/")
    for nth, (section, wagons) in enumerate(deliver):
        page.locator("[name=section]").nth(nth).select_option(section)
        page.locator("[name=list]").nth(nth).fill("\n".join(f"{n[:4]} {n[4:]} 4 13,92 80" for n in wagons))
    for number in collect:
        page.locator(f"[name='fate.{number}']").select_option(label="Collect")


def come_in(people, look=lambda page, name: None):
    owner = take_turn(people["owner"])
    look(owner, "readiness")
    for check in owner.locator("[name=checks]").all():
        check.check()
    owner.get_by_label("Not strong").check()
    press(owner, "Declare the siding ready")
    press(take_turn(people["yard_dispatcher"]), "Give consent")
    master = take_turn(people["station_master"])
    look(master, "grant")
    press(master, "Grant permission")
    expect(master.locator(".permission")).to_contain_text("You may cross the border into Lagedi siding")
    look(master, "permission")
    return take_turn(people["shunter"])


def go_out(people):
    press(people["shunter"], "Ask to leave")
    press(take_turn(people["station_master"]), "Grant permission")
    press(people["shunter"], "Read back", "The border is crossed")  # The page has updated itself.
    press(take_turn(people["owner"]), "Securing checked: close")
    expect(people["owner"].locator("#state")).to_have_text("Closed")


@pytest.mark.long
def test_a_delivery_a_part_collection_and_a_swap(people):
    owner = people["owner"]
    fill_request(owner, [("8-gate", GATE), ("9-buffer", BUFFER)])
    for shown in (
        "250.56",
        "1440",
        "It fits",
        "gate side 5, crossing side 1",
        "crossing side 1, buffer side 2",
    ):
        expect(owner.locator("#preview")).to_contain_text(shown)
    inspect(owner, "request")
    press(owner, "Send the request")
    shunter = come_in(people, inspect)
    press(shunter, "Brakes tested", "Read back", "The border is crossed")
    expect(shunter.locator(".task legend")).to_have_text(["5 gate side", "1 crossing side"])
    inspect(shunter, "secure")
    shunter.locator(".pick summary").last.click()
    shunter.locator("[name='shoes.crossing'][value='6']").uncheck()
    shunter.locator("[name='shoes.crossing'][value='25']").check()
    press(shunter, "Shoes are on")
    expect(shunter.locator(".task")).to_contain_text("Crossing side: PS 25")
    press(shunter, "Uncoupled", "Shoes are on", "Uncoupled")
    go_out(people)

    fill_request(people["carrier"], collect=BUFFER[-4:])
    press(people["carrier"], "Send the request")
    press(come_in(people), "Read back", "The border is crossed", "Coupled", "Brakes tested")
    press(shunter, "Shoes are on", "Shoes are off", "Uncoupled")
    go_out(people)

    fill_request(owner, [("8-gate", NEW)], GATE)
    press(owner, "Send the request")
    press(come_in(people), "Brakes tested", "Read back", "The border is crossed", "Stop the movement")
    inspect(shunter, "stop")
    press(shunter, "We stand still inside the border", "The cause of my stop is gone")
    press(take_turn(people["station_master"]), "Resume the movement")
    leave, fetch = ("Shoes are on", "Uncoupled"), ("Coupled", "Brakes tested", "Shoes are off")
    press(shunter, *leave, *fetch, *fetch, *leave)
    go_out(people)

    people["carrier"].goto("/movements/3/")
    expect(people["carrier"].locator("#state")).to_have_text("Closed")
    inspect(people["carrier"], "closed")
    owner.goto("/")
    for shown in ("8-gate: 6 wagons", "9-buffer: 8 wagons"):
        expect(owner.locator("main")).to_contain_text(shown)


def test_a_wrong_request_names_its_line_and_keeps_what_was_typed(people):
    owner = people["owner"]
    owner.goto("/sidings/lagedi/request/")
    owner.locator("[name=list]").first.fill("6012 3452 5 13,92 0")
    press(owner, "Send the request")
    expect(owner.locator("#preview")).to_contain_text("Group 1, line 1, axles")
    expect(owner.locator("#preview")).to_contain_text("Group 1, line 1, mass")
    expect(owner.locator("[name=list]").first).to_have_value("6012 3452 5 13,92 0")
