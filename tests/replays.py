"""What fixtures do through `railway` is done once in each process, and after that copied into the database.

A test's own body always runs for real. So does everything on PostgreSQL, and among mutants.
"""

import json
from copy import copy, deepcopy
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial

import pytest
import time_machine
from django.conf import settings
from django.db import connection
from django.utils import timezone

from crossings.models.status import TIME_TO_FIND_A_POLLER, Status
from siding.project.demo import create_accounts
from tests.proofs.mutation.switches import SWITCHES
from tests.proofs.tables import Snapshots
from tests.railway import Railway

SAME_TIME = timedelta(seconds=1)
BODY_HAS_BEGUN = pytest.StashKey()
_casts = {}


@pytest.fixture
def railway(db, client, request):
    return ReplayingRailway(client, request) if _may_replay(request) else Railway(client)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_call(item):
    item.stash[BODY_HAS_BEGUN] = True


def _may_replay(request):
    if connection.vendor != "sqlite" or BODY_HAS_BEGUN in request.node.stash:
        return False
    # In an altered product, the same command on the same rows may do something else.
    is_mutated = "is_on" in vars(SWITCHES)
    is_patched = any(vars(request.getfixturevalue("monkeypatch")).values())
    has_other_settings = settings.SETTINGS_MODULE is None
    return not (is_mutated or is_patched or has_other_settings)


@dataclass
class Step:
    """Something that was done, the rows that it changed, and the steps that have followed it."""

    result: object
    changes: dict
    began: datetime
    ended: datetime
    followed_by: dict = field(default_factory=dict)

    @classmethod
    def taken(cls, do):
        before, began = Snapshots(""), timezone.now()
        return cls(do(), before.save(), began, timezone.now())


def _create_cast():
    minute = timezone.now().replace(second=0, microsecond=0).timestamp()
    start = minute, *map(frozenset, Snapshots("").base.values())
    if start in _casts:
        Snapshots.restore(_casts[start].changes)
    else:
        with time_machine.travel(minute, tick=False):
            _casts[start] = Step.taken(create_accounts)
    Status.objects.update(leased_until=timezone.now() + TIME_TO_FIND_A_POLLER)
    return _casts[start]


class ReplayingRailway(Railway):
    """On the `clock`, it follows the steps of earlier tests until something else writes a row."""

    def __init__(self, client, request):
        cast = _create_cast()
        super().__init__(client, deepcopy(cast.result))
        self._request = request
        self._arrive_at(cast if "clock" in request.fixturenames else None)

    def send(self, *command):
        send = partial(super().send, *command)
        if not self._is_on_known_ground():
            return send()
        step = self._last.followed_by.get(repr(command))
        if step and abs(step.began - timezone.now()) < SAME_TIME:
            Snapshots.restore(step.changes)
            self._request.getfixturevalue("time_machine").shift(max(step.ended - timezone.now(), timedelta()))
        else:
            step = self._last.followed_by[repr(command)] = Step.taken(send)
        self._arrive_at(step)
        answer = copy(step.result)
        answer.json = partial(json.loads, answer.content)  # Django's own gives every caller the same dict.
        return answer

    def _is_on_known_ground(self):
        is_untouched = self._written == connection.connection.total_changes and not self.client.cookies
        return self._last and is_untouched and _may_replay(self._request)

    def _arrive_at(self, step):
        self._last, self._written = step, connection.connection.total_changes
