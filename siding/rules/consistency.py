"""What must hold between the parts of a rulebook for the other rules to be sound."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise

from siding.rules.findings import Finding
from siding.rules.rulebook import Rulebook
from siding.rules.text import Text


def inconsistencies(rulebook: Rulebook) -> Iterator[Finding]:
    for name in ("tracks", "sections", "points", "gates", "crossings"):
        yield from _repeated(name, (part.id for part in getattr(rulebook, name)))
    yield from _repeated("readiness.checks", (check.id for check in rulebook.readiness.checks))
    yield from _unknown_tracks(rulebook)
    yield from _overlapping_sections(rulebook)
    yield from _unsound_norms(rulebook)
    yield from _unconfirmed(rulebook)


def _slip(code: str, place: str, text: Text) -> Finding:
    return Finding(code, "", text).at(place, place)


def _repeated(place: str, ids: Iterable[str]) -> Iterator[Finding]:
    for repeated in (each for each, times in Counter(ids).items() if times > 1):
        yield _slip("repeated_id", place, Text("“%(id)s” is used twice.", id=repeated))


def _unknown_tracks(rulebook: Rulebook) -> Iterator[Finding]:
    named = [("sections", section.track) for section in rulebook.sections]
    for name in ("points", "gates", "crossings", "hazards"):
        named += [(name, track) for part in getattr(rulebook, name) for track in part.tracks]
    for place, track in named:
        if track not in {each.id for each in rulebook.tracks}:
            yield _slip("unknown_track", place, Text("There is no track “%(track)s”.", track=track))


def _overlapping_sections(rulebook: Rulebook) -> Iterator[Finding]:
    for near, far in pairwise(sorted(rulebook.sections, key=lambda s: (s.track, s.starts_at_m))):
        if near.track == far.track and near.ends_at_m > far.starts_at_m:
            text = Text("%(near)s and %(far)s overlap.", near=near.id, far=far.id)
            yield _slip("sections_overlap", "sections", text)


def _unsound_norms(rulebook: Rulebook) -> Iterator[Finding]:
    for section in rulebook.sections:
        place = f"sections.{section.id}.sides"
        yield from _repeated(place, (side.id for side in section.sides))
        yield from _repeated(place, (side.end for side in section.sides))
        for side in section.sides:
            backwards = any(row.from_axles > row.to_axles for row in side.norm)
            if backwards or any(low.to_axles >= high.from_axles for low, high in pairwise(side.norm)):
                text = Text("The rows must rise by axles and must not overlap.")
                yield _slip("norm_rows_overlap", f"{place}.{side.id}.norm", text)


def _unconfirmed(rulebook: Rulebook) -> Iterator[Finding]:
    confirmed = {check.confirms for check in rulebook.readiness.checks if not check.only_in_dark}
    attended = [crossing for crossing in rulebook.crossings if crossing.controller == "attended"]
    for name, present in (("gates", rulebook.gates), ("crossings", attended)):
        if present and name not in confirmed:
            text = Text("One check, asked by day and night, needs confirms = “%(name)s”.", name=name)
            yield _slip("check_missing", "readiness.checks", text)
