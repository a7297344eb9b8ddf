"""What the tracks allow. A plan is rehearsed, and the real work is judged, by these."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from decimal import Decimal

from siding.rules.consist import oversize
from siding.rules.findings import Finding, Refused
from siding.rules.ground import Ground, Group, PlacedShoe
from siding.rules.places import is_astray, place_name
from siding.rules.rulebook import Beyond, Rulebook, Side
from siding.rules.text import Plural, Text
from siding.rules.wagons import length_m, numbers
from siding.rules.ways import behind, border_derailers, room_to_change


def not_here(ground: Ground, named: Collection[str]) -> Iterator[Finding]:
    places = ground.places
    if absent := [number for number in named if number not in places]:
        text = Plural(
            "Wagon %(wagons)s is not on this siding.",
            "Wagons %(wagons)s are not on this siding.",
            count=len(absent),
            wagons=absent,
        )
        yield Finding("wagon_not_here", "", text)


def group_to_couple(ground: Ground, named: Collection[str]) -> Group:
    Refused.raise_for(not_here(ground, named))
    group = next(filter(None, map(ground.group_of, named)), None)
    if group is None:
        raise Refused(Finding("already_coupled", "", Text("These wagons are already coupled.")))
    if set(named) != set(group.numbers):
        text = Text(
            "Couple one whole group at a time. The group in %(section)s is: %(wagons)s.",
            section=group.section,
            wagons=group.numbers,
        )
        raise Refused(Finding("not_a_whole_group", "", text))
    return group


def not_in(group: Group, section: str) -> Iterator[Finding]:
    if group.section != section:
        text = Text("These wagons stand in %(section)s.", section=group.section)
        yield Finding("wrong_section", "", text, field="section")


def group_to_stand(ground: Ground, section: str, named: Collection[str]) -> Group:
    """The far end of the consist, alone or added to the nearest group of the section."""
    Refused.raise_for(not_here(ground, named))
    # The locomotive pushes from the border end, so only the wagons farthest from it can be cut off.
    wanted = set(named)
    nearest = ground.groups_in(section)[-1:]
    added_to = nearest[0].wagons if nearest and set(nearest[0].numbers) < wanted else ()
    wagons = added_to + ground.consist[: len(wanted) - len(added_to)]
    if set(numbers(wagons)) == wanted:
        return Group(section, wagons)
    if not ground.consist:
        raise Refused(Finding("nothing_attached", "", Text("No wagons are attached to the locomotive.")))
    text = Text(
        "Only wagons at the far end of the consist can be left. From that end it is: %(wagons)s.",
        wagons=numbers(ground.consist),
    )
    raise Refused(Finding("not_at_far_end", "", text))


def shoes_for(
    ground: Ground, group: Group, placing: Iterable[tuple[Side, int]], under: Mapping[str, str] | None = None
) -> list[PlacedShoe]:
    """One to an axle, from each side's end of the group, or from the wagon that `under` names for the side.

    Shoes for which the group has no axle left count as under that first wagon.
    """
    placing, placed = list(placing), []
    moved = {number for _, number in placing}
    taken = Counter(shoe.wagon for shoe in ground.shoes_under(group.wagons) if shoe.number not in moved)
    for side, number in placing:
        row = group.wagons if side.end == "far" else group.wagons[::-1]
        first = numbers(row).index((under or {}).get(side.id, row[0].number))
        free = (wagon for wagon in row[first:] + row[:first][::-1] if taken[wagon.number] < wagon.axles)
        wagon = next(free, row[first]).number
        taken[wagon] += 1
        placed.append(PlacedShoe(number, group.section, side.id, wagon))
    return placed


def way_blocked(rulebook: Rulebook, ground: Ground, place: str) -> Iterator[Finding]:
    """Safety rule 16: no way leads through standing wagons."""
    section = None if is_astray(place) else rulebook.section(place)
    ends = (place, ground.sets_off_from)  # It first backs out from where it is.
    closed = (each for end in ends for each in behind(rulebook, end, ground.occupied, ground.obstructed))
    for before in (each for each in dict.fromkeys(closed) if each != place):
        text = Text(
            "Wagons in %(before)s stand in the way to %(section)s. They must be moved first.",
            before=place_name(rulebook, before),
            section=place_name(rulebook, place),
        )
        yield Finding("way_blocked", section.clause if section else "", text)


def too_much_to_move(rulebook: Rulebook, ground: Ground) -> Iterator[Finding]:
    return oversize(rulebook, ground.consist, Text("Do not move: cut the consist where it stands."))


def against_coupling(rulebook: Rulebook, ground: Ground, group: Group) -> Iterator[Finding]:
    """The group may be of any size: it is what the locomotive brings up to it that moves."""
    yield from too_much_to_move(rulebook, ground)
    if group in ground.strays:
        return
    yield from way_blocked(rulebook, ground, group.section)
    yield from draws_back_too_far(rulebook, ground, group.section)
    if ground.groups_in(group.section)[-1] != group:
        text = Text(
            "Another group stands before this one in %(section)s. It must be coupled first.",
            section=group.section,
        )
        yield Finding("way_blocked", rulebook.section(group.section).clause, text)


def against_standing(rulebook: Rulebook, ground: Ground, group: Group) -> Iterator[Finding]:
    yield from way_blocked(rulebook, ground, group.section)
    yield from draws_back_too_far(rulebook, ground, group.section)
    if leaves_its_place(ground, group.section):
        yield from too_much_to_move(rulebook, ground)
    # Taking wagons out of an overfull section must be possible even if the rest still overfills it.
    if not is_rest_of_split(ground, group):
        yield from over_capacity(rulebook, ground.uncoupled(group), group.section)


def leaves_its_place(ground: Ground, section_id: str) -> bool:
    """Until its first work, only the crew knows where a consist stands."""
    return ground.worked_in not in ("", section_id)


def over_capacity(rulebook: Rulebook, ground: Ground, section_id: str) -> Iterator[Finding]:
    section = rulebook.section(section_id)
    if (occupied := ground.occupied_m(section_id)) > (capacity := rulebook.capacity_m(section)):
        text = Text(
            "%(section)s holds %(capacity)s m, and %(occupied)s m of wagons would stand there. "
            "The owner must choose fewer wagons or another section.",
            section=section.id,
            capacity=capacity,
            occupied=occupied,
        )
        yield Finding("no_room", section.clause, text)
    count = sum(len(group.wagons) for group in ground.groups_in(section_id))
    if section.max_wagons and count > section.max_wagons:
        text = Text(
            "The most wagons in %(section)s are %(most)s, and %(count)s would stand there. "
            "The owner must choose fewer wagons or another section.",
            section=section.id,
            most=section.max_wagons,
            count=count,
        )
        yield Finding("no_room", section.clause, text)


def draw_back_m(rulebook: Rulebook, ground: Ground, section_id: str) -> Decimal:
    """How far over the border the locomotive must pull back, to go on to this section.

    To change track the consist must back out past the points, and they may lie close to the border.
    """
    return max(Decimal(0), _reach_m(rulebook, ground, section_id) or Decimal(0))


def _reach_m(rulebook: Rulebook, ground: Ground, section_id: str) -> Decimal | None:
    """Negative while it stays inside the border. None if it need not change track."""
    if ground.sets_off_from in ("", section_id):
        return None
    room = room_to_change(rulebook, ground.sets_off_from, section_id, ground.occupied, ground.obstructed)
    needed = rulebook.locomotive_length_m(ground.locomotive) + length_m(ground.consist)
    return None if room is None else needed - room


def landmarks_passed(rulebook: Rulebook, beyond_m: Decimal) -> list[Beyond]:
    passed = (each for each in rulebook.border.landmarks if each.at_m < beyond_m)
    return sorted(passed, key=lambda each: each.at_m)


def farthest_draw_back_m(rulebook: Rulebook, ground: Ground) -> Decimal | None:
    """The owner's own locomotive keeps short of the border, and of a derailer that guards it."""
    if ground.stays_inside:
        return -max((each.at_m for each in border_derailers(rulebook)), default=Decimal(0))
    return rulebook.border.farthest_draw_back_m


def draws_back_too_far(rulebook: Rulebook, ground: Ground, section_id: str) -> Iterator[Finding]:
    most = farthest_draw_back_m(rulebook, ground)
    if most is None or (beyond := _reach_m(rulebook, ground, section_id)) is None or beyond <= most:
        return
    if ground.stays_inside:
        text = Text(
            "The owner's locomotive never draws back, and going on to %(section)s takes %(lacking)s m more "
            "track than it has inside. Move fewer wagons at a time, or ask for the carrier's locomotive.",
            section=section_id,
            lacking=beyond - most,
        )
        yield Finding("draw_back_too_far", rulebook.working.clause, text)
    else:
        text = Text(
            "Going on to %(section)s would draw back %(beyond)s m over the border; the limit is %(limit)s m. "
            "Leave wagons first.",
            section=section_id,
            beyond=beyond,
            limit=most,
        )
        yield Finding("draw_back_too_far", rulebook.border.clause, text)


def is_rest_of_split(ground: Ground, group: Group) -> bool:
    """Whether the wagons are left where they stood before the locomotive came."""
    return ground.worked_in == group.section and set(group.numbers) <= set(ground.just_coupled)


def shoes_under_consist(rulebook: Rulebook, ground: Ground) -> Iterator[Finding]:
    """A shoe is there to stop a wheel, so no consist may move until every one is off."""
    if shoes := ground.shoes_under(ground.consist):
        text = Plural(
            "Shoe %(shoes)s lies under the consist in %(section)s. "
            "The shunter must remove it before the consist moves.",
            "Shoes %(shoes)s lie under the consist in %(section)s. "
            "The shunter must remove them before the consist moves.",
            count=len(shoes),
            shoes=rulebook.shoe_marks([shoe.number for shoe in shoes]),
            section=shoes[0].section,
        )
        yield Finding("shoe_under_consist", rulebook.clauses.shoes_on_and_off, text)
