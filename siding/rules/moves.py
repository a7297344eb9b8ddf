"""What the dead-end tracks allow. A plan is rehearsed, and the real work is judged, by these."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping

from siding.rules.consist import oversize
from siding.rules.findings import Finding, Refused
from siding.rules.ground import Ground, Group, PlacedShoe
from siding.rules.rulebook import Rulebook, Side
from siding.rules.text import Plural, Text
from siding.rules.wagons import Wagons, length_m, numbers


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


def way_blocked(rulebook: Rulebook, ground: Ground, section_id: str) -> Iterator[Finding]:
    """A track is a dead end: nothing gets past the wagons that stand nearer the border."""
    section = rulebook.section(section_id)
    for before in rulebook.sections_before(section):
        if ground.groups_in(before.id):
            text = Text(
                "Wagons in %(before)s stand in the way to %(section)s. They must be moved first.",
                before=before.id,
                section=section.id,
            )
            yield Finding("way_blocked", section.clause, text)


def too_much_to_move(rulebook: Rulebook, ground: Ground) -> Iterator[Finding]:
    return oversize(rulebook, ground.consist, Text("Do not move: cut the consist where it stands."))


def against_coupling(rulebook: Rulebook, ground: Ground, group: Group) -> Iterator[Finding]:
    """The group may be of any size: it is what the locomotive brings up to it that moves."""
    yield from too_much_to_move(rulebook, ground)
    if group in ground.strays:
        return
    yield from way_blocked(rulebook, ground, group.section)
    if ground.groups_in(group.section)[-1] != group:
        text = Text(
            "Another group stands before this one in %(section)s. It must be coupled first.",
            section=group.section,
        )
        yield Finding("way_blocked", rulebook.section(group.section).clause, text)


def against_standing(rulebook: Rulebook, ground: Ground, group: Group) -> Iterator[Finding]:
    yield from way_blocked(rulebook, ground, group.section)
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


def draws_back(rulebook: Rulebook, ground: Ground, section_id: str) -> bool:
    """Whether going on to this section takes the consist back over the border."""
    last, following = rulebook.track_of(ground.worked_in), rulebook.track_of(section_id)
    changes_track = bool(last and following) and last != following
    return changes_track and overhangs_headshunt(rulebook, ground.locomotive, ground.consist)


def overhangs_headshunt(rulebook: Rulebook, locomotive: str, consist: Wagons) -> bool:
    """To change track, the consist must back out past the points. The headshunt is the room for that."""
    return rulebook.locomotive_length_m(locomotive) + length_m(consist) > rulebook.border.headshunt_m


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
