"""Between the rows of wagons and shoes, and the rules' picture of the ground."""

from itertools import groupby

from operations.models import Movement, Shoe, WagonOnSiding
from siding.models import Siding
from siding.rules.ground import Ground, Group, PlacedShoe
from siding.rules.wagons import Wagon


def load_ground(siding: Siding) -> Ground:
    rows = siding.wagons.order_by("group", "position")
    groups = [
        Group(section, tuple(Wagon.from_stored(row.figures) for row in together))
        for (_, section), together in groupby(rows, lambda row: (row.group, row.section))
    ]
    shoes = list(siding.shoes.filter(missing=False).order_by("number"))
    return Ground(
        groups=tuple(group for group in groups if group.section),
        consist=next((group.wagons for group in groups if not group.section), ()),
        shoes=tuple(PlacedShoe(s.number, s.section, s.side, s.wagon_id) for s in shoes if s.wagon_id),
        box=tuple(shoe.number for shoe in shoes if not shoe.wagon_id),
    )


def save_ground(siding: Siding, ground: Ground, holder: Movement | None) -> None:
    """A wagon that the ground lacks has left; a shoe that it lacks is missing."""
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
        for nth, group in enumerate([*ground.groups, Group("", ground.consist)])
        for position, wagon in enumerate(group.wagons)
    ]
    known = set(siding.wagons.values_list("number", flat=True))
    WagonOnSiding.objects.bulk_create(row for row in rows if row.number not in known)
    fields = ["figures", "section", "movement", "group", "position"]
    WagonOnSiding.objects.bulk_update([row for row in rows if row.number in known], fields)
    placed = {shoe.number: shoe for shoe in ground.shoes}
    shoes = list(siding.shoes.all())
    for shoe in shoes:
        place = placed.get(shoe.number)
        shoe.wagon_id, shoe.section, shoe.side = (
            (place.wagon, place.section, place.side) if place else (None, "", "")
        )
        shoe.missing = not place and shoe.number not in ground.box
    Shoe.objects.bulk_update(shoes, ["wagon", "section", "side", "missing"])
    siding.wagons.exclude(number__in=[row.number for row in rows]).delete()
