"""What must hold for a consist to move: the rules, and then the guards that only some actions have."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from operations.models import Permission, State
from operations.models.states import CLEARED, DEPARTED, INSIDE
from operations.movement import hindsight
from operations.movement.blocking import landmarks_not_named, wagons_behind, warnings_clause, works_on_the_way
from operations.movement.rules import RULES, Judged, Loss, Rule, rule
from operations.movement.special_loads import loads_not_agreed
from operations.movement.visit import Visit
from siding.rules.consist import over_limits, oversize
from siding.rules.findings import Finding, errors
from siding.rules.loads import too_near
from siding.rules.moves import shoes_under_consist, too_much_to_move
from siding.rules.planner.plans import Plan
from siding.rules.roads import guarded_crossings
from siding.rules.rulebook import Rulebook
from siding.rules.text import Text
from siding.rules.wagons import length_m, unusual_figures
from siding.rules.wind import box_short_for_wind

NOT_STARTED = Finding("wrong_state", "", Text("Enter the start of the work first."))


def conditions(visit: Visit) -> list[tuple[Rule, list[Finding]]]:
    """Those of entry until the border is crossed, then those of exit, each with what it finds."""
    return [(each, each(visit)) for each in RULES if each.is_condition(visit) and each.applies(visit)]


def unmet(visit: Visit) -> list[Finding]:
    return errors(finding for _, findings in conditions(visit) for finding in findings)


def way_not_held(visit: Visit) -> list[Finding]:
    """Why a consist that may be moving is stopped."""
    stopping = (each for each in RULES if each.loss is Loss.STOP and each.is_condition(visit))
    return errors(finding for each in stopping for finding in each(visit))


def must_stand(visit: Visit) -> list[Finding]:
    """Why the crew is told not to move. Shoes can go on meanwhile, and wagons be left where they are."""
    holding = (each for each in RULES if each.loss is Loss.STAND and visit.state in INSIDE)
    return errors(finding for each in holding for finding in each(visit))


@rule(Text("The consist is within the limits"), Judged.ON_ENTRY)
def limits_on_entry(visit: Visit) -> Iterator[Finding]:
    return over_limits(visit.rulebook, visit.ground.consist)


@rule(Text("The consist is within the limits"), Judged.ON_EXIT, loss=Loss.STAND)
def too_much_attached(visit: Visit) -> Iterator[Finding]:
    """A station master lets one consist pass, and not whatever it later turns out to be."""
    if not any(too_much_to_move(visit.rulebook, visit.ground)):
        return
    if visit.permission and visit.permission.oversize_consist == attached_figures(visit):
        remedy = Text("The station master has let it leave all the same.")
        yield from (each.as_warning() for each in oversize(visit.rulebook, visit.ground.consist, remedy))
    else:
        yield from too_much_to_move(visit.rulebook, visit.ground)


def attached_figures(visit: Visit) -> list[dict[str, Any]]:
    """Their order counts only where it brings dangerous goods too near the locomotive."""
    consist = visit.ground.consist
    near = too_near(visit.rulebook, consist)
    figures = (each.to_stored() | ({"too_near": True} if each.number in near else {}) for each in consist)
    return sorted(figures, key=lambda each: each["number"])


@rule(Text("The plan has room, a norm and shoes for what it sets down"), Judged.ON_ENTRY)
def unworkable_plan(visit: Visit) -> Iterator[Finding]:
    if elsewhere := list(already_on_a_siding(visit.incoming_elsewhere)):
        yield from elsewhere
        return
    plan = visit.plan
    limits = {finding.message for finding in over_limits(visit.rulebook, visit.ground.consist)}
    yield from (finding for finding in plan.findings if finding.message not in limits)
    yield from cautions(visit.rulebook, plan)


def already_on_a_siding(found: list[str]) -> Iterator[Finding]:
    for number in found:
        text = Text("Wagon %(number)s already stands on a siding, so it cannot be delivered.", number=number)
        yield Finding("wagon_elsewhere", "", text)


def cautions(rulebook: Rulebook, plan: Plan) -> Iterator[Finding]:
    yield from unusual_figures(plan.start.consist)
    if plan.ok:
        yield from box_short_for_wind(rulebook, plan.end)


@rule(Text("The owner's declaration of readiness is fresh"), Judged.ON_ENTRY)
def stale_readiness(visit: Visit) -> Iterator[Finding]:
    """People and machines drift back into the gauge, so the owner's word runs out."""
    if not visit.movement.ready_until or visit.movement.ready_until <= visit.scene.now:
        text = Text(
            "No declaration of readiness is in force; one lasts %(minutes)s minutes. "
            "The owner must declare it.",
            minutes=visit.rulebook.readiness.valid_minutes,
        )
        yield Finding("not_ready", visit.rulebook.readiness.clause, text)


@rule(
    Text("The yard dispatcher has consented"),
    Judged.ON_ENTRY,
    applies=lambda visit: visit.needs_consent,
)
def no_consent(visit: Visit) -> Iterator[Finding]:
    if visit.state in (State.REQUESTED, State.READY):
        yield Finding(
            "no_consent", visit.rulebook.clauses.consent, Text("The yard dispatcher has not consented yet.")
        )


@rule(
    Text("The owner's representative is there"),
    Judged.ON_ENTRY,
    applies=lambda visit: visit.rulebook.working.representative_required,
)
def representative_absent(visit: Visit) -> Iterator[Finding]:
    """It stops entry and new couplings. Wagons can still be left secured, and the locomotive can leave."""
    if _unconfirmed(visit, "representative"):
        text = Text("No work is done here without the owner's representative, who must come and say so.")
        yield Finding("representative_absent", visit.rulebook.working.clause, text)


def _unconfirmed(visit: Visit, condition: str) -> bool:
    return visit.state == State.REQUESTED or condition in visit.movement.conditions_lost


@rule(
    Text("The owner has agreed to the special loads"),
    Judged.ON_ENTRY,
    applies=lambda visit: visit.special_load_tracks,
)
def loads_without_agreement(visit: Visit) -> Iterator[Finding]:
    return loads_not_agreed(visit)


@rule(
    Text("The permission covers the draw-backs"),
    Judged.ON_ENTRY,
    applies=lambda visit: visit.permission and visit.plan.draws_back,
)
def draw_backs_not_granted(visit: Visit) -> Iterator[Finding]:
    """To change track the consist pulls back past the points, which may take it into the station."""
    if visit.permission and not visit.permission.covers_draw_backs:
        text = Text("The plan now draws back over the border, and the permission does not cover that.")
        yield Finding("draw_back_not_permitted", visit.rulebook.permission.clause, text)
    elif visit.permission:
        yield from landmarks_not_named(visit, visit.plan.draw_back_m, visit.permission.covered_to_m)


@rule(
    Text("No wagons stand on the way out"),
    Judged.ON_EXIT,
    applies=lambda visit: not visit.is_own_work and wagons_behind(visit),
)
def way_out_blocked(visit: Visit) -> Iterator[Finding]:
    """The record may be wrong about them, or about the consist, so a station master can pass this."""
    behind = wagons_behind(visit)
    text = Text(
        "Wagons are recorded between the consist and the border: %(wagons)s. "
        "Couple them, or correct the record.",
        wagons=behind,
    )
    is_passed = visit.permission and {*behind} <= {*visit.permission.passed_wagons}
    yield Finding("way_blocked", "", text, "warning" if is_passed else "error")


@rule(
    Text("The wheels are clear of missing shoes"),
    Judged.BOTH_WAYS,
    loss=Loss.STAND,
    applies=lambda visit: visit.movement.shoes_unaccounted,
    remedies={"confirm_wheels_clear": None},
)
def wheels_not_clear(visit: Visit) -> Iterator[Finding]:
    """A shoe that nobody can find is most likely under a wheel, and would be dragged into the points."""
    if lost := sorted({*visit.movement.shoes_unaccounted} - hindsight.moved_since(visit)):
        text = Text(
            "Missing from under the consist: %(shoes)s. Do not move until the crew has looked under every "
            "wheel, and said that they are clear.",
            shoes=visit.rulebook.shoe_marks(lost),
        )
        yield Finding("wheels_not_clear", visit.rulebook.clauses.shoes_on_and_off, text)


@rule(
    Text("The gates are fixed open"),
    Judged.BOTH_WAYS,
    loss=Loss.STOP,
    applies=lambda visit: visit.rulebook.gates,
    remedies={"report_gates": lambda visit: {"fixed_open": True}},
)
def gates_not_fixed(visit: Visit) -> Iterator[Finding]:
    """Open is not enough: wind can swing a loose gate into the wagons."""
    if not visit.movement.gates_fixed_open:
        text = Text("The gates are not fixed open. The owner or the crew must fix them and say so.")
        yield Finding("gates_not_fixed", visit.rulebook.gates[0].clause, text)


@rule(
    Text("The derailers are off the rail"),
    Judged.BOTH_WAYS,
    loss=Loss.STOP,
    applies=lambda visit: visit.derailers,
    remedies={"report_derailers": lambda visit: {"holds": True}},
)
def derailers_on(visit: Visit) -> Iterator[Finding]:
    """A derailer throws a runaway off the rails before the station, and would do so to this consist."""
    if _unconfirmed(visit, "derailers"):
        text = Text("A derailer is on the rail. The owner or the crew must take it off and say so.")
        yield Finding("derailer_on", visit.derailers[0].clause, text)


def _open_road(visit: Visit) -> dict[str, str]:
    readings = visit.scene.readings()
    open_roads = (each.crossing.pk for each, read in readings if each.needs_protection and not read.protected)
    return {"crossing": next(open_roads, "")}


@rule(
    Text("The road is stopped at every crossing"),
    Judged.BOTH_WAYS,
    loss=Loss.STOP,
    applies=lambda visit: guarded_crossings(visit.rulebook),
    remedies={"request_road": None, "attend_crossing": _open_road},
)
def unprotected_crossings(visit: Visit) -> Iterator[Finding]:
    """Wagons are pushed ahead of the locomotive, so the driver cannot see the road."""
    for controller, reading in visit.scene.readings():
        if controller.needs_protection and (not reading.protected or visit.state == State.REQUESTED):
            text = Text(
                "Not protected: %(crossing)s. The owner or one of the crew must stop the road and say so.",
                crossing=controller.crossing.words,
            )
            if reading.state == "closing":
                text = Text(
                    "%(crossing)s is closing. Wait until it reads closed.", crossing=controller.crossing.words
                )
            yield Finding("crossing_not_protected", guarded_crossings(visit.rulebook)[0].clause, text)


@rule(
    Text("No works block the way"),
    Judged.BOTH_WAYS,
    loss=Loss.STOP,
    applies=lambda visit: visit.scene.works or hindsight.works(visit),
    remedies={"report_clear_of_works": None},
)
def works_in_the_way(visit: Visit) -> Iterator[Finding]:
    return works_on_the_way(visit)


@rule(Text("The movement is not paused."), Judged.AS_A_GUARD, loss=Loss.STAND)
def paused(visit: Visit) -> Iterator[Finding]:
    if visit.movement.paused_at and visit.movement.paused_at <= visit.scene.happened_at:
        text = Text(
            "The movement is paused in %(section)s: the gates are not fixed, and the road is not stopped. "
            "Do not move until the crew has ended the pause.",
            section=visit.movement.paused_in,
        )
        yield Finding("paused", "", text)


@rule(
    Text("The brakes are tested"),
    Judged.AS_A_GUARD,
    applies=lambda visit: visit.ground.consist,
    remedies={"test_brakes": None},
)
def brakes_untested(visit: Visit) -> Iterator[Finding]:
    """Until their air brakes are tested, only the locomotive would hold the wagons."""
    tested_at, minutes = hindsight.brakes_tested_at(visit), visit.rulebook.working.brake_test_minutes
    if not tested_at:
        text = Text(
            "The brakes have not been tested since the last coupling or pause. The shunter must test them."
        )
        yield Finding("brakes_not_tested", visit.rulebook.clauses.brake_test, text)
    elif visit.scene.happened_at >= tested_at + timedelta(minutes=minutes):
        text = Text(
            "The brake test has run out; one lasts %(minutes)s minutes. The shunter must test them again.",
            minutes=minutes,
        )
        yield Finding("brakes_not_tested", visit.rulebook.clauses.brake_test, text)


def not_clear_in(visit: Visit, section_id: str) -> Iterator[Finding]:
    """By the useful length, since a section's capacity leaves the locomotive out."""
    rulebook, ground = visit.rulebook, visit.ground
    section = rulebook.section(section_id)
    needed = (
        rulebook.locomotive_length_m(ground.locomotive)
        + length_m(ground.consist)
        + ground.occupied_m(section_id)
    )
    if needed > section.useful_length_m:
        text = Text(
            "%(section)s has %(room)s m, and the locomotive and the wagons there would take %(needed)s m. "
            "The consist cannot stand clear in it.",
            section=section_id,
            room=section.useful_length_m,
            needed=needed,
        )
        yield Finding("no_room", section.clause, text, field="section")
    if any(shoe.section != section_id for shoe in ground.shoes_under(ground.consist)):
        yield from consist_on_shoes(visit)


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
                station=warning.station.words,
            )
            yield Finding("warning_not_issued", clause, text, "warning" if visit.state in INSIDE else "error")


def siding_held(visit: Visit) -> Iterator[Finding]:
    if (holder := visit.scene.holder()) and holder.pk != visit.movement.pk:
        text = Text("Movement %(id)s holds the siding. It must end first.", id=holder.pk)
        yield Finding("siding_held", "", text)


def not_its_turn(visit: Visit) -> Iterator[Finding]:
    if (earlier := visit.waits_for) and earlier.state == State.REQUESTED:  # Later on, it holds the siding.
        text = Text("This request comes after movement %(id)s, which must end first.", id=earlier.pk)
        yield Finding("comes_after", "", text)


def own_work_not_going_on(visit: Visit) -> Iterator[Finding]:
    """Before and after it, wagons with the locomotive would count as outside, and be lost from the record."""
    if visit.is_own_work and visit.state in DEPARTED:
        text = Text("The work is recorded as ended. Take that back, or correct what stands in the section.")
        yield Finding("wrong_state", "", text)
    elif visit.is_own_work and visit.state not in INSIDE:
        yield NOT_STARTED


def consist_on_shoes(visit: Visit) -> Iterator[Finding]:
    """A shoe that is dragged along catches in the points, and derails the wagon."""
    return shoes_under_consist(visit.rulebook, visit.ground)


def stopped(visit: Visit) -> Iterator[Finding]:
    if visit.stop:
        text = Text("The movement is stopped. The crew must answer, and the station master must resume it.")
        yield Finding("stopped", "", text)


def stop_not_released(visit: Visit) -> Iterator[Finding]:
    """Whoever called a stop saw something that the station master may not see."""
    own = str(visit.scene.user.pk) if visit.scene.user else ""
    if others := [name for pk, name in visit.callers.items() if pk != own]:
        text = Text("%(names)s called a stop, and has not said that its cause is gone.", names=others)
        yield Finding("stop_not_released", "", text, "warning", field="reason")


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
