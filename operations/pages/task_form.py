"""What the form of one action shows."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any

from django.template.loader import render_to_string
from django.utils.html import format_html

from operations.models import TrackWarning
from operations.movement import conditions
from operations.movement.visit import Visit
from operations.pages.offers import to_sign
from operations.services.action import Action
from operations.services.guidance import Task
from operations.services.track.warnings import words
from operations.services.wind import fresh_gust
from siding.accounts.models import Role, digest_of
from siding.rules.findings import Finding
from siding.rules.places import place_name
from siding.rules.securing import SideSecuring
from siding.rules.text import Text
from siding.rules.wagons import Wagon, numbers
from siding.web.bodies import Posted
from siding.web.forms import Form

# Ordinarily these take no reason. With one, the button says what it is for.
IRREGULAR = {
    "grant": Text("Grant all the same, as an irregularity"),
    "close": Text("Close all the same, as an irregularity"),
    "end_work": Text("End all the same, as an irregularity"),
    "check_securing": Text("Confirm all the same, as an irregularity"),
}
OVERRULING = {"resume": Text("Overrule the stop and resume"), "grant": Text("Overrule the stop and grant")}
# Like decisions, these are somebody's word on what the page showed.
VOUCHED = ("declare_ready", "agree_loads", "start_work", "close", "check_securing")


def task_form(
    visit: Visit,
    task: Task,
    typed: Posted | None = None,
    findings: Iterable[Finding] = (),
    event: Action[Any] | None = None,
) -> dict[str, Any]:
    """`event` is the action that a late record is of."""
    service, name = task.service, task.service.name
    values = typed if typed is not None else task.body
    fields = Form(values, findings, body=service.body, about=visit, name=name)
    if event:
        fields.fields |= Form(body=event.body, about=visit).fields
    required = {key for key, each in service.body().fields.items() if each.required}
    # A remedy that brings its own answer is one tap, on a button that says what then holds.
    answer = task.mends.label if task.mends and required and required <= task.body.keys() else None
    by_side = shoes if isinstance(shoes := values.get("shoes"), dict) else {}
    every_side = {side.id: side for section in visit.rulebook.sections for side in section.sides}
    sides = task.sides or [SideSecuring(side, (), 0) for side in every_side.values()]
    obstacles, passes = service.obstacles(visit), service.needs_reason(visit)
    warnings = to_sign(visit) if name == "sign_warnings" else []
    exception = _with_a_reason(visit, service, passes=passes)
    takes_reason = "reason" in fields.fields and name not in (*IRREGULAR, "resume")
    return {
        "task": task,
        "name": name,
        "fields": fields,
        "templates": [f"actions/{name}.html", "actions/plain.html"],
        "answered": task.body.items() if answer else (),
        "button": exception or answer or service.label,
        "obstacles": obstacles,
        "is_blocked": bool(obstacles) and not passes,
        "needs_reason": bool(exception),
        "asks_reason": takes_reason,
        "sends_version": service.is_decision or name in ("declare_ready", "agree_loads", "start_work"),
        "is_weighed": (service.is_decision and name != "undo") or name in VOUCHED,
        "has_shortcut": service.is_decision and name != "undo" and not exception,
        "sides": [(each, by_side.get(each.side.id, [])) for each in sides],
        "sections": ["", *visit.rulebook.sections_by_id],
        "wagons": lambda: _wagons(visit),
        "removable": lambda: _removable(visit, task),
        "has_norm": any(each.needed for each in sides),
        "is_secured": not any(each.lacking for each in sides),
        "beyond_the_cut": lambda: _next_attached(visit, task),
        "asks_attendant": lambda: any(check.confirms == "crossings" for check in visit.checks_due),
        "gust": lambda: fresh_gust(visit.scene),
        "loads": lambda: _special_loads(visit),
        "hazards": lambda: [h for h in visit.rulebook.hazards if {*h.tracks} & {*visit.special_load_tracks}],
        "warnings": [(each, words(each)) for each in warnings],
        "to_tick": (_to_tick(visit, each) for each in warnings),
        "ticked": (typed and typed.getlist("warnings"))
        or [w.number for w in warnings if w.pk not in visit.signed],
        # A live page keeps what was ticked only for as long as the task is the same.
        "identity": digest_of(f"{name} {task.body}")[:8],
    }


def _with_a_reason(visit: Visit, service: Action[Any], *, passes: bool) -> Text | None:
    """The button's words, if the action cannot be done without a reason."""
    if service.name in OVERRULING and not passes and any(conditions.stop_not_released(visit)):
        return OVERRULING[service.name]
    if service.name == "close" and Role.OWNER not in visit.scene.roles:
        return IRREGULAR["close"] if any(service.passable(visit)) else Text("Close without the owner")
    return IRREGULAR.get(service.name) if passes else None


def _wagons(visit: Visit) -> Iterator[tuple[str, str]]:
    for number, place in visit.ground.places.items():
        yield number, f"{number} · {place_name(visit.rulebook, place) if place else Text('attached')}"


def _removable(visit: Visit, task: Task) -> Iterator[tuple[int, str]]:
    for shoe in visit.ground.shoes:
        if not task.body or shoe.number in task.body["shoes"]:
            where = (
                visit.rulebook.shoes.mark,
                shoe.number,
                place_name(visit.rulebook, shoe.section),
                shoe.wagon,
            )
            yield shoe.number, format_html("<b>{} {}</b> <small>{}, {}</small>", *where)


def _to_tick(visit: Visit, warning: TrackWarning) -> tuple[int | None, str]:
    shown = {"warning": warning, "words": words(warning), "is_signed": warning.pk in visit.signed}
    return warning.number, render_to_string("parts/warning.html", shown)


def _next_attached(visit: Visit, task: Task) -> str | None:
    """The wagon between the task's group and the locomotive, if there is one."""
    following = dict(pairwise(numbers(visit.ground.consist)))
    return following.get(task.group.numbers[-1]) if task.group else None


def _special_loads(visit: Visit) -> list[tuple[Wagon, list[str]]]:
    """Each with the tracks on which the plan moves it."""
    loads = sorted(visit.plan.special_loads(visit.rulebook))
    tracks = ((w, [t for number, t in loads if number == w.number]) for w in visit.ground.wagons.values())
    return [(wagon, its) for wagon, its in tracks if its]
