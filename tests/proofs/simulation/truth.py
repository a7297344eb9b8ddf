"""The ground as it really is. Plain lists, and no code of the product's."""

import tomllib
from copy import deepcopy

BOX, MISSING, DEFECTIVE = "box", "missing", "defective"
MARKS = ("heavy", "out_of_gauge", "loaded")


def plain(figures):
    measures = {name: float(figures[name]) for name in ("length_m", "gross_t")}
    marks = {name: bool(figures.get(name)) for name in MARKS}
    return {"number": figures["number"], "axles": figures["axles"], **measures, **marks}


class TrueGround:
    """Wagons and groups are listed from the buffer stop. A placed shoe is its wagon, place and side."""

    def __init__(self, source):
        book = tomllib.loads(source)
        self.sections = {section["id"]: section for section in book["sections"]}
        self.standing, self.figures = {}, {}
        self.shoes = dict.fromkeys(range(1, book["shoes"]["count"] + 1), BOX)
        self.movement, self.consist, self.is_inside = None, [], False

    @property
    def groups(self):
        return [(place, group) for place, groups in self.standing.items() for group in groups]

    def place_of(self, number):
        return next((place for place, group in self.groups if number in group), "")

    def wagons(self, numbers):
        return [dict(self.figures[number]) for number in numbers]

    def shoes_that_are(self, *states):
        return [number for number, state in self.shoes.items() if state in states]

    def shoes_under(self, wagons):
        return {n: at for n, at in self.shoes.items() if isinstance(at, tuple) and at[0] in wagons}

    def lose_shoes_under(self, wagons):
        self.shoes |= dict.fromkeys(self.shoes_under(wagons), MISSING)

    def couple_up(self, movement, wagons):
        """The next movement's consist. No wagon can come that already stands here."""
        coming = [plain(each) for each in wagons if not self.place_of(each["number"])]
        self.lose_shoes_under(self.consist)
        self.figures |= {each["number"]: each for each in coming}
        self.movement, self.consist = movement, [each["number"] for each in coming]

    def be(self, *, inside):
        """A shoe that is left under a consist is dragged away with it."""
        self.is_inside = inside
        if not inside:
            self.lose_shoes_under(self.consist)

    def do(self, name, body):
        """Says whether that can be done at all. Whether it may be done is no concern of the ground's."""
        work = {
            "secure": self._secure,
            "add_shoes": self._secure,
            "remove_shoes": self._remove_shoes,
            "couple": self._couple,
            "uncouple": self._uncouple,
        }
        return name not in work or work[name](**body)

    def can(self, name, body):
        return deepcopy(self).do(name, body)

    def _can_reach(self, place):
        if not self.is_inside or any(at[1] != place for at in self.shoes_under(self.consist).values()):
            return False
        goal = self.sections.get(place)
        return not goal or not any(
            self.standing.get(id) and other["track"] == goal["track"]
            for id, other in self.sections.items()
            if other["starts_at_m"] < goal["starts_at_m"]
        )

    def _to_stand(self, section, named):
        """The far end of the consist, by itself or pushed up to the nearest group."""
        for start in ([], *self.standing.get(section, [])[-1:]):
            group = start + self.consist[: max(0, len(named) - len(start))]
            if group != start and set(group) == set(named) and self._can_reach(section):
                return group
        return None

    def _secure(self, section, wagons, shoes, under=None, **_):
        standing = (group for group in self.standing.get(section, []) if set(wagons) <= set(group))
        group = [n for n in next(standing, []) if n in wagons] or self._to_stand(section, wagons)
        numbers = [number for side in shoes.values() for number in side]
        if not group or under or any(self.shoes[number] != BOX for number in numbers):
            return False
        ends = {side["id"]: side["end"] for side in self.sections[section]["sides"]}
        for side, number in ((each, number) for each in shoes for number in shoes[each]):
            row = group if ends[side] == "far" else group[::-1]
            free = (wagon for wagon in row if len(self.shoes_under([wagon])) < self.figures[wagon]["axles"])
            self.shoes[number] = next(free, row[0]), section, side
        return True

    def _remove_shoes(self, shoes, **_):
        if can := all(isinstance(self.shoes[number], tuple) for number in shoes):
            self.shoes |= dict.fromkeys(shoes, BOX)
        return can

    def _couple(self, wagons, **_):
        place = self.place_of(wagons[0])
        if can := bool(place) and set(self.standing[place][-1]) == set(wagons) and self._can_reach(place):
            self.consist = self.standing[place].pop() + self.consist
        return can

    def _uncouple(self, wagons, section, **_):
        if group := self._to_stand(section, wagons):
            others = [other for other in self.standing.get(section, []) if other[0] not in group]
            self.standing[section] = [*others, group]
            self.consist = [number for number in self.consist if number not in group]
        return bool(group)


def differences(truth, present):
    """Each part in which the record is not the truth, with what the two say."""
    true, recorded = _parts_of_truth(truth, present), _parts_of_record(present)
    both = {part: (true.get(part), recorded.get(part)) for part in true | recorded}
    return {part: said for part, said in both.items() if said[0] != said[1]}


def _parts_of_truth(truth, present):
    parts = {("shoe", number): state for number, state in truth.shoes.items()}
    for place, group in truth.groups:
        parts.setdefault(("place", place), []).append(truth.wagons(group))
    return parts | ({("consist", ""): truth.wagons(truth.consist)} if present.holder else {})


def _parts_of_record(present):
    parts = {("shoe", shoe.number): _state(shoe) for shoe in present.shoes}
    for place, group in present.groups:
        parts.setdefault(("place", place), []).append([plain(present.figures(number)) for number in group])
    if present.holder:
        parts["consist", ""] = [plain(each) for each in present.consist_of(present.holder)]
    return parts | {("missing wagon", each.number): each.last_seen_in for each in present.missing}


def _state(shoe):
    if shoe.missing or shoe.defective:
        return MISSING if shoe.missing else DEFECTIVE
    return (shoe.wagon_id, shoe.section, shoe.side) if shoe.wagon_id else BOX
