"""The checker as a whole: what it lets pass, what it keeps, and how it reports."""

import json
from io import StringIO

import pytest
from django.core.management import call_command
from django.utils import timezone

from operations.audit import lines
from operations.audit.checker import Checker
from tests.operations.audit.histories import forge, found
from tests.proofs.scenes import WIND, A, C, D, create, late, phone, stock, uncouple


def test_what_is_marked_as_irregular_may_break_the_rules(scene):
    scene("requested").play(late(("shunter", "cross_border")), late(uncouple(A)), stock("shed", [C]))

    assert found() == []


def test_a_phones_entry_is_judged_by_the_wind_of_its_time(scene):
    story, then = scene("on_shoes"), timezone.now()
    story.play(WIND, phone(uncouple(A), then))

    assert found() == []


def test_an_ended_movement_is_forgotten_once_no_later_entry_names_it(scene, monkeypatch):
    monkeypatch.setattr(lines, "PAGE", 4)
    scene("closed").play(create(), "first", late(uncouple(A)))
    checker = Checker("halt")

    assert list(checker.findings()) == []
    assert [trip.state for trip in checker.ledger.trips.values()] == ["requested"]


def test_an_entry_that_makes_no_sense_is_named_and_is_no_crash(scene):
    forge(scene("on_siding"), "shunter", "couple", "on_siding", {"section": "shed", "wagons": [D]})

    assert found() == ["entry_unreadable"]


def test_journal_verify_names_the_rule_and_the_entry(scene):
    forge(scene("on_siding"), "shunter", "uncouple", "on_siding", {"section": "ramp", "wagons": [A]})
    printed = StringIO()

    with pytest.raises(SystemExit, match="1"):
        call_command("journal", "verify", "--json", stdout=printed)

    answer = json.loads(printed.getvalue())
    assert not answer["ok"]
    assert "(uncouple): safety rule 5 is broken" in answer["findings"][0]["message"]
