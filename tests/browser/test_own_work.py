from pathlib import Path

import pytest
from playwright.sync_api import expect

from siding.rules.loading import load_rulebook
from tests.browser.test_story import take_turn
from tests.pages import inspect, press
from tests.railway import SIX

LAGEDI = Path(__file__).parents[2] / "siding" / "rulebooks" / "lagedi.toml"
TWO = SIX[:2]
TICK = "With our own locomotive or tractor, inside only"


@pytest.mark.long
def test_the_owner_moves_wagons_from_the_request_to_the_close(people, remote):
    owner, master = people["owner"], people["station_master"]
    remote.stock("8-buffer", TWO, buffer=[23], crossing=[24])
    owner.goto("/sidings/lagedi/request/")
    expect(owner.get_by_label(TICK)).to_have_count(0)
    source = LAGEDI.read_text().replace(f'version = "{load_rulebook("lagedi").version}"', 'version = "own"')
    remote.adopt_rulebook(source.replace("[working]\n", "[working]\nown_locomotive = true\n"))
    owner.reload()
    for number in TWO:
        owner.locator(f"[name='fate.{number}']").select_option("8-gate")
    owner.get_by_label(TICK).check()
    expect(owner.locator("#preview")).to_contain_text("It fits")
    inspect(owner, "own-request")
    press(owner, "Send the request")
    for check in owner.locator("[name=checks]").all():
        check.check()
    owner.get_by_label("Not strong").check()
    press(owner, "Declare the siding ready")
    inspect(owner, "own-start")
    master.goto("/")
    expect(master.locator("a.visit")).to_contain_text("There is nothing to grant")
    press(owner, "Start the work", "Coupled")
    expect(master.locator("a.visit")).to_contain_text("The owner's locomotive is at work")
    inspect(master, "own-board")
    press(take_turn(master), "Stop the movement")
    expect(owner.locator(".alarm")).to_be_visible()
    press(owner, "We stand still inside the border")
    press(master, "Resume the movement")
    owner.goto("/movements/1/end_work/")
    inspect(owner, "own-end-irregular")
    owner.goto("/movements/1/")
    press(owner, "Brakes tested", "Shoes are off", "Shoes are on", "Uncoupled")
    inspect(owner, "own-end")
    press(owner, "The work has ended", "Securing checked: close")
    expect(owner.locator("#state")).to_have_text("Closed")
    assert remote.standing() == {"8-gate": TWO}
    owner.goto("/movements/1/record/")
    expect(owner.locator(".facts").first).to_contain_text("Work ended")
    inspect(owner, "own-record")
