"""What must hold between the parts of a rulebook for the other rules to be sound.

A stored rulebook must load for good, so a new check of an old key belongs in `proofreading`, not here.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise, product

from siding.rules.checking.mistakes import Slip
from siding.rules.checking.toml_lines import KeyPath
from siding.rules.rulebook import NormRow, Rulebook, Section
from siding.rules.text import Text

LANDMARKS = ("points", "gates", "derailers", "crossings")


def inconsistencies(rulebook: Rulebook) -> Iterator[Slip]:
    for name in ("tracks", "sections", "locomotives", *LANDMARKS):
        yield from _repeated((name,), "id", getattr(rulebook, name))
    yield from _repeated(("readiness", "checks"), "id", rulebook.readiness.checks)
    for rule in (_unknown_tracks, _overlapping_sections, _unconfirmed, _unclear_wind, _unclear_shoes):
        yield from rule(rulebook)
    for nth, section in enumerate(rulebook.sections):
        yield from unsound_norms(("sections", nth), section)


def _repeated(path: KeyPath, key: str, parts: Iterable[object]) -> Iterator[Slip]:
    seen = set()
    for nth, part in enumerate(parts):
        if (value := getattr(part, key)) in seen:
            yield Slip((*path, nth, key), "repeated_id", Text("“%(id)s” is used twice.", id=value))
        seen.add(value)


def _unknown_tracks(rulebook: Rulebook) -> Iterator[Slip]:
    known = [track.id for track in rulebook.tracks]
    named = [(("sections", nth, "track"), section.track) for nth, section in enumerate(rulebook.sections)]
    for name in (*LANDMARKS, "hazards", "speeds"):
        for nth, part in enumerate(getattr(rulebook, name)):
            named += [((name, nth, "tracks"), track) for track in part.tracks]
    for path, track in named:
        if track not in known:
            text = Text("There is no track “%(track)s”. The tracks are: %(known)s.", track=track, known=known)
            yield Slip(path, "unknown_track", text)


def _overlapping_sections(rulebook: Rulebook) -> Iterator[Slip]:
    along = sorted(enumerate(rulebook.sections), key=lambda each: (each[1].track, each[1].starts_at_m))
    for (_, near), (nth, far) in pairwise(along):
        if near.track == far.track and near.ends_at_m > far.starts_at_m:
            text = Text(
                "%(far)s begins before %(near)s ends, at %(end)s m.",
                near=near.id,
                far=far.id,
                end=near.ends_at_m,
            )
            yield Slip(("sections", nth, "starts_at_m"), "sections_overlap", text)


def tables_of(path: KeyPath, section: Section) -> Iterator[tuple[KeyPath, tuple[NormRow, ...]]]:
    for nth, side in enumerate(section.sides):
        yield (*path, "sides", nth, "norm"), side.norm
        yield (*path, "sides", nth, "loaded_norm"), side.loaded_norm


def unsound_norms(path: KeyPath, section: Section) -> Iterator[Slip]:
    for key in ("id", "end"):
        yield from _repeated((*path, "sides"), key, section.sides)
    yield from _no_shoe_at_all(path, section)
    for table, rows in tables_of(path, section):
        for nth, row in enumerate(rows):
            if (first := row.from_axles or row.to_axles) > row.to_axles:
                text = Text(
                    "The row runs backwards, from %(first)s to %(last)s.", first=first, last=row.to_axles
                )
                yield Slip((*table, nth), "norm_rows_overlap", text)
            elif nth and first <= (last := rows[nth - 1].to_axles):
                text = Text(
                    "The row before runs to %(last)s. Rows must rise by axles and not overlap.", last=last
                )
                yield Slip((*table, nth), "norm_rows_overlap", text)


def _no_shoe_at_all(path: KeyPath, section: Section) -> Iterator[Slip]:
    """Also just outside the table, where a group that is found standing gets the nearest row's shoes."""
    rows = [row for _, table in tables_of(path, section) for row in table]
    edges = {
        edge + step for row in rows for edge in (row.from_axles or 2, row.to_axles) for step in range(-2, 3)
    }
    for loaded, axles in product((False, True), sorted(each for each in edges if each > 0 and not each % 2)):
        nearest = [side.nearest_row(axles, loaded=loaded) for side in section.sides]
        if not any(row.shoes for row in nearest):
            text = Text(
                "A group of %(axles)s axles would stand with no shoe on any side. Give one side a shoe: "
                "securing by hand brakes is not supported.",
                axles=axles,
            )
            places = [
                (*table, nth)
                for table, rows in tables_of(path, section)
                for nth, row in enumerate(rows)
                if row is nearest[-1]
            ]
            yield Slip((*places[0], "shoes"), "no_shoe", text)
            return


def _unconfirmed(rulebook: Rulebook) -> Iterator[Slip]:
    confirmed = {check.confirms for check in rulebook.readiness.checks if not check.only_in_dark}
    to_confirm = {
        "gates": rulebook.gates,
        "crossings": [crossing for crossing in rulebook.crossings if crossing.controller == "attended"],
        "derailers": rulebook.derailers,
        "representative": rulebook.working.representative_required,
    }
    for name, present in to_confirm.items():
        if present and name not in confirmed:
            text = Text('One check, asked by day and night, needs confirms = "%(name)s".', name=name)
            yield Slip(("readiness", "checks"), "check_missing", text)


def _unclear_wind(rulebook: Rulebook) -> Iterator[Slip]:
    rules = ["extra_shoes_per_side", "extra_shoes_per_200_axles", "included"]
    if sum(bool(getattr(rulebook.wind, rule)) for rule in rules) != 1:
        yield Slip(("wind",), "wind_rule", Text("Give exactly one of: %(keys)s.", keys=rules))


def _unclear_shoes(rulebook: Rulebook) -> Iterator[Slip]:
    text = Text("Give exactly one of: %(keys)s.", keys=["count", "numbers"])
    if not rulebook.shoes.numbers:
        yield Slip(("shoes", "count"), "missing_key", text)
    elif rulebook.shoes.counted and rulebook.shoes.listed:
        yield Slip(("shoes", "numbers"), "wrong_value", text)
