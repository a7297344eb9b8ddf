import re
import subprocess

import pytest
from playwright.sync_api import expect

from siding.accounts.models import User
from tests.crossings.watch import CLOSED, OPEN
from tests.forms import errors_beside
from tests.pages import PHONE, fits, inspect, open_page, press, sign_in
from tests.servers import HARUTEE


@pytest.fixture
def page_of(client):
    def signed_in(role):
        client.force_login(User.objects.get(username=role))
        return client

    return signed_in


def test_a_reset_is_asked_for_confirmed_and_sent_on_the_page(watch, page_of):
    watch.reads(CLOSED)
    for role, button, form in (
        ("palupera_master", "Ask for a reset", {"action": "request", "reason": "<b>Stuck</b>"}),
        (
            "mechanic",
            "Confirm that the track is clear",
            {"action": "confirm", "number": 1, "track_clear": "on"},
        ),
        ("palupera_master", "Send the reset and open the road", {"action": "send", "number": 1}),
    ):
        assert f"{button}</button>" in page_of(role).get("/crossings/puka/").text
        assert page_of(role).post("/crossings/puka/", form).status_code == 302
    watch.reads(CLOSED)
    watch.reads(OPEN)

    shown = page_of("mechanic").get("/crossings/puka/").text
    assert "The road opened" in shown and "&lt;b&gt;Stuck" in shown


def test_a_refused_form_says_why_and_keeps_what_was_typed(watch, page_of):
    answer = page_of("mechanic").post("/crossings/puka/", {"action": "record", "reason": "Trolley"})

    assert answer.status_code == 400
    assert "Say where the reset was made" in answer.text and 'value="Trolley"' in answer.text
    assert list(errors_beside(answer)) == ["record_made_at"]


def test_a_refused_confirmation_leaves_the_track_to_be_confirmed_anew(watch, page_of):
    watch.reads(CLOSED)
    for form in ({"action": "request"}, {"action": "cancel", "number": 1}, {"action": "request"}):
        assert (
            page_of("palupera_master").post("/crossings/puka/", form | {"reason": "Stuck"}).status_code == 302
        )

    answer = page_of("mechanic").post(
        "/crossings/puka/", {"action": "confirm", "number": 1, "track_clear": "on"}
    )

    assert answer.status_code == 409 and 'name="track_clear"' in answer.text
    assert not re.search('name="track_clear"[^>]* checked', answer.text)


@pytest.mark.parametrize(
    "form", [{}, {"action": "send", "number": "²"}, {"action": "simulate", "number": 99}]
)
def test_a_mangled_form_is_no_server_error(watch, page_of, form):
    assert page_of("train_dispatcher").post("/crossings/puka/", form).status_code == 404


def test_a_crossing_outside_ones_roles_does_not_exist(watch, page_of):
    assert page_of("station_master").get("/crossings/puka/").status_code == 404
    assert "Attended by a person" in page_of("station_master").get("/crossings/lagedi-road/").text


def test_the_sheet_names_a_wrong_value(watch, page_of):
    answer = page_of("owner").get("/crossing-design/?length_m=abc&barriers=2")

    assert answer.status_code == 400
    assert "“abc” is not a number" in answer.text and 'value="abc"' in answer.text
    assert "“abc” is not a number" in errors_beside(answer)["id_length_m"]


@pytest.mark.long
def test_the_page_follows_the_crossing_keeps_what_is_typed_and_does_not_stay_fresh(demo, people, remote):
    def mechanic(path, **body):
        answer = remote.client.post(f"/api/v1/crossings/puka/{path}/", body, "", remote.headers("mechanic"))
        assert answer.ok, answer.text

    desk = people["train_dispatcher"]
    desk.goto("/crossings/puka/")
    state, reason = desk.locator(".crossing-state:visible"), desk.get_by_label("Why is a reset needed?")
    mechanic("simulate", happening="welded_contact")
    reason.fill("Weld")
    mechanic("simulate", happening="mend")
    expect(state).to_have_text("Open to the road")
    expect(reason).to_be_hidden()
    mechanic("simulate", happening="welded_contact")
    expect(state).to_have_text("Fault")
    expect(reason).to_have_value("Weld")

    press(desk, "Ask for a reset")
    desk.get_by_role("button", name="Cancel the reset").focus()
    mechanic("resets/1/confirm", track_clear=True)
    expect(desk.get_by_role("button", name="Send the reset and open the road")).not_to_be_focused()

    expect(desk.get_by_text("old at")).to_be_visible()
    demo.stop()
    expect(state).to_have_text("Unknown")
    expect(desk.get_by_text("old at")).to_be_hidden()
    fits(desk, "crossing-no-contact")


@pytest.mark.long
def test_the_demo_shows_a_fault_and_the_calculation_in_a_browser(demo, browser, people):
    desk = people["train_dispatcher"]
    desk.goto("/crossings/puka/")
    press(desk, "Weld the “closed” contact")
    expect(desk.locator("main")).to_contain_text("both open and closed")
    phone = sign_in(open_page(browser, demo.url, **PHONE), demo.accounts["mechanic"])
    phone.goto("/crossings/puka/")
    inspect(phone, "crossing-phone")
    desk.goto("/crossings/")
    expect(desk.get_by_text("Simulated", exact=True)).to_have_count(3)
    inspect(desk, "crossings")

    phone.get_by_role("link", name="Calculation sheet").click()
    expect(phone.locator(".figures")).to_contain_text("13.51 s")
    inspect(phone, "crossing-design-phone")
    phone.emulate_media(media="print")
    expect(phone.get_by_text("Checked by")).to_be_visible()
    expect(phone.get_by_label("Crossing length, m")).to_be_hidden()


@pytest.mark.long
def test_serve_refuses_a_demos_folder(tmp_path):
    (tmp_path / "accounts.json").write_text("{}")
    command = [*HARUTEE, "serve", "--port", "0", "--data", tmp_path]

    refused = subprocess.run(command, capture_output=True, text=True, timeout=60)

    assert (refused.returncode, len(refused.stderr.splitlines())) == (1, 1)
    assert "harutee demo" in refused.stderr
