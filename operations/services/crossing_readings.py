"""From an automatic crossing's reading to the movement that holds its siding."""

from datetime import datetime
from typing import Any

from celery import shared_task
from django.db import transaction
from django.db.models import Q
from django.dispatch import receiver
from django.utils import timezone

from crossings.controllers import WITHOUT_EQUIPMENT, AutomaticController, Controller, Reading, controller_for
from crossings.models import Crossing
from crossings.signals import reading_changed
from operations.models import Movement, Stop
from operations.models.states import GRANTED, HOLDING, MAY_BE_MOVING
from operations.movement.scene import Scene
from operations.movement.visit import Visit
from operations.services.review import review
from siding.accounts.models import Role
from siding.rules.text import Text


@receiver(reading_changed)
def on_reading_changed(*, siding_id: str, **_: Any) -> None:
    _look_at(siding=siding_id)


@shared_task(name="operations.handoff.watch_crossings")  # Queues and schedules know it by this name.
def watch_crossings() -> None:
    """A reading also changes by growing old, and a dead poller tells nobody."""
    _look_at()


def _look_at(**where: str) -> None:
    """Takes no lock unless something has to be done."""
    held = Crossing.objects.filter(siding__movements__state__in=HOLDING, **where).select_related("status")
    crossings, now = list(held.exclude(controller__in=WITHOUT_EQUIPMENT)), timezone.now()
    for siding_id in {each.siding_id for each in crossings if _needs_following(each, now)}:
        if siding_id:
            follow_readings(siding_id=siding_id)


def _needs_following(crossing: Crossing, now: datetime) -> bool:
    controller = controller_for(crossing)
    reading = controller.read(now=now)
    if _is_news(controller, reading):
        return True
    stopped = Stop.objects.filter(ended_at=None).values("movement")
    relying = Q(state__in=GRANTED) | (Q(state__in=MAY_BE_MOVING, paused_in="") & ~Q(pk__in=stopped))
    return not reading.protected and Movement.objects.filter(relying, siding=crossing.siding_id).exists()


def _is_news(controller: Controller, reading: Reading) -> bool:
    automatic = isinstance(controller, AutomaticController)
    return automatic and reading.closed != controller.crossing.announced_protected


@transaction.atomic
def follow_readings(*, siding_id: str) -> None:
    scene = Scene.locked(siding_id)
    if not (holder := scene.holder()):
        return
    for controller, reading in scene.readings():
        if _is_news(controller, reading):
            _announce(Visit(scene, holder), controller.crossing, reading)
    review(scene)


def _announce(visit: Visit, crossing: Crossing, reading: Reading) -> None:
    crossing.announced_protected = reading.closed
    crossing.save(update_fields=["announced_protected"])
    if not reading.attendant:
        visit.conditions_changed()
    if reading.closed:
        action, tell = "crossing_protected", [Role.STATION_MASTER]
        summary = Text(
            "The equipment confirms that the road is closed at: %(crossing)s.", crossing=crossing.words
        )
    else:
        action, tell = "crossing_unprotected", [Role.STATION_MASTER, Role.OWNER]
        summary = Text("The equipment no longer protects the road at: %(crossing)s.", crossing=crossing.words)
    visit.record(action, summary, tell=tell, crossing=crossing.pk, reading=reading.state)
