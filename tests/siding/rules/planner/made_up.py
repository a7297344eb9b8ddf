"""Seeded layouts and requests."""

import json
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from siding.rules.ground import Group
from siding.rules.loading import BUNDLED, load_rulebook
from siding.rules.order import Order, Transfer
from siding.rules.planner.plans import taken_as_secured
from siding.rules.wagons import Wagon, length_m, numbers
from tests.siding.rules.sidings import MADE_UP, wagons

HEAD = """format = 1
id = "random"
version = "1"
name = "Random"
station = { id = "halt", name = "Halt" }
place = { time_zone = "UTC", latitude = 52, longitude = 0 }
readiness = { checks = [{ id = "clear", text = "Clear" }] }
wind = { extra_shoes_per_side = 1 }
shoes = { count = 60 }
"""
SIDES = '[{ id = "near", end = "near", norm = [{ to_axles = 200, shoes = 1 }] }]'


def layout(rng, *, tracks, barrier_wagons=0):
    """A rulebook's text: a tree of tracks, some of them loops, with sections between their points."""
    spans, points = {"t0": (0, 100 * rng.randint(5, 9))}, []
    for nth in range(1, tracks):
        taken = {at for at, _, _ in points}
        free = [(t, at) for t, (a, b) in spans.items() for at in range(a + 100, b, 100) if at not in taken]
        if not free:
            break
        stem, at = rng.choice(free)
        ends = [end for track, end in free if track == stem and end > at]
        is_loop = ends and rng.random() < 0.4
        spans[f"t{nth}"] = at, rng.choice(ends) if is_loop else at + 100 * rng.randint(1, 3) - 5
        points += [(where, stem, f"t{nth}") for where in spans[f"t{nth}"][: 1 + bool(is_loop)]]
    parts = [HEAD, f"limits = {{ max_wagons = {rng.randint(2, 6)} }}\n"]
    parts += [f"loads = {{ barrier_wagons = {barrier_wagons} }}\n"] if barrier_wagons else []
    parts += (
        f'[[tracks]]\nid = "{t}"\nstarts_at_m = {a}\nlength_m = {b - a}\n' for t, (a, b) in spans.items()
    )
    parts += (
        f'[[points]]\nid = "p{n}"\nat_m = {at}\ntracks = {json.dumps(ts)}\n'
        for n, (at, *ts) in enumerate(points)
    )
    for track, (start, end) in spans.items():
        slots = list(range(start, end - 50, 100))
        for at in rng.sample(slots, min(len(slots), rng.choice([1, 1, 2]))):
            most = f"max_wagons = {rng.randint(1, 3)}\n" if rng.random() < 0.3 else ""
            parts.append(
                f'[[sections]]\nid = "{track}-{at}"\ntrack = "{track}"\nstarts_at_m = {at + 20}\n'
                f"length_m = {rng.choice([30, 45, 60])}\n{most}sides = {SIDES}\n"
            )
    return "".join(parts)


def work(rng, rulebook, *, many, in_order=0.0, dangerous=0.0):
    """Wagons that stand or come in, each with a fate."""
    rows = dict.fromkeys(["", *rulebook.sections_by_id], ())
    for _ in range(many):
        place, wagon = rng.choice(list(rows)), wagons(1, rng.choice(["12.02", "13.92", "14.73"]))
        if dangerous and rng.random() < dangerous:
            wagon = (replace(wagon[0], un_number="1005"),)
        section = rulebook.sections_by_id.get(place)
        if not section or (
            length_m(rows[place] + wagon) <= section.length_m and len(rows[place]) != section.max_wagons
        ):
            rows[place] += wagon
    incoming, cut, sections = rows.pop(""), rng.randint(0, 3), list(rows)
    deliver = tuple(Group(rng.choice(sections), part) for part in (incoming[:cut], incoming[cut:]) if part)
    ground = taken_as_secured(rulebook, [Group(*each) for each in rows.items() if each[1]], strong_wind=False)
    fates = {number: rng.choice(["stay", "stay", "out", "move"]) for number in numbers(ground.standing)}
    collect, moved = ([number for number in fates if fates[number] == fate] for fate in ("out", "move"))
    rng.shuffle(moved)
    move = (Transfer(rng.choice(sections), tuple(moved), rng.random() < in_order),) if moved else ()
    return replace(ground, consist=incoming), Order(deliver, tuple(collect), move)


def at_lagedi(rng, rulebook):
    """A day's request: a delivery; a collection of a group, a part or single wagons; a swap; or a mix."""
    length = rng.choice(["12.02", "13.92", "14.73"])

    def some(most):
        mass = rng.choice([23, 23, 80])
        return tuple(
            wagons(1, length, f"{mass - rng.randint(0, 4) / 100:.2f}")[0] for _ in range(rng.randint(1, most))
        )

    room = {"8-buffer": 12, "9-buffer": 12, "8-gate": 5, "9-gate": 5}
    groups = [Group(place, some(most)) for place, most in room.items() if rng.random() < 0.05 * most + 0.15]
    kind, ground = (
        rng.choice(["delivery", "collection", "swap", "mixed"]),
        taken_as_secured(rulebook, groups, strong_wind=False),
    )
    collect, deliver, move = (), (), ()
    if groups and kind != "delivery":
        source, standing = rng.choice(groups), numbers(ground.standing)
        scattered = tuple(rng.sample(standing, min(len(standing), rng.randint(1, 5))))
        collect = rng.choice(
            [source.numbers, source.numbers, source.numbers[len(source.numbers) // 2 :], scattered]
        )
    if kind != "collection" or not groups:
        place = source.section if kind == "swap" and groups else rng.choice(list(room))
        free = room[place] - sum(n not in collect for g in ground.groups_in(place) for n in g.numbers)
        deliver = (Group(place, some(free)),) if free else ()
    if kind == "mixed" and (rest := [number for number in numbers(ground.standing) if number not in collect]):
        move = (Transfer(rng.choice(["8-buffer", "9-buffer"]), (rng.choice(rest),)),)
    order = Order(deliver, collect, move)
    return replace(ground, consist=order.incoming), order


def hard_cases(name):
    """Each as its JSON, its rulebook's text, the rulebook, the ground and the order."""
    for line in (Path(__file__).with_name("cases") / f"{name}.jsonl").read_text().splitlines():
        case = json.loads(line, parse_float=Decimal)
        path = MADE_UP / case["rulebook"] if "rulebook" in case else BUNDLED / "lagedi.toml"
        rulebook = load_rulebook(str(path))

        def group(section, listed):
            return Group(section, tuple(Wagon(**each) for each in listed))

        order = Order(
            tuple(group(each["section"], each["wagons"]) for each in case.get("deliver", [])),
            tuple(case.get("collect", [])),
            tuple(Transfer(**each | {"wagons": tuple(each["wagons"])}) for each in case.get("move", [])),
        )
        groups = [group(section, each) for section, listed in case["standing"].items() for each in listed]
        ground = replace(taken_as_secured(rulebook, groups, strong_wind=False), consist=order.incoming)
        yield case, path.read_text(), rulebook, ground, order
