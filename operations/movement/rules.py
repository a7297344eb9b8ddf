"""How a rule on a movement is declared. The rules themselves are in `conditions`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from enum import Enum, Flag, auto
from typing import Any

from django.core.exceptions import ImproperlyConfigured

from operations.models.states import INSIDE
from operations.movement.visit import Visit
from siding.rules.findings import Finding
from siding.rules.text import Text

Guard = Callable[[Visit], Iterable[Finding]]
RULES: list["Rule"] = []


class Judged(Flag):
    """When a rule is a condition of the grant and the read-back. Any action may also list it as a guard."""

    AS_A_GUARD = 0
    ON_ENTRY = auto()
    ON_EXIT = auto()  # and of a cover for draw-backs, which crosses the border outwards too
    BOTH_WAYS = ON_ENTRY | ON_EXIT


class Loss(Enum):
    """What follows when it no longer holds. A permission that is not read back yet goes in any case."""

    NO_MORE = auto()
    STOP = auto()  # a consist that may be moving is stopped, and the border is not crossed
    STAND = auto()  # a crew inside is told not to move, and may still secure wagons where they are


@dataclass(frozen=True, eq=False)
class Rule:
    label: Text
    judged: Judged
    check: Guard
    _: KW_ONLY
    loss: Loss = Loss.NO_MORE
    applies: Callable[[Visit], object] = lambda visit: True  # elsewhere it is neither judged nor shown
    # The actions that put it right, the first choice first, each with the values to offer.
    remedies: Mapping[str, Callable[[Visit], dict[str, Any]] | None] = field(default_factory=dict)

    def __call__(self, visit: Visit) -> list[Finding]:
        return list(self.check(visit)) if self.applies(visit) else []

    def is_condition(self, visit: Visit) -> bool:
        return (Judged.ON_EXIT if visit.state in INSIDE else Judged.ON_ENTRY) in self.judged


def rule(label: Text, judged: Judged, **more: Any) -> Callable[[Guard], Rule]:
    """`label` says what holds; `more` are the other fields of `Rule`. Pages list them in this order."""

    if more.get("loss") is Loss.STOP and not judged:
        raise ImproperlyConfigured("A rule stops a consist only where it is judged. Say where that is.")

    def declare(check: Guard) -> Rule:
        RULES.append(Rule(label, judged, check, **more))
        return RULES[-1]

    return declare
