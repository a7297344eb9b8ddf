"""Journal entries as plain values, and the names of the states that they carry."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple

from siding.journal.models import Entry

COMING = {"ready", "consented", "entry_granted", "entry_cleared"}
BEFORE_ENTRY = {"requested", *COMING}
LEAVING = {"exit_requested", "exit_granted", "exit_cleared"}
INSIDE = {"on_siding", *LEAVING}
GRANTED = {"entry_granted", "exit_granted"}
CLEARED = {"entry_cleared", "exit_cleared"}
MOVING = {"entry_cleared", *INSIDE}
HOLDING = {*COMING, *INSIDE, "left"}
DEPARTED = {"left", "closed"}
ENDED = {"closed", "refused", "cancelled"}
PAGE = 1000

STEPS = {"couple", "uncouple"}
ON_THE_GROUND = {"secure", "remove_shoes", *STEPS}
# Release 0.1.0 wrote none of these details. Rules that came later do not judge what it wrote.
SINCE_FIRST_RELEASE = {
    "create": "after",
    "amend": "after",
    "agree_loads": "tracks",
    "grant": "draw_backs_until",
    "grant_draw_backs": "draw_backs_until",
    "test_brakes": "minutes",
    "secure": "placed",
    "request_exit": "unasked",
    "report_consist": "figures",
    "shoes_unaccounted": "shoes",
    "pause": "section",
    "stop": "called",
    "resume": "reason",
    "undo": "undoes",
    "check_securing": "reason",
}


class Line(NamedTuple):
    id: int
    movement: int | None
    rulebook_version_id: int
    at: datetime
    happened_at: datetime
    user_id: int | None
    role: str
    action: str
    state: str
    details: dict[str, Any]
    irregular: bool

    @property
    def from_phone(self) -> bool:
        return "phone" in self.details

    @property
    def has_later_details(self) -> bool:
        return SINCE_FIRST_RELEASE.get(self.action) in self.details or "passed" in self.details

    @property
    def passes_limits(self) -> bool:
        return bool({*self.details.get("passed", [])} - {"stop_not_released", "way_blocked"})

    @property
    def shoes_named(self) -> set[int]:
        """Without those of which the record already had a later word."""
        shoes = self.details["shoes"]
        listed = [number for side in shoes.values() for number in side] if isinstance(shoes, dict) else shoes
        return {*listed} - {*self.details.get("overtaken", [])}


def lines(siding: str, *, after: int) -> Iterator[Line]:
    entries = Entry.objects.filter(siding=siding, crossing="").order_by("id").values_list(*Line._fields)
    while True:
        page = [Line(*row) for row in entries.filter(id__gt=after)[:PAGE]]
        yield from page
        if len(page) < PAGE:
            return
        after = page[-1].id
