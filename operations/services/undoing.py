"""Taking back a wrong entry with a new one. That never makes or revives a permission."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from operations.models import Permission, State, Undoable
from operations.models.states import CLEARED, OPEN
from operations.movement import conditions, hindsight
from operations.movement.blocking import note_position
from operations.movement.faults import alarm_for_new, standing_faults
from operations.movement.visit import Visit
from operations.services.action import DecisionBody, action
from operations.services.consist import follow_consist
from operations.services.replanning import replan
from operations.services.review import CREW, INVOLVED, raise_stop, take_back
from operations.services.traces import named, parts_before, parts_of, put_back, put_back_loads
from siding.accounts.models import Role
from siding.caveats import caveat
from siding.journal.models import Entry
from siding.rules.findings import Finding, Forbidden, Refused
from siding.rules.text import Text, from_stored, sentences
from siding.rules.wagons import Wagon
from siding.web.bodies import Body, Whole

MAKERS = (Role.SHUNTER, Role.STATION_MASTER, Role.OWNER, Role.CARRIER, Role.DRIVER)
# The details by which the journal is searched for a wagon or a shoe.
NAMING = ("wagons", "shoes", "struck", "shoes_moved", "missing_shoes")
NOTHING_TO_UNDO = Finding("not_needed", "", Text("There is no work that can be taken back."))


def _not_the_maker(visit: Visit) -> Iterator[Finding]:
    last, scene = visit.last_undoable, visit.scene
    if not last:
        yield NOTHING_TO_UNDO
    elif Role.STATION_MASTER not in scene.roles and not (scene.user and last.entry.user_id == scene.user.pk):
        text = Text(
            "Only %(name)s, who made the last entry, or the station master can take it back.",
            name=last.entry.user_name,
        )
        yield Finding("not_its_maker", "", text)


class UndoFields(Body):
    entry = Whole(required=False, help_text="The id of the journal entry that is meant")


class UndoBody(DecisionBody, UndoFields):
    pass


@action(Text("Undo"), MAKERS, OPEN, _not_the_maker, body=UndoBody, offline=True)
def undo(visit: Visit, *, entry: int | None = None) -> None:
    """`entry` is the id of the journal entry that the caller means to take back."""
    Forbidden.raise_for(finding for finding in visit.obstacles if finding.code == "not_its_maker")
    visit.require()
    if not (last := visit.last_undoable) or entry not in (None, last.entry_id):
        text = Text("That is no longer the last piece of work. Look again, then decide.")
        raise Refused(Finding("stale_version", "", text, field="entry"))
    if last.entry.user_id != getattr(visit.scene.user, "pk", None):
        visit.scene.role = Role.STATION_MASTER
    last.delete()
    del visit.last_undoable  # It is read again.
    visit.conditions_changed()
    if last.entry.action == "cross_border":
        _undo_crossing(visit, last)
    elif last.entry.action == "end_work":
        _undo_end(visit, last.entry)
    else:
        _undo_work(visit, last)


def _taken_back(entry: Entry) -> Text:
    return Text("Taken back as a wrong entry: %(what)s", what=from_stored(entry.summary))


def _about(entry: Entry) -> dict[str, Any]:
    naming = {name: entry.details[name] for name in NAMING if name in entry.details}
    return {"undoes": entry.pk, "event": entry.action, **naming}


def _undo_crossing(visit: Visit, work: Undoable) -> None:
    """The record can no longer say on which side the consist is, so the crew must."""
    movement, crossing = visit.movement, work.entry
    visit.end_permission(Permission.Outcome.WITHDRAWN)
    visit.cover_draw_backs(None)
    if visit.state == State.LEFT:
        visit.save_ground(visit.ground_before_leaving)
        put_back_loads(visit, {name: before for name, (before, _) in work.changes.items()})
        visit.shift(movement.undo_crossing)
        movement.outgoing, movement.outgoing_shoes = [], []
    else:
        ground = visit.ground
        visit.shift(movement.undo_crossing)
        visit.change_request(visit.order, ground.consist)
        if not _is_as_declared(visit, work):
            movement.ready_until = None
        movement.paused_in, movement.paused_at = "", None
        movement.last_seen_in, movement.behind_works = "", []
        outside = ground.with_shoes_lost(ground.shoes_under(ground.consist))
        visit.change_ground(replace(outside, consist=(), worked_in="", just_coupled=(), astray_in=""))
    replan(visit)
    cause = sentences(_taken_back(crossing), Text("The crew must say where it stands."))
    raise_stop(visit, "undo", cause, draw_backs=True, **_about(crossing))


def _undo_end(visit: Visit, ending: Entry) -> None:
    """Everybody has been told that nothing moves, and the end may have passed a stop."""
    visit.shift(visit.movement.undo_end)
    replan(visit)
    raise_stop(visit, "undo", _taken_back(ending), **_about(ending))


def _is_as_declared(visit: Visit, entering: Undoable) -> bool:
    """Whether readiness and consent still hold: for this request, this consist, and with no pause."""
    crossed = named({name: after for name, (_, after) in entering.changes.items()}, "wagon")
    given_up = (
        hindsight.entries(visit).filter(pk__gt=entering.entry_id, action__in=["amend", "pause"]).exists()
    )
    same_consist = {*visit.arriving} == {*map(Wagon.from_stored, crossed.values())}
    return bool(entering.entry.details["permission"]) and same_consist and not given_up


def _undo_work(visit: Visit, work: Undoable) -> None:
    scene, entry, movement = visit.scene, work.entry, visit.movement
    faults, before = standing_faults(scene), visit.ground.consist
    earlier, since = parts_before(visit, work, parts_of(visit))
    put_back(visit, earlier)
    if movement.last_seen_in and "position" in work.changes:
        note_position(visit, movement.last_seen_in, is_certain=False)
    summary = _taken_back(entry)
    overtaken = sorted(int(name.removeprefix("shoe:")) for name in since if name.startswith("shoe:"))
    if overtaken:
        stands = Text(
            "There is a later word on %(shoes)s, and that stands.", shoes=visit.rulebook.shoe_marks(overtaken)
        )
        caveat(Finding("later_word_stands", "", stands))
        summary = sentences(summary, stands)
    tell = INVOLVED if entry.action == "report_consist" else [Role.STATION_MASTER, *CREW]
    details = _about(entry) | {"overtaken": overtaken}
    follow_consist(visit, before, "undo", summary, tell=tell, details=details)
    alarm_for_new(scene, faults)
    if visit.state in CLEARED and visit.permission and (lost := list(conditions.brakes_untested(visit))):
        take_back(visit, "permission_lost", lost[0].text)
