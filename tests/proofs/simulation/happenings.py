"""What happens to the true ground with nobody's leave. Each gives the report of someone who sees it."""

from tests.proofs.simulation.truth import BOX, DEFECTIVE, MISSING, plain
from tests.proofs.world import Command
from tests.railway import group, numbers

STRANGERS = numbers(7012340, 200)
ASTRAY = ("gate:entrance", "crossing:road")


def made_up(random, truth, listed):
    """The consist that really comes for a request's list."""
    wagons = [plain(each) for each in listed]
    if random.random() < 0.3:
        random.shuffle(wagons)
    if wagons and random.random() < 0.15:
        wagons.remove(random.choice(wagons))
    if wagons and random.random() < 0.15:
        random.choice(wagons).update(random.choice([{"axles": 8}, {"gross_t": 96.0}, {"out_of_gauge": True}]))
    if random.random() < 0.15:
        unknown = [number for number in STRANGERS if number not in truth.figures]
        [extra] = group("", unknown[:1], axles=random.choice([4, 8]), length_m=20.24)["wagons"]
        wagons.insert(random.randint(0, len(wagons)), plain(extra))
    return wagons


def happen(random, truth):
    """Nothing, where the ground has nothing that it could happen to."""
    return random.choice([_loaded, _loaded, _shoe_lost, _shoe_lost, _shoes_found, _rolled, _reordered])(
        random, truth
    )


def _loaded(random, truth):
    """Also wagons that wait for it with their locomotive."""
    groups = [group for _, group in truth.groups] + (
        [truth.consist] if truth.is_inside and truth.consist else []
    )
    if not groups:
        return None
    wagons, mass = random.choice(groups), random.choice([23.0, 92.0, 98.0])
    loads = [{"number": number, "gross_t": mass, "loaded": mass > 23} for number in wagons]
    loads[0]["heavy"] = random.random() < 0.15
    for load in loads:
        truth.figures[load["number"]] |= load
    return Command("owner", "report_loading", body={"wagons": loads})


def _shoe_lost(random, truth):
    in_use = [number for number, state in truth.shoes.items() if isinstance(state, tuple)]
    among = [*truth.shoes_under(truth.consist)] * 5 + in_use + truth.shoes_that_are(BOX)[:2]
    if not among:
        return None
    number = random.choice(among)
    truth.shoes[number] = status = random.choice([MISSING, MISSING, DEFECTIVE])
    return Command(
        random.choice(["owner", "shunter"]), "report_shoes", body={"shoes": [number], "status": status}
    )


def _shoes_found(random, truth):
    found = truth.shoes_that_are(MISSING, DEFECTIVE)
    truth.shoes |= dict.fromkeys(found, BOX)
    return Command("owner", "return_shoes", body={"shoes": found}) if found else None


def _rolled(random, truth):
    """The wagons nearest to the border, and off their shoes."""
    place, sections = random.choice(ASTRAY), [id for id in truth.sections if truth.standing.get(id)]
    if truth.standing.get(place) or not sections:
        return None
    groups = truth.standing[random.choice(sections)]
    nearest = groups.pop()
    cut = random.randrange(len(nearest))
    groups += [nearest[:cut]] if cut else []
    truth.standing[place] = [nearest[cut:]]
    truth.lose_shoes_under(nearest[cut:])
    return strays_at(truth, place, random.choice(["owner", "driver", "station_master"]))


def _reordered(random, truth):
    """By the owner's own tractor, against the rules. The shoes go back into the box."""
    groups = [(place, group) for place, group in truth.groups if place in truth.sections and group[1:]]
    if not groups:
        return None
    section, wagons = random.choice(groups)
    wagons.reverse()
    truth.shoes |= dict.fromkeys(truth.shoes_under(wagons), BOX)
    return stock_in(truth, section, truth.standing[section], truth.shoes)


def strays_at(truth, place, who="owner"):
    wagons = [number for group in truth.standing.get(place, []) for number in group]
    return Command(who, "report_strays", body={"place": place, "wagons": truth.wagons(wagons)})


def stock_in(truth, section, groups, shoes):
    """Of the shoes under the groups, it names only those among `shoes`."""
    stated = []
    for wagons in groups:
        by_side = {}
        for number, (_, _, side) in truth.shoes_under(wagons).items():
            if number in shoes:
                by_side.setdefault(side, []).append(number)
        stated.append((truth.wagons(wagons), by_side))
    return Command("owner", "set_stock", body={"section": section, "groups": stated})
