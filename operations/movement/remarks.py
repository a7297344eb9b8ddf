"""What people should know of a movement, although it is not a condition of the next decision."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime, timedelta

from operations.models import State
from operations.models.states import BEFORE_ENTRY, COMING, GRANTED, INSIDE, LEAVING, UNDER_WAY
from operations.movement import conditions, hindsight
from operations.movement.blocking import closed_steps
from operations.movement.faults import open_faults
from operations.movement.rules import RULES, Loss
from operations.movement.scene import Scene
from operations.movement.special_loads import (
    loaded_here_and_attached,
    loads_not_agreed,
    loads_off_their_tracks,
)
from operations.movement.visit import Visit
from siding.rules.findings import Finding
from siding.rules.ground import Ground
from siding.rules.order import Order
from siding.rules.planner.families import Families
from siding.rules.text import Text, sentences
from siding.rules.wagons import length_m, numbers
from siding.rules.wind import box_short_for_wind

# Before the request. A wagon that was stated as unloaded last week has very likely been loaded again.
MASS_STATED_WITHIN = timedelta(hours=24)
NO_PLAN = Finding(
    "no_plan",
    "",
    Text(
        "No plan leads from here to the request. The owner can amend it, "
        "or the attached wagons may leave again."
    ),
)


def no_plan(visit: Visit) -> list[Finding]:
    if not visit.movement.no_plan:
        return []
    text = Text(
        "No plan leads from here to the request. Amend it, or leave the attached wagons and end the work."
    )
    return [replace(NO_PLAN, text=text) if visit.is_own_work else NO_PLAN]


def remarks(visit: Visit) -> list[Finding]:
    """The movement's own, and then the siding's open faults."""
    return [*own_remarks(visit), *open_faults(visit.scene)]


def own_remarks(visit: Visit) -> list[Finding]:
    found: list[Finding] = []
    if visit.state in BEFORE_ENTRY:
        found += [*conditions.unworkable_plan(visit), *short_notice(visit)]
        found += (finding.as_warning() for finding in loads_not_agreed(visit))
    if visit.state in COMING:  # A request's own plan says this.
        found += Families(visit.ground, visit.order, visit.plan.end.places).losses(visit.plan)
    if visit.state == State.REQUESTED:
        found += against_other_requests(visit)
        found += already_there(visit.ground, visit.order)
    if visit.state in INSIDE:
        found += (finding.as_warning() for finding in _inside(visit))
    if visit.state == State.LEFT:
        found += _left_unasked(visit)
    if visit.state in UNDER_WAY:
        found += [*conditions.stop_not_released(visit), *_derailers_stay_on(visit)]
        found += [*leaving_unasked(visit), *masses_not_confirmed(visit)]
        if visit.state not in GRANTED:
            found += (finding.as_warning() for finding in conditions.warnings_not_received(visit))
    return found


def _derailers_stay_on(visit: Visit) -> Iterator[Finding]:
    """Nobody keeps the station clear for the owner's own work, so a runaway must not get there."""
    for each in visit.derailers_left_on:
        text = Text("%(name)s stays on the rail, and guards the station. Keep short of it.", name=each.name)
        yield Finding("derailer_stays_on", each.clause, text, "warning")


def siding_remarks(scene: Scene) -> list[Finding]:
    return [*open_faults(scene), *box_short_for_wind(scene.rulebook, scene.ground)]


def in_the_way(visit: Visit) -> list[Finding]:
    """What keeps a crew on the siding from working its plan to the end."""
    steps = closed_steps(visit) if visit.state == State.ON_SIDING else []
    barred = {finding.message: finding for step in steps for finding in step}
    return [*no_plan(visit), *barred.values()]


def short_notice(visit: Visit) -> Iterator[Finding]:
    """Never a refusal: the notice protects the owner, who may waive it by declaring readiness."""
    working, expected_at = visit.rulebook.working, visit.movement.expected_at
    if not (working.notice_minutes and visit.order.incoming):
        return
    runs_until = _notice_given_at(visit) + timedelta(minutes=working.notice_minutes)
    is_waived = visit.state != State.REQUESTED
    if visit.scene.now >= runs_until or (not is_waived and expected_at and expected_at >= runs_until):
        return
    local_time = f"{runs_until.astimezone(visit.rulebook.place.time_zone):%d.%m. %H:%M}"
    said = [
        Text(
            "The least notice before a delivery is %(minutes)s min, and runs until %(time)s.",
            minutes=working.notice_minutes,
            time=local_time,
        )
    ]
    if is_waived:
        said.append(Text("The owner has declared the siding ready before that."))
    elif expected_at:
        said.append(Text("These wagons are expected sooner."))
    yield Finding("short_notice", working.clause, sentences(*said), "warning")


def _notice_given_at(visit: Visit) -> datetime:
    """When the request last gained a wagon to deliver."""
    given_at, known = visit.movement.created_at or visit.scene.now, set[str]()
    for entry in hindsight.entries(visit).filter(action__in=["create", "amend"]):
        named = {wagon["number"] for group in entry.details["deliver"] for wagon in group["wagons"]}
        given_at, known = entry.happened_at if named - known else given_at, named
    return given_at


def _inside(visit: Visit) -> Iterator[Finding]:
    yield from (finding for each in RULES if each.loss is Loss.STAND for finding in each(visit))
    yield from in_the_way(visit)
    yield from _only_if_begun(visit)
    yield from visit.plan.findings
    yield from _not_as_requested(visit)
    yield from loads_off_their_tracks(visit)
    yield from loaded_here_and_attached(visit)


def _only_if_begun(visit: Visit) -> Iterator[Finding]:
    following = visit.plan.made[0] if visit.plan.made and not visit.may_draw_back else None
    if following and following.draws_back and hindsight.draw_back_covered(visit, following.step.section):
        text = Text(
            "The cover for draw-backs has run out. Finish this one only if it is begun. "
            "If not, ask the station master first."
        )
        yield Finding("cover_run_out", visit.rulebook.permission.clause, text)


def _not_as_requested(visit: Visit) -> Iterator[Finding]:
    there = visit.ground.wagons
    if absent := [number for number in visit.order.targets if number not in there]:
        text = Text("In the request, but not here: %(wagons)s. The plan does without.", wagons=absent)
        yield Finding("wagons_absent", "", text)
    if other := [each.number for each in visit.order.incoming if there.get(each.number, each) != each]:
        text = Text(
            "Reported with other figures than the request gives, and those govern: %(wagons)s.", wagons=other
        )
        yield Finding("figures_differ", "", text)


def _unasked(visit: Visit) -> list[str]:
    """Until the crew asks to leave, by the plan. From then on, by what is attached."""
    if visit.state not in LEAVING and not visit.plan.ok:
        return []
    leaving = visit.ground.consist if visit.state in LEAVING else visit.plan.end.consist
    return [number for number in numbers(leaving) if number not in visit.order.collect]


def leaving_unasked(visit: Visit) -> Iterator[Finding]:
    if unasked := _unasked(visit):
        text = Text("About to leave, although nobody asked for that: %(wagons)s.", wagons=unasked)
        yield Finding("leaving_unasked", "", text, "warning")


def _left_unasked(visit: Visit) -> Iterator[Finding]:
    gone = (wagon["number"] for wagon in visit.movement.outgoing)
    if unasked := [number for number in gone if number not in visit.order.collect]:
        text = Text("Left, although nobody asked for that: %(wagons)s.", wagons=unasked)
        yield Finding("left_unasked", "", text, "warning")


def masses_not_confirmed(visit: Visit) -> Iterator[Finding]:
    """A wagon that came empty would pass the limits at its empty mass, whatever has been put into it."""
    there, rows = visit.ground.wagons, visit.scene.wagon_rows
    since = (visit.movement.created_at or visit.scene.now) - MASS_STATED_WITHIN
    unasked = _unasked(visit) if visit.state in LEAVING else []
    stood = hindsight.first_stood(visit) if unasked else {}
    unconfirmed = [
        Text("%(number)s (%(mass)s t)", number=number, mass=there[number].gross_t)
        for number in (*visit.order.collect, *(each for each in unasked if each in stood))
        if number in there and not (number in rows and (rows[number].mass_stated_at or since) > since)
    ]
    if unconfirmed:
        text = Text(
            "The owner has not confirmed the mass of: %(wagons)s. "
            "They may have been loaded since it was recorded.",
            wagons=unconfirmed,
        )
        yield Finding("mass_not_confirmed", visit.rulebook.limits.clause, text, "warning")


def already_there(ground: Ground, order: Order) -> Iterator[Finding]:
    places = ground.places
    for transfer in (each for each in order.move if not each.in_order):
        if there := [number for number in transfer.wagons if places.get(number) == transfer.section]:
            text = Text(
                "Already standing in %(section)s, and so not moved: %(wagons)s.",
                section=transfer.section,
                wagons=there,
            )
            yield Finding("already_there", "", text, "warning")


def against_other_requests(visit: Visit) -> Iterator[Finding]:
    """Those that come before or after this one are planned together with it."""
    movements = {each.pk: each for each in visit.scene.under_way() if each.pk != visit.pk}
    follows = {pk: each.after_id for pk, each in movements.items()} | {visit.pk: visit.movement.after_id}
    others = {
        pk: Visit(visit.scene, each)
        for pk, each in movements.items()
        if visit.pk not in chain(follows, pk) and pk not in chain(follows, visit.pk)
    }
    yield from _asked_for_twice(visit.order, others)
    yield from _promised_twice(visit, others)


def chain(follows: Mapping[int, int | None], start: int) -> list[int]:
    """The movements that come before this one, the latest first."""
    row = [start]
    while (earlier := follows.get(row[-1])) and earlier in follows and earlier not in row:
        row.append(earlier)
    return row[1:]


def _asked_for_twice(order: Order, others: Mapping[int, Visit]) -> Iterator[Finding]:
    """Two requests may compete for a wagon, but more often one was sent again by mistake."""
    for pk, other in others.items():
        if other.state in BEFORE_ENTRY and (
            shared := sorted(order.targets.keys() & other.order.targets.keys())
        ):
            text = Text("Movement %(id)s already asks for these wagons: %(wagons)s.", id=pk, wagons=shared)
            yield Finding("asked_for_twice", "", text, "warning")


def _promised_twice(visit: Visit, others: Mapping[int, Visit]) -> Iterator[Finding]:
    """Nobody knows which request goes first, so what another would take away makes no room."""
    ground = replace(visit.ground, consist=())
    wagons = visit.scene.ground.wagons | visit.ground.wagons
    wagons = {each.number: each for other in others.values() for each in other.order.incoming} | wagons
    own, places = visit.order.targets, ground.places
    for section in visit.rulebook.sections:
        if all(places.get(number) == section.id for number, place in own.items() if place == section.id):
            continue
        alone = {number for number, place in (places | own).items() if place == section.id}
        bringing = {
            pk: brought
            for pk, other in others.items()
            if (brought := {n for n, place in other.order.targets.items() if place == section.id} - alone)
        }
        together = length_m(wagons[n] for n in alone.union(*bringing.values()) if n in wagons)
        if bringing and together > (capacity := visit.rulebook.capacity_m(section)):
            text = Text(
                "%(section)s holds %(capacity)s m. With the wagons of movement %(ids)s, %(occupied)s m are "
                "bound for it, so whichever comes last will find no room.",
                section=section.id,
                capacity=capacity,
                ids=list(bringing),
                occupied=together,
            )
            yield Finding("room_promised", section.clause, text, "warning")
