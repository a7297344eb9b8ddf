"""Asking for a movement, with the plan worked out while the form is filled in."""

from datetime import datetime
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render

from operations import bodies, commands
from operations.lists.deliveries import MARKS, MAX_GROUPS, Delivery, deliveries_in, read_deliveries
from operations.pages.movement import sums
from operations.pages.siding import overview
from operations.scene import Scene
from operations.services.requests import plan_for
from operations.services.watch import APPLICANTS
from operations.visit import Visit
from siding.accounts.access import acting_role
from siding.accounts.models import User
from siding.rules.findings import Finding, Invalid, Refused
from siding.rules.order import Order
from siding.rules.text import Text
from siding.rules.wagon_lists import write_list
from siding.web.errors import STATUS
from siding.web.pages import page, posted_once

COLLECT = "*"
MOST_FINDINGS = 12


@page
def create(request: HttpRequest, user: User, siding_id: str) -> HttpResponse:
    scene = Scene(commands.find_siding(user, siding_id), user)
    acting_role(scene.roles, APPLICANTS)
    form: QueryDict = request.POST
    if not form and (earlier := request.GET.get("like", "")).isdecimal():
        form = _as_form(Visit.of(commands.find_movement(user, int(earlier[:15])), user))
        form["expected_at"] = ""
    return _respond(request, user, scene, None, form)


@page
def amend(request: HttpRequest, user: User, id: int) -> HttpResponse:
    visit = Visit.of(commands.find_movement(user, id), user)
    acting_role(visit.scene.roles, APPLICANTS)
    return _respond(request, user, visit.scene, visit, request.POST or _as_form(visit))


def _respond(
    request: HttpRequest, user: User, scene: Scene, visit: Visit | None, posted: QueryDict
) -> HttpResponse:
    form, deliveries = _with_group_collected(scene, posted), deliveries_in(posted, request.FILES)
    findings = read_deliveries(user, scene.rulebook, form, deliveries)
    context: dict[str, Any] = {"site": overview(scene), "visit": visit, "typed": form}
    status = 200
    try:
        Invalid.raise_for(findings)
        body = _as_body(scene, form, deliveries)
        if form:
            context["consist"] = sums(tuple(wagon for each in deliveries for wagon in each.wagons))
            if form.get("do") == "send":
                if not (visit or form.get("light") or body["deliver"] or body["collect"] or body["move"]):
                    context["asks_light"] = True
                    text = Text("No wagon is named. Add wagons, or confirm that the locomotive runs light.")
                    raise Invalid(Finding("nothing_asked", "", text))
                return _send(request, user, scene, visit, body, deliveries)
            context["plan"] = plan = plan_for(scene, _as_order(body), visit)
            findings = [*plan.findings, *findings]
            if leaving := tuple(each for each in scene.ground.standing if each.number in body["collect"]):
                context["outgoing" if body["deliver"] else "consist"] = sums(leaving)
    except (Invalid, Refused) as no:
        status = STATUS[type(no)]
        findings = [*no.findings, *(each for each in findings if each.severity == "warning")]
    context |= _form_context(scene, form, deliveries, findings)
    if request.headers.get("HX-Request"):
        return render(request, "lists/update.html", context)
    return render(request, "request.html", context, status=status)


def _form_context(
    scene: Scene, form: QueryDict, deliveries: list[Delivery], findings: list[Finding]
) -> dict[str, Any]:
    count = min(max(2, len(deliveries) + (form.get("do") == "add")), MAX_GROUPS)
    return {
        "deliveries": [*deliveries, *map(Delivery, range(len(deliveries) + 1, count + 1))],
        "may_add": count < MAX_GROUPS,
        "fates": [
            (group, [(wagon, form.get(f"fate.{wagon.number}", "")) for wagon in group.wagons])
            for group in scene.ground.groups
        ],
        "findings": findings[:MOST_FINDINGS],
        "more_findings": len(findings[MOST_FINDINGS:]),
    }


def _with_group_collected(scene: Scene, posted: QueryDict) -> QueryDict:
    form = posted.copy()
    if group := scene.ground.group_of(form.get("collect_group", "")):
        for number in group.numbers:
            form[f"fate.{number}"] = COLLECT
    return form


def _send(
    request: HttpRequest,
    user: User,
    scene: Scene,
    visit: Visit | None,
    body: dict[str, Any],
    deliveries: list[Delivery],
) -> HttpResponse:
    def command() -> str:
        if visit:
            return str(commands.act(user, visit.movement, "amend", body).pk)
        return str(commands.create(user, {**body, "siding": scene.siding.pk}).pk)

    # A form sent again with another file is not the same form.
    sent = request.POST.copy()
    sent.setlist("list", [delivery.text for delivery in deliveries])
    request.POST = sent  # type: ignore[assignment]
    movement = posted_once(request, command)
    # A file that came with the form has had no preview.
    unseen = [finding for delivery in deliveries if delivery.file_name for finding in delivery.findings]
    for finding in unseen[:MOST_FINDINGS]:
        messages.warning(request, finding.message)
    return redirect("movement", movement)


def _as_body(scene: Scene, form: QueryDict, deliveries: list[Delivery]) -> dict[str, Any]:
    fates = {
        name.removeprefix("fate."): fate
        for name, fate in form.dict().items()
        if name.startswith("fate.") and fate
    }
    sections = dict.fromkeys(fate for fate in fates.values() if fate != COLLECT)
    body: dict[str, Any] = {
        "deliver": [
            {"section": delivery.section, "wagons": [wagon.to_stored() for wagon in delivery.wagons]}
            for delivery in deliveries
            if delivery.wagons
        ],
        "collect": [number for number, fate in fates.items() if fate == COLLECT],
        "move": [{"section": s, "wagons": [n for n, fate in fates.items() if fate == s]} for s in sections],
        "expected_at": _local_time(scene, form.get("expected_at", "")),
        "note": form.get("note", ""),
    }
    if "version" in form:
        body["version"] = form["version"]
    if form.get("locomotive"):
        body["locomotive"] = form["locomotive"]
    return body


def _as_order(body: dict[str, Any]) -> Order:
    asked = bodies.read(bodies.OrderFields, body)
    return Order(**{name: value for name, value in asked.items() if name not in ("expected_at", "note")})


def _local_time(scene: Scene, typed: str) -> str | None:
    try:
        return datetime.fromisoformat(typed).replace(tzinfo=scene.rulebook.place.time_zone).isoformat()
    except ValueError:
        return typed or None  # The body's own check names the field.


def _as_form(visit: Visit) -> QueryDict:
    form, order, movement = QueryDict(mutable=True), visit.order, visit.movement
    for group in order.deliver:
        form.appendlist("section", group.section)
        form.appendlist("list", write_list(group.wagons))
    for mark in MARKS:
        form[mark] = ", ".join(wagon.number for wagon in order.incoming if getattr(wagon, mark))
    for number, section in Order(collect=order.collect, move=order.move).targets.items():
        form[f"fate.{number}"] = section or COLLECT
    if movement.expected_at:
        form["expected_at"] = (
            f"{movement.expected_at.astimezone(visit.rulebook.place.time_zone):%Y-%m-%dT%H:%M}"
        )
    form["note"] = movement.note
    form["locomotive"] = movement.order.get("locomotive", "")
    return form
