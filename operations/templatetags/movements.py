from collections.abc import Iterable
from dataclasses import replace

from django import template

from operations.movement.scene import Scene
from operations.services.catalogue import ACTIONS
from operations.services.track.warnings import on_the_way
from siding.journal.models import Entry
from siding.rules.passage import Met, hazard_in_words, passage
from siding.rules.places import place_name
from siding.rules.rulebook import Rulebook
from siding.rules.steps import Rehearsed, Step
from siding.rules.text import Text
from siding.rules.wagons import Wagon, Wagons

register = template.Library()


@register.filter
def place(place_id: str, rulebook: Rulebook) -> str:
    return str(place_name(rulebook, place_id))


@register.filter
def in_words(step: Step, rulebook: Rulebook) -> Text:
    return replace(step, section=place(step.section, rulebook)).text


@register.filter
def way_there(made: Rehearsed, scene: Scene) -> list[Met]:
    return passage(scene.rulebook, made.before, made.step.section, on_the_way(scene.warnings))


register.filter(hazard_in_words)


@register.filter
def button_of(entry: Entry) -> Text:
    return ACTIONS[entry.action].label


@register.filter
def taken_back(entries: Iterable[Entry]) -> set[int]:
    return {entry.details["undoes"] for entry in entries if entry.action == "undo"}


@register.filter
def last_report(entries: list[Entry]) -> Entry | None:
    """Of the consist, unless it was taken back."""
    undone = taken_back(entries)
    reports = (each for each in entries if each.action == "report_consist" and each.pk not in undone)
    return max(reports, key=lambda each: each.pk, default=None)


@register.filter
def wagons_of(report: Entry) -> Wagons:
    return tuple(map(Wagon.from_stored, report.details["figures"]))
