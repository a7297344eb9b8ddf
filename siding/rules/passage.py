"""What a consist meets on its way to its next step, in the order met."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Literal

from siding.rules.ground import Ground
from siding.rules.moves import draw_back_m, landmarks_passed
from siding.rules.places import REACH_M, Span
from siding.rules.roads import crew_crossings, guarded_crossings, stop_and_look
from siding.rules.rulebook import Hazard, Landmark, Rulebook
from siding.rules.text import Text, Words
from siding.rules.wagons import length_m
from siding.rules.ways import Way, at_the_border, border_derailers, way_on

Kind = Literal["points", "gate", "derailer", "crossing", "speed", "hazard", "warning", "landmark"]


@dataclass(frozen=True)
class Met:
    kind: Kind
    id: str
    text: Text | Words
    track: str = ""  # for which points must be set
    speed_kmh: int | None = None
    at_m: Decimal = Decimal(0)  # where it is first met; negative beyond the border
    inwards: bool = True


Placed = tuple[Met, Sequence[Span]]


def passage(rulebook: Rulebook, ground: Ground, place: str, warnings: Sequence[Placed] = ()) -> list[Met]:
    """Out from where the consist last worked, as far as its locomotive must go, and then in to `place`."""
    if ground.sets_off_from == place:
        return []
    going_by, beyond_m = way_on(rulebook, ground, place), draw_back_m(rulebook, ground, place)
    passed = landmarks_passed(rulebook, beyond_m)
    beyond = [Met("landmark", each.id, each.name, at_m=-each.at_m, inwards=False) for each in passed]
    if not rulebook.track_of(ground.sets_off_from) or not going_by.spans:
        behind = {("derailer", each.id) for each in border_derailers(rulebook) if ground.stays_inside}
        way_in = _leg(rulebook, going_by, Decimal(0), warnings, inwards=True)
        return [*beyond, *(each for each in way_in if (each.kind, each.id) not in behind)]
    came_by, last = way_on(rulebook, ground, ground.worked_in), rulebook.section(ground.worked_in)
    long_m = rulebook.locomotive_length_m(ground.locomotive) + length_m(ground.consist)
    if (parting := came_by.parts_from(going_by)) is None:
        if going_by.spans[-1].to_m > last.starts_at_m:  # Straight on.
            return _leg(rulebook, going_by, last.starts_at_m, warnings, inwards=True)
        return _leg(rulebook, came_by, going_by.spans[-1].to_m - long_m, warnings, inwards=False)
    # With one headshunt for all points, a draw-back may go farther than these points need.
    turn_m = min(parting - long_m, -beyond_m) if beyond_m else parting - long_m
    return [
        *_leg(rulebook, came_by, turn_m, warnings, inwards=False),
        *beyond,
        *_leg(rulebook, going_by, turn_m, warnings, inwards=True),
    ]


def _leg(
    rulebook: Rulebook, way: Way, from_m: Decimal, warnings: Sequence[Placed], *, inwards: bool
) -> list[Met]:
    run = [replace(each, from_m=max(each.from_m, from_m)) for each in way.stretches if each.to_m > from_m]
    found = []
    for met, spans in (*_along(rulebook, way), *warnings):
        if shared := [
            (max(a.from_m, b.from_m), min(a.to_m, b.to_m)) for a in run for b in spans if a.meets(b)
        ]:
            at_m = met.at_m or (min(shared)[0] if inwards else max(end for _, end in shared))
            found.append(replace(met, at_m=at_m, inwards=inwards))
    return sorted(found, key=lambda each: each.at_m if inwards else -each.at_m)


def _along(rulebook: Rulebook, way: Way) -> Iterator[Placed]:
    every = [track.id for track in rulebook.tracks]
    for zone in rulebook.speeds:
        met = Met("speed", "", Text("%(value)s km/h", value=zone.speed_kmh), speed_kmh=zone.speed_kmh)
        yield met, [Span(track, zone.from_m, zone.to_m) for track in zone.tracks or every]
    for points in rulebook.points:
        if track := _set_for(points, way):
            text = Text("%(points)s: for track %(track)s", points=points.name, track=track)
            yield Met("points", points.id, text, track, at_m=points.at_m), _around(points.at_m, points.tracks)
    landmarks: dict[Kind, Iterable[Landmark]] = {
        "gate": rulebook.gates,
        "derailer": rulebook.derailers,
        "crossing": guarded_crossings(rulebook),
    }
    for kind, listed in landmarks.items():
        yield from ((Met(kind, e.id, e.name, at_m=e.at_m), _around(e.at_m, e.tracks)) for e in listed)
    for road in crew_crossings(rulebook):
        yield Met("crossing", road.id, stop_and_look([road]), at_m=road.at_m), _around(road.at_m, road.tracks)
    for hazard in rulebook.hazards:
        yield (
            Met("hazard", "", hazard_in_words(hazard), at_m=hazard.at_m or Decimal(0)),
            hazard_spans(rulebook, hazard, way),
        )


def _set_for(points: Landmark, way: Way) -> str:
    for junction in way.junctions:
        if junction.points is points:
            return junction.onto if junction.off == points.tracks[0] else junction.off
    passed = (each for each in way.stretches if each.from_m <= points.at_m < each.to_m)
    return next((each.track for each in passed if each.track in points.tracks), "")


def _around(at_m: Decimal, tracks: Iterable[str]) -> list[Span]:
    return [Span(track, at_m - REACH_M, at_m + REACH_M) for track in tracks]


def hazard_spans(rulebook: Rulebook, hazard: Hazard, way: Way) -> list[Span]:
    """With no position it may be anywhere on its tracks, but hardly on the lead that they all share."""
    if hazard.at_m is not None:
        return _around(hazard.at_m, hazard.tracks)
    lead = at_the_border(rulebook)
    return [
        Span(
            each.track,
            lead.to_m if each.track == lead.track and each.to_m >= lead.to_m else Decimal(0),
            each.to_m,
        )
        for each in way.stretches
        if each.track in hazard.tracks and (each.track, each.to_m) != (lead.track, lead.to_m)
    ]


def hazard_in_words(hazard: Hazard) -> Text | Words:
    """Left and right change with the direction of travel, so the sentence says how to look."""
    words: Text | Words = hazard.text
    if hazard.at_m is not None:
        words = Text("%(hazard)s (%(metres)s m from the border)", hazard=words, metres=hazard.at_m)
    if hazard.side == "left":
        return Text("On the left, looking inwards: %(hazard)s", hazard=words)
    if hazard.side == "right":
        return Text("On the right, looking inwards: %(hazard)s", hazard=words)
    return words
