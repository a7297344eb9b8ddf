import json

import pytest
from playwright.sync_api import expect

from tests.pages import inspect, press
from tests.servers import eventually
from tests.siding.notifications.conftest import Device

pytestmark = pytest.mark.long

# A real subscription would call the browser maker's push service.
PUSH_SERVICE = """
const pushManager = {getSubscription: async () => null, subscribe: async (options) => {
  if (options.applicationServerKey.length !== 65) throw new Error("not a key");
  return {toJSON: () => (%s)};
}};
Notification.requestPermission = async () => sessionStorage.permission;
Object.defineProperty(navigator.serviceWorker, "ready", {value: Promise.resolve({pushManager})});
navigator.serviceWorker.register = async () => ({pushManager});
"""
WORKER = """async (source) => {
  const on = {}, did = [], waitUntil = () => {};
  new Function("self", source)({
    addEventListener: (name, handler) => on[name] = handler,
    registration: {showNotification: (title, options) => did.push({title, ...options})},
    clients: {openWindow: (url) => did.push(url)},
  });
  const message = {id: "1", title: "Your turn", body: "Grant.", url: "/inbox/1/", call: "movement:1"};
  on.push({waitUntil, data: {json: () => message}});
  on.notificationclick({waitUntil, notification: {close() {}, data: did[0].data}});
  return did;
}"""


def look(page, name):
    inspect(page, name)
    page.set_viewport_size({"width": 360, "height": 740})
    page.emulate_media(color_scheme="dark")
    inspect(page, f"{name}-phone")
    page.set_viewport_size({"width": 1280, "height": 720})
    page.emulate_media(color_scheme="light")


def test_a_station_master_sets_up_channels_and_takes_the_post(people):
    page = people["station_master"]
    page.add_init_script(
        PUSH_SERVICE % json.dumps({"endpoint": "https://push.test/1", "keys": Device().keys})
    )
    page.goto("/channels/")
    page.get_by_role("button", name="Turn on for this device").click()
    expect(page.locator("#add-device")).to_contain_text("Notifications are blocked")
    page.evaluate("sessionStorage.permission = 'granted'")
    page.get_by_label("Name of this device").fill("Desk")
    press(page, "Turn on for this device")
    page.get_by_text("Add an address").click()
    page.get_by_label("Address", exact=True).fill("https://hook.test/harutee")
    press(page, "Add")
    for channel in "email", "push", "webhook":
        with page.expect_navigation():
            page.locator(f"#{channel}").get_by_role("button", name="Send a test").click()
    eventually(lambda: page.goto("/channels/") and page.get_by_text("✓ Sent").count() == 3)
    look(page, "channels")

    page.goto("/demo/mailbox/")
    expect(page.locator("article", has_text="This is a test.")).to_have_count(3)
    look(page, "mailbox")
    page.goto("/inbox/")
    look(page, "inbox")

    page.goto("/duty/")
    press(page, "Take the post")
    page.get_by_label("telephone number").fill("+372 000 0000")
    press(page, "Save the number")
    expect(page.get_by_text("You have been on duty since")).to_be_visible()
    look(page, "duty")
    page.get_by_label("Note for whoever").fill("Points 101 are stiff.")
    press(page, "Go off duty")
    expect(page.get_by_text("Points 101 are stiff.")).to_be_visible()

    shown, opened = page.evaluate(WORKER, page.request.get("/static/notifications/push-worker.js").text())
    assert (shown["title"], shown["tag"], shown["requireInteraction"]) == ("Your turn", "movement:1", True)
    assert opened == "/inbox/1/"
