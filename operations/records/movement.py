"""Everything on record about one movement."""

from dataclasses import dataclass
from typing import Self

from operations.models import Movement, Permission, State, Stop
from operations.movement.hindsight import BOUNDS
from siding.journal.models import Entry
from siding.rules.loading import parse_rulebook
from siding.rules.order import Order
from siding.rules.rulebook import Rulebook


@dataclass(frozen=True)
class Record:
    movement: Movement
    entries: list[Entry]
    permissions: list[Permission]
    stops: list[Stop]

    @classmethod
    def of(cls, movement: Movement) -> Self:
        entries = Entry.objects.filter(movement=movement.pk).select_related("rulebook_version")
        return cls(
            movement,
            list(entries.defer("rulebook_version__source").order_by("id")),
            list(movement.permissions.select_related("granted_by").order_by("id")),
            list(movement.stops.order_by("id")),
        )

    @property
    def rulebook(self) -> Rulebook:
        """The one that the movement was made under."""
        return parse_rulebook(self.movement.rulebook_version.source)

    @property
    def order(self) -> Order:
        return Order.from_stored(self.movement.order)

    @property
    def came(self) -> Entry | None:
        return next((entry for entry in self._bounds if entry.state != State.LEFT), None)

    @property
    def left(self) -> Entry | None:
        return next((entry for entry in self._bounds if entry.state == State.LEFT), None)

    @property
    def _bounds(self) -> list[Entry]:
        undone = {entry.details["undoes"] for entry in self.entries if entry.action == "undo"}
        return [entry for entry in self.entries if entry.action in BOUNDS and entry.pk not in undone]

    @property
    def irregularities(self) -> int:
        return sum(entry.irregular for entry in self.entries)

    @property
    def confirmed(self) -> list[str]:
        """The checks of the last declaration of readiness, in the rulebook's words."""
        declared = [entry.details["checks"] for entry in self.entries if entry.action == "declare_ready"]
        words = {check.id: str(check.text) for check in self.rulebook.readiness.checks}
        return [words.get(check, check) for check in declared[-1]] if declared else []
