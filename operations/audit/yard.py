"""Where the journal says that each standing wagon and each shoe is."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from operations.audit.book import Book, Wagon


class Standing(NamedTuple):
    section: str  # or a place outside the sections
    wagons: tuple[Wagon, ...]


class Lying(NamedTuple):
    wagon: str
    section: str
    side: str
    since: datetime
    guessed: bool = False  # The entry did not name the wagon.


def numbers(wagons: Iterable[Wagon]) -> list[str]:
    return [wagon.number for wagon in wagons]


def by_number(stored: Iterable[Mapping[str, Any]]) -> dict[str, Wagon]:
    return {each["number"]: Wagon.read(each) for each in stored}


def corrected(wagons: Iterable[Wagon], figures: Mapping[str, Wagon]) -> tuple[Wagon, ...]:
    return tuple(figures.get(wagon.number, wagon) for wagon in wagons)


@dataclass
class Yard:
    groups: list[Standing] = field(default_factory=list)
    lying: dict[int, Lying] = field(default_factory=dict)
    missing: set[int] = field(default_factory=set)
    defective: set[int] = field(default_factory=set)

    def copy(self) -> "Yard":
        return Yard([*self.groups], {**self.lying}, {*self.missing}, {*self.defective})

    @property
    def wagons(self) -> dict[str, Wagon]:
        return {wagon.number: wagon for group in self.groups for wagon in group.wagons}

    @property
    def sections(self) -> dict[str, str]:
        return {wagon.number: group.section for group in self.groups for wagon in group.wagons}

    @property
    def occupied(self) -> set[str]:
        return {group.section for group in self.groups}

    def box(self, book: Book) -> frozenset[int]:
        return book.shoes - self.lying.keys() - self.missing - self.defective

    def under(self, wagons: Iterable[Wagon]) -> set[int]:
        named = set(numbers(wagons))
        return {number for number, shoe in self.lying.items() if shoe.wagon in named}

    def standing_in(self, section: str) -> list[Wagon]:
        return [wagon for group in self.groups if group.section == section for wagon in group.wagons]

    def holds(self, book: Book, group: Standing, *, windy: bool, without: Iterable[int] = ()) -> bool:
        return self.shoes_lacking(book, group, windy=windy, without=without) == 0

    def shoes_lacking(
        self, book: Book, group: Standing, *, windy: bool, without: Iterable[int] = ()
    ) -> int | None:
        """None for a group that has no norm."""
        shoes = (
            self.lying[number] for number in self.under(group.wagons).difference(without, self.defective)
        )
        placed = Counter(shoe.side for shoe in shoes if shoe.section == group.section)
        norm = book.norm(group.section, group.wagons, windy=windy)
        return None if norm is None else sum(max(0, needed - placed[side]) for side, needed in norm.items())

    def placed_after(self, moment: datetime) -> set[int]:
        return {number for number, shoe in self.lying.items() if shoe.since > moment}

    def place(self, number: int, shoe: Lying) -> None:
        if number not in self.lying or self.lying[number][:3] != shoe[:3]:
            self.lying[number] = shoe
        self.missing.discard(number)

    def put_back(self, shoes: Iterable[int]) -> None:
        for number in list(shoes):
            self.lying.pop(number, None)
            self.missing.discard(number)

    def lose(self, shoes: Iterable[int]) -> None:
        for number in list(shoes):
            self.lying.pop(number, None)
            self.missing.add(number)

    def take_away(self, named: Collection[str]) -> None:
        """Their shoes stay, for the caller to account for."""
        rests = (
            Standing(g.section, tuple(w for w in g.wagons if w.number not in named)) for g in self.groups
        )
        self.groups = [rest for rest in rests if rest.wagons]

    def correct(self, figures: Mapping[str, Wagon]) -> None:
        self.groups = [Standing(group.section, corrected(group.wagons, figures)) for group in self.groups]
