"""The slips of a person copying a paper. They keep a new rulebook out; a stored one still loads."""

from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from itertools import pairwise, product

from siding.rules.checking.consistency import tables_of
from siding.rules.checking.controllers import unknown_controllers
from siding.rules.checking.mistakes import Slip
from siding.rules.checking.toml_lines import KeyPath
from siding.rules.consist import LIMITS
from siding.rules.findings import Refused
from siding.rules.formula import STORM_MS, Formula, general_norm
from siding.rules.rulebook import Rulebook, Section, Stretch, Track
from siding.rules.securing import norm_for
from siding.rules.text import Plural, Text, sentences

FORMULAS: dict[str, Formula] = {"norm": "mixed", "loaded_norm": "uniform"}
AXLES_PER_WAGON = 4
SHORT_WAGON_M = Decimal("12.02")  # a tank wagon: the shortest common one


def slips_in(rulebook: Rulebook) -> Iterator[Slip]:
    for nth, track in enumerate(rulebook.tracks):
        yield from _useful_too_long(("tracks", nth), track)
        yield from _capacity_too_large(("tracks", nth), track, rulebook)
    for nth, section in enumerate(rulebook.sections):
        yield from section_slips(("sections", nth), section, storm_included=rulebook.wind.included)
        for rule in (_capacity_too_large, _norm_too_short):
            yield from rule(("sections", nth), section, rulebook)
    for check in (
        unknown_controllers,
        _speed_zones,
        _box_too_small,
        _no_run_round,
        _nobody_attends,
        _no_limits,
    ):
        yield from check(rulebook)


def section_slips(path: KeyPath, section: Section, *, storm_included: bool) -> Iterator[Slip]:
    """Those that show without the rest of the rulebook."""
    for rule in (_useful_too_long, _uneven_rows, _loaded_above_empty):
        yield from rule(path, section)
    yield from _below_formula(path, section, storm_included=storm_included)


def _useful_too_long(path: KeyPath, stretch: Stretch) -> Iterator[Slip]:
    if stretch.useful_length_m > stretch.length_m:
        text = Text("The useful length is more than the full length, %(full)s m.", full=stretch.length_m)
        yield Slip((*path, "useful_length_m"), "useful_length_too_long", text)


def _capacity_too_large(path: KeyPath, stretch: Stretch, rulebook: Rulebook) -> Iterator[Slip]:
    taken = (stretch.capacity_wagons or 0) * rulebook.limits.conventional_wagon_m
    if taken > stretch.useful_length_m:
        text = Text(
            "This many conventional wagons take %(taken)s m, and the useful length is %(useful)s m.",
            taken=taken,
            useful=stretch.useful_length_m,
        )
        yield Slip((*path, "capacity_wagons"), "capacity_too_large", text)


def _uneven_rows(path: KeyPath, section: Section) -> Iterator[Slip]:
    for table, rows in tables_of(path, section):
        for nth, (low, high) in enumerate(pairwise(rows), 1):
            next_even = low.to_axles + 2 - low.to_axles % 2
            if high.from_axles and high.from_axles > next_even:
                text = Text(
                    "The row before ends at %(last)s and this one begins at %(first)s, which leaves a gap.",
                    last=low.to_axles,
                    first=high.from_axles,
                )
                yield Slip((*table, nth), "norm_gap", text)
            # A row that allows for a storm may well be higher than a later one that does not.
            if high.shoes < low.shoes and high.wind_included >= low.wind_included:
                text = Text(
                    "The shoes fall from %(low)s to %(high)s as the axles rise.",
                    low=low.shoes,
                    high=high.shoes,
                )
                yield Slip((*table, nth, "shoes"), "shoes_fall", text)


def _loaded_above_empty(path: KeyPath, section: Section) -> Iterator[Slip]:
    for nth, side in enumerate(section.sides):
        for row in side.loaded_norm:
            if (empty := side.row_for(row.to_axles)) and row.shoes > empty.shoes:
                text = Text("Loaded wagons take more shoes here than empty ones. Are the two tables swapped?")
                yield Slip((*path, "sides", nth, "loaded_norm"), "loaded_above_empty", text, "warning")
                break


def _below_formula(path: KeyPath, section: Section, *, storm_included: bool) -> Iterator[Slip]:
    if (gradient := section.gradient_permille) is None:
        return
    downhill = section.falls_towards or max(section.sides, key=lambda side: side.norm[-1].shoes).end
    ends = {side.end for side in section.sides}
    if downhill not in ends or (len(ends) == 1 and general_norm(2, gradient, "mixed").uphill):
        text = Text(
            "On this gradient the general formula puts a shoe on a side that the section does not list."
        )
        yield Slip((*path, "gradient_permille"), "below_formula", text, "warning")
    for (nth, side), (table, formula) in product(enumerate(section.sides), FORMULAS.items()):
        for row_nth, row in enumerate(getattr(side, table)):
            # Wind adds nothing to such a row later, so it must hold in a storm as it stands.
            in_storm = storm_included or row.wind_included
            wind_ms = Decimal(STORM_MS + 1 if in_storm else 0)
            general = general_norm(
                row.to_axles // 2 * 2, gradient, formula, oily=section.oily, wind_ms=wind_ms
            )
            if row.shoes < (wanted := general.downhill if side.end == downhill else general.uphill):
                text = _fewer_than_formula(gradient, wanted, row.shoes, in_storm=in_storm)
                yield Slip((*path, "sides", nth, table, row_nth, "shoes"), "below_formula", text, "warning")


def _fewer_than_formula(gradient: Decimal, wanted: int, shoes: int, *, in_storm: bool) -> Text:
    text = Plural(
        "On %(gradient)s ‰ the general formula gives %(count)s shoe, and this row %(shoes)s.",
        "On %(gradient)s ‰ the general formula gives %(count)s shoes, and this row %(shoes)s.",
        count=wanted,
        gradient=gradient,
        shoes=shoes,
    )
    return (
        sentences(text, Text("That is for a storm, which the row is said to allow for."))
        if in_storm
        else text
    )


def _speed_zones(rulebook: Rulebook) -> Iterator[Slip]:
    for nth, zone in enumerate(rulebook.speeds):
        if zone.from_m >= zone.to_m:
            text = Text("The zone must end beyond where it begins, at %(start)s m.", start=zone.from_m)
            yield Slip(("speeds", nth, "to_m"), "speed_zone_backwards", text)
    if rulebook.speeds:
        # The same slip shows on every track that the zone covers.
        slips = (slip for track in rulebook.tracks for slip in _speeds_along(rulebook, track))
        yield from {(slip.path, slip.code): slip for slip in slips}.values()


def _speeds_along(rulebook: Rulebook, track: Track) -> Iterator[Slip]:
    def gap(path: KeyPath, start: Decimal, end: Decimal) -> Slip:
        text = Text(
            "Track %(track)s has no speed from %(start)s m to %(end)s m.",
            track=track.id,
            start=start,
            end=end,
        )
        return Slip(path, "speed_gap", text)

    covered = track.starts_at_m
    last: KeyPath = ("speeds",)
    for nth, zone in sorted(enumerate(rulebook.speeds), key=lambda each: each[1].from_m):
        start, end = max(zone.from_m, track.starts_at_m), min(zone.to_m, track.ends_at_m)
        if start >= end or track.id not in (zone.tracks or [track.id]):
            continue
        if start > covered:
            yield gap(("speeds", nth, "from_m"), covered, start)
        elif start < covered:
            text = Text(
                "Track %(track)s has two speeds from %(start)s m to %(end)s m.",
                track=track.id,
                start=start,
                end=min(end, covered),
            )
            yield Slip(("speeds", nth, "from_m"), "speeds_overlap", text)
        covered, last = max(covered, end), ("speeds", nth, "to_m")
    if covered < track.ends_at_m:
        yield gap(last, covered, track.ends_at_m)


def _full_axles(rulebook: Rulebook, section: Section) -> int:
    return AXLES_PER_WAGON * int(rulebook.capacity_m(section) / rulebook.limits.conventional_wagon_m)


def _norm_too_short(path: KeyPath, section: Section, rulebook: Rulebook) -> Iterator[Slip]:
    wagon_m = min(SHORT_WAGON_M, rulebook.limits.conventional_wagon_m)
    held = AXLES_PER_WAGON * int(rulebook.capacity_m(section) / wagon_m)
    if held > section.most_axles():
        text = Text(
            "Filled with four-axle wagons of %(length)s m, %(section)s holds %(held)s axles, "
            "and its norm ends at %(most)s. A larger group will be refused.",
            length=wagon_m,
            section=section.id,
            held=held,
            most=section.most_axles(),
        )
        yield Slip((*path, "sides"), "norm_too_short", text, "warning")


def _box_too_small(rulebook: Rulebook) -> Iterator[Slip]:
    needed = 0
    for section in rulebook.sections:
        with suppress(Refused):
            axles = min(_full_axles(rulebook, section), section.most_axles())
            needed += norm_for(rulebook, section, axles, strong_wind=True).total if axles else 0
    if needed > rulebook.shoes.count > 0:
        text = Plural(
            "A full siding, with one group in each section, takes %(count)s shoe in strong wind. "
            "The box holds %(box)s.",
            "A full siding, with one group in each section, takes %(count)s shoes in strong wind. "
            "The box holds %(box)s.",
            count=needed,
            box=rulebook.shoes.count,
        )
        yield Slip(
            ("shoes", "numbers" if rulebook.shoes.listed else "count"), "box_too_small", text, "warning"
        )


def _no_run_round(rulebook: Rulebook) -> Iterator[Slip]:
    if rulebook.working.leading == "locomotive" and not rulebook.working.run_round:
        text = Text(
            "A leading locomotive would be shut in behind its wagons. Say in run_round where it runs round."
        )
        yield Slip(("working", "leading"), "no_run_round", text)


def _nobody_attends(rulebook: Rulebook) -> Iterator[Slip]:
    if {crossing.controller for crossing in rulebook.crossings} == {"crew"}:
        for nth, check in enumerate(rulebook.readiness.checks):
            if check.confirms == "crossings":
                text = Text("Nobody attends any crossing here, so the owner could not truly confirm this.")
                yield Slip(("readiness", "checks", nth, "confirms"), "nobody_attends", text, "warning")


def _no_limits(rulebook: Rulebook) -> Iterator[Slip]:
    if not any(getattr(rulebook.limits, limit.key) for limit in LIMITS if limit.per == "consist"):
        yield Slip(("limits",), "no_limits", Text("No limit is set on the size of a consist."), "warning")
