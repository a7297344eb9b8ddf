"""Entries that a shunter's phone made without signal. Each lands in the journal, whatever it says."""

from datetime import datetime
from typing import Any

from django.db import transaction
from rest_framework import serializers as s

from operations.models import State
from operations.models.states import DEPARTED, ENDED, UNDER_WAY
from operations.movement import hindsight
from operations.movement.visit import FROM_A_PHONE, Visit
from operations.services.action import ACTIONS, ActionBody, action, wrong_state
from operations.services.consist import report_consist
from operations.services.late import enter_ground_work, require_entered
from operations.services.undoing import UndoFields, undo
from siding.accounts.models import Role
from siding.caveats import caveat
from siding.journal.models import Entry
from siding.rules.findings import Finding, Invalid, Refused
from siding.rules.text import Text, from_stored, sentences
from siding.web.bodies import Moment, Whole, read


class OfflineUndoBody(UndoFields):
    undoes = s.CharField(
        max_length=100, required=False, help_text="The key of the phone's entry that is meant"
    )


class OfflineBody(ActionBody):
    """Also takes the fields of the action that `event` names."""

    key = s.CharField(max_length=100, help_text="The entry's own key: sent again, it has no second effect")
    happened_at = Moment()
    seen = Whole(required=False, help_text="The id of the last journal entry that the phone knew of")

    def get_fields(self) -> dict[str, Any]:
        events = [name for name, each in ACTIONS.items() if each.offline]
        return {**super().get_fields(), "event": s.ChoiceField(events)}

    def validate(self, attrs: Any) -> Any:
        body = OfflineUndoBody if attrs["event"] == "undo" else ACTIONS[attrs["event"]].body
        return read(body, self.initial_data) | attrs


def _is_done_inside(event: str) -> bool:
    """Shoes may be added in any state, but a phone has placed them under the consist that it came with."""
    return event == "secure" or State.ENTRY_CLEARED not in ACTIONS[event].states


@action(Text("Send an entry made offline"), [Role.SHUNTER], list(State), body=OfflineBody)
def record_offline(
    visit: Visit, /, *, event: str, key: str, happened_at: datetime, seen: int | None = None, **body: Any
) -> None:
    """`seen` is the last journal entry that the phone knew of."""
    scene = visit.scene
    visit.obstacles = []  # It has happened, whatever the phone saw.
    if scene.already_so(hindsight.entries(visit).filter(user=scene.user, details__phone__key=key).exists()):
        return
    if _is_done_inside(event) and visit.state not in ENDED:
        require_entered(visit)  # The phone keeps the entry, and sends it again once the crossing is recorded.
    scene.in_hindsight, scene.happened_at = True, min(happened_at, scene.now)
    visit.phone_entry = phone = {"key": key, "time": happened_at.isoformat()}
    if event in ("secure", "remove_shoes", *hindsight.STEPS) and (
        twin := _recorded_meanwhile(visit, event, body, seen)
    ):
        _compare(visit, twin, event, body)
        return
    if visit.state in DEPARTED and event != "test_brakes":
        scene.late_reason = Text("from a phone that was offline, after the consist had left")
    try:
        with transaction.atomic():
            _enter(visit, event, body)
    except (Invalid, Refused) as no:
        scene.late_reason, visit.obstacles = FROM_A_PHONE, []
        scene.forget_ground()
        unchanged = Visit(scene, scene.movement(visit.movement.pk))
        unchanged.phone_entry = phone
        _does_not_fit(unchanged, event, body, sentences(*(finding.text for finding in no.findings)))


def _enter(visit: Visit, event: str, body: dict[str, Any]) -> None:
    ACTIONS[event].check_values(visit.rulebook, body)
    if event == "undo":
        undo.effect(visit, entry=_to_undo(visit, **body).pk)
    elif event == "report_consist":
        if visit.state not in (*UNDER_WAY, *DEPARTED):
            raise Refused(wrong_state(visit.state))
        report_consist.effect(visit, **body)
    else:
        if _is_done_inside(event):
            require_entered(visit)
        enter_ground_work(visit, event, body)


def _to_undo(visit: Visit, entry: int | None = None, undoes: str = "") -> Entry:
    """Only the very work that the shunter meant, which is still the last, and is the shunter's own."""
    last = visit.last_undoable.entry if visit.last_undoable else None
    if last and last.user == visit.scene.user and last.action not in hindsight.BOUNDS:
        is_meant = entry in (None, last.pk) and undoes in ("", last.details.get("phone", {}).get("key"))
        if is_meant and last.happened_at <= visit.scene.happened_at:
            return last
    raise Refused(Finding("not_the_last_work", "", Text("The record has other work as the last, or none.")))


def _recorded_meanwhile(visit: Visit, event: str, body: dict[str, Any], seen: int | None) -> Entry | None:
    """The same piece of work, entered from the radio while the phone had no signal."""
    since = {"at__gte": visit.scene.happened_at} if seen is None else {"id__gt": seen}
    confirmed, named = hindsight.confirmed(visit), "shoes" if event == "remove_shoes" else "wagons"
    for entry in (
        hindsight.standing_entries(visit).filter(action=event, **since).exclude(details__has_key="phone")
    ):
        # The radio may have named at once the shoes that the phone has in several entries.
        in_part = "shoes" in body and _placed(body["shoes"]) <= _placed(entry.details["shoes"])
        same = set(entry.details[named]) == set(body[named])
        if body.get("section", "") not in ("", entry.details.get("section")):
            continue
        if (in_part and (same or event == "remove_shoes")) or (same and entry.pk not in confirmed):
            return entry
    return None


def _compare(visit: Visit, twin: Entry, event: str, body: dict[str, Any]) -> None:
    shoes = _placed(body.get("shoes", []))
    if not shoes <= _placed(twin.details.get("shoes", [])):
        visit.scene.late_reason = FROM_A_PHONE
        why = Text("The record has other shoes: %(what)s", what=from_stored(twin.summary))
        _does_not_fit(visit, event, body, why, confirms=twin.pk)
        return
    # The phone knows better when it was done.
    as_recorded = visit.scene.siding.shoes.filter(number__in=[n for _, n in shoes], since=twin.happened_at)
    as_recorded.update(since=min(visit.scene.happened_at, twin.happened_at))
    text = Text("The shunter's phone confirms: %(what)s", what=from_stored(twin.summary))
    visit.record(
        "confirm", text, event=event, confirms=twin.pk, coupling=twin.details.get("coupling", False), **body
    )


def _placed(shoes: dict[str, list[int]] | list[int]) -> set[tuple[str, int]]:
    by_side = shoes if isinstance(shoes, dict) else {"": shoes}
    return {(side, number) for side, numbers in by_side.items() for number in numbers}


def _does_not_fit(visit: Visit, event: str, body: dict[str, Any], why: Text, **details: Any) -> None:
    shoes = [number for _, number in _placed(body.get("shoes", []))]
    if event == "report_consist":
        body = {"wagons": [each["number"] for each in body["wagons"]]}
    text = Text(
        "The phone reports “%(work)s” (%(particulars)s), which does not fit the record. %(why)s "
        "The owner must check on the ground and correct the record.",
        work=ACTIONS[event].label,
        particulars=[
            *filter(None, [body.get("section")]),
            *body.get("wagons", []),
            *visit.rulebook.shoe_marks(shoes),
        ],
        why=why,
    )
    caveat(Finding("does_not_fit", "", text))
    visit.record("record_offline", text, event=event, **body, **details)
