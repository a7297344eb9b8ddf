"""A page's form as a browser without JavaScript would send it."""

import re
from html import unescape
from html.parser import HTMLParser

from siding.accounts.models import User


class _Forms(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.forms, self.open = [], None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form":
            self.forms.append({})
        elif tag in ("select", "textarea"):
            self.open = self.forms[-1].setdefault(given["name"], [])
            self.open.append(None if tag == "select" else "")
        elif tag == "option" and (self.open[-1] is None or "selected" in given):
            self.open[-1] = given["value"]
        elif tag == "input" and "name" in given and given.get("type") != "file":
            is_tick = given.get("type") in ("checkbox", "radio")
            if not is_tick or "checked" in given:
                self.forms[-1].setdefault(given["name"], []).append(given.get("value", "on" * is_tick))

    def handle_data(self, data):
        if self.open and self.lasttag == "textarea":
            self.open[-1] += data.removeprefix("\n")

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self.open = None


def fields_of(answer, having):
    """Of the first form that has this field, untouched."""
    return next(form for form in _Forms(answer.text).forms if having in form)


def signed_in(client, role):
    client.force_login(User.objects.get(username=role))
    return client


def errors_beside(answer):
    """For each link in the page's summary: the id of the field that it leads to, and the error there."""
    ids = re.findall(r' id="([^"]*)"', answer.text)
    assert len(ids) == len(set(ids)), sorted(each for each in ids if ids.count(each) > 1)
    summary = re.search(r'<div id="refusal".*?</div>', answer.text, re.S)[0]
    linked = [each for each in re.findall(r'href="#([^"]*)"', summary) if each in ids]
    beside = dict(re.findall(r'id="([^"]*)_error">(.*?)</p>', answer.text))
    assert sorted(beside) == sorted({*linked})
    return {each: unescape(beside[each]) for each in linked}
