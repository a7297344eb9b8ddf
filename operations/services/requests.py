"""Asking for a movement, changing the request, and giving it up."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from operations.models import Movement, Permission, State
from operations.models.states import INSIDE, OPEN, UNDER_WAY
from operations.movement import conditions, hindsight, remarks
from operations.movement.faults import alarm_for_new, standing_faults
from operations.movement.proposal import work_out
from operations.movement.scene import Scene
from operations.movement.visit import Visit
from operations.services.action import ActionBody, OptionalReasonBody, action, wrong_state
from operations.services.fields import OrderFields
from operations.services.replanning import do_without
from operations.services.review import APPLICANTS, INVOLVED, call_off, fall_back, take_back
from siding.accounts.access import acting_role
from siding.accounts.models import Role, User
from siding.caveats import caveat
from siding.rules.consist import over_limits
from siding.rules.findings import Finding, Invalid, Refused
from siding.rules.ground import Ground
from siding.rules.moves import not_here
from siding.rules.order import Order
from siding.rules.planner.planning import wanted_places
from siding.rules.planner.plans import Plan
from siding.rules.rulebook import Rulebook
from siding.rules.text import Text, sentences
from siding.rules.wagons import Wagon, Wagons, numbers
from siding.writing import one_write

# Each request in a row is planned through all those before it.
LONGEST_ROW = 10


def plan_for(scene: Scene, order: Order, visit: Visit | None = None, after: int | None = None) -> Plan:
    """What a request, or an amendment of `visit`, would come to. Changes nothing."""
    if order.own_locomotive:
        acting_role(scene.roles, [Role.OWNER])
    Invalid.raise_for(order.impossible_values(scene.rulebook))
    if visit and visit.state != State.REQUESTED and order.own_locomotive != visit.is_own_work:
        text = Text("Whose locomotive works cannot change once the siding is ready. Make a new request.")
        raise Refused(Finding("wrong_state", "", text, field="own_locomotive"))
    if visit and visit.state in INSIDE:
        return _plan_inside(visit, order)
    draft = Visit(scene, Movement(pk=visit.pk if visit else None, siding=scene.siding, after_id=after))
    draft.change_request(order, _arriving(visit, order) if visit else None)
    if after and not (visit and visit.movement.after_id == after):
        Refused.raise_for(_cannot_follow(draft, after))
    if elsewhere := list(conditions.already_on_a_siding(draft.incoming_elsewhere)):
        return Plan(draft.ground).with_findings([*elsewhere, *over_limits(scene.rulebook, draft.arriving)])
    plan = draft.plan
    return plan.with_findings(
        [
            *conditions.cautions(scene.rulebook, plan),
            *remarks.against_other_requests(draft),
            *remarks.already_there(draft.ground, order),
        ]
    )


def _cannot_follow(draft: Visit, after: int) -> Iterator[Finding]:
    movements = draft.scene.siding.movements.filter(state__in=OPEN)
    follows = dict(movements.values_list("id", "after"))
    if after not in follows:
        text = Text("Movement %(id)s is not an open movement of this siding.", id=after)
    elif draft.pk in (row := [after, *remarks.chain(follows, after)]):
        text = Text("Movement %(id)s is this one, or itself comes after it.", id=after)
    elif len(row) >= LONGEST_ROW:
        text = Text("At most %(count)s requests can follow one another.", count=LONGEST_ROW)
    else:
        return
    yield Finding("cannot_follow", "", text, field="after")


def _corrected(visit: Visit, order: Order) -> Iterator[Wagon]:
    """Only a figure that the amendment changes is a correction: the rest may be older than a report."""
    asked, there = {wagon.number: wagon for wagon in visit.order.incoming}, visit.ground.wagons
    for wagon in (wagon for wagon in order.incoming if wagon.number in there):
        old = vars(asked.get(wagon.number, there[wagon.number]))
        yield replace(
            there[wagon.number], **{k: value for k, value in vars(wagon).items() if value != old[k]}
        )


def _arriving(visit: Visit, order: Order) -> Wagons | None:
    """Once someone has seen the consist, an amendment adds, strikes and corrects wagons, and moves none."""
    if visit.movement.arriving is None:
        return None
    listed, struck = {wagon.number: wagon for wagon in order.incoming}, numbers(visit.order.incoming)
    consist = [
        listed.get(w.number, w) for w in visit.arriving if w.number in listed or w.number not in struck
    ]
    for nth, wagon in enumerate(order.incoming):
        if wagon not in consist:
            consist.insert(nth, wagon)
    return tuple(consist)


def _homes(visit: Visit, order: Order) -> dict[str, str]:
    """For the wagons that the amended request does not name. One withdrawn on its way is put back."""
    asked, places, stood = visit.order.targets, visit.ground.places, hindsight.first_stood(visit)
    homes = {number: home for number, home in visit.movement.targets.items() if number not in asked}
    withdrawn = asked.keys() - order.targets.keys() - {*numbers(visit.order.incoming)}
    on_its_way = (n for n in withdrawn if n in stood and not (asked[n] and places.get(n) == asked[n]))
    return homes | {number: stood[number] for number in on_its_way}


def _ground_inside(visit: Visit, order: Order) -> Ground:
    return replace(visit.ground, locomotive=order.locomotive).with_figures(_corrected(visit, order))


def _plan_inside(visit: Visit, order: Order) -> Plan:
    ground, asked, rulebook = _ground_inside(visit, order), visit.order.targets, visit.rulebook
    if absent := list(not_here(ground, [number for number in order.targets if number not in asked])):
        return Plan(ground).with_findings(absent)
    # Own steps that were given earlier have been begun, and cannot be made again from their start.
    rest = replace(order.on(ground), steps=() if order.steps == visit.order.steps else order.steps)
    homes = tuple(_homes(visit, order).items())
    plan = work_out(rulebook, ground, rest, strong_wind=visit.scene.strong_wind, homes=homes)
    return plan.with_findings([*conditions.cautions(rulebook, plan), *_without_effect(visit, order)])


def _without_effect(visit: Visit, order: Order) -> Iterator[Finding]:
    asked = visit.order.targets
    move = (replace(m, wagons=tuple(n for n in m.wagons if asked.get(n) != m.section)) for m in order.move)
    yield from remarks.already_there(visit.ground, Order(move=tuple(move)))
    places = visit.ground.places
    if left := [n for n in numbers(visit.order.incoming) if n not in order.targets and places.get(n)]:
        text = Text(
            "Already set down, and so staying: %(wagons)s. To have them taken away, ask to collect them.",
            wagons=left,
        )
        yield Finding("already_there", "", text, "warning")
    known = {*numbers(visit.ground.consist)} & {*numbers(visit.order.incoming)} & {*numbers(order.incoming)}
    seen, old, new = (
        [number for number in numbers(wagons) if number in known]
        for wagons in (visit.ground.consist, visit.order.incoming, order.incoming)
    )
    if new not in (old, seen):
        text = Text(
            "The list's new order is not taken as the order of the consist. Report the consist as it is."
        )
        yield Finding("order_not_taken", "", text, "warning")


def _require_to_come(scene: Scene, expected_at: datetime | None) -> None:
    if expected_at and expected_at < scene.now - timedelta(days=1):
        raise Invalid(
            Finding("in_the_past", "", Text("The expected time has long gone by."), field="expected_at")
        )


@one_write
def create(
    *,
    siding_id: str,
    user: User,
    order: Order,
    expected_at: datetime | None = None,
    note: str = "",
    after: int | None = None,
) -> Movement:
    scene = Scene.acting(siding_id, user, [Role.OWNER] if order.own_locomotive else APPLICANTS)
    _require_to_come(scene, expected_at)
    plan = plan_for(scene, order, after=after)
    Refused.raise_for(plan.findings)
    movement = Movement(
        siding=scene.siding,
        rulebook_version_id=scene.siding.rulebook_version_id,
        created_at=scene.now,
        state_since=scene.now,
        expected_at=expected_at,
        note=note,
        after_id=after,
        order=order.to_stored(),
    )
    visit = Visit(scene, movement)
    visit.adopt(visit.plan)
    movement.save()
    summary = Text(
        "Requested. Wagons in: %(incoming)s, out: %(outgoing)s.",
        incoming=len(order.incoming),
        outgoing=len(order.collect),
    )
    if order.own_locomotive:
        summary = Text("Requested: work inside, with the owner's own locomotive.")
    visit.record("create", summary, tell=APPLICANTS, after=after, **order.to_stored())
    movement.applicants.add(user)
    return movement


def _possible_order(rulebook: Rulebook, body: Mapping[str, Any]) -> None:
    Invalid.raise_for(Order.among(body).impossible_values(rulebook))


class AmendBody(ActionBody, OrderFields):
    pass


@action(
    Text("Amend the request"),
    APPLICANTS,
    UNDER_WAY,
    conditions.stop_needed_first,
    body=AmendBody,
    in_own_work_by=[Role.OWNER],
    check_values=_possible_order,
)
def amend(visit: Visit, /, **changes: Any) -> None:
    """Takes the fields of `Order`, `expected_at`, `note` and `after`. Those left out stay, but own steps."""
    movement, scene = visit.movement, visit.scene
    expected_at, note = changes.pop("expected_at", movement.expected_at), changes.pop("note", movement.note)
    after = changes.pop("after", movement.after_id)
    if expected_at != movement.expected_at:
        _require_to_come(scene, expected_at)
    if after != movement.after_id and visit.state in INSIDE:
        visit.obstacles.append(replace(wrong_state(visit.state), field="after"))
    order = replace(visit.order, **{"steps": (), **changes}) if changes else visit.order
    plan, faults = plan_for(scene, order, visit, after), standing_faults(scene)
    if visit.state in INSIDE or movement.arriving is not None:
        for finding in _without_effect(visit, order):
            caveat(finding)
    informed = APPLICANTS if visit.state == State.REQUESTED else INVOLVED
    movement.expected_at, movement.note, movement.after_id = expected_at, note, after
    details = (_amend_inside if visit.state in INSIDE else _amend_before_entry)(visit, order, plan)
    movement.applicants.add(*filter(None, [scene.user]))
    held = [*conditions.must_stand(visit), *remarks.in_the_way(visit)] if visit.state in INSIDE else []
    summary = sentences(Text("The request was amended."), *(finding.text for finding in held))
    details |= {"after": after, **order.to_stored()}
    if any(conditions.stop_needed_first(visit)):
        visit.end_permission(Permission.Outcome.WITHDRAWN)
        take_back(visit, "amend", summary, **details)
    else:
        fall_back(visit)
        visit.record(
            "amend", summary, tell=informed, urgent=any(conditions.too_much_attached(visit)), **details
        )
    alarm_for_new(scene, faults)


def _amend_before_entry(visit: Visit, order: Order, plan: Plan) -> dict[str, Any]:
    visit.require(plan.findings)
    movement, earlier = visit.movement, visit.arriving
    visit.change_request(order, _arriving(visit, order))
    if other_consist := visit.arriving != earlier:
        movement.agreed_tracks, movement.agreed_loads, movement.brakes_tested_at = [], [], None
    movement.ready_until = None
    visit.adopt(plan)
    return {"coupling": other_consist, "arriving": movement.arriving}


def _amend_inside(visit: Visit, order: Order, plan: Plan) -> dict[str, Any]:
    """Corrected figures are facts. They are taken even if no plan is left, or the consist must be stopped."""
    before, ground, homes = visit.ground, _ground_inside(visit, order), _homes(visit, order)
    corrected = [wagon for number, wagon in ground.wagons.items() if wagon != before.wagons[number]]
    if corrected:
        visit.obstacles = [finding for finding in visit.obstacles if finding.code != "stop_needed"]
    visit.require(
        f for f in plan.findings if not corrected or f.code in ("wagon_not_here", "steps_incomplete")
    )
    visit.change_request(order, None)
    visit.change_ground(ground)
    if plan.ok:
        visit.adopt(plan)
    else:
        visit.movement.targets = wanted_places(visit.rulebook, ground, order, homes)
        do_without(visit, plan)
    return {"coupling": False, "corrected": [wagon.to_stored() for wagon in corrected]}


@action(
    Text("Cancel the movement"),
    APPLICANTS,
    Movement.cancel,
    conditions.stop_needed_first,
    body=OptionalReasonBody,
    in_own_work_by=[Role.OWNER],
)
def cancel(visit: Visit, *, reason: str = "") -> None:
    visit.require()
    informed = APPLICANTS if visit.state == State.REQUESTED else INVOLVED
    call_off(visit, visit.movement.cancel)
    visit.record("cancel", Text("Cancelled. %(reason)s", reason=reason), tell=informed, reason=reason)
