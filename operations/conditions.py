"""What must hold for the border to be crossed: one small function for each condition."""

from collections.abc import Iterator
from dataclasses import dataclass

from operations import past
from operations.models import Movement, Permission, State
from operations.models.states import BEFORE_ENTRY, CLEARED, GRANTED, INSIDE
from operations.scene import Scene
from operations.track.blocking import closed_steps, warnings_clause, works_on_the_way
from operations.visit import Visit
from operations.weather.cover import box_short_for_wind
from siding.rules.consist import over_limits
from siding.rules.findings import Finding, errors
from siding.rules.moves import shoes_under_consist
from siding.rules.order import Order
from siding.rules.planning import Plan
from siding.rules.rulebook import Rulebook
from siding.rules.securing import standing_under_secured
from siding.rules.text import Text
from siding.rules.wagons import unusual_figures


@dataclass(frozen=True)
class Condition:
    label: Text
    findings: list[Finding]

    @property
    def holds(self) -> bool:
        return not errors(self.findings)


def conditions(visit: Visit) -> list[Condition]:
    """Those of entry until the border is crossed, then those of exit."""
    consist, entering, working = visit.ground.consist, visit.state in BEFORE_ENTRY, visit.rulebook.working
    found = [
        (Text("The consist is within the limits"), over_limits(visit.rulebook, consist, entering=entering))
    ]
    if entering:
        found += [
            (Text("Every group has room, a norm and shoes"), unworkable_plan(visit)),
            (Text("The owner's declaration of readiness is fresh"), stale_readiness(visit)),
        ]
        if working.yard_dispatcher:
            found.append((Text("The yard dispatcher has consented"), no_consent(visit)))
        if working.representative_required:
            found.append((Text("The owner's representative is there"), representative_absent(visit)))
        if any(wagon.needs_agreement for wagon in consist):
            found.append((Text("The owner has agreed to the special loads"), loads_not_agreed(visit)))
    if visit.rulebook.gates:
        found.append((Text("The gates are fixed open"), gates_not_fixed(visit)))
    if visit.rulebook.derailers:
        found.append((Text("The derailers are off the rail"), derailers_on(visit)))
    if visit.rulebook.crossings:
        found.append((Text("The road is stopped at every crossing"), unprotected_crossings(visit)))
    if visit.scene.works:
        found.append((Text("No works block the way"), works_on_the_way(visit)))
    return [Condition(label, list(findings)) for label, findings in found]


def unmet(visit: Visit) -> list[Finding]:
    return errors(finding for condition in conditions(visit) for finding in condition.findings)


def way_not_held(visit: Visit) -> list[Finding]:
    return [
        *gates_not_fixed(visit),
        *derailers_on(visit),
        *unprotected_crossings(visit),
        *works_on_the_way(visit),
    ]


def warnings_not_received(visit: Visit) -> Iterator[Finding]:
    """One that is only ordered holds back an entry too: the danger is known, and the driver has not heard."""
    clause = warnings_clause(visit.rulebook)
    for warning in visit.unsigned_warnings:
        text = Text(
            "The driver has not signed for warning %(number)s. "
            "The station master can record a signature on paper, or a read-back by radio.",
            number=warning.number,
        )
        yield Finding("warning_not_signed", clause, text)
    for warning in visit.warnings:
        if not warning.number:
            text = Text(
                "A warning is ordered but not issued: %(place)s. "
                "The station master of %(station)s must issue it.",
                place=warning.where,
                station=warning.station.name,
            )
            yield Finding("warning_not_issued", clause, text, "warning" if visit.state in INSIDE else "error")


def already_on_a_siding(found: list[str]) -> Iterator[Finding]:
    for number in found:
        text = Text("Wagon %(number)s already stands on a siding, so it cannot be delivered.", number=number)
        yield Finding("wagon_elsewhere", "", text)


def unworkable_plan(visit: Visit) -> Iterator[Finding]:
    if elsewhere := list(already_on_a_siding(visit.incoming_elsewhere)):
        yield from elsewhere
        return
    plan = visit.plan
    limits = {finding.message for finding in over_limits(visit.rulebook, visit.ground.consist)}
    yield from (finding for finding in plan.findings if finding.message not in limits)
    yield from cautions(visit.rulebook, visit.order, plan)


def cautions(rulebook: Rulebook, order: Order, plan: Plan) -> Iterator[Finding]:
    yield from unusual_figures(order.incoming)
    if plan.ok:
        yield from box_short_for_wind(rulebook, plan.end)


def asked_for_twice(scene: Scene, order: Order, own: Movement | None) -> Iterator[Finding]:
    """Two requests may compete for a wagon, but more often one was sent again by mistake."""
    for other in scene.siding.movements.filter(state__in=BEFORE_ENTRY).exclude(pk=own.pk if own else 0):
        if shared := sorted(order.targets.keys() & Order.from_stored(other.order).targets.keys()):
            text = Text(
                "Movement %(id)s already asks for these wagons: %(wagons)s.", id=other.pk, wagons=shared
            )
            yield Finding("asked_for_twice", "", text, "warning")


def stale_readiness(visit: Visit) -> Iterator[Finding]:
    if not visit.movement.ready_until or visit.movement.ready_until <= visit.scene.now:
        text = Text(
            "No declaration of readiness is in force; one lasts %(minutes)s minutes. "
            "The owner must declare it.",
            minutes=visit.rulebook.readiness.valid_minutes,
        )
        yield Finding("not_ready", visit.rulebook.readiness.clause, text)


def no_consent(visit: Visit) -> Iterator[Finding]:
    if visit.state in (State.REQUESTED, State.READY):
        yield Finding(
            "no_consent", visit.rulebook.clauses.consent, Text("The yard dispatcher has not consented yet.")
        )


def loads_not_agreed(visit: Visit) -> Iterator[Finding]:
    special = [wagon.number for wagon in visit.order.incoming if wagon.needs_agreement]
    if special and not visit.movement.loads_agreed:
        text = Text("The owner must agree to these heavy or out-of-gauge wagons: %(wagons)s.", wagons=special)
        yield Finding("loads_not_agreed", visit.rulebook.clauses.special_loads, text)


def gates_not_fixed(visit: Visit) -> Iterator[Finding]:
    if visit.rulebook.gates and not visit.movement.gates_fixed_open:
        text = Text("The gates are not fixed open. The owner or the crew must fix them and say so.")
        yield Finding("gates_not_fixed", visit.rulebook.gates[0].clause, text)


def derailers_on(visit: Visit) -> Iterator[Finding]:
    if visit.rulebook.derailers and _unconfirmed(visit, "derailers"):
        text = Text("A derailer is on the rail. The owner or the crew must take it off and say so.")
        yield Finding("derailer_on", visit.rulebook.derailers[0].clause, text)


def representative_absent(visit: Visit) -> Iterator[Finding]:
    """It stops entry and new couplings. Wagons can still be left secured, and the locomotive can leave."""
    if visit.rulebook.working.representative_required and _unconfirmed(visit, "representative"):
        text = Text("No work is done here without the owner's representative, who must come and say so.")
        yield Finding("representative_absent", visit.rulebook.working.clause, text)


def _unconfirmed(visit: Visit, condition: str) -> bool:
    return visit.state == State.REQUESTED or condition in visit.movement.conditions_lost


def unprotected_crossings(visit: Visit) -> Iterator[Finding]:
    for controller, reading in visit.scene.readings():
        if not reading.protected or visit.state == State.REQUESTED:
            text = Text(
                "Not protected: %(crossing)s. The owner or one of the crew must stop the road and say so.",
                crossing=controller.crossing.words,
            )
            if reading.state == "closing":
                text = Text(
                    "%(crossing)s is closing. Wait until it reads closed.", crossing=controller.crossing.words
                )
            yield Finding("crossing_not_protected", visit.rulebook.crossings[0].clause, text)


def siding_held(visit: Visit) -> Iterator[Finding]:
    if (holder := visit.scene.holder()) and holder.pk != visit.movement.pk:
        text = Text("Movement %(id)s holds the siding. It must end first.", id=holder.pk)
        yield Finding("siding_held", "", text)


def brakes_untested(visit: Visit) -> Iterator[Finding]:
    if visit.ground.consist and not past.brakes_tested(visit):
        text = Text("The brakes have not been tested since the last coupling. The shunter must test them.")
        yield Finding("brakes_not_tested", visit.rulebook.clauses.brake_test, text)


def consist_on_shoes(visit: Visit) -> Iterator[Finding]:
    return shoes_under_consist(visit.rulebook, visit.ground)


def stopped(visit: Visit) -> Iterator[Finding]:
    if visit.stop:
        text = Text("The movement is stopped. The crew must answer, and the station master must resume it.")
        yield Finding("stopped", "", text)


def stop_needed_first(visit: Visit) -> Iterator[Finding]:
    if visit.state in CLEARED and not (visit.stop and visit.stop.answered_at):
        text = Text("The consist may be moving. Call a stop, and wait until the crew has answered it.")
        yield Finding("stop_needed", "", text)


def no_live_permission(visit: Visit) -> Iterator[Finding]:
    if visit.permission and visit.scene.now < visit.permission.expires_at:
        return
    last = visit.movement.permissions.order_by("id").last()
    clause = visit.rulebook.permission.clause
    if last and last.outcome in ("", Permission.Outcome.EXPIRED):
        text = Text(
            "Permission %(number)s has expired. The station master must grant a new one.", number=last.number
        )
        yield Finding("permission_expired", clause, text)
    else:
        yield Finding(
            "no_permission", clause, Text("No permission is in force. The station master must grant one.")
        )


def remarks(visit: Visit) -> list[Finding]:
    """What people should know although it is not a condition of the next decision."""
    found: list[Finding] = []
    if visit.state in BEFORE_ENTRY:
        found += unworkable_plan(visit)
        if visit.state == State.REQUESTED:
            found += asked_for_twice(visit.scene, visit.order, visit.movement)
    elif visit.state in INSIDE:
        found += (finding.as_warning() for finding in visit.plan.findings)
        barred = {finding.message: finding for step in closed_steps(visit) for finding in step}
        found += (finding.as_warning() for finding in barred.values())
    if visit.state in (*BEFORE_ENTRY, *INSIDE) and visit.state not in GRANTED:
        found += (finding.as_warning() for finding in warnings_not_received(visit))
    if visit.turn:
        alarms = standing_under_secured(visit.rulebook, visit.ground, strong_wind=visit.scene.strong_wind)
        found += (finding.as_warning() for finding in alarms)
    return found


def securing_remarks(scene: Scene) -> list[Finding]:
    short = standing_under_secured(scene.rulebook, scene.ground, strong_wind=scene.strong_wind)
    return [*(finding.as_warning() for finding in short), *box_short_for_wind(scene.rulebook, scene.ground)]
