"""One value at a time is spoilt in requests that are otherwise good, so that it gets as deep as it can."""

import base64
import copy
import json
import os
import random
import re
import subprocess
import sys
from html.parser import HTMLParser
from urllib.parse import quote, urlsplit

import pytest
from django.utils import timezone

from operations.models import Movement
from operations.records.filters import JournalQuery
from operations.services import late
from tests.access.awkward import DEPTH, SEED, TEXTS, VALUES
from tests.access.table import API, DESIGN, PAGES, TABLE
from tests.access.world import STRAY
from tests.railway import NORM_OF_SIX, SIX, TWELVE, group, numbers
from tests.servers import postgresql

pytestmark = pytest.mark.long


@pytest.fixture
def pick():
    chance = random.Random(SEED)
    return lambda values, count: chance.sample(values, min(len(values), count * DEPTH))


def faults(world, requests):
    found = []
    for who, method, path, data in requests:
        answer = world.ask(who, method, path, data)
        is_page = answer.get("Content-Type", "").startswith("text/html")
        if answer.status_code >= 500:
            wrong = repr(answer.exc_info and answer.exc_info[1])
        elif is_page and b"<x-typed" in answer.body:
            wrong = "markup"
        elif path.startswith("/api/") and answer.status_code >= 400 and b'"findings"' not in answer.body:
            wrong = "no findings"
        else:
            continue
        found.append(re.sub(r"(.)\1{20,}", r"\1…", f"{method} {path} {data!a}: {wrong}")[-600:])
    return "\n".join(found)


class Forms(HTMLParser):
    """Each form of a page as each of its buttons would send it, with something in every field."""

    FILLING = {"number": "3", "email": "a@example.org", "datetime-local": "2026-06-15T11:59"}

    def __init__(self, path, html):
        super().__init__()
        self.path, self.sent, self.form = path, [], None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form":
            self.form, self.fields, self.buttons = given, {}, []
        elif not self.form:
            return
        elif tag == "button":
            self.buttons.append({given["name"]: given.get("value", "")} if "name" in given else {})
        elif tag == "option" and given.get("value"):
            self.fields[self.last] = given["value"]
        elif tag in ("input", "select", "textarea") and "name" in given and given.get("type") != "file":
            self.last = given["name"]
            self.fields[self.last] = given.get("value") or self.FILLING.get(given.get("type"), "3")

    def handle_endtag(self, tag):
        if tag == "form":
            self.fields.pop("csrfmiddlewaretoken", None)
            path = urlsplit(self.form.get("action", "")).path or self.path
            method = self.form.get("method", "get").upper()
            self.sent += [(method, path, self.fields | button) for button in self.buttons]
            self.form = None


def forms_of(world):
    paths = [(route, world.path(route)) for route in PAGES]
    recording = "movements/<int:id>/record_late/"
    paths += [(recording, f"{world.path(recording)}?event={event}") for event in late.recordable()]
    strays = "sidings/<slug:siding_id>/strays/"
    paths.append((strays, f"{world.path(strays)}?place=track:9"))
    forms = {}
    for route, path in paths:
        for who in dict.fromkeys(use.first for _, use in PAGES[route]):
            answer = world.ask(who, "GET", path)
            for method, action, fields in Forms(urlsplit(path).path, answer.body.decode()).sent:
                kind = action, *fields, *(fields.get(name) for name in ("do", "action", "event"))
                forms.setdefault(kind, (who, method, action, fields))
    return [form for form in forms.values() if form[2] != "/sign-out/"]


def test_no_form_fails_on_any_value(world, pick):
    forms = forms_of(world)
    assert len(forms) > 60
    requests = [
        (who, method, path, fields | {name: text})
        for who, method, path, fields in forms
        for name in pick(sorted(fields.keys() - {"key"}), 3)
        for text in pick(TEXTS, 1)
    ]
    assert not faults(world, requests)


def test_no_route_fails_on_any_id(world, pick):
    requests = [
        (use.first, method, world.path(route, **{name: quote(text)}), use.sent)
        for route, uses in TABLE.items()
        for method, use in uses[-1:]
        for name in re.findall(r":(\w+)>", route)
        for text in [str(2**63), *pick(TEXTS[1:], 1)]
    ]
    assert not faults(world, requests)


def test_no_list_or_report_fails_on_any_query(world, pick):
    cursors = [base64.b64encode(f"{part}={quote(text)}".encode()).decode() for part in "po" for text in TEXTS]
    asked = {
        "journal/ api/v1/journal/ api/v1/journal.csv": dict.fromkeys(JournalQuery().fields, ""),
        "sidings/lagedi/report/ api/v1/sidings/lagedi/report/": {"month": ""},
        "crossing-design/ api/v1/crossing-design/": DESIGN,
        "api/v1/sidings/lagedi/sections/8-gate/norm/": {"axles": 24, "loaded": "true"},
        "inbox/ crossings/ sidings/lagedi/shoes/log/": {"page": 1},
        "api/v1/events/": {"last_event_id": 1},
        "api/v1/notifications/": {"unread": "true", "format": "json"},
        "sidings/lagedi/rulebook/": {"version": 1},
        "sidings/lagedi/request/": {"after": world.movement, "like": ""},
        "sidings/lagedi/strays/": {"place": "track:9"},
        "api/v1/reference/": {"lang": "en", "script": ""},
    }
    requests = [
        ("owner", "GET", f"/{path}", query | {name: text})
        for paths, query in asked.items()
        for path in paths.split()
        for name in query
        for text in pick(TEXTS, 3)
    ]
    for listed in ("movements", "journal", "notifications", "crossings", "warnings"):
        requests += [("owner", "GET", f"/api/v1/{listed}/", {"cursor": each}) for each in pick(cursors, 10)]
    assert not faults(world, requests)


def good_bodies(world):
    now, later = timezone.now().isoformat(), "2026-06-16T12:00:00Z"
    placing = {"section": "8-gate", "wagons": SIX, "shoes": NORM_OF_SIX, "under": {"gate": SIX[0]}}
    one = group("8-gate", numbers(7000000, 1), cargo="Logs", tare_t=22, heavy=False)
    order = {
        "deliver": [one],
        "collect": [TWELVE[-1], STRAY],
        "expected_at": later,
        "note": "",
        "locomotive": "1",
    }
    terms = {"place": "track:9", "speed_kmh": 3, "starts_at": now, "ends_at": later, "conditions": "Ice"}
    seen = [{"number": SIX[0], "axles": 8}, one["wagons"][0] | {"section": "8-gate"}]
    load = {
        "number": TWELVE[0],
        "gross_t": 30,
        "loaded": True,
        "heavy": True,
        "out_of_gauge": False,
        "tare_t": 22,
    }
    crossed = Movement.objects.get(pk=world.movement)
    act, keep = "movements/<int:id>/actions", "sidings/<slug:siding>/actions"
    return {
        "movements/": {"siding": "lagedi", "after": world.movements[1], **order},
        f"{act}/amend/": {"steps": [{"action": "uncouple", "section": "8-gate", "wagons": SIX}]},
        f"{act}/secure/": placing,
        f"{act}/record_late/": {"event": "secure", "reason": "Paper", "happened_at": now, **placing},
        f"{act}/record_offline/": {"event": "secure", "key": "1", "seen": 1, "happened_at": now, **placing},
        f"{act}/report_consist/": {"wagons": seen},
        f"{act}/undo/": {"version": crossed.version, "entry": crossed.undoables.latest("id").entry_id},
        f"{act}/stop/": {"reason": "Ice"},
        f"{act}/sign_warnings/": {"warnings": [1], "way": "radio", "driver": "A"},
        f"{keep}/add_shoes/": {"section": "9-buffer", "wagons": TWELVE, "shoes": {"buffer": [10]}},
        f"{keep}/report_shoes/": {"shoes": [11], "status": "missing"},
        f"{keep}/return_shoes/": {"shoes": [25]},
        f"{keep}/check_stock/": {"in_box": [1]},
        f"{keep}/report_loading/": {"wagons": [load]},
        f"{keep}/report_strays/": {"place": "gate:entrance", "wagons": one["wagons"], "shoes": [12]},
        f"{keep}/report_mended/": {"items": ["points"]},
        "works/<int:id>/actions/end/": {"confirmed_by": "A"},
        "sidings/<slug:siding>/wagon-lists/": {"text": SIX[0]},
        "warnings/": {"siding": "lagedi", **terms},
        "posts/<str:id>/set_phone/": {"phone": "+3720000000"},
    }


def spots(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value))[:1]:
            yield from spots(value[key], (*path, key))


def spoilt(body, spot, value):
    if not spot:
        return value
    changed = copy.copy(body)
    changed[spot[0]] = spoilt(body[spot[0]], spot[1:], value)
    return changed


def test_no_command_fails_on_any_value_anywhere_in_its_body(world, pick):
    requests = []
    for route, body in good_bodies(world).items():
        who, path = dict(API[route])["POST"].first, world.path(f"api/v1/{route}")
        good = world.ask(who, "POST", path, body)
        assert good.status_code < 300, (route, good.body)
        for spot in spots(body):
            requests += [(who, "POST", path, json.dumps(spoilt(body, spot, v))) for v in pick(VALUES, 2)]
    assert not faults(world, requests)


@pytest.mark.long
@pytest.mark.deep
def test_postgresql_with_its_stricter_types_takes_the_same():
    with postgresql() as server:
        files = [__file__, __file__.replace("bad_input", "sign_in")]
        command = [sys.executable, "-m", "pytest", *files, "-q", "--tb=short", "-k", "not postgresql"]
        run = subprocess.run(command, env=os.environ | {"TEST_DATABASE_URL": server.url}, capture_output=True)
    assert run.returncode == 0, run.stdout.decode()
