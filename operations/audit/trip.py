"""A movement as its journal tells it."""

from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

from operations.audit.book import ENDLESS, Wagon
from operations.audit.yard import Lying, Standing, Yard


class Permit(NamedTuple):
    number: int
    direction: str
    expires_at: datetime
    covers_until: datetime | None  # Release 0.1.0 did not journal whether it covers draw-backs at all.
    oversize: frozenset[Wagon] = frozenset()  # what a reason has let pass
    past_wagons: frozenset[str] = frozenset()  # those that stood when a reason let it pass wagons
    reach_m: Decimal = ENDLESS  # of its draw-backs, beyond the border
    read_back: bool = False


class Position(NamedTuple):
    worked_in: str = ""
    just_coupled: frozenset[str] = frozenset()
    last_seen_in: str = ""
    astray_in: str = ""


class Moment(NamedTuple):
    """All that a piece of work can change."""

    yard: Yard
    missing_wagons: dict[str, str]
    marked_here: frozenset[str]
    consist: tuple[Wagon, ...]
    order: dict[str, Any]
    carried_off: dict[int, Lying]
    position: Position
    brakes_tested_at: datetime | None
    unaccounted: frozenset[int]


class Work(NamedTuple):
    """An entry that can be taken back."""

    id: int
    action: str
    maker: int | None
    was_permitted: bool  # of a crossing
    before: Moment
    after: Moment


class Activity(NamedTuple):
    at: datetime
    action: str
    section: str


@dataclass
class Trip:
    id: int
    state: str = "requested"
    under_later_rules: bool = False  # One of its entries shows that release 0.1.0 was over by then.
    order: dict[str, Any] = field(default_factory=dict)
    consist: tuple[Wagon, ...] = ()  # also before entry, and after it has left
    applicants: set[int | None] = field(default_factory=set)
    ready_until: datetime | None = None
    vouched_for: frozenset[Wagon] = frozenset()  # the consist at readiness, or at the request to leave
    confirmed: set[str] = field(default_factory=set)  # of gates, derailers and representative
    loads_agreed: bool = False
    agreed_tracks: set[str] | None = None  # not known for a request of release 0.1.0
    agreed_loads: set[tuple[object, ...]] = field(default_factory=set)  # see `Book.as_agreed`
    signed: set[int] = field(default_factory=set)
    permit: Permit | None = None
    cover: Permit | None = None  # the permission whose words may cover draw-backs
    voided_by: str = ""  # the pause or undo since which nothing has been granted
    brakes_tested_at: datetime | None = None
    answered: bool = False  # the latest call to stop
    callers: set[int | None] = field(default_factory=set)  # who has not released their stop
    position: Position = field(default_factory=Position)
    paused_at: datetime | None = None
    last_pause: int = 0  # its entry
    clear_of: set[int] = field(default_factory=set)  # works, by the crew's word
    carried_off: dict[int, Lying] = field(default_factory=dict)
    unaccounted: frozenset[int] = frozenset()  # shoes missing from under the consist
    phone_keys: set[tuple[int | None, str]] = field(default_factory=set)
    steps: int = 0  # changes of state, plan or condition: each must have raised the version
    undoable: list[Work] = field(default_factory=list)

    # By entry, so that one which is taken back can be struck out.
    couplings: dict[int, datetime] = field(default_factory=dict)  # and all else that voids a brake test
    brake_tests: dict[int, datetime] = field(default_factory=dict)
    activity: dict[int, Activity] = field(default_factory=dict)
    taken_from: dict[int, dict[str, str]] = field(default_factory=dict)

    @property
    def is_own(self) -> bool:
        """Work inside, by the owner's own locomotive."""
        return bool(self.order.get("own_locomotive"))

    @property
    def worked_in(self) -> str:
        return self.position.worked_in

    @property
    def sets_off_from(self) -> str:
        return self.position.astray_in or self.worked_in

    @property
    def found_in(self) -> dict[str, str]:
        """Where each wagon that the locomotive has taken stood at first."""
        return {n: place for places in reversed(self.taken_from.values()) for n, place in places.items()}

    @property
    def listed(self) -> tuple[Wagon, ...]:
        return tuple(Wagon.read(each) for group in self.order["deliver"] for each in group["wagons"])

    @property
    def deliveries(self) -> list[Standing]:
        """What the consist really has of each group that the request lists."""
        real = {wagon.number: wagon for wagon in self.consist}
        return [
            Standing(group["section"], wagons)
            for group in self.order["deliver"]
            if (wagons := tuple(real[each["number"]] for each in group["wagons"] if each["number"] in real))
        ]

    @property
    def has_other_consist(self) -> bool:
        return self.vouched_for != {*self.consist}

    def void_brakes(self, entry: int, at: datetime) -> None:
        """A test proves the air brakes only of the wagons that were then connected, and only for a while."""
        self.brakes_tested_at, self.couplings[entry] = None, at

    def void_permissions(self, by: str) -> None:
        self.permit, self.cover, self.voided_by = None, None, by

    def seen_in(self, section: str) -> None:
        self.position, self.clear_of = self.position._replace(last_seen_in=section), set()
