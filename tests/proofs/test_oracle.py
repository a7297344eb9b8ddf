"""Controls: each check of the oracle fails once the product is broken in its way."""

from operations.models import Movement, Permission
from operations.services.catalogue import ACTIONS
from tests.proofs import scenes
from tests.proofs.facts import faults_not_shown
from tests.proofs.open_ways import plans_through_wagons
from tests.proofs.oracle import Oracle
from tests.proofs.tables import Present
from tests.proofs.world import Command

UNDO, NO_WAGONS = ("station_master", "undo"), ("shunter", "report_consist", {"wagons": []})
SECURE = scenes.secure("ramp", [scenes.A], 2)


def found(story, *steps):
    oracle, violations = Oracle.of(story.world), []
    for who, name, *body in steps:
        before = Present()
        story.play((who, name, *body))
        violations += oracle.violations(before, Present(), Command(who, name, story.id, dict(*body)))
        violations += faults_not_shown(story.world, Present())
        violations += plans_through_wagons(story.world, Present())
    return "\n".join(violations)


def after_each(monkeypatch, name, mischief):
    def effect(visit, sound=ACTIONS[name].effect, **body):
        sound(visit, **body)
        mischief()

    monkeypatch.setattr(ACTIONS[name], "effect", effect)


def test_the_sound_product_passes_where_the_controls_fail(scene):
    steps = SECURE, UNDO, NO_WAGONS, scenes.SHOE_LOST

    assert found(scene("on_siding"), *steps) == ""


def test_a_report_that_is_accepted_and_ignored_is_found(scene, monkeypatch):
    monkeypatch.setattr(ACTIONS["report_consist"], "effect", lambda visit, wagons: None)

    assert "Rule 12: report_consist was accepted" in found(scene("on_siding"), NO_WAGONS)


def test_a_plan_that_names_an_absent_wagon_is_found(scene, monkeypatch):
    monkeypatch.setattr("operations.services.consist.replan", lambda *_, **__: False)

    assert "Rule 12: the stored plan names wagons" in found(scene("on_siding"), NO_WAGONS)


def test_stored_steps_that_lead_through_wagons_are_found(scene, monkeypatch):
    story = scene("past_the_loop")
    monkeypatch.setattr("operations.services.review.replan", lambda *_, **__: False)

    assert "Rule 16: the plan" in found(story, scenes.stock("stem", [scenes.B], 2))


def test_a_permission_that_leads_through_wagons_is_found(scene, monkeypatch):
    story = scene("let_out").play(scenes.READ_BACK)
    monkeypatch.setattr("operations.services.review.halt", lambda *_: None)

    assert "Rule 16: a permission to leave" in found(story, scenes.stock("stem", [scenes.B], 2))


def test_a_fault_that_is_not_shown_is_found(scene, monkeypatch):
    monkeypatch.setattr("operations.movement.remarks.open_faults", lambda scene: [])

    assert "Rule 13" in found(scene("on_siding"), scenes.SHOE_LOST)


def test_a_cover_that_runs_out_in_silence_is_found(scene, monkeypatch):
    story = scene("on_siding").play(scenes.DRAW_BACKS, scenes.READ_BACK, scenes.wait(minutes=121))
    monkeypatch.setattr("operations.movement.scene.notify", lambda **_: None)

    assert "Rule 14" in found(story, ("", "sweep"))


def test_an_undo_that_leaves_the_shoes_on_is_found(scene, monkeypatch):
    story = scene("on_siding")
    monkeypatch.setattr("operations.services.undoing.put_back", lambda *_: None)

    assert "Rule 15: secure and its undo changed the shoes" in found(story, SECURE, UNDO)


def test_an_undo_that_revives_a_permission_is_found(scene, monkeypatch):
    story = scene("entry_cleared")
    after_each(monkeypatch, "undo", lambda: Permission.objects.update(outcome=""))

    assert "Rule 15: an undo made or revived a permission" in found(story, scenes.CROSS, UNDO)


def test_an_undo_that_revives_a_cover_is_found(scene, monkeypatch):
    story = scene("on_siding")
    until = story.movement.ready_until
    after_each(
        monkeypatch,
        "undo",
        lambda: Movement.objects.update(draw_backs_permitted=True, draw_backs_until=until),
    )

    assert "Rule 15: an undo made or revived a cover" in found(story, SECURE, UNDO)
