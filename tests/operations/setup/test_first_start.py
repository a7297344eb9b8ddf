"""docs/first-start.md, followed step by step in a real browser."""

import re

import pytest
from playwright.sync_api import expect

from siding.rules.loading import rulebook_source
from tests.pages import PHONE, inspect, open_page, press
from tests.railway import numbers
from tests.servers import Harutee

PASSWORD = "quiet siding at dawn"
WITHOUT_CROSSING = re.sub(r"\[\[crossings]]\n(.+\n)+", "", rulebook_source("sawmill"))
QUARRY = WITHOUT_CROSSING.replace('"sawmill"', '"quarry"').replace("Example Sawmill", "Quarry")
STANDING, COMING = numbers(6012340, 2), numbers(5734560, 3)


def printed_link(server):
    return server.process.stdout.readline().split()[-1]


def follow(page, *names):
    for name in names:
        with page.expect_navigation():
            page.get_by_role("link", name=name).first.click()
    return page


def fill(page, **by_name):
    for name, value in by_name.items():
        page.locator(f"[name='{name}']").first.fill(value)


def listed(wagons):
    return "\n".join(f"{number} 4 13,92 80" for number in wagons)


def add_the_siding(admin, folder):
    (file := folder / "quarry.toml").write_text(QUARRY.replace("count = 12", "count = 0"), "utf-8-sig")
    follow(admin, "Add a siding").get_by_label("Rulebook file").set_input_files(file)
    press(admin, "Add the siding")
    expect(admin.locator("main .finding")).to_contain_text("shoes.count")
    inspect(admin, "new-siding")
    fill(admin, source=admin.locator("[name=source]").input_value().replace("count = 0", "count = 12"))
    press(admin, "Add the siding")


def invite(admin, role, newcomer):
    follow(admin, f"Invite: {role}")
    fill(admin, first_name=f"Our {role.lower()}", username=role.split()[0].lower())
    press(admin, "Make the invitation")
    newcomer.goto(admin.get_by_label("Link").input_value())
    if role == "Owner":
        inspect(admin, "invitation")
        inspect(newcomer, "choose-password")
    fill(newcomer, new_password1=PASSWORD, new_password2=PASSWORD)
    press(newcomer, "Save and sign in")
    follow(admin, "Back to the checklist")
    return newcomer


def enter_the_stock(owner):
    follow(owner, "Inbox", "enter the wagons and shoes", "State what stands in ramp")
    fill(owner, wagons=listed(STANDING))
    owner.get_by_label("Shoe numbers, station side").fill("SM 1")
    owner.get_by_label("Shoe numbers, river side").fill("2")
    inspect(owner, "section-stock")
    press(owner, "This is what stands here")
    expect(owner.locator("main")).to_contain_text("2 wagons, 8 axles, 27.84 m")
    inspect(owner, "stock")


def take_turn(page):
    page.goto("/")
    with page.expect_navigation():
        page.locator("a.visit").first.click()
    return page


def revise_the_rulebook(owner, master):
    owner.goto("/sidings/quarry/rulebook/")
    inspect(owner, "rulebook")
    revised = QUARRY.replace('version = "1"', 'version = "2"').replace("Sound the horn", "Whistle")
    revised = revised.replace("32, shoes = 1", "32, shoes = 2", 1).replace("= 800", "= 900")
    fill(follow(owner, "Propose a new version"), source=revised)
    press(owner, "Propose and see what differs")
    follow(master, "Inbox", "Rulebook 2 is proposed")
    expect(master.locator(".weighty")).to_contain_text("2–32 axles")
    inspect(master, "revision")
    press(master, "Approve")
    expect(master.locator("#state")).to_contain_text("waiting for the siding")


@pytest.mark.long
def test_a_new_user_gets_from_an_empty_folder_to_a_granted_permission(browser, tmp_path):
    server = Harutee(tmp_path / "data", "serve")
    server.environment["HARUTEE_URL"] = server.url
    with server:
        admin = open_page(browser, server.url, **PHONE)
        admin.goto(printed_link(server))
        inspect(admin, "first-start")
        fill(admin, first_name="Ada", username="ada", password1=PASSWORD, password2=PASSWORD)
        press(admin, "Create the administrator")
        add_the_siding(admin, tmp_path)
        inspect(admin, "checklist")
        owner, master, dispatcher, _ = (
            invite(admin, role, open_page(browser, server.url, **PHONE))
            for role in ("Owner", "Station master", "Yard dispatcher", "Shunter")
        )
        enter_the_stock(owner)
        admin.reload()
        expect(admin.locator("main")).to_contain_text("Ready for a first movement")

        follow(owner, "Harutee", "New request").locator("[name=section]").first.select_option("log-yard")
        fill(owner, list=listed(COMING))
        press(owner, "Send the request")
        for check in owner.locator("[name=checks]").all():
            check.check()
        owner.get_by_label("Not strong").check()
        press(owner, "Declare the siding ready")
        press(take_turn(dispatcher), "Give consent")
        press(take_turn(master), "Grant permission")
        expect(master.locator(".permission")).to_contain_text("You may cross the border into Quarry")

        revise_the_rulebook(owner, master)
        inspect(follow(admin, "People and roles", "Our owner"), "person")
        owner.goto("/account/")
        fill(owner, name="Warehouse")
        press(owner, "Make a token")
        inspect(owner, "account")
