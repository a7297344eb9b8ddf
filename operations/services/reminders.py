"""What the owner is told again and again, until it is done."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta

from django.db import transaction
from django.urls import reverse

from operations.movement.faults import UNSECURED, open_faults
from operations.movement.scene import Scene
from operations.services.track import inspections
from siding.accounts.models import Role
from siding.journal.models import Entry
from siding.models import Siding
from siding.rules.text import Text, sentences


@dataclass(frozen=True)
class Reminder:
    action: str
    what: Callable[[Scene], Text | None]
    every: timedelta
    page: str
    urgent: bool = False
    first_told_by: str = ""

    def due(self, scene: Scene) -> Text | None:
        told = Entry.objects.filter(siding=scene.siding, action__in=[self.action, self.first_told_by])
        text = self.what(scene)
        return text if text and not told.filter(at__gt=scene.now - self.every).exists() else None


def _shoes_lacking(scene: Scene) -> Text | None:
    lacking = [fault.text for fault in open_faults(scene) if fault.code in UNSECURED]
    return sentences(Text("Wagons still lack shoes."), *lacking) if lacking else None


def _other_faults(scene: Scene) -> Text | None:
    others = [fault.text for fault in open_faults(scene) if fault.code not in UNSECURED]
    return sentences(Text("These faults are still open."), *others) if others else None


def _inspection_overdue(scene: Scene) -> Text | None:
    return Text("The inspection of the siding is due.") if inspections.due_at(scene) <= scene.now else None


REMINDERS = (
    Reminder("securing_reminder", _shoes_lacking, timedelta(minutes=30), "shoes", True, "wind_started"),
    Reminder("faults_reminder", _other_faults, timedelta(days=1), "siding", first_told_by="inspect"),
    Reminder("inspection_reminder", _inspection_overdue, timedelta(days=1), "inspections"),
)


def remind_owners() -> None:
    for siding in Siding.objects.one_by_one():
        unlocked = Scene(siding)
        for reminder in (each for each in REMINDERS if each.due(unlocked)):
            with transaction.atomic():
                scene = Scene.locked(siding.pk)
                if text := reminder.due(scene):  # Another worker may have been first.
                    path = reverse(reminder.page, args=[siding.pk])
                    scene.record(reminder.action, text, tell=[Role.OWNER], urgent=reminder.urgent, path=path)
