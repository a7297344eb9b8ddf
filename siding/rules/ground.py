"""Where every wagon and shoe is. A value: each change gives a new one, and none checks a rule.

Wagons, and the groups of a section, are always in order from the buffer stop towards the locomotive.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from decimal import Decimal

from siding.rules.places import Span
from siding.rules.wagons import Wagon, Wagons, axles, length_m, numbers


@dataclass(frozen=True)
class Group:
    """Wagons that are coupled together, and stand or are to stand in one section."""

    section: str
    wagons: Wagons

    @property
    def numbers(self) -> tuple[str, ...]:
        return numbers(self.wagons)

    @property
    def axles(self) -> int:
        return axles(self.wagons)

    @property
    def length_m(self) -> Decimal:
        return length_m(self.wagons)

    @property
    def loaded(self) -> bool:
        return all(wagon.loaded for wagon in self.wagons)


@dataclass(frozen=True)
class PlacedShoe:
    number: int
    section: str
    side: str
    wagon: str
    sound: bool = True  # A defective one secures nothing, but must still come off.


@dataclass(frozen=True)
class Ground:
    groups: tuple[Group, ...] = ()
    consist: Wagons = ()
    shoes: tuple[PlacedShoe, ...] = ()
    box: tuple[int, ...] = ()
    worked_in: str = ""
    just_coupled: tuple[str, ...] = ()
    locomotive: str = ""  # its class, if known
    strays: tuple[Group, ...] = ()  # outside every section: their `section` names some other place
    obstructed: tuple[Span, ...] = ()  # by works: of two ways, one that avoids them is taken
    stays_inside: bool = False  # The locomotive is the owner's own, and may never draw back.
    astray_in: str = ""  # where stray wagons were coupled, if that was the last work

    @property
    def standing(self) -> Wagons:
        return tuple(wagon for group in self.groups for wagon in group.wagons)

    @property
    def wagons(self) -> dict[str, Wagon]:
        astray = (wagon for group in self.strays for wagon in group.wagons)
        return {wagon.number: wagon for wagon in (*self.standing, *astray, *self.consist)}

    @property
    def places(self) -> dict[str, str]:
        """Each wagon's section; empty for one that is attached to the locomotive."""
        standing = {w.number: group.section for group in self.groups + self.strays for w in group.wagons}
        return standing | dict.fromkeys(numbers(self.consist), "")

    @property
    def sets_off_from(self) -> str:
        return self.astray_in or self.worked_in

    @property
    def stands_in(self) -> str:
        """Where the consist last worked. Before its first step, only shoes under it show where it is."""
        return self.worked_in or next((shoe.section for shoe in self.shoes_under(self.consist)), "")

    @property
    def occupied(self) -> frozenset[str]:
        """The sections and other places in which wagons stand."""
        return frozenset(group.section for group in self.groups + self.strays)

    def groups_in(self, section: str) -> list[Group]:
        return [group for group in self.groups if group.section == section]

    def group_of(self, number: str) -> Group | None:
        return next((group for group in self.groups + self.strays if number in group.numbers), None)

    def occupied_m(self, section: str) -> Decimal:
        return sum((group.length_m for group in self.groups_in(section)), Decimal(0))

    def shoes_under(self, wagons: Wagons) -> list[PlacedShoe]:
        under = set(numbers(wagons))
        return [shoe for shoe in self.shoes if shoe.wagon in under]

    def with_shoes(self, placed: Collection[PlacedShoe]) -> "Ground":
        taken = {shoe.number for shoe in placed}
        shoes = (*(shoe for shoe in self.shoes if shoe.number not in taken), *placed)
        return replace(self, shoes=shoes, box=tuple(number for number in self.box if number not in taken))

    def without_shoes(self, removed: Iterable[int]) -> "Ground":
        if not (back := set(removed)):
            return self
        shoes = tuple(shoe for shoe in self.shoes if shoe.number not in back)
        defective = {shoe.number for shoe in self.shoes if not shoe.sound}
        return replace(self, shoes=shoes, box=tuple(sorted({*self.box, *back} - defective)))

    def with_shoes_lost(self, lost: Collection[PlacedShoe]) -> "Ground":
        return replace(self, shoes=tuple(shoe for shoe in self.shoes if shoe not in lost))

    def with_consist_free(self) -> "Ground":
        return self.without_shoes(shoe.number for shoe in self.shoes_under(self.consist))

    def with_figures(self, corrected: Iterable[Wagon]) -> "Ground":
        known = self.wagons | {wagon.number: wagon for wagon in corrected}

        def renewed(wagons: Wagons) -> Wagons:
            return tuple(known[wagon.number] for wagon in wagons)

        return replace(
            self,
            groups=tuple(Group(group.section, renewed(group.wagons)) for group in self.groups),
            strays=tuple(Group(group.section, renewed(group.wagons)) for group in self.strays),
            consist=renewed(self.consist),
        )

    def without_wagons(self, gone: Collection[str]) -> "Ground":
        """Their shoes stay on the record, for the caller to account for."""

        def rest(groups: tuple[Group, ...]) -> tuple[Group, ...]:
            parts = (Group(g.section, tuple(w for w in g.wagons if w.number not in gone)) for g in groups)
            return tuple(part for part in parts if part.wagons)

        consist = tuple(wagon for wagon in self.consist if wagon.number not in gone)
        return replace(self, groups=rest(self.groups), strays=rest(self.strays), consist=consist)

    def standing_in(self, section: str) -> "Ground":
        """With the locomotive there."""
        just_coupled = self.just_coupled if section == self.worked_in else ()
        return replace(self, worked_in=section, just_coupled=just_coupled, astray_in="")

    def coupled(self, group: Group) -> "Ground":
        if group in self.strays:
            rest = self.without_wagons(group.numbers)
            return replace(
                rest, consist=group.wagons + self.consist, just_coupled=(), astray_in=group.section
            )
        return replace(
            self,
            groups=tuple(other for other in self.groups if other != group),
            consist=group.wagons + self.consist,
            worked_in=group.section,
            just_coupled=group.numbers,
            astray_in="",
        )

    def uncoupled(self, group: Group) -> "Ground":
        """Leaves the group standing. If it begins with a standing group, that one is added to."""
        staying = set(group.numbers)
        return replace(
            self,
            groups=(*(other for other in self.groups if other.wagons[0].number not in staying), group),
            consist=tuple(wagon for wagon in self.consist if wagon.number not in staying),
            worked_in=group.section,
            just_coupled=(),
            astray_in="",
        )
