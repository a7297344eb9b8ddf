"""Entries that a shunter's phone made without signal. Each lands in the journal, whatever it says."""

from datetime import datetime
from typing import Any

from django.db import transaction

from operations import past
from operations.models import State
from operations.models.states import DEPARTED, ENDED
from operations.services.action import action
from operations.services.late import GROUND_WORK, enter_ground_work, require_entered
from operations.services.shoes import check_ground_values
from operations.visit import FROM_A_PHONE, Visit
from siding.accounts.models import Role
from siding.journal.models import Entry
from siding.rules.findings import Invalid, Refused
from siding.rules.text import Text, from_stored, sentences


@action(Text("Send an entry made offline"), [Role.SHUNTER], list(State))
def record_offline(
    visit: Visit, /, *, event: str, key: str, happened_at: datetime, seen: int | None = None, **body: Any
) -> None:
    """`seen` is the last journal entry that the phone knew of."""
    scene = visit.scene
    visit.obstacles = []  # It has happened, whatever the phone saw.
    if past.entries(visit).filter(user=scene.user, details__phone__key=key).exists():
        return
    if event != "test_brakes" and visit.state not in ENDED:
        require_entered(visit)  # The phone keeps the entry, and sends it again once the crossing is recorded.
    scene.in_hindsight, scene.happened_at = True, min(happened_at, scene.now)
    visit.phone_entry = {"key": key, "time": happened_at.isoformat()}
    if event != "test_brakes" and (twin := _recorded_meanwhile(visit, event, body, seen)):
        _compare(visit, twin, event, body)
        return
    if visit.state in DEPARTED and event != "test_brakes":
        scene.late_reason = Text("from a phone that was offline, after the consist had left")
    try:
        with transaction.atomic():
            check_ground_values(visit.rulebook, body)
            if event != "test_brakes":
                require_entered(visit)
            enter_ground_work(visit, event, body)
    except (Invalid, Refused) as no:
        scene.late_reason = FROM_A_PHONE
        unchanged = Visit(scene, scene.movement(visit.movement.pk))
        unchanged.phone_entry, visit.obstacles = visit.phone_entry, []
        _does_not_fit(unchanged, event, body, sentences(*(finding.text for finding in no.findings)))


def _recorded_meanwhile(visit: Visit, event: str, body: dict[str, Any], seen: int | None) -> Entry | None:
    """The same piece of work, entered from the radio while the phone had no signal."""
    since = {"at__gte": visit.scene.happened_at} if seen is None else {"id__gt": seen}
    confirmed, named = past.confirmed(visit), "shoes" if event == "remove_shoes" else "wagons"
    for entry in past.entries(visit).filter(action=event, **since).exclude(details__has_key="phone"):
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
    text = Text(
        "The phone reports “%(work)s” (%(particulars)s), which does not fit the record. %(why)s "
        "The owner must check on the ground and correct the record.",
        work=GROUND_WORK[event].label,
        particulars=[
            *filter(None, [body.get("section")]),
            *body.get("wagons", []),
            *visit.rulebook.shoe_marks(shoes),
        ],
        why=why,
    )
    visit.record("record_offline", text, event=event, **body, **details)
