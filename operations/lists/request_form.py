"""Asking for a movement, with the plan worked out while the form is filled in."""

from collections.abc import Iterator
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from operations.commands import movements
from operations.commands.movements import find_movement
from operations.commands.sidings import find_siding
from operations.lists.deliveries import MAX_GROUPS, Delivery, deliveries_in, read_deliveries
from operations.lists.fates import Fates
from operations.lists.request_fields import RequestForm, as_body, as_form, as_order
from operations.movement.scene import Scene
from operations.movement.visit import Visit
from operations.pages.movement import sums
from operations.pages.siding import overview
from operations.services.fields import OrderFields
from operations.services.requests import plan_for
from operations.services.review import APPLICANTS
from siding.accounts.access import acting_role
from siding.accounts.models import Role, User
from siding.caveats import caveat, gathering_caveats
from siding.rules.findings import Finding, Invalid, Refused
from siding.rules.ground import Ground
from siding.rules.order import Order
from siding.rules.text import Text
from siding.web.errors import STATUS
from siding.web.forms import Form
from siding.web.pages import page, posted_once

MOST_FINDINGS = 12


@page
def create(request: HttpRequest, user: User, siding_id: str) -> HttpResponse:
    scene = Scene(find_siding(user, siding_id), user)
    acting_role(scene.roles, APPLICANTS)
    form = request.POST.copy()
    if not form and (earlier := request.GET.get("like", "")).isdecimal():
        form = as_form(Visit.of(find_movement(user, int(earlier[:15])), user))
        form["expected_at"] = ""
    elif not form and (after := request.GET.get("after")):
        form["after"] = after
    return _respond(request, user, Fates(scene, None, form))


@page
def amend(request: HttpRequest, user: User, id: int) -> HttpResponse:
    visit = Visit.of(find_movement(user, id), user)
    acting_role(visit.scene.roles, APPLICANTS)
    return _respond(request, user, Fates(visit.scene, visit, request.POST.copy() or as_form(visit)))


def _respond(request: HttpRequest, user: User, fates: Fates) -> HttpResponse:
    fates.collect_group()
    form, deliveries = fates.form, deliveries_in(fates.form, request.FILES)
    findings = read_deliveries(user, fates.scene.rulebook, form, deliveries)
    context: dict[str, Any] = {}
    status = 200
    try:
        if form.get("do") == "send":
            fates = _with_masses_recorded(request, user, fates)
        Invalid.raise_for(findings)
        body = as_body(fates, deliveries)
        if form.keys() - {"after"}:
            context["consist"] = sums(tuple(wagon for each in deliveries for wagon in each.wagons))
            if form.get("do") == "send":
                if not (fates.visit or form.get("light") or body["deliver"] or fates.chosen):
                    context["asks_light"] = True
                    text = Text("No wagon is named. Add wagons, or confirm that the locomotive runs light.")
                    raise Invalid(Finding("nothing_asked", "", text))
                return _send(request, user, fates, body, deliveries)
            (order, after), (scene, visit) = as_order(body, fates.visit), fates.as_stated()
            context["plan"] = plan = plan_for(scene, order, visit, after)
            findings = [*plan.findings, *_not_taken(fates, order, plan.start), *findings]
            findings += fates.unconfirmed(order)
            if leaving := tuple(w for number, w in plan.start.wagons.items() if number in order.collect):
                context["outgoing" if order.deliver else "consist"] = sums(leaving)
    except (Invalid, Refused) as no:
        status = STATUS[type(no)]
        findings = [*no.findings, *(each for each in findings if each.severity == "warning")]
    context |= _form_context(fates, deliveries, findings)
    if "X-Preview" in request.headers:
        return render(request, "lists/update.html", context)
    return render(request, "request.html", context, status=status)


def _with_masses_recorded(request: HttpRequest, user: User, fates: Fates) -> Fates:
    if not (wagons := fates.stated):
        return fates
    with gathering_caveats() as caveats:
        fates.record_masses(user, wagons)
    text = Text("The masses are recorded: %(wagons)s.", wagons=[each["number"] for each in wagons])
    messages.success(request, str(text))
    for each in caveats:
        messages.warning(request, each.message)
    scene = Scene(fates.scene.siding, user)
    return Fates(scene, fates.visit and Visit(scene, scene.movement(fates.visit.pk)), fates.form)


def _not_taken(fates: Fates, order: Order, ground: Ground) -> Iterator[Finding]:
    """An amendment cannot put the request's old figure back over one that was reported from the ground."""
    there = ground.wagons if fates.is_inside else {}
    if kept := [each.number for each in order.incoming if there.get(each.number, each) != each]:
        text = Text(
            "The figures that were reported on the siding stay for: %(wagons)s. "
            "To change them back, report the consist or the loading.",
            wagons=kept,
        )
        yield Finding("figures_differ", "", text, "warning")


def _form_context(fates: Fates, deliveries: list[Delivery], findings: list[Finding]) -> dict[str, Any]:
    count = min(max(2, len(deliveries) + (fates.form.get("do") == "add")), MAX_GROUPS)
    rulebook, is_chosen = fates.scene.rulebook, fates.visit and fates.visit.order.locomotive
    locomotives = [(each.id, each.name) for each in rulebook.locomotives]
    return {
        "site": overview(fates.scene),
        "siding": fates.scene.siding,
        "rulebook": rulebook,
        "visit": fates.visit,
        "form": RequestForm(fates.form),
        "order_form": Form(fates.form, body=OrderFields),
        "sections": [(each.id, f"{each.id} ({each.name})") for each in rulebook.sections],
        "locomotives": locomotives if is_chosen else [("", Text("Not chosen")), *locomotives],
        "asks_whose": Role.OWNER in fates.scene.roles
        and (rulebook.working.own_locomotive or fates.form.get("own_locomotive")),
        "typed": fates.form,
        "deliveries": [*deliveries, *map(Delivery, range(len(deliveries) + 1, count + 1))],
        "may_add": count < MAX_GROUPS,
        "fates": fates,
        "findings": findings[:MOST_FINDINGS],
        "more_findings": len(findings[MOST_FINDINGS:]),
    }


def _send(
    request: HttpRequest, user: User, fates: Fates, body: dict[str, Any], deliveries: list[Delivery]
) -> HttpResponse:
    def command() -> str:
        if not fates.visit:
            return str(movements.create(user, {**body, "siding": fates.scene.siding.pk}).pk)
        amended = movements.act(user, fates.visit.movement, "amend", body)
        for finding in _not_taken(fates, amended.order, amended.ground):
            caveat(finding)
        return str(amended.pk)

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
