"""What the hand-over of a post lists beside its open calls."""

from collections.abc import Iterator

from django.urls import reverse

from operations.pages.desk import Desk
from operations.services.track import warnings, works
from siding.accounts.models import User
from siding.labels import as_text
from siding.rules.text import Text, sentences


def open_items(user: User) -> Iterator[tuple[Text, str]]:
    desk = Desk(user)
    for visit in desk.visits:
        text = Text("movement %(id)s: %(state)s.", id=visit.movement.pk, state=as_text(visit.state_label))
        if visit.permission:
            text = sentences(text, Text("Permission %(number)s is in force.", number=visit.permission.number))
        if visit.stop:
            text = sentences(text, Text("STOP. %(cause)s", cause=visit.stop))
        yield visit.scene.about(text), reverse("movement", args=[visit.movement.pk])
    for warning in desk.warnings:
        text = Text("Warning. %(words)s", words=warnings.words(warning))
        yield desk.scene(warning.siding).about(text), warnings.path(warning)
    for each in desk.works:
        yield desk.scene(each.siding).about(Text("Works: %(place)s.", place=each.where)), works.path(each)
    for alarm in desk.alarms:
        text = Text("%(crossing)s: %(cause)s", crossing=alarm.crossing.words, cause=alarm)
        yield text, reverse("crossing", args=[alarm.crossing_id])
