"""The consist as it really is, from whoever sees it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from rest_framework import serializers as s

from operations.models import State
from operations.models.states import COMING, DEPARTED, INSIDE, MAY_BE_MOVING, OPEN
from operations.movement import conditions, hindsight
from operations.movement.faults import alarm_for_new, standing_faults
from operations.movement.remarks import in_the_way
from operations.movement.visit import Visit
from operations.services.action import ActionBody, action
from operations.services.fields import SeenWagonBody
from operations.services.replanning import PLANNED_ANEW, replan
from operations.services.review import APPLICANTS, CREW, INVOLVED, consist_changed, recheck_entry, take_back
from operations.services.traces import undoable
from siding.accounts.models import Role
from siding.caveats import caveat
from siding.rules.findings import Finding, Invalid, Refused
from siding.rules.ground import Ground
from siding.rules.order import Order
from siding.rules.rulebook import Rulebook
from siding.rules.text import Text, sentences
from siding.rules.wagons import Wagon, Wagons, listed_twice, numbers, unusual_figures
from siding.web.bodies import MOST

Listed = Sequence[Mapping[str, Any]]


def check_listed(rulebook: Rulebook, body: Mapping[str, Any]) -> None:
    Invalid.raise_for(listed_twice(each["number"] for each in body["wagons"]))
    for section in filter(None, (each.get("section") for each in body["wagons"])):
        rulebook.section(section)


def as_seen(known: Mapping[str, Wagon], listed: Listed) -> Wagons:
    """A known wagon keeps the figures that are not given. A new one must have its own."""
    lacking = [
        Finding(
            "required",
            "",
            Text(
                "Wagon %(number)s is new here. Give its axles, length and gross mass.", number=each["number"]
            ),
            field=f"wagons[{nth}].{absent[0]}",
        )
        for nth, each in enumerate(listed)
        if each["number"] not in known
        and (absent := [n for n in ("axles", "length_m", "gross_t") if n not in each])
    ]
    Invalid.raise_for(lacking)
    figures = [{name: value for name, value in each.items() if name != "section"} for each in listed]
    return tuple(replace(known[f["number"]], **f) if f["number"] in known else Wagon(**f) for f in figures)


def _nothing_to_report(visit: Visit) -> Iterator[Finding]:
    """Wagons that the owner's locomotive took over the border can still be corrected."""
    if not visit.movement.outgoing:
        yield from conditions.own_work_not_going_on(visit)


class AttachedWagonBody(SeenWagonBody):
    section = s.CharField(
        max_length=30,
        required=False,
        allow_blank=True,
        help_text="For a new wagon, which otherwise leaves again",
    )


class ConsistBody(ActionBody):
    wagons = s.ListField(
        child=AttachedWagonBody(),
        max_length=MOST,
        help_text="The whole consist, farthest from the locomotive first",
    )


@action(
    Text("Report the consist as it is"),
    [Role.SHUNTER, Role.STATION_MASTER, Role.CARRIER, Role.OWNER],
    OPEN,
    _nothing_to_report,
    body=ConsistBody,
    by_radio=True,
    offline=True,
    check_values=check_listed,
)
@undoable
def report_consist(visit: Visit, *, wagons: Listed) -> None:
    """`wagons` is the whole consist, farthest from the locomotive first."""
    scene, movement = visit.scene, visit.movement
    visit.require()
    Refused.raise_for(_nothing_to_report(visit))  # A phone's entry passes no guards.
    if visit.state in DEPARTED:
        scene.in_hindsight, scene.late_reason = True, scene.late_reason or Text("after the consist had left")
    before, faults = visit.ground, standing_faults(scene)
    wagons = _without_older_figures(visit, wagons)
    consist = as_seen({wagon.number: wagon for wagon in visit.order.incoming} | before.wagons, wagons)
    told = list(_differences(before.consist, consist))
    order = _with_sections(visit, consist, wagons)
    seen = [wagon.to_stored() for wagon in consist]
    if hindsight.consist_changed_since(visit):
        order, (before, consist, told) = visit.order, _figures_only(visit, before, consist)
    added = [number for number in numbers(consist) if number not in numbers(before.consist)]
    if added:  # Nobody has vouched that their brakes are connected.
        movement.brakes_tested_at = None
    places = before.places if visit.at_work else {}
    details: dict[str, Any] = {
        "wagons": numbers(consist),
        "figures": seen,
        "added": [number for number in added if number not in places],
        "taken_from": {number: places[number] for number in added if number in places},
        "struck": [number for number in numbers(before.consist) if number not in numbers(consist)],
        "corrected": [w.to_stored() for w in consist if before.wagons.get(w.number, w) != w],
        "coupling": bool(added),
    }
    if visit.at_work:
        visit.change_request(order, None)
        details |= _put_on_the_ground(visit, before, consist, details["struck"])
    else:
        other_wagons = {*consist} != {*before.consist}
        if consist != before.consist or order != visit.order:  # Own steps were for the consist as listed.
            order = replace(order.listing(consist) if other_wagons else order, steps=())
            visit.conditions_changed()
        visit.change_request(order, consist)
        if other_wagons and scene.user and scene.roles & {*APPLICANTS}:
            movement.applicants.add(scene.user)
    for doubt in unusual_figures({*consist} - {*before.consist}):
        caveat(doubt)
    summary = sentences(Text("The consist is reported."), *(told or [Text("It is as recorded.")]))
    tell = (*APPLICANTS, *CREW) if visit.state == State.REQUESTED else INVOLVED
    details["order"] = movement.order
    follow_consist(
        visit, before.consist, "report_consist", summary, tell=tell if told else (), details=details
    )
    alarm_for_new(scene, faults)


def _differences(recorded: Wagons, seen: Wagons) -> Iterator[Text]:
    old, new = numbers(recorded), numbers(seen)
    if struck := [number for number in old if number not in new]:
        yield Text("Not there: %(wagons)s.", wagons=struck)
    if added := [number for number in new if number not in old]:
        yield Text("Added: %(wagons)s.", wagons=added)
    if other := [wagon.number for wagon in seen if wagon.number in old and wagon not in recorded]:
        yield Text("With other figures: %(wagons)s.", wagons=other)
    if [number for number in old if number in new] != [number for number in new if number in old]:
        yield Text("The order, from the far end: %(wagons)s.", wagons=new)


def _without_older_figures(visit: Visit, listed: Listed) -> Listed:
    later = hindsight.figures_stated_since(visit) & visit.ground.wagons.keys()
    if older := [
        each["number"] for each in listed if each["number"] in later and each.keys() - {"number", "section"}
    ]:
        text = Text("The record has later figures for %(wagons)s, and those stand.", wagons=older)
        caveat(Finding("later_word_stands", "", text))
        visit.scene.late_reason = visit.scene.late_reason or text
    return [
        {"number": each["number"], "section": each.get("section")} if each["number"] in older else each
        for each in listed
    ]


def _figures_only(visit: Visit, ground: Ground, seen: Wagons) -> tuple[Ground, Wagons, list[Text]]:
    """A phone's list from before a later coupling or cut no longer says which wagons are attached."""
    visit.scene.late_reason = visit.scene.late_reason or Text(
        "the consist had changed by the time it arrived"
    )
    text = Text(
        "It had: %(wagons)s. Only the figures of known wagons are taken. "
        "Report the consist again, as it is now.",
        wagons=numbers(seen),
    )
    caveat(Finding("later_word_stands", "", text))
    known = [wagon for wagon in seen if wagon.number in ground.wagons]
    corrected = ground.with_figures(known)
    return replace(corrected, consist=ground.consist), corrected.consist, [text]


def _with_sections(visit: Visit, consist: Wagons, listed: Listed) -> Order:
    """A wagon that the request does not know goes to the section that is named with it, or else leaves."""
    order, bound_for = visit.order, visit.movement.targets | visit.order.targets
    for wagon, each in zip(consist, listed, strict=True):
        if not (section := each.get("section")) or section == bound_for.get(wagon.number):
            continue
        if wagon.number in order.targets:
            text = Text(
                "The request names another place for wagon %(number)s. Only an amendment changes that.",
                number=wagon.number,
            )
            caveat(Finding("section_not_taken", "", text, field="wagons"))
        else:
            order = order.with_delivery(wagon, section)
    return order


def _put_on_the_ground(visit: Visit, before: Ground, consist: Wagons, struck: list[str]) -> dict[str, Any]:
    movement, scene, listed = visit.movement, visit.scene, numbers(consist)
    old, found = numbers(before.consist), hindsight.first_stood(visit)
    unaccounted = {number: found[number] for number in struck if number in found}
    orphans = [shoe for shoe in before.shoes if shoe.wagon in struck]
    # Shoes for a wagon that never came went under the one in its place. One that stood here may be on them.
    moved = [
        replace(shoe, wagon=listed[min(old.index(shoe.wagon), len(listed) - 1)])
        for shoe in orphans
        if listed and shoe.wagon not in unaccounted
    ]
    lost = {shoe.number for shoe in orphans} - {shoe.number for shoe in moved}
    movement.shoes_unaccounted = sorted({*movement.shoes_unaccounted, *lost})
    after = before.without_wagons([*struck, *listed]).with_shoes_lost(orphans).with_shoes(moved)
    just_coupled = tuple(number for number in before.just_coupled if number in listed)
    visit.change_ground(replace(after, consist=consist, just_coupled=just_coupled))
    if listed != old:
        movement.to_stand = []
    for number, place in unaccounted.items():
        scene.siding.missing_wagons.update_or_create(number=number, defaults={"last_seen_in": place})
    scene.forget_ground()
    return {"unaccounted": list(unaccounted), "shoes_moved": {str(s.number): s.wagon for s in moved}}


def follow_consist(
    visit: Visit,
    earlier: Wagons,
    name: str,
    summary: Text,
    *,
    tell: Collection[Role],
    details: dict[str, Any],
) -> None:
    """Journals a change of the record, plans anew, and takes away what was given for another consist."""
    consist = visit.ground.consist
    is_other = {*consist} != {*earlier}
    if consist != earlier:
        visit.conditions_changed()
    planned = visit.state in MAY_BE_MOVING or (visit.state in COMING and not is_other)
    news: list[Text] = []
    if planned and replan(visit, same_wagons=consist == earlier):
        visit.conditions_changed()
        news = [] if visit.movement.no_plan else [PLANNED_ANEW]
    if news or consist != earlier:
        news += (each.text for each in (in_the_way(visit) if visit.state in INSIDE else ()))
    held = [] if consist == earlier else [each.text for each in conditions.must_stand(visit)]
    visit.record(name, sentences(summary, *held, *news), tell=tell, urgent=bool(held), **details)
    if is_other and visit.state in COMING:
        visit.movement.ready_until = None
        take_back(visit, "readiness_lost", Text("Readiness and consent were given for another consist."))
    elif is_other:
        consist_changed(visit)
    else:
        recheck_entry(visit)
