"""Which wagons belong together, and in which order, and what a plan does to that."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from siding.rules.findings import Finding
from siding.rules.ground import Ground
from siding.rules.order import Order
from siding.rules.planner.plans import Plan
from siding.rules.text import Text
from siding.rules.wagons import numbers


class Families:
    def __init__(self, ground: Ground, order: Order, targets: Mapping[str, str]) -> None:
        places = ground.places
        came = [
            numbers(ground.consist),
            *(group.numbers for group in (*ground.groups, *ground.strays, *order.deliver)),
        ]
        origin = {number: nth for nth, listed in enumerate(came) for number in listed}
        moved = {
            number: len(came) + nth
            for nth, transfer in enumerate(order.move)
            for number in transfer.wagons
            if transfer.in_order or places.get(number) != transfer.section
        }
        # Those that stood or were listed together should end as one group, and apart from others.
        self.together = {number: moved.get(number, origin[number]) for number in places}
        self.asked = [transfer.wagons for transfer in order.move if transfer.in_order]
        rows, ordered = defaultdict(list), {number for row in self.asked for number in row}
        for number in ground.wagons:
            if number not in ordered:
                rows[origin[number], self.together[number], targets[number]].append(number)
        # Those that should keep the order in which they stand or come. For those that leave it matters less.
        self.wished = [tuple(row) for (_, _, place), row in rows.items() if place and len(row) > 1]
        self.leaving = [tuple(row) for (_, _, place), row in rows.items() if not place and len(row) > 1]

    def out_of_order(self, end: Ground) -> Iterator[Finding]:
        for row in self.asked:
            if not _stand_in_line(end, row):
                text = Text("These wagons would not end in the order asked for: %(wagons)s.", wagons=row)
                yield Finding("steps_incomplete", "", text, field="steps")

    def losses(self, plan: Plan) -> Iterator[Finding]:
        start, end = plan.start, plan.end
        if not plan.ok:
            return
        for row in (row for row in self.wished if end.group_of(row[0]) in end.groups):
            section = end.places[row[0]]
            there = [number for number in numbers(end.standing) if number in row]
            if there != list(row):
                text = Text(
                    "In %(section)s these wagons end in another order. From the far end: %(wagons)s.",
                    section=section,
                    wagons=there,
                )
                yield Finding("order_changed", "", text, "warning")
            if len({*map(end.group_of, there)}) > 1 or not _stand_in_line(end, there):
                text = Text(
                    "In %(section)s these wagons no longer stand together: %(wagons)s.",
                    section=section,
                    wagons=row,
                )
                yield Finding("group_split", "", text, "warning")
        for group in end.groups:
            if group not in start.groups and len({self.together[number] for number in group.numbers}) > 1:
                text = Text(
                    "In %(section)s wagons that were apart end as one group: %(wagons)s.",
                    section=group.section,
                    wagons=group.numbers,
                )
                yield Finding("groups_joined", "", text, "warning")


def _stand_in_line(ground: Ground, row: Sequence[str]) -> bool:
    there = [number for group in ground.groups_in(ground.places[row[0]]) for number in group.numbers]
    return row[0] in there and there[there.index(row[0]) :][: len(row)] == list(row)
