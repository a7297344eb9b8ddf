"""What a rulebook makes of heavy and out-of-gauge loads, and of dangerous goods."""

from collections.abc import Iterator

from siding.rules.findings import Finding
from siding.rules.rulebook import Admission, Rulebook
from siding.rules.text import Text, sentences
from siding.rules.wagons import Wagon, Wagons

# Each is given the wagons' numbers.
BANS = {
    "heavy": lambda wagons: Text("Heavy loads may not be brought in: %(wagons)s.", wagons=wagons),
    "out_of_gauge": lambda wagons: Text(
        "Out-of-gauge loads may not be brought in: %(wagons)s.", wagons=wagons
    ),
    "un_number": lambda wagons: Text("Dangerous goods may not be brought in: %(wagons)s.", wagons=wagons),
}


def admissions(rulebook: Rulebook) -> dict[str, Admission]:
    """By the wagon's field that marks such a load."""
    loads = rulebook.loads
    return {"heavy": loads.heavy, "out_of_gauge": loads.out_of_gauge, "un_number": loads.dangerous}


def loads_clause(rulebook: Rulebook) -> str:
    return rulebook.loads.clause or rulebook.clauses.special_loads


def kept_to_tracks(rulebook: Rulebook) -> list[str]:
    """A forbidden load that is inside all the same is no freer there than one that was agreed to."""
    return [mark for mark, admission in admissions(rulebook).items() if admission != "admitted"]


def needs_agreement(rulebook: Rulebook, wagon: Wagon) -> bool:
    """To be moved on any other track than the one that it came by."""
    is_marked = wagon.needs_agreement or wagon.un_number  # Most are not, and this is asked of all.
    return bool(is_marked) and any(getattr(wagon, mark) for mark in kept_to_tracks(rulebook))


def agreed_for_its_goods(rulebook: Rulebook, wagon: Wagon) -> bool:
    return bool(wagon.un_number) and "un_number" in kept_to_tracks(rulebook)


def gains_load_to_agree(rulebook: Rulebook, was: Wagon, now: Wagon) -> bool:
    gained = {
        "heavy": now.heavy > was.heavy,
        "out_of_gauge": now.out_of_gauge > was.out_of_gauge,
        "un_number": not now.un_numbers <= was.un_numbers,
    }
    return any(gained[mark] for mark, how in admissions(rulebook).items() if how == "by_agreement")


def forbidden_loads(rulebook: Rulebook, consist: Wagons, remedy: Text) -> Iterator[Finding]:
    for mark, admission in admissions(rulebook).items():
        if admission == "forbidden" and (found := [w.number for w in consist if getattr(w, mark)]):
            yield Finding("forbidden_load", loads_clause(rulebook), sentences(BANS[mark](found), remedy))


def too_near(rulebook: Rulebook, consist: Wagons) -> list[str]:
    """Dangerous goods where the barrier wagons belong. Those keep a leak or a fire away from the crew."""
    count = rulebook.loads.barrier_wagons
    return [wagon.number for wagon in consist[-count:] if wagon.un_number] if count else []


def too_near_in_words(wagons: object, count: object) -> Text:
    return Text(
        "Dangerous goods are too near the locomotive: %(wagons)s. "
        "Barrier wagons needed next to it, with no such goods: %(count)s.",
        wagons=wagons,
        count=count,
    )


def too_few_barrier_wagons(rulebook: Rulebook, consist: Wagons, remedy: Text) -> Iterator[Finding]:
    if found := too_near(rulebook, consist):
        text = sentences(too_near_in_words(found, rulebook.loads.barrier_wagons), remedy)
        yield Finding("too_few_barrier_wagons", loads_clause(rulebook), text)
