"""A movement as a task list, and the form of each action."""

from collections.abc import Iterable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from operations.commands import movements
from operations.commands.movements import find_movement
from operations.models import Movement, State
from operations.models.states import BEFORE_ENTRY, DEPARTED, INSIDE, OPEN, UNDER_WAY
from operations.movement import conditions, hindsight
from operations.movement.visit import Visit
from operations.pages import consist_editor, notes
from operations.pages.ages import ages
from operations.pages.briefing import briefing
from operations.pages.offers import held_up, instruction, main_task, other_actions
from operations.pages.posting import with_shoes
from operations.pages.progress import checklist, setback
from operations.pages.siding import overview
from operations.pages.task_form import task_form
from operations.services import late
from operations.services.catalogue import ACTIONS
from operations.services.guidance import Task
from operations.services.review import APPLICANTS, CREW
from siding.accounts.models import Role, User
from siding.notifications.services import seen
from siding.rules.findings import Finding, Invalid, Refused
from siding.rules.text import Text
from siding.rules.wagons import Wagon, Wagons, axles, gross_t, length_m
from siding.web.bodies import Posted
from siding.web.errors import STATUS
from siding.web.pages import opened_by_a_person, page, posted_once


def sums(wagons: Wagons) -> dict[str, Any]:
    return {
        "wagons": wagons,
        "axles": axles(wagons),
        "length_m": length_m(wagons),
        "gross_t": gross_t(wagons),
    }


def _consist(visit: Visit) -> Wagons:
    if visit.state in DEPARTED:
        return tuple(map(Wagon.from_stored, visit.movement.outgoing))
    return visit.ground.consist if visit.state in INSIDE else visit.arriving


def _turn(visit: Visit, task: Task | None, *, is_mine: bool) -> dict[str, Any]:
    roles = visit.roles
    wait = held_up(visit, task) if task else None
    by_radio = is_mine and task and task.service.roles[0] not in roles and Role.STATION_MASTER in roles
    whose = wait or visit.turn
    is_told = is_mine or not (visit.stop or visit.unsigned_warnings)
    return {
        "instruction": instruction(visit, task) if task and is_told else None,
        "is_held_up": bool(wait),
        "whose_turn": whose and whose[0],
        "own_turn": (is_mine and not by_radio and not wait) or (whose and whose[0] in roles),
        "by_radio": by_radio,
        "may_refuse": is_mine and task and task.service.name in ("consent", "grant"),
    }


def _beside_the_task(visit: Visit, task: Task | None) -> dict[str, bool]:
    """The actions that have a place of their own on the page, and whether this person gets them there."""
    roles, name = visit.roles, task and task.service.name
    wanted = {
        "stop": True,
        "undo": True,
        "report_consist": Role.SHUNTER in roles and visit.state in UNDER_WAY,
        "amend": visit.state in (*BEFORE_ENTRY, State.ON_SIDING)
        and (name == "agree_loads" or not visit.plan.ok),
        "grant_draw_backs": bool(visit.movement.draw_backs_until) and name != "grant_draw_backs",
    }
    return {each: here and not ACTIONS[each].findings_for_caller(visit) for each, here in wanted.items()}


def _context(
    visit: Visit, task: Task | None, typed: Posted | None = None, findings: Iterable[Finding] = ()
) -> dict[str, Any]:
    roles, under_way = visit.roles, visit.state in UNDER_WAY
    entries = list(hindsight.entries(visit))
    form = (
        task_form(visit, task, typed, findings if typed else ())
        if task and roles & set(task.service.roles)
        else None
    )
    is_crew, is_paused = bool(roles & set(CREW)), bool(visit.movement.paused_in)
    is_briefed = is_crew and visit.state in BEFORE_ENTRY
    brief = briefing(visit) if under_way else {}
    said = notes.in_order(visit, task, form, brief["faults"] if is_briefed else [])
    if brief:
        signing = [warning for warning, _ in form["warnings"]] if form else []
        brief["warnings"] = [each for each in brief["warnings"] if each[0] not in signing]
        brief |= {"faults": said["briefed"], "plan": brief["plan"] if is_briefed else None}
    may = _beside_the_task(visit, task)
    shown = [name for name in may if may[name]] + ([task.service.name] if task else [])
    return {
        **_turn(visit, task, is_mine=bool(form)),
        **said,
        "visit": visit,
        "site": overview(visit.scene),
        "form": form,
        "may": may,
        "undo": task_form(visit, Task(ACTIONS["undo"])) if may["undo"] else None,
        "may_go": visit.permission and not visit.stop and not said["must_stand"],
        "setback": setback(visit, entries),
        "may_ask_again": visit.state in (State.REFUSED, State.CANCELLED) and bool(roles & set(APPLICANTS)),
        "may_follow": under_way and bool(roles & set(APPLICANTS)),
        "consist": sums(_consist(visit)),
        "plan": visit.plan if under_way and not is_briefed else None,
        "briefing": brief,
        "is_briefed": is_briefed,
        "is_crew": is_crew,
        "departed": visit.state in DEPARTED,
        "before_going_on": notes.before_going_on(visit) if is_paused and not visit.stop else [],
        "conditions": None if is_paused else notes.condition_list(visit),
        "ages": list(ages(visit, entries)),
        "checklist": checklist(visit, entries),
        "entries": entries[::-1],
        "others": list(other_actions(visit, shown)),
    }


@page
def movement(request: HttpRequest, user: User, id: int) -> HttpResponse:
    visit = Visit.of(find_movement(user, id), user)
    if opened_by_a_person(request):
        seen(user, visit.subject)
    return render(request, "movement.html", _context(visit, main_task(visit)))


@page
def act(request: HttpRequest, user: User, id: int, name: str) -> HttpResponse:
    found = find_movement(user, id)
    movements.check_role(user, found, name)
    if name == "report_consist" and found.state in OPEN:
        return consist_editor.edit(request, user, found)
    if request.method != "POST":
        if name in ("consent", "grant", "resume", "record_offline"):
            return redirect("movement", id)  # A decision is made only on the page that shows its conditions.
        return _form_page(request, Visit.of(found, user), name)
    typed = with_shoes(request.POST, found.siding.rulebook.place.time_zone)
    try:
        with movements.keeping_word_on_wind(user, found, name, typed):
            posted_once(request, lambda: _carry_out(user, found, name, typed))
    except (Invalid, Refused) as no:
        visit = Visit.of(find_movement(user, id), user)
        if "main" not in request.POST:
            return _form_page(request, visit, name, no)
        task = main_task(visit)
        context = _context(visit, task, typed if task and task.service.name == name else None, no.findings)
        return render(request, "movement.html", context | {"findings": no.findings}, status=STATUS[type(no)])
    return redirect("movement", id)


def _carry_out(user: User, found: Movement, name: str, typed: dict[str, Any]) -> str:
    """Only a program may lift another person's stop without a word. A later stop makes the version stale."""
    is_silent = name in ("resume", "grant") and not typed.get("reason", "").strip()
    if is_silent and any(conditions.stop_not_released(Visit.of(found, user))):
        text = Text("Ask whoever called the stop to release it, or give a reason to overrule them.")
        raise Refused(Finding("reason_needed", "", text, field="reason"))
    return str(movements.act(user, found, name, typed).pk)


def _form_page(
    request: HttpRequest, visit: Visit, name: str, no: Invalid | Refused | None = None
) -> HttpResponse:
    events = late.recordable_in(visit) if name == "record_late" else {}
    event = events.get(request.POST.get("event") or request.GET.get("event", ""))
    visit.scene.in_hindsight = name == "record_late"  # It may name the wagons that are recorded as gone.
    findings = no.findings if no else []
    form = task_form(visit, Task(ACTIONS[name]), with_shoes(request.POST), findings, event)
    context = {
        "visit": visit,
        "site": overview(visit.scene),
        "findings": findings,
        "above_button": notes.Notes(visit, findings).above_the_button(form),
        "conditions": notes.condition_list(visit)
        if form["is_weighed"] and ACTIONS[name].is_decision
        else None,
        "entering": visit.state not in INSIDE,
        "form": form,
        "events": events.values(),
        "event": event,
        "event_templates": event and [f"actions/{event.name}.html", "actions/plain.html"],
    }
    return render(request, "action.html", context, status=STATUS[type(no)] if no else 200)
