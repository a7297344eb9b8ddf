"""What is known is said: in the answer, in the journal, and before a request is sent."""

import pytest
from django.utils import timezone

from operations.models import Gust
from operations.movement import remarks
from operations.movement.scene import Scene
from operations.services.requests import plan_for
from siding.caveats import gathering_caveats
from siding.journal.models import Entry
from siding.rules.findings import Invalid
from siding.rules.order import Order
from tests.operations.audit.histories import PAUSED, UNDO, consist, loading, new, strays
from tests.proofs.scenes import (
    ASK_TO_LEAVE,
    SHOE_LOST,
    WIND,
    A,
    B,
    C,
    D,
    create,
    phone,
    secure,
    stock,
    works,
)

CORRECTION = "carrier", "amend", {"deliver": [{"section": "ramp", "wagons": [new(A, axles=8)]}]}
NOTE = "carrier", "amend", {"note": "Soon"}


def codes(findings):
    return {each.code for each in findings}


def caveats(story, *steps):
    with gathering_caveats() as gathered:
        story.play(*steps)
    return codes(gathered)


def last(action):
    return str(Entry.objects.filter(action=action).latest("id"))


def preview(story, visit=None, **order):
    whole = {**Order().to_stored(), **order}
    return codes(plan_for(Scene(story.world.siding), Order.from_stored(whole), visit).findings)


def deliver(section, *wagons):
    return [{"section": section, "wagons": list(wagons)}]


def test_a_slipped_figure_is_doubted_wherever_it_is_reported(scene):
    story = scene("on_siding")
    assert (
        caveats(story, consist(new(A, length_m=1)))
        == caveats(story, loading(B, gross_t=700))
        == {"unusual_wagon"}
    )


def test_readiness_says_what_it_did_not_take(scene, settings):
    settings.WEATHER_URL = "http://127.0.0.1:1/"
    story = scene("automatic").play(create())
    Gust.objects.create(siding=story.world.siding, station="Hill", speed_ms=30, observed_at=timezone.now())
    ready = "owner", "declare_ready", {"strong_wind": False, "attendant": "A. Flag"}
    assert caveats(story, ready) == {"wind_measured", "attendant_not_taken"}


def test_a_preview_has_the_doubts_of_a_request(scene):
    story = scene("requested")
    found = preview(story, deliver=deliver("ramp", new(A, length_m=5)), move=deliver("shed", B))
    assert found == {"unusual_wagon", "asked_for_twice", "already_there"}
    with pytest.raises(Invalid, match="twice"):
        preview(story, collect=[B, B])


def test_so_it_has_on_the_siding(scene):
    story = scene("on_siding")
    found = preview(story, story.visit, deliver=deliver("ramp", new(A, length_m=5)), move=deliver("shed", B))
    assert found == {"unusual_wagon", "already_there"}


def test_an_amendment_and_a_request_to_leave_say_that_too_much_is_attached(scene):
    scene("on_siding").play(consist(A, new(C), new(D)), CORRECTION, ASK_TO_LEAVE)
    assert "Do not move" in last("amend") and "Do not move" in last("request_exit")


def test_an_amendment_says_what_bars_the_plan(scene):
    scene("on_siding").play(works("ramp"), NOTE)
    assert "Works block the way" in last("amend")


def test_a_pause_is_among_the_remarks(scene):
    story = scene("standing").play(*PAUSED)
    assert "paused" in codes(remarks.remarks(story.visit))


def test_wind_names_what_it_would_lack_and_then_what_it_lacks(scene):
    story = scene("standing").play(("owner", "report_shoes", {"shoes": [2, 3, 4], "status": "missing"}))
    assert codes(remarks.siding_remarks(Scene(story.world.siding))) == {"box_short_for_wind"}
    story.play(WIND)
    assert "needs 2 shoes" in last("wind_started")


def test_shoes_that_are_taken_back_from_standing_wagons_raise_an_alarm(scene):
    story = scene("on_siding").play(SHOE_LOST, secure("shed", [B], 2))
    before = Entry.objects.filter(action="standing_alarm").count()
    story.play(UNDO)
    assert Entry.objects.filter(action="standing_alarm").count() == before + 1


def test_so_do_wagons_that_a_stray_has_left_without_shoes(scene):
    scene("empty").play(stock("shed", [B, C], 1), strays(C))
    assert B in last("standing_alarm")


def test_an_entry_that_does_not_fit_is_journalled_with_all_that_it_said(scene):
    scene("on_siding").play(phone(secure("back", [D], 4), timezone.now()))
    assert f"(back, {D}, 4)" in last("record_offline")
