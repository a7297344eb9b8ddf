"""The siding in a form that is quick to search: a row of wagons is a string, one letter for each.

Wagons that are alike and share a fate share a letter. The rules are asked once about each row.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from math import ceil
from typing import NamedTuple

from siding.rules.consist import oversize
from siding.rules.findings import Refused
from siding.rules.ground import Ground, Group
from siding.rules.moves import over_capacity, overhangs_headshunt
from siding.rules.order import Order
from siding.rules.rulebook import Rulebook
from siding.rules.securing import norm_for, securing_of
from siding.rules.steps import Step
from siding.rules.wagons import Wagon, Wagons, numbers

OUT = -1  # in place of a section: the wagon leaves


class Kind(NamedTuple):
    target: int
    family: int  # wagons that were listed, or stood, together and are bound for one place
    stays: bool
    figures: Wagon
    own_tracks: frozenset[str]  # of a special load: where it is, and where it is bound


class Stand(NamedTuple):
    row: str
    shoes: tuple[int, ...]  # by side


class Position(NamedTuple):
    sections: tuple[tuple[Stand, ...], ...]
    consist: str
    box: int
    worked_in: int
    just_coupled: int  # how many wagons; kept only where it matters: in wind, or with a section overfull


class Move(NamedTuple):
    section: int
    left: int = 0  # how many wagons; none for a coupling
    added: bool = False


class Sums(NamedTuple):
    axles: int
    length_mm: int
    loaded: bool


class Yard:
    def __init__(
        self,
        rulebook: Rulebook,
        ground: Ground,
        order: Order,
        targets: Mapping[str, str],
        *,
        strong_wind: bool,
    ) -> None:
        self.rulebook, self.ground, self.strong_wind = rulebook, ground, strong_wind
        self.sections = rulebook.sections
        self.index = {"": OUT} | {section.id: nth for nth, section in enumerate(self.sections)}
        self.before = [[self.index[s.id] for s in rulebook.sections_before(each)] for each in self.sections]
        self.capacity_mm = [int(rulebook.capacity_m(section) * 1000) for section in self.sections]
        kinds = dict(self._kinds(order, targets))
        letters = {kind: chr(nth) for nth, kind in enumerate(dict.fromkeys(kinds.values()))}
        self.kinds = {letter: kind for kind, letter in letters.items()}
        self.letters = {number: letters[kind] for number, kind in kinds.items()}
        self.sums, self.fits, self.norm = cache(self._sums), cache(self._fits), cache(self._norm)
        self.overhangs, self.keeps_to = cache(self._overhangs), cache(self._keeps_to)
        overfull = any(any(over_capacity(rulebook, ground, section.id)) for section in self.sections)
        self.minds_splits = strong_wind or overfull
        self.start = Position(
            tuple(tuple(map(self._stand, ground.groups_in(section.id))) for section in self.sections),
            self._row(ground.consist),
            len(ground.box),
            self.index[ground.worked_in],
            len(ground.just_coupled) if self.minds_splits else 0,
        )

    def _kinds(self, order: Order, targets: Mapping[str, str]) -> Iterator[tuple[str, Kind]]:
        together = [group.numbers for group in (*self.ground.groups, *order.deliver)]
        together += [transfer.wagons for transfer in order.move]
        family = {number: nth for nth, listed in enumerate(together) for number in listed}
        for wagon in self.ground.standing + self.ground.consist:
            number, target = wagon.number, self.index[targets[wagon.number]]
            stays = (group := self.ground.group_of(number)) is None or group.section == targets[number]
            figures = replace(wagon, number="", cargo="")
            own = (group.section if group else self.ground.worked_in, targets[number])
            tracks = frozenset(map(self.rulebook.track_of, own if wagon.needs_agreement else ()))
            own_family = OUT if target == OUT else family.get(number, OUT)
            yield number, Kind(target, own_family, stays, figures, tracks)

    def _row(self, wagons: Wagons) -> str:
        return "".join(self.letters[wagon.number] for wagon in wagons)

    def _stand(self, group: Group) -> Stand:
        sides = securing_of(self.rulebook, self.ground, group, None)
        return Stand(self._row(group.wagons), tuple(len(side.shoes) for side in sides))

    def _wagons(self, row: str) -> Wagons:
        return tuple([self.kinds[letter].figures for letter in row])

    def _sums(self, row: str) -> Sums:
        if len(row) > 1:
            far, near = self.sums(row[: len(row) // 2]), self.sums(row[len(row) // 2 :])
            return Sums(far.axles + near.axles, far.length_mm + near.length_mm, far.loaded and near.loaded)
        wagon = self.kinds[row].figures
        return Sums(wagon.axles, ceil(wagon.length_m * 1000), wagon.loaded)

    def _fits(self, row: str) -> bool:
        return not any(oversize(self.rulebook, self._wagons(row)))

    def _keeps_to(self, row: str, section: int) -> bool:
        """Whether taking these wagons there leaves every special load on its own tracks."""
        track = self.sections[section].track
        return all(track in kind.own_tracks for kind in map(self.kinds.__getitem__, row) if kind.own_tracks)

    def _overhangs(self, row: str) -> bool:
        return overhangs_headshunt(self.rulebook, self.ground.locomotive, self._wagons(row))

    def _norm(self, section: int, axles: int, loaded: bool, wind: bool) -> tuple[int, ...] | None:
        try:
            norm = norm_for(self.rulebook, self.sections[section], axles, strong_wind=wind, loaded=loaded)
        except Refused:
            return None
        return tuple(norm.shoes_by_side.values())

    def draws_back(self, position: Position, section: int) -> bool:
        last = position.worked_in
        changes_track = last != OUT and self.sections[last].track != self.sections[section].track
        return changes_track and self.overhangs(position.consist)

    def room_mm(self, position: Position, section: int) -> int:
        taken = sum(self.sums(stand.row).length_mm for stand in position.sections[section])
        stood_there = position.consist[: position.just_coupled] if position.worked_in == section else ""
        return max(self.capacity_mm[section] - taken, self.sums(stood_there).length_mm if stood_there else 0)

    def coupled(self, position: Position, section: int) -> Position:
        sections, (*others, stand) = position.sections, position.sections[section]
        return Position(
            (*sections[:section], tuple(others), *sections[section + 1 :]),
            stand.row + position.consist,
            position.box + sum(stand.shoes),
            section,
            len(stand.row) if self.minds_splits else 0,
        )

    def uncoupled(self, position: Position, move: Move) -> Position | None:
        """None if the group would have no norm or too few shoes. Access and room are the caller's care."""
        sections, consist, box, worked_in, just_coupled = position
        section, left, added = move
        stands, row = sections[section], consist[:left]
        if added:
            if self.sums(row).length_mm > self.room_mm(position._replace(just_coupled=0), section):
                return None
            row = stands[-1].row + row
        axles, _, loaded = self.sums(row)
        if not (shoes := self.norm(section, axles, loaded, self.strong_wind)):
            return None
        if added:
            box += sum(stands[-1].shoes)
            stands, shoes = stands[:-1], tuple(map(max, shoes, stands[-1].shoes))
        if sum(shoes) > box:
            if added or worked_in != section or left > just_coupled:
                return None
            if not (shoes := self._all_there_are(section, row, box)):
                return None
        sections = (*sections[:section], (*stands, Stand(row, shoes)), *sections[section + 1 :])
        return Position(sections, consist[left:], box - sum(shoes), section, 0)

    def _all_there_are(self, section: int, row: str, box: int) -> tuple[int, ...] | None:
        """In wind, what stays behind of a split group takes the whole box, and at least the calm norm."""
        axles, _, loaded = self.sums(row)
        calm = self.norm(section, axles, loaded, False)
        if not calm or sum(calm) > box or not all(self.kinds[letter].stays for letter in row):
            return None
        shoes = list(calm)
        for nth in range(box - sum(calm)):
            shoes[nth % len(shoes)] += 1
        return tuple(shoes)

    def steps(self, moves: list[Move]) -> list[Step]:
        """The same moves, with the wagons' numbers."""
        ground, steps = self.ground, []
        for move in moves:
            section = self.sections[move.section].id
            nearest = ground.groups_in(section)[-1:]
            if move.left:
                wagons = (nearest[0].wagons if move.added else ()) + ground.consist[: move.left]
                steps.append(Step("uncouple", section, numbers(wagons)))
                ground = ground.uncoupled(Group(section, wagons))
            else:
                steps.append(Step("couple", section, nearest[0].numbers))
                ground = ground.coupled(nearest[0])
        return steps
