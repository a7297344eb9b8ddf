"""Other people's pages under our content security policy. Ours are in browser/test_every_page.py."""

import subprocess

import pytest
from playwright.sync_api import expect

from tests.browser.test_every_page import MAKE_ADMINISTRATOR
from tests.pages import fits, open_page, sign_in
from tests.servers import HARUTEE


@pytest.mark.long
def test_the_api_reference_and_the_admin_work_and_an_inline_script_does_not(demo, browser):
    subprocess.run([*HARUTEE, "shell", "-v0", "-c", MAKE_ADMINISTRATOR, "--data", demo.folder], check=True)
    page, faults = open_page(browser, demo.url), []
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("console", lambda said: "Content Security" in said.text and faults.append(said.text))

    page.goto("/api/v1/reference/")
    page.get_by_role("button", name="Authorize", exact=True).click(timeout=90_000)
    by_token = page.locator(".modal-ux form", has_text="tokenAuth")
    by_token.locator("input").fill(f"Token {demo.accounts['owner']['token']}")
    by_token.locator("button.authorize").click()
    page.locator(".modal-ux .close-modal").click()
    fits(page, "api-reference")
    page.locator("#operations-journal-journal_list .opblock-summary-control").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table tbody .response-col_status")).to_have_text("200")

    sign_in(page, {"username": "administrator", "password": "a long password"})
    for path in ("", "accounts/user/", "accounts/user/1/change/", "axes/accessattempt/", "axes/accesslog/"):
        assert page.goto(f"/admin/{path}").ok
    fits(page, "admin")
    assert faults == []

    page.evaluate("document.body.append(Object.assign(document.createElement('script'), {text: 'ran = 1'}))")
    assert page.evaluate("window.ran") is None
