"""The poller: it holds the leases, passes orders to the watchers, and stores what they read."""

import asyncio
import logging
import time
from collections import defaultdict
from datetime import datetime, timedelta
from threading import Event, Thread
from uuid import uuid4

from django.db import connection, transaction
from django.db.models import Q
from django.utils import timezone

from crossings.background import BackgroundLoop
from crossings.controllers import WITHOUT_EQUIPMENT, link_to
from crossings.derivation import Sample, is_at_rest
from crossings.models import Crossing, Reset, Status
from crossings.models.reset import UNFINISHED
from crossings.models.status import LEASE
from crossings.poller.watcher import PULSE_WITHIN_S, Pulse, Watcher
from crossings.services import pulses
from crossings.services.readings import Observation
from crossings.signals import reading_changed
from crossings.unsaved_readings import IN_THIS_PROCESS

logger = logging.getLogger(__name__)

VOUCH_AFTER = timedelta(seconds=0.5)
# A short break shows as unknown at once, but wakes nobody.
ALARM_AFTER = timedelta(seconds=5)
LOOK_S, ROUND_S = 0.05, 0.5


class Poller:
    def __init__(self) -> None:
        self.id, self.stopping = uuid4().hex, Event()
        self.watchers: dict[str, Watcher] = {}
        self._settings: dict[str, object] = {}
        self._vouched: dict[str, datetime] = {}
        self._in_charge_of = 0
        self._background = BackgroundLoop("crossing-io")

    def start(self) -> None:
        Thread(target=self.run, name="poller", daemon=True).start()

    def run(self) -> None:
        while not self.stopping.is_set():
            began = time.monotonic()
            try:
                self.round()
            except Exception:  # The database may be away. Meanwhile the readings age into unknown.
                logger.exception("The poller could not store its readings.")
                connection.close()
                self.stopping.wait(1)
            while not self.stopping.wait(LOOK_S) and time.monotonic() < began + ROUND_S:
                if self._has_news():
                    break
        self.close()

    def close(self) -> None:
        for watcher in self.watchers.values():
            watcher.stopped = True
        self._background.stop()
        Status.objects.filter(poller=self.id).update(poller="")

    def round(self) -> None:
        """One transaction for all crossings, and then the word to the sidings."""
        crossings = self._take_charge()
        if not crossings:
            return
        samples = {each.pk: self.watchers[each.pk].next_sample() for each in crossings}
        reports = {each.pk: list(self.watchers[each.pk].reports) for each in crossings}
        eventful, began = self._eventful(crossings, samples), time.monotonic()
        with transaction.atomic():
            # It waits for no crossing, so it cannot deadlock with a writer that holds one and wants another.
            free = Crossing.objects.select_for_update(no_key=True, skip_locked=True)
            locked = list(free.filter(pk__in=eventful).order_by("id"))
            for busy in eventful - {each.pk for each in locked}:
                del samples[busy]  # Neither stored nor vouched for: the next round tries again.
            mine = self._renew_leases()
            pulsing = [
                each
                for each in locked
                if each.pk in mine and self._store(each, samples[each.pk], reports[each.pk])
            ]
            self._vouch(samples)
        for crossing_id in mine & samples.keys():
            self.watchers[crossing_id].stored(samples[crossing_id], reports[crossing_id])
            self.watchers[crossing_id].in_charge_until = began + LEASE.total_seconds() - 1
        for crossing in pulsing:
            self.watchers[crossing.pk].pulses.append(Pulse(crossing.status.contacts, began + PULSE_WITHIN_S))
        for siding_id in {each.siding_id for each in locked if each.siding_id}:
            reading_changed.send_robust(Crossing, siding_id=siding_id)

    def _has_news(self) -> bool:
        old = timezone.now() - VOUCH_AFTER
        return any(
            watcher.changes
            or watcher.reports
            or (
                watcher.latest
                and self._vouched.get(name, old) < min(old, watcher.latest.at - VOUCH_AFTER / 2)
            )
            for name, watcher in self.watchers.items()
        )

    def _take_charge(self) -> list[Crossing]:
        free = Status.unleased() | Status.objects.filter(poller="")
        found = self._watchable(Q(status__in=free) | Q(status__poller=self.id))
        if unclaimed := [each.pk for each in found if each.status.poller != self.id]:
            free.filter(pk__in=unclaimed).update(poller=self.id, leased_until=timezone.now() + LEASE)
            found = self._watchable(Q(status__poller=self.id))
        mine = {each.pk: each for each in found}
        for crossing_id in self.watchers.keys() - mine.keys():
            self._drop(crossing_id)
        for crossing in mine.values():
            self._give_orders(crossing)
        if len(self.watchers) != self._in_charge_of:
            self._in_charge_of = len(self.watchers)
            logger.info("Crossings in this poller's charge: %s.", self._in_charge_of)
        return [each for each in mine.values() if each.pk in self.watchers]

    def _watchable(self, leased: Q) -> list[Crossing]:
        found = Crossing.objects.filter(leased, retired=False).exclude(controller__in=WITHOUT_EQUIPMENT)
        return [each for each in found.select_related("status") if self._can_watch(each)]

    def _can_watch(self, crossing: Crossing) -> bool:
        if self._settings.get(crossing.pk) == _settings_of(crossing):
            return True
        self._drop(crossing.pk)
        return link_to(crossing) is not None

    def _give_orders(self, crossing: Crossing) -> None:
        if crossing.pk not in self.watchers and (link := link_to(crossing)):
            self.watchers[crossing.pk] = Watcher(crossing.pk, link)
            self._settings[crossing.pk] = _settings_of(crossing)
            IN_THIS_PROCESS[self.id, crossing.pk] = self.watchers[crossing.pk].steady
            asyncio.run_coroutine_threadsafe(self.watchers[crossing.pk].run(), self._background.loop)
        if crossing.pk in self.watchers and crossing.has_output("close_request"):
            self.watchers[crossing.pk].close_request = bool(crossing.held_since)

    def _drop(self, crossing_id: str) -> None:
        if watcher := self.watchers.get(crossing_id):
            # A new rulebook can retire a crossing at the very moment that its movement releases it.
            released = Crossing.objects.filter(pk=crossing_id, held_since=None, status__poller=self.id)
            watcher.gives_road_back = watcher.close_request is not None and released.exists()
            watcher.stopped = True
            del self.watchers[crossing_id], self._settings[crossing_id]

    def _eventful(self, crossings: list[Crossing], samples: dict[str, Sample | None]) -> set[str]:
        """Found without a lock, so that a quiet crossing costs no more than its share of one update."""
        by_id, now = {each.pk: each for each in crossings}, timezone.now()
        found = {name for name, watcher in self.watchers.items() if watcher.reports}
        for each in crossings:
            sample = samples[each.pk]
            if not is_at_rest(each.status, sample, now) and self._observe(each, sample, now).is_news:
                found.add(each.pk)
        for reset in Reset.objects.filter(stage__in=UNFINISHED, crossing__in=list(by_id)):
            reset.crossing = by_id[reset.crossing_id]
            if pulses.is_due(reset, now):
                found.add(reset.crossing_id)
        return found

    def _observe(self, crossing: Crossing, sample: Sample | None, now: datetime) -> Observation:
        read_at = sample.at if sample else crossing.status.read_at
        tried_s = time.monotonic() - self.watchers[crossing.pk].started
        silent = tried_s > ALARM_AFTER.total_seconds() and (not read_at or now - read_at > ALARM_AFTER)
        return Observation(crossing, sample, now, silence="no_reading" if silent else "")

    def _renew_leases(self) -> set[str]:
        mine = Status.objects.filter(poller=self.id, pk__in=list(self.watchers))
        if mine.update(leased_until=timezone.now() + LEASE) == len(self.watchers):
            return set(self.watchers)
        return set(mine.values_list("pk", flat=True))

    def _store(self, crossing: Crossing, sample: Sample | None, reports: list[pulses.Report]) -> bool:
        now = timezone.now()
        self._observe(crossing, sample, now).store()
        for report in reports:
            pulses.take_report(crossing, report, now)
        return pulses.follow_resets(crossing, now, can_send=True)

    def _vouch(self, samples: dict[str, Sample | None]) -> None:
        """The heartbeat. Readings of the same tenth of a second are all dated by the oldest of them."""
        batches: dict[int, dict[str, datetime]] = defaultdict(dict)
        for crossing_id, sample in samples.items():
            if sample:
                # The wait for the lock may have been long.
                at = self.watchers[crossing_id].steady.last_seen(sample.contacts, sample.at)
                batches[int(at.timestamp() * 10)][crossing_id] = at
        for batch in batches.values():
            Status.objects.filter(poller=self.id, pk__in=list(batch)).update(read_at=min(batch.values()))
            self._vouched |= batch


def _settings_of(crossing: Crossing) -> object:
    return crossing.controller, crossing.source, crossing.simulator_port
