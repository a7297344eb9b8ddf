"""Guards that stand behind another one, so that no ordinary command reaches them."""

from datetime import timedelta

import pytest

from crossings.models import Status
from crossings.unsaved_readings import IN_THIS_PROCESS, Steady
from operations.models import WagonOnSiding
from operations.movement import conditions
from operations.services.catalogue import ACTIONS
from operations.services.sidings import open_siding
from siding.rules.findings import Invalid
from tests.proofs.scenes import COME_IN, A, B, C, create, late, stock, uncouple, works
from tests.proofs.world import HALT
from tests.railway import group


def codes(findings):
    return {finding.code for finding in findings}


def test_the_conditions_of_entry_do_not_rely_on_the_state_alone(scene):
    story = scene("empty").play(create(group("ramp", [A], heavy=True, length_m=5)))

    assert codes(conditions.unmet(story.visit)) >= {"not_ready", "no_consent", "loads_not_agreed"}
    assert "unusual_wagon" in codes(conditions.unworkable_plan(story.visit))


def test_a_deadline_counts_before_any_review_has_run(scene):
    story = scene("entry_granted")

    story.world.clock.move_to(story.visit.permission.expires_at)
    assert codes(conditions.no_live_permission(story.visit)) == {"permission_expired"}
    story.world.clock.move_to(story.movement.ready_until)
    assert codes(conditions.stale_readiness(story.visit)) == {"not_ready"}


def test_the_way_of_a_request_follows_its_wagons(scene):
    story = scene("standing").play(
        create(collect=[B]), stock("shed", [C], 1), stock("ramp", [B], 2), works("ramp")
    )

    assert codes(conditions.works_on_the_way(story.visit)) == {"works_on_the_way"}


def test_an_open_road_is_not_told_as_closing(scene):
    assert conditions.unprotected_crossings(scene("closing").visit)[0].message.startswith("Not protected")


def test_the_service_itself_wants_the_version_of_a_decision(scene):
    story = scene("consented")

    with pytest.raises(Invalid, match="must name the version"):
        ACTIONS["grant"](story.id, story.world.people["station_master"], None)


def test_the_database_keeps_a_wagon_off_two_sidings(scene, monkeypatch):
    story, other = scene("closed"), open_siding(source=HALT.replace('"halt"', '"other"'))
    WagonOnSiding.objects.create(number=A, siding=other, figures={}, section="ramp", group=0, position=0)

    assert story.refusal(late(uncouple(A))) == ["wagon_elsewhere"]
    assert story.refusal(stock("ramp", [A], 1)) == ["wagon_elsewhere", "shoe_not_free"]
    monkeypatch.setattr("operations.setup.stock._wagons_elsewhere", lambda *_: ())
    assert story.refusal(stock("ramp", [A], 2)) == ["wagon_elsewhere"]


def test_the_crew_is_not_offered_shoes_and_wagons_that_are_not_there(scene):
    visit = scene("empty").play(create()).visit

    for name in ("remove_shoes", "couple"):
        assert codes(finding for hint in ACTIONS[name].hints for finding in hint(visit)) == {"not_needed"}


def test_a_permission_to_enter_must_name_the_landmarks_of_the_plan_as_it_is_now(scene):
    story = scene("landmarks").play(create(group("main", [A]), group("loop", [B])), *COME_IN[:3])
    assert codes(conditions.unmet(story.visit)) == set()

    story.movement.permissions.update(covered_to_m=7)

    assert codes(conditions.unmet(story.visit)) == {"draw_back_not_permitted"}


def test_a_reading_that_is_not_stored_yet_counts_only_while_the_lease_runs(scene):
    scene("closed_road")
    status = Status.objects.get()
    steady = IN_THIS_PROCESS[status.poller, status.crossing_id] = Steady()
    unstored = status.read_at + timedelta(seconds=1)
    for at in (status.read_at, unstored):
        steady.note(status.contacts, at, changed=False)

    assert status.last_read_at(status.leased_until - timedelta(microseconds=1)) == unstored
    assert status.last_read_at(status.leased_until) == status.read_at
