"""What a request asks for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from siding.rules.findings import Finding, Invalid
from siding.rules.ground import Ground, Group
from siding.rules.quantities import quoted
from siding.rules.rulebook import Rulebook
from siding.rules.steps import Step
from siding.rules.text import Text
from siding.rules.wagons import Wagon, Wagons, listed_twice, numbers


@dataclass(frozen=True)
class Transfer:
    """Wagons already on the siding that are to stand in another section."""

    section: str
    wagons: tuple[str, ...]
    in_order: bool = False  # next to each other, the first one farthest from the border

    def to_stored(self) -> dict[str, Any]:
        stored = {"section": self.section, "wagons": list(self.wagons)}
        return {**stored, "in_order": True} if self.in_order else stored


@dataclass(frozen=True)
class Order:
    deliver: tuple[Group, ...] = ()
    collect: tuple[str, ...] = ()
    move: tuple[Transfer, ...] = ()
    steps: tuple[Step, ...] = ()
    locomotive: str = ""  # the id of its class, if the request names one
    own_locomotive: bool = False  # the owner's, which works inside only

    @classmethod
    def among(cls, values: Mapping[str, Any]) -> "Order":
        """From a body that has other fields too."""
        return cls(**{field.name: values[field.name] for field in fields(cls) if field.name in values})

    @property
    def incoming(self) -> Wagons:
        return tuple(wagon for group in self.deliver for wagon in group.wagons)

    @property
    def targets(self) -> dict[str, str]:
        """The section that each named wagon is bound for; empty for one that leaves."""
        delivered = {number: group.section for group in self.deliver for number in group.numbers}
        moved = {number: transfer.section for transfer in self.move for number in transfer.wagons}
        return delivered | moved | dict.fromkeys(self.collect, "")

    def on(self, ground: Ground) -> "Order":
        """What can still be asked of this ground: only wagons that are there, with their figures there."""
        wagons, attached = ground.wagons, set(numbers(ground.consist))
        deliver, move = [], []
        for part in self.deliver:
            if (there := [number for number in part.numbers if number in wagons]) and attached >= {*there}:
                deliver.append(Group(part.section, tuple(wagons[number] for number in there)))
            else:
                move.append(Transfer(part.section, part.numbers))
        move = [replace(m, wagons=tuple(n for n in m.wagons if n in wagons)) for m in (*move, *self.move)]
        collect = tuple(number for number in self.collect if number in wagons)
        return replace(self, deliver=tuple(deliver), collect=collect, move=tuple(m for m in move if m.wagons))

    def with_delivery(self, wagon: Wagon, section: str) -> "Order":
        """With one more wagon, in the last group that is bound for the section."""
        if self.own_locomotive:
            return replace(self, move=(*self.move, Transfer(section, (wagon.number,))))
        last = max((nth for nth, group in enumerate(self.deliver) if group.section == section), default=None)
        if last is None:
            return replace(self, deliver=(*self.deliver, Group(section, (wagon,))))
        joined = Group(section, (*self.deliver[last].wagons, wagon))
        return replace(self, deliver=(*self.deliver[:last], joined, *self.deliver[last + 1 :]))

    def listing(self, consist: Wagons) -> "Order":
        """With each group to deliver made of those of its wagons that this consist has, as it has them."""
        parts = (Group(g.section, tuple(w for w in consist if w.number in g.numbers)) for g in self.deliver)
        return replace(self, deliver=tuple(part for part in parts if part.wagons))

    def impossible_values(self, rulebook: Rulebook) -> Iterator[Finding]:
        moved = [number for transfer in self.move for number in transfer.wagons]
        yield from listed_twice([*numbers(self.incoming), *self.collect, *moved])
        for step in self.steps:
            yield from listed_twice(step.wagons)
        parts: list[Group | Transfer | Step] = [*self.deliver, *self.move, *self.steps]
        for section in dict.fromkeys(part.section for part in parts):
            try:
                rulebook.section(section)
            except Invalid as invalid:
                yield from invalid.findings
        yield from self.locomotive_not_admitted(rulebook)
        if self.own_locomotive and (self.deliver or self.collect):
            text = Text("The owner's locomotive works inside only. It cannot deliver or collect wagons.")
            yield Finding("inside_only", rulebook.working.clause, text, field="own_locomotive")

    def own_locomotive_not_admitted(self, rulebook: Rulebook) -> Iterator[Finding]:
        if self.own_locomotive and not rulebook.working.own_locomotive:
            text = Text("The owner's own locomotive may not work here. Ask for the carrier's.")
            yield Finding(
                "own_locomotive_not_admitted", rulebook.working.clause, text, field="own_locomotive"
            )

    def locomotive_not_admitted(self, rulebook: Rulebook) -> Iterator[Finding]:
        admitted = [each.id for each in rulebook.locomotives]
        if self.locomotive and admitted and self.locomotive not in admitted:
            text = Text(
                "Locomotive class “%(name)s” may not work here. The carrier must send one of: %(classes)s.",
                name=quoted(self.locomotive),
                classes=admitted,
            )
            yield Finding("locomotive_not_admitted", rulebook.locomotives[0].clause, text, field="locomotive")

    def to_stored(self) -> dict[str, Any]:
        return {
            "deliver": [
                {"section": group.section, "wagons": [wagon.to_stored() for wagon in group.wagons]}
                for group in self.deliver
            ],
            "collect": list(self.collect),
            "move": [transfer.to_stored() for transfer in self.move],
            "steps": [step.to_stored() for step in self.steps],
            "locomotive": self.locomotive,
            **({"own_locomotive": True} if self.own_locomotive else {}),
        }

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> "Order":
        return cls(
            tuple(Group(g["section"], tuple(map(Wagon.from_stored, g["wagons"]))) for g in stored["deliver"]),
            tuple(stored["collect"]),
            tuple(Transfer(**each | {"wagons": tuple(each["wagons"])}) for each in stored["move"]),
            tuple(map(Step.from_stored, stored["steps"])),
            stored.get("locomotive", ""),
            stored.get("own_locomotive", False),
        )
