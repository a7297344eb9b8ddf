"""What is entered afterwards leaves the present as safe as if it had been entered in time."""

import pytest
from django.utils import timezone

from crossings.models import Crossing
from operations.audit.checker import broken_rules
from siding.journal.models import Entry
from tests.proofs.scenes import (
    BRAKES,
    COME_IN,
    CROSS,
    RESUME,
    A,
    B,
    C,
    answer,
    couple,
    create,
    late,
    phone,
    remove,
    secure,
    stock,
    uncouple,
    works,
)
from tests.railway import group


def test_works_that_began_after_a_late_crossing_stop_the_consist(scene):
    story, then = scene("consented"), timezone.now()

    story.play(works("gate:gate"), late(CROSS, happened_at=then))

    assert story.visit.stop


def test_a_consist_that_came_unannounced_has_nobodys_word_on_the_derailer(scene):
    story = scene("requested").play(late(CROSS), answer("inside"), ("shunter", "attend_crossing"))
    story.do("shunter", "report_gates", fixed_open=True)

    assert story.refusal(RESUME) == ["derailer_on"]
    assert "representative_absent" in story.refusal(couple(B))


def test_a_consist_that_came_unannounced_holds_the_automatic_crossing(scene):
    scene("automatic").play(create(), late(CROSS))

    assert Crossing.objects.get().held_since


def test_an_old_brake_test_does_not_cover_wagons_added_to_a_group_since(scene):
    story, then = scene("on_siding"), timezone.now()

    story.play(uncouple(B, A, section="shed"), phone(BRAKES, then))

    assert not story.visit.brakes_tested


def test_an_old_brake_test_does_not_cover_a_later_coupling_that_the_phone_has_confirmed(scene):
    story, before = scene("set_down"), timezone.now()
    story.play(couple(A))
    story.play(phone(couple(A), timezone.now()))

    story.play(phone(BRAKES, before, key="2"))

    assert not story.visit.brakes_tested


def test_shoes_added_in_a_waiting_movement_are_news_to_the_one_that_holds_the_siding(scene):
    story = scene("consented")
    seen = story.movement.version

    story.play(create(), secure("shed", [B], 2), "first")

    assert story.refusal(("station_master", "grant", {"version": seen})) == ["stale_version"]


def test_the_checker_counts_the_shoes_that_joining_two_groups_on_another_track_frees(scene):
    two_groups = [
        (group("", [wagon])["wagons"], {"down": shoes}) for wagon, shoes in ((B, [1, 2]), (C, [3, 4]))
    ]
    story = scene("empty").play(("owner", "set_stock", {"section": "shed", "groups": two_groups}))

    story.play(create(group("ramp", [A])), *COME_IN)

    assert list(broken_rules()) == []


def test_the_journal_says_under_which_wagon_each_shoe_lies(scene):
    story = scene("empty").play(stock("shed", [C], 3), create(group("ramp", [A, B])), *COME_IN)
    story.do("shunter", "secure", section="ramp", wagons=[A, B], shoes={"down": [1]}, under={"down": A})

    story.play(uncouple(A))

    assert list(broken_rules()) == []


@pytest.mark.parametrize("step", [couple(B), remove(1), secure("shed", [B], 2)])
def test_a_phones_entry_for_a_consist_that_never_came_is_kept_and_moves_nothing(scene, step):
    story = scene("requested").play(("carrier", "cancel"))
    before = story.visit.scene.ground

    story.play(phone(step, timezone.now()))

    assert story.visit.scene.ground == before
    assert Entry.objects.latest("id").irregular
