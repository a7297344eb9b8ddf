"""The work on the ground: brakes, shoes and couplings."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any

from operations.models import State
from operations.models.states import BEFORE_ENTRY, INSIDE, UNDER_WAY
from operations.movement import conditions, hindsight
from operations.movement.blocking import note_position, way_closed
from operations.movement.remarks import in_the_way
from operations.movement.special_loads import loads_off_their_tracks
from operations.movement.visit import Visit
from operations.services.action import ActionBody, action, only_if
from operations.services.fields import WagonNumbers
from operations.services.replanning import replan
from operations.services.review import CREW, INVOLVED
from operations.services.shoes import (
    SECTION,
    PlacingFields,
    ShoesFields,
    check_ground_values,
    left_under_secured,
    not_in_the_box,
    not_placed,
    placed_shoes,
    shoes_placed,
    shoes_removed,
    standing_part,
    wagons_over,
)
from operations.services.traces import undoable
from siding.accounts.models import Role
from siding.caveats import caveat
from siding.rules import moves
from siding.rules.findings import Finding, Refused
from siding.rules.ground import Ground, Group
from siding.rules.securing import under_secured
from siding.rules.steps import Step
from siding.rules.text import Text, sentences
from siding.rules.wagons import numbers
from siding.web.bodies import MOST, optional_text
from siding.web.forms import asked

# A glove taps twice.
SAME_TEST = timedelta(minutes=1)


@action(
    Text("Brakes tested"),
    [Role.SHUNTER],
    [*BEFORE_ENTRY[1:], *INSIDE],
    instruction=Text("Connect and test the brakes"),
    by_radio=True,
    late=True,
    offline=True,
)
@undoable
def test_brakes(visit: Visit) -> None:
    visit.require()
    movement, then = visit.movement, visit.scene.happened_at
    if visit.scene.already_so(
        visit.brakes_tested
        and not visit.scene.in_hindsight
        and then - (movement.brakes_tested_at or then) < SAME_TEST
    ):
        return
    summary = Text("The air brakes are connected and tested.")
    if hindsight.coupled_since(visit):
        summary = _overtaken(
            summary, Text("A coupling or a pause has come since, so this test no longer holds.")
        )
    else:
        movement.brakes_tested_at = max(then, movement.brakes_tested_at or then)
    if visit.state == State.ON_SIDING:
        visit.conditions_changed()
    visit.record("test_brakes", summary, minutes=visit.rulebook.working.brake_test_minutes)


def _overtaken(summary: Text, later_word: Text) -> Text:
    """What is entered afterwards does not change what the record knows from a later time."""
    caveat(Finding("later_word_stands", "", later_word))
    return sentences(summary, later_word)


def _shoes_overtaken(visit: Visit, summary: Text, shoes: list[int]) -> Text:
    if not shoes:
        return summary
    text = Text(
        "Not changed: %(shoes)s. The record has a later word on where they are, and that stands. "
        "If it is wrong, enter this again with the right time.",
        shoes=visit.rulebook.shoe_marks(shoes),
    )
    return _overtaken(summary, text)


class SecureBody(ActionBody, PlacingFields):
    pass


@action(
    Text("Shoes are on"),
    [Role.SHUNTER],
    list(State),
    body=SecureBody,
    instruction=Text("Place the shoes"),
    by_radio=True,
    late=True,
    offline=True,
    check_values=check_ground_values,
)
@undoable
def secure(
    visit: Visit,
    *,
    section: str,
    wagons: Collection[str],
    shoes: Mapping[str, Sequence[int]],
    under: Mapping[str, str] | None = None,
) -> None:
    """Adding shoes is never refused for the movement's state, only where the wagons are not."""
    rulebook, ground = visit.rulebook, visit.ground if visit.at_work else visit.scene.ground
    if not (group := standing_part(ground, section, wagons)):
        group = moves.group_to_stand(
            ground if visit.at_work else replace(ground, consist=()), section, wagons
        )
        visit.obstacles += moves.way_blocked(rulebook, ground, section)
        if any(shoe.section != section for shoe in ground.shoes_under(ground.consist)):
            Refused.raise_for(conditions.consist_on_shoes(visit))
        note_position(visit, section)
    placed = placed_shoes(rulebook, ground, group, shoes, under)
    visit.require(not_in_the_box(rulebook, ground, placed))
    overtaken = sorted(hindsight.placed_since(visit) & {shoe.number for shoe in placed})
    visit.change_ground(ground.with_shoes([shoe for shoe in placed if shoe.number not in overtaken]))
    visit.movement.to_stand = list(group.numbers)
    _shoes_changed(visit)
    off_track = [each.text for each in loads_off_their_tracks(visit)] if visit.state in INSIDE else []
    summary = _shoes_overtaken(visit, shoes_placed(rulebook, group, placed), overtaken)
    visit.record(
        "secure",
        sentences(summary, *off_track) if off_track else summary,
        tell=INVOLVED if off_track else (),
        urgent=bool(off_track),
        section=section,
        wagons=group.numbers,
        shoes=shoes,
        under=under or {},
        placed=wagons_over(placed),
        overtaken=overtaken,
    )


class RemoveShoesBody(ActionBody, ShoesFields):
    def to_internal_value(self, data: Any) -> Any:
        """Also takes the shoes by side, as `secure` does."""
        shoes = data.get("shoes") if isinstance(data, dict) else None
        if isinstance(shoes, dict) and all(isinstance(numbers, list) for numbers in shoes.values()):
            data = data | {"shoes": [number for numbers in shoes.values() for number in numbers]}
        return super().to_internal_value(data)


@action(
    Text("Shoes are off"),
    [Role.SHUNTER],
    INSIDE,
    conditions.stopped,
    body=RemoveShoesBody,
    instruction=Text("Take the shoes off"),
    by_radio=True,
    late=True,
    offline=True,
    hints=[only_if(lambda visit: visit.ground.shoes, Text("No shoe lies under any wagon."))],
    check_values=check_ground_values,
)
@undoable
def remove_shoes(visit: Visit, *, shoes: Sequence[int]) -> None:
    """Under the consist, only tested brakes may take over from the shoes."""
    rulebook, ground = visit.rulebook, visit.ground
    # What the record says of a shoe after the time of this entry is the newer word, and stands.
    overtaken = sorted(hindsight.moved_since(visit) & {*shoes})
    taken = [number for number in shoes if number not in overtaken]
    if any(shoe.number in taken for shoe in ground.shoes_under(ground.consist)):
        visit.obstacles += conditions.brakes_untested(visit)
    visit.require(
        not_placed(rulebook, ground, taken),
        left_under_secured(
            rulebook, hindsight.ground(visit), taken, strong_wind=hindsight.strong_wind(visit)
        ),
    )
    visit.change_ground(ground.without_shoes(taken))
    _shoes_changed(visit)
    done = shoes_removed(rulebook, taken) if taken else Text("Shoes are reported as taken off.")
    visit.record("remove_shoes", _shoes_overtaken(visit, done, overtaken), shoes=shoes, overtaken=overtaken)


@action(
    Text("The wheels are clear"),
    CREW,
    UNDER_WAY,
    only_if(
        lambda visit: visit.movement.shoes_unaccounted, Text("No shoe is missing from under the consist.")
    ),
    instruction=Text("Look under every wheel for the missing shoe"),
    by_radio=True,
)
@undoable
def confirm_wheels_clear(visit: Visit) -> None:
    visit.require()
    shoes, visit.movement.shoes_unaccounted = visit.movement.shoes_unaccounted, []
    visit.conditions_changed()
    summary = Text(
        "The crew has looked under the whole consist for %(shoes)s. The wheels are clear.",
        shoes=visit.rulebook.shoe_marks(shoes),
    )
    visit.record("confirm_wheels_clear", summary, tell=[Role.STATION_MASTER, Role.OWNER], shoes=shoes)


class CoupleBody(ActionBody):
    wagons = WagonNumbers(allow_empty=False, max_length=MOST, style=asked(Text("Wagons")))
    section = optional_text(50, style=SECTION)


@action(
    Text("Coupled"),
    [Role.SHUNTER],
    [State.ON_SIDING],
    conditions.stopped,
    conditions.consist_on_shoes,
    conditions.representative_absent,
    conditions.wheels_not_clear,
    conditions.paused,
    body=CoupleBody,
    instruction=Text("Couple"),
    by_radio=True,
    late=True,
    offline=True,
    hints=[only_if(lambda visit: visit.ground.groups + visit.ground.strays, Text("No wagons stand here."))],
)
@undoable
def couple(visit: Visit, *, wagons: Collection[str], section: str = "") -> None:
    group = moves.group_to_couple(visit.ground, wagons)
    Refused.raise_for(moves.not_in(group, section or group.section))
    visit.require(
        moves.against_coupling(visit.rulebook, visit.ground, group),
        way_closed(visit, group.section, group.wagons),
    )
    summary = Text("Coupled in %(section)s: %(wagons)s.", section=group.section, wagons=group.numbers)
    if visit.state in INSIDE:
        lost = (
            hindsight.shoes_lost_under(visit, group.numbers)
            - {*visit.ground.box}
            - {s.number for s in visit.ground.shoes}
        )
        visit.movement.shoes_unaccounted = sorted({*visit.movement.shoes_unaccounted, *lost})
    _moved(visit, Step("couple", group.section, group.numbers), visit.ground.coupled(group), summary, True)


def _against_leaving(visit: Visit, group: Group) -> Iterator[Finding]:
    windy = hindsight.strong_wind(visit) and not wind_excused(visit.ground, group)
    yield from under_secured(visit.rulebook, hindsight.ground(visit), group, strong_wind=windy)
    yield from moves.against_standing(visit.rulebook, visit.ground, group)
    yield from way_closed(visit, group.section)
    if moves.leaves_its_place(visit.ground, group.section):
        yield from conditions.wheels_not_clear(visit)
        yield from conditions.paused(visit)


def _not_ready_to_uncouple(visit: Visit) -> list[Finding]:
    """Judged on the wagons that were last secured, or else on the next that the plan leaves."""
    attached = numbers(visit.ground.consist)
    to_leave = (step["wagons"] for step in visit.movement.steps if step["action"] == "uncouple")
    planned: list[str] = next(to_leave, [])
    named = (wagons for wagons in (visit.movement.to_stand, planned) if {*wagons} & {*attached})
    if not attached:
        return [Finding("not_needed", "", Text("No wagons are attached to the locomotive."))]
    try:
        return list(_against_leaving(visit, _group_to_leave(visit, next(named, attached), "")))
    except Refused as refused:
        return refused.findings


@action(
    Text("Uncoupled"),
    [Role.SHUNTER],
    [State.ON_SIDING],
    body=CoupleBody,
    instruction=Text("Uncouple"),
    by_radio=True,
    late=True,
    offline=True,
    hints=[_not_ready_to_uncouple],
    check_values=check_ground_values,
)
@undoable
def uncouple(visit: Visit, *, wagons: Collection[str], section: str = "") -> None:
    """From here on nothing but their shoes holds the wagons."""
    rulebook, ground = visit.rulebook, visit.ground
    group = _group_to_leave(visit, wagons, section)
    visit.require(_against_leaving(visit, group))
    summary = Text("Left in %(section)s: %(wagons)s.", section=group.section, wagons=group.numbers)
    added_to = ground.group_of(group.wagons[0].number) is not None  # Adding to a group is a coupling.
    _moved(visit, Step("uncouple", group.section, group.numbers), ground.uncoupled(group), summary, added_to)
    if lacking := list(under_secured(rulebook, visit.ground, group, strong_wind=visit.scene.strong_wind)):
        visit.record("securing_alarm", lacking[0].text, tell=[Role.OWNER], urgent=True)


def wind_excused(ground: Ground, group: Group) -> bool:
    """Wind never blocks a collection: the rest of a group may stay once it has every shoe there is."""
    elsewhere = [shoe for shoe in ground.shoes_under(ground.consist) if shoe.wagon not in group.numbers]
    return moves.is_rest_of_split(ground, group) and not ground.box and not elsewhere


def _group_to_leave(visit: Visit, wagons: Collection[str], section: str) -> Group:
    """The wagons stand where their shoes lie; without shoes, where they were said or meant to."""
    ground, named = visit.ground, visit.movement.to_stand
    if {number for number in named if not ground.group_of(number)} == set(wagons):
        wagons = named
    if all(map(ground.group_of, wagons)):
        raise Refused(
            Finding("nothing_attached", "", Text("These wagons are not attached to the locomotive."))
        )
    by_shoes = [shoe.section for shoe in ground.shoes_under(ground.consist)]
    if section and by_shoes and section not in by_shoes:
        text = Text(
            "The consist stands on shoes in %(there)s, not in %(section)s. "
            "If it has moved, enter their removal first.",
            there=by_shoes[0],
            section=section,
        )
        raise Refused(Finding("wrong_section", "", text, field="section"))
    meant = [visit.movement.targets.get(number) for number in wagons]
    places = (section, *by_shoes, *meant, ground.worked_in, visit.rulebook.sections[0].id)
    found = next(place for place in places if place in visit.rulebook.sections_by_id)
    return moves.group_to_stand(ground, found, wagons)


def _shoes_changed(visit: Visit) -> None:
    visit.conditions_changed()
    if visit.movement.no_plan and visit.state in INSIDE:  # It may have been shoes that were lacking.
        replan(visit)


def _moved(visit: Visit, step: Step, ground: Ground, summary: Text, coupling: bool) -> None:
    movement = visit.movement
    if coupling:
        movement.brakes_tested_at = None
    note_position(visit, step.section)
    visit.change_ground(ground)
    visit.conditions_changed()
    movement.to_stand = []
    if as_planned := movement.steps[:1] == [step.to_stored()]:
        movement.steps = movement.steps[1:]
    if visit.state in INSIDE and (movement.no_plan or not as_planned):
        replan(visit)
    visit.record(step.action, summary, section=step.section, wagons=step.wagons, coupling=coupling)
    if visit.state == State.ON_SIDING and not visit.scene.in_hindsight and (barred := in_the_way(visit)):
        with visit.scene.by_itself():  # The crew cannot mend these, and those who can may not be looking.
            text = sentences(*(finding.text for finding in barred))
            visit.record("work_barred", text, tell=[Role.STATION_MASTER, Role.OWNER])
