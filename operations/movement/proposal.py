"""The plan of a request that still waits. It is worked out once for each change, and stored."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from django.db import DatabaseError, transaction

from operations.models import Movement, State
from siding.accounts.models import digest_of
from siding.rules.findings import Finding
from siding.rules.ground import Ground
from siding.rules.order import Order
from siding.rules.planner import planning, plans
from siding.rules.planner.plans import Plan
from siding.rules.rulebook import Rulebook
from siding.rules.steps import Step
from siding.writing import outside_the_lock

work_out = outside_the_lock(planning.work_out)
rehearsed = lru_cache(maxsize=256)(plans.rehearse_steps)


def proposed(
    movement: Movement, rulebook: Rulebook, ground: Ground, order: Order, *, strong_wind: bool
) -> Plan:
    """The ground changes with each step of another crew, whose writes must not wait for a search.

    So a plan is renewed by the first who needs it, and known to be current by a digest of what it rests on.
    """
    if gone := list(order.impossible_values(rulebook)):  # with a new rulebook
        return Plan(ground).with_findings(gone)
    basis = digest_of(repr((movement.siding.rulebook_version_id, ground, order, strong_wind)))
    if (stored := movement.proposal) and stored["basis"] == basis:
        plan = rehearsed(
            rulebook, ground, tuple(map(Step.from_stored, stored["steps"])), strong_wind=strong_wind
        )
        return replace(plan, findings=tuple(map(Finding.from_stored, stored["findings"])))
    plan = work_out(rulebook, ground, order, strong_wind=strong_wind)
    movement.proposal = {
        "basis": basis,
        "steps": [step.to_stored() for step in plan.steps],
        "findings": [finding.to_stored() for finding in plan.findings],
    }
    if movement.created_at and movement.pk:  # A draft has no row of its own.
        with (
            suppress(DatabaseError),
            transaction.atomic(),
        ):  # A full disk must not hide the plan from a reader.
            Movement.objects.filter(pk=movement.pk, state=State.REQUESTED).update(proposal=movement.proposal)
    return plan
