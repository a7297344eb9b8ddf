"""A move's way round a loop, on the pages and on a phone without signal."""

import pytest
from playwright.sync_api import expect

from tests.browser.test_phone import at_work, tap
from tests.pages import inspect
from tests.railway import NEW, SIX, group
from tests.rulebooks.layouts import source_of
from tests.siding.rules.sidings import LAGEDI

pytestmark = pytest.mark.long

WALL = '[[hazards]]\ntext = "A wall"\ntracks = ["2"]\nat_m = 380\nside = "left"\n'
BY_THE_LOOP = ["Points w1: for track 2", "A wall (380 m from the border)", "Points w2: for track 2"]


@pytest.fixture
def ladder(remote):
    """In Lagedi's place, with wagons on the straight way."""
    source = source_of("ladder", landmarks='[{ id = "s", name = "Signal S", at_m = 3 }]') + WALL
    source = source.replace('id = "ladder"', 'id = "lagedi"').replace("headshunt_m = 100", "headshunt_m = 40")
    station = f'id = "{LAGEDI.station.id}", name = "{LAGEDI.station.name}"'
    remote.adopt_rulebook(source.replace('id = "halt", name = "Halt"', station))
    standing = {"wagons": group("exchange", SIX[:2])["wagons"], "shoes": {"west": [12]}}
    remote.post(
        "owner", "sidings/lagedi/sections/exchange/stock/", {"groups": [standing], "reason": "Counted"}
    )
    return remote


def shows_the_ways(page, steps, name):
    expect(steps).to_contain_text("2 moves")
    for summary in steps.locator("summary").all():
        summary.click()
    expect(steps.locator(".way").first.locator("li")).to_contain_text(BY_THE_LOOP)
    inspect(page, name)


def test_the_way_round_a_loop_is_on_the_pages_and_on_the_phones_card(ladder, people):
    owner = people["owner"]
    ladder.request(group("shed", NEW[:2]), group("quay", NEW[2:4]))
    path = f"/movements/{ladder.movement['id']}/"
    owner.goto(path)
    shows_the_ways(owner, owner.locator("#work > .steps"), "ways-movement")
    owner.goto(f"{path}amend/")
    shows_the_ways(owner, owner.locator(".steps"), "ways-preview")
    owner.set_viewport_size({"width": 360, "height": 740})
    inspect(owner, "ways-preview-narrow")

    ladder.do("owner", "declare_ready", checks=["clear"])
    ladder.do("yard_dispatcher", "consent")
    ladder.cleared()
    people["shunter"].goto(path)
    shows_the_ways(people["shunter"], people["shunter"].locator(".steps").first, "ways-briefing")

    ladder.do("shunter", "cross_border")
    phone = at_work(people, ladder)
    phone.context.set_offline(True)
    phone.goto(f"/phone/#work/{ladder.movement['id']}")
    expect(phone.locator(".task .way li")).to_contain_text(BY_THE_LOOP)
    inspect(phone, "ways-card")
    tap(phone, "Shoes are on")
    expect(phone.locator(".task .way")).to_have_count(0)
    tap(phone, "Uncoupled")
    expect(phone.locator(".task .way")).to_contain_text("draws back over the border, 7.84 m")
    expect(phone.locator(".task .way li")).to_contain_text(["Points w4: for track 3", "Signal S", "track 4"])
    inspect(phone, "ways-card-draw-back")

    phone.goto(f"/phone/#work/{ladder.movement['id']}/consist/{NEW[3]}")
    phone.get_by_text("Correct its figures").click()
    phone.get_by_label("UN number").fill("105")
    phone.get_by_role("button", name="Keep these figures").click()
    expect(phone.locator(".finding")).to_contain_text("A UN number has four digits")
    inspect(phone, "un-number")
    phone.get_by_label("UN number").fill("UN 1017; 1005")
    phone.get_by_role("button", name="Keep these figures").click()
    expect(phone.locator(".wagons")).to_contain_text("UN 1005, 1017")
