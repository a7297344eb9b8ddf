"""How far a movement has come, as its journal tells it."""

from itertools import pairwise
from typing import Any

from operations.models import State
from operations.movement.visit import Visit
from siding.journal.models import Entry


def setback(visit: Visit, entries: list[Entry]) -> Entry | None:
    """Why the movement last went backwards, until it goes on again."""
    if visit.is_own_work and visit.state != State.REQUESTED:
        return None
    stages = list(visit.turns)
    changes = [(old, new) for old, new in pairwise(entries) if old.state != new.state]
    if changes and visit.state in stages and (old := changes[-1][0].state) in stages:
        return changes[-1][1] if stages.index(visit.state) < stages.index(State(old)) else None
    return None


def checklist(visit: Visit, entries: list[Entry]) -> list[dict[str, Any]]:
    """Each stage, with the entry that last took the movement on from it."""
    turns = {
        s: turn
        for s, turn in visit.turns.items()
        if s != State.READY or visit.needs_consent or visit.is_own_work
    }
    stages = [*turns, State.CLOSED]
    done: dict[State, Entry] = {}
    state = State.REQUESTED
    for entry in entries:
        if entry.state in stages and entry.state != state:
            reached = stages.index(State(entry.state))
            done = {stage: by for stage, by in done.items() if stages.index(stage) < reached}
            if reached > stages.index(state):
                done[stages[reached - 1]] = entry
            state = State(entry.state)
    return [
        {"role": role, "task": task, "entry": done.get(stage), "current": stage == visit.state}
        for stage, (role, task) in turns.items()
    ]
