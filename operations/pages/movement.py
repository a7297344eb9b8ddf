"""A movement as a task list, and the form of each action."""

from itertools import pairwise
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from operations import commands, conditions, past
from operations.bodies import body_of
from operations.catalogue import ACTIONS, late
from operations.guidance import Task
from operations.models import State
from operations.models.states import BEFORE_ENTRY, DEPARTED, INSIDE
from operations.pages.briefing import briefing
from operations.pages.offers import instruction, main_task, other_actions
from operations.pages.posting import as_body
from operations.pages.progress import checklist, setback
from operations.pages.siding import overview
from operations.remarks import remarks
from operations.services.watch import APPLICANTS, CREW
from operations.track.warnings import words
from operations.visit import Visit
from operations.weather.wind import fresh_gust
from siding.accounts.models import Role, User, digest_of
from siding.notifications.services import seen
from siding.rules.findings import Invalid, Refused
from siding.rules.readiness import checks_due
from siding.rules.securing import SideSecuring
from siding.rules.wagons import Wagon, Wagons, axles, gross_t, length_m, numbers
from siding.web.errors import STATUS
from siding.web.pages import opened_by_a_person, page, posted_once


def sums(wagons: Wagons) -> dict[str, Any]:
    return {
        "wagons": wagons,
        "axles": axles(wagons),
        "length_m": length_m(wagons),
        "gross_t": gross_t(wagons),
    }


def _form(visit: Visit, task: Task, typed: dict[str, Any] | None = None) -> dict[str, Any]:
    values = typed if typed is not None else task.body
    shoes = values.get("shoes", {})
    by_side = shoes if isinstance(shoes, dict) else {}
    every_side = {side.id: side for section in visit.rulebook.sections for side in section.sides}
    sides = task.sides or [SideSecuring(side, (), 0) for side in every_side.values()]
    return {
        "task": task,
        "name": task.service.name,
        "templates": [f"actions/{task.service.name}.html", "actions/plain.html"],
        "obstacles": task.service.obstacles(visit),
        "values": values,
        "chosen": [str(shoe) for shoe in shoes],
        "sides": [
            {
                "side": each.side,
                "securing": each,
                "chosen": [str(shoe) for shoe in by_side.get(each.side.id, [])],
            }
            for each in sides
        ],
        "is_secured": not any(each.lacking for each in sides),
        "beyond_the_cut": lambda: _next_attached(visit, task),
        "checks": lambda: checks_due(visit.rulebook, visit.scene.now),
        "gust": lambda: fresh_gust(visit.scene),
        "warnings": lambda: [
            (each, words(each))
            for each in visit.scene.warnings
            if each.number and each.pk not in visit.signed
        ],
        "asks_reason": "reason" in body_of(task.service.name)._declared_fields,
        # A live page keeps what was ticked only for as long as the task is the same.
        "identity": digest_of(f"{task.service.name} {task.body}")[:8],
    }


def _next_attached(visit: Visit, task: Task) -> str | None:
    """The wagon between the task's group and the locomotive, if there is one."""
    following = dict(pairwise(numbers(visit.ground.consist)))
    return following.get(task.group.numbers[-1]) if task.group else None


def _consist(visit: Visit) -> Wagons:
    if visit.state in DEPARTED:
        return tuple(map(Wagon.from_stored, visit.movement.outgoing))
    return visit.ground.consist if visit.state in INSIDE else visit.order.incoming


def _context(visit: Visit, task: Task | None, typed: dict[str, Any] | None = None) -> dict[str, Any]:
    roles = visit.scene.roles
    entries = list(past.entries(visit))
    mine = task is not None and bool(roles & set(task.service.roles))
    under_way = visit.state in (*BEFORE_ENTRY, *INSIDE)
    shown = {finding.message for finding in task.barred_by} if task else set()
    own_turn = mine and task and (task.service.roles[0] in roles or Role.STATION_MASTER not in roles)
    return {
        "visit": visit,
        "instruction": instruction(visit, task)
        if task and (mine or not (visit.stop or visit.unsigned_warnings))
        else None,
        "barred_by": task.barred_by if task else [],
        "site": overview(visit.scene),
        "form": _form(visit, task, typed) if task and mine else None,
        "own_turn": own_turn or (visit.turn and visit.turn[0] in roles),
        "by_radio": mine and not own_turn,
        "setback": setback(visit, entries),
        "may_refuse": mine and task and task.service.name in ("consent", "grant"),
        "may_ask_again": visit.state in (State.REFUSED, State.CANCELLED) and bool(roles & set(APPLICANTS)),
        "consist": sums(_consist(visit)),
        "plan": visit.plan if under_way else None,
        "briefing": briefing(visit) if under_way else None,
        "is_crew": bool(roles & set(CREW)),
        "departed": visit.state in DEPARTED,
        "before_entry": visit.state in BEFORE_ENTRY,
        "conditions": conditions.conditions(visit) if under_way else [],
        "remarks": {each.message: each for each in remarks(visit) if each.message not in shown}.values(),
        "checklist": checklist(visit, entries),
        "entries": entries[::-1],
        "may_stop": not ACTIONS["stop"].findings_for_caller(visit),
        "others": list(other_actions(visit, task)),
    }


@page
def movement(request: HttpRequest, user: User, id: int) -> HttpResponse:
    visit = Visit.of(commands.find_movement(user, id), user)
    if opened_by_a_person(request):
        seen(user, visit.subject)
    return render(request, "movement.html", _context(visit, main_task(visit)))


@page
def act(request: HttpRequest, user: User, id: int, name: str) -> HttpResponse:
    found = commands.find_movement(user, id)
    commands.check_role(user, found, name)
    if request.method != "POST":
        if name in ("consent", "grant", "resume", "record_offline"):
            return redirect("movement", id)  # A decision is made only on the page that shows its conditions.
        return _form_page(request, Visit.of(found, user), name, {})
    typed = as_body(request.POST, found.siding.rulebook.place.time_zone)
    try:
        with commands.keeping_word_on_wind(user, found, name, typed):
            posted_once(request, lambda: str(commands.act(user, found, name, typed).pk))
    except (Invalid, Refused) as no:
        visit = Visit.of(commands.find_movement(user, id), user)
        if "main" not in request.POST:
            return _form_page(request, visit, name, {"findings": no.findings}, STATUS[type(no)])
        task = main_task(visit)
        context = _context(visit, task, typed if task and task.service.name == name else None)
        return render(request, "movement.html", context | {"findings": no.findings}, status=STATUS[type(no)])
    return redirect("movement", id)


def _form_page(
    request: HttpRequest, visit: Visit, name: str, context: dict[str, Any], status: int = 200
) -> HttpResponse:
    event = late.RECORDABLE.get(request.POST.get("event") or request.GET.get("event", ""))
    visit.scene.in_hindsight = name == "record_late"  # It may name the wagons that are recorded as gone.
    context |= {
        "visit": visit,
        "site": overview(visit.scene),
        "conditions": conditions.conditions(visit) if ACTIONS[name].is_decision else [],
        "entering": visit.state not in INSIDE,
        "form": _form(visit, Task(ACTIONS[name]), as_body(request.POST)),
        "events": late.RECORDABLE.values(),
        "event": event,
        "event_templates": event and [f"actions/{event.name}.html", "actions/plain.html"],
    }
    return render(request, "action.html", context, status=status)
