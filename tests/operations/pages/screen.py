"""A movement's page in a browser without JavaScript."""

import re
from html import unescape
from html.parser import HTMLParser

from django.test import Client

from siding.accounts.models import User


def words(html):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", html)).split())


class Fields(HTMLParser):
    """What a form would send as it is drawn."""

    def __init__(self, html):
        super().__init__()
        self.sent, self.select = {}, None
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.last = attrs = dict(attrs)
        is_tick = attrs.get("type") in ("checkbox", "radio")
        if tag == "input" and (not is_tick or "checked" in attrs):
            self.sent.setdefault(attrs["name"], []).append(attrs.get("value", "on" if is_tick else ""))
        self.select = attrs["name"] if tag == "select" else self.select

    def handle_data(self, data):
        if self.lasttag == "option" and "selected" in self.last and data.strip():
            self.sent[self.select] = [self.last.get("value", data)]


class Screen:
    def __init__(self, railway, role, page=""):
        self.railway, self.client = railway, Client()
        self.client.force_login(User.objects.get(username=role))
        self._show(self.client.get(f"/movements/{railway.movement['id']}/{page}"))

    def _show(self, answer):
        self.status, self.html = answer.status_code, answer.text.partition("<main>")[2]
        self.words = words(self.html)
        # Without the history, and the reasons under actions that are barred.
        self.now = words(re.sub(r'<section id="others".*?</section>|id="past".*', "", self.html, flags=re.S))

    def part(self, name):
        found = re.search(rf'<section id="{name}".*?</section>', self.html, re.S)
        return words(found[0]) if found else ""

    def form(self, button):
        """The form that has this button, and the button's own attributes."""
        for form in re.findall(r"<form.*?</form>", self.html, re.S):
            for attrs, label in re.findall(r"<button([^>]*)>(.*?)</button>", form, re.S):
                if words(label).lstrip("⇅ ") == button or f'aria-label="{button}"' in attrs:
                    return form, attrs
        raise AssertionError(f"no button “{button}” in: {self.words}")

    def press(self, *buttons, **typed):
        for button in buttons:
            form, attrs = self.form(button)
            assert "disabled" not in attrs, self.now
            sent = Fields(form).sent | dict(re.findall(r'name="(\w+)" value="(\w+)"', attrs)) | typed
            self._show(self.client.post(re.search(r'action="([^"]*)"', form)[1], sent, follow=True))
        self.railway.reload()
        return self
