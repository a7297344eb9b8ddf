"""What release 0.1.0's app left in a shunter's phone, under today's app and server."""

import pytest
from playwright.sync_api import expect

from tests.pages import PHONE, open_page, sign_in
from tests.railway import OverHttp
from tests.releases import phone
from tests.releases.crew import Api, Crew
from tests.releases.installation import A_WEEK_LATER, UPGRADE, Installation, account, kept, unpack
from tests.releases.rows import rows
from tests.servers import eventually

pytestmark = [pytest.mark.long, pytest.mark.sqlite_only]

CONTENTS = kept("phone")
[DATA], QUEUE = (CONTENTS["stores"][name]["values"] for name in ("data", "queue"))
MOVEMENT = QUEUE[0]["movement"]
DELIVERED, SPLIT = (next(e["wagons"] for e in QUEUE if e["event"] == name) for name in ("uncouple", "couple"))


@pytest.fixture
def installation(request, tmp_path):
    return Installation(unpack(tmp_path), getattr(request, "param", UPGRADE))


@pytest.fixture
def server(installation):
    with installation.server() as running:
        yield running


@pytest.fixture
def page(installation, server, browser):
    """Today's app over the old data, without signal. Nobody is signed in, so nothing has refreshed them."""
    page = open_page(browser, server.url, **PHONE)
    page.clock.set_system_time(installation.moment)
    errors = []
    page.on("pageerror", lambda error: errors.append(error.stack))
    phone.fill(page, CONTENTS)
    phone.install(page)
    server.stop()
    page.goto(f"/movements/{MOVEMENT}/")
    expect(page.locator("#contact")).to_contain_text("No contact")
    yield page
    assert errors == []


def send_queue(page, server):
    server.start()
    sign_in(page, account("shunter"))
    eventually(lambda: not phone.stored(page)["stores"]["queue"]["values"])
    return Crew(Api(OverHttp(server.url)), MOVEMENT)


def from_the_phone(installation):
    entries = (entry for _, entry in sorted(rows(installation, "journal_entry").items()))
    return [entry for entry in entries if "phone" in entry["details"]]


def standing(siding):
    return {group["section"]: [wagon["number"] for wagon in group["wagons"]] for group in siding["groups"]}


def shoes(siding):
    return {shoe["number"]: (shoe["section"], shoe["side"]) for shoe in siding["shoes"]}


def test_every_screen_opens_on_the_old_data_without_signal(page):
    expect(page.locator(".unsent li")).to_have_count(len(QUEUE))
    for movement in DATA["movements"]:
        page.goto(f"/phone/#work/{movement['id']}")
        expect(page.locator("h1")).to_contain_text(f"Lagedi {movement['siding']}")
        expect(page.locator("h1")).to_contain_text(str(movement["id"]))
        expect(page.locator("main")).not_to_contain_text("undefined")
    page.goto("/phone/#siding/phone")
    expect(page.locator("main")).to_contain_text("A concrete wall")
    page.goto("/phone/#check/phone/8-gate/24")
    expect(page.locator(".shoes")).to_have_text(["5", "1"])
    assert phone.stored(page)["stores"]["queue"]["values"] == QUEUE


def test_todays_app_finishes_the_old_apps_work_and_all_of_it_lands_in_order(installation, server, page):
    expect(page.locator(".task")).to_contain_text(f"Cut between {SPLIT[3]} (stays) and {SPLIT[4]}.")
    phone.tap(page, "Uncoupled")

    crew = send_queue(page, server)

    landed = [(entry["action"], entry["irregular"]) for entry in from_the_phone(installation)]
    assert landed == [*((entry["event"], False) for entry in QUEUE), ("uncouple", False)]
    assert standing(crew.siding()) == {"8-gate": DELIVERED, "9-buffer": SPLIT[:4]}
    assert shoes(crew.siding()) == {
        **dict.fromkeys([3, 4, 5, 6, 7], ("8-gate", "gate")),
        8: ("8-gate", "crossing"),
        9: ("9-buffer", "crossing"),
        2: ("9-buffer", "buffer"),
    }
    assert [wagon["number"] for wagon in crew.until("closed").movement["consist"]] == SPLIT[4:]
    assert installation.verify()["findings"] == []


@pytest.mark.parametrize("installation", [A_WEEK_LATER], ids=["a week later"], indirect=True)
def test_the_old_queue_is_judged_by_the_time_when_it_was_made(installation, server, page):
    crew = send_queue(page, server)

    landed = [(each["details"]["phone"]["key"], each["irregular"]) for each in from_the_phone(installation)]
    assert landed == [(entry["key"], False) for entry in QUEUE]
    assert standing(crew.siding()) == {"8-gate": DELIVERED}
    assert standing(crew.until("closed").siding()) == {"8-gate": DELIVERED, "9-buffer": SPLIT[:4]}
    assert installation.verify()["findings"] == []
