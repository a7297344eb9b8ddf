"""What people write stays text. Mail headers are in notifications/test_channels.py."""

import io
import json

import pytest
from django.utils.html import escape
from openpyxl import load_workbook

from tests.access.table import PAGES
from tests.access.world import ADMINISTRATOR, MARKUP
from tests.operations.records.files import csv_rows

READERS = ["owner", "station_master", "shunter", "train_dispatcher", ADMINISTRATOR]


def strings(value):
    if isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from strings(inner)
    elif isinstance(value, str):
        yield value


@pytest.mark.long
def test_no_page_takes_a_persons_text_for_markup(world):
    showing = 0
    for route, uses in PAGES.items():
        for who in [who for who in READERS if who in dict(uses).get("GET", uses[0][1]).may][:2]:
            answer = world.ask(who, "GET", world.path(route), {"person": MARKUP, "next": MARKUP})
            assert "default-src 'self'" in answer["Content-Security-Policy"]
            if answer["Content-Type"].startswith("text/html"):
                assert b"<x-typed" not in answer.body, (who, route)
                showing += b"&lt;x-typed&gt;&amp;amp;" in answer.body
    assert showing > 100


def test_the_pictures_in_the_phones_data_hold_names_as_text(world):
    data = json.loads(world.ask("shunter", "GET", "/phone/data/").body)
    pictures = "".join(each for each in strings(data) if "<svg" in each)
    assert "<x-typed" not in pictures and escape(MARKUP) in pictures


def test_no_export_holds_a_formula(world):
    for name in ("journal", "sidings/lagedi/wagons", "sidings/lagedi/report"):
        book = load_workbook(io.BytesIO(world.ask("auditor", "GET", f"/api/v1/{name}.xlsx").body))
        cells = [cell for sheet in book for row in sheet for cell in row]
        assert not [cell.value for cell in cells if cell.data_type == "f"]
        rows = csv_rows(world.ask("auditor", "GET", f"/api/v1/{name}.csv").body)
        assert not [text for row in rows for text in row if text.startswith("=")]
        assert "report" in name or MARKUP in [cell.value for cell in cells]
