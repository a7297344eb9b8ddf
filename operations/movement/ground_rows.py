"""Between the rows of wagons and shoes, and the rules' picture of the ground."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import groupby
from typing import Any

from django.utils import timezone

from operations.models import Movement, Shoe, WagonOnSiding
from siding.models import Siding
from siding.rules.ground import Ground, Group, PlacedShoe
from siding.rules.places import is_astray
from siding.rules.wagons import Wagon


def ground_from(wagon_rows: Iterable[Any], shoes: Sequence[Any]) -> Ground:
    """From rows as `queries.wagons` and `queries.shoes` give them."""
    groups = [
        Group(section, tuple(Wagon.from_stored(row.figures) for row in together))
        for (_, section), together in groupby(wagon_rows, lambda row: (row.group, row.section))
    ]
    return replace(
        ground_of(groups),
        shoes=tuple(
            PlacedShoe(s.number, s.section, s.side, s.wagon_id, not s.defective) for s in shoes if s.wagon_id
        ),
        box=tuple(shoe.number for shoe in shoes if not shoe.wagon_id and not shoe.defective),
    )


def ground_of(groups: list[Group]) -> Ground:
    """The group with no section is the consist."""
    return Ground(
        groups=tuple(group for group in groups if group.section and not is_astray(group.section)),
        strays=tuple(group for group in groups if is_astray(group.section)),
        consist=next((group.wagons for group in groups if not group.section), ()),
    )


def save_ground(siding: Siding, ground: Ground, holder: Movement | None, at: datetime | None = None) -> None:
    """A wagon that the ground lacks has left; a shoe that it lacks is missing, unless it is defective."""
    rows = [
        WagonOnSiding(
            number=wagon.number,
            siding=siding,
            figures=wagon.to_stored(),
            section=group.section,
            movement=None if group.section else holder,
            group=nth,
            position=position,
        )
        for nth, group in enumerate([*ground.groups, *ground.strays, Group("", ground.consist)])
        for position, wagon in enumerate(group.wagons)
    ]
    known = {row.number: _whereabouts(row) for row in siding.wagons.all()}
    if new := WagonOnSiding.objects.bulk_create(row for row in rows if row.number not in known):
        siding.missing_wagons.filter(number__in=[row.number for row in new]).delete()
    moved = [row for row in rows if row.number in known and known[row.number] != _whereabouts(row)]
    WagonOnSiding.objects.bulk_update(moved, ["figures", "section", "movement", "group", "position"])
    _save_shoes(siding, ground, at or timezone.now())
    if gone := known.keys() - ground.places.keys():
        siding.wagons.filter(number__in=gone).delete()


def _whereabouts(row: WagonOnSiding) -> object:
    return row.figures, row.section, row.movement_id, row.group, row.position


def _save_shoes(siding: Siding, ground: Ground, at: datetime) -> None:
    placed = {shoe.number: (shoe.wagon, shoe.section, shoe.side) for shoe in ground.shoes}
    changed = []
    for shoe in siding.shoes.all():
        place = placed.get(shoe.number, (None, "", ""))
        missing = not place[0] and shoe.number not in ground.box and (shoe.missing or not shoe.defective)
        if (shoe.wagon_id, shoe.section, shoe.side, shoe.missing) != (*place, missing):
            shoe.wagon_id, shoe.section, shoe.side = place
            shoe.missing, shoe.since = missing, at
            changed.append(shoe)
    Shoe.objects.bulk_update(changed, ["wagon", "section", "side", "missing", "since"])
