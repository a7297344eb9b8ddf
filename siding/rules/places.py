"""The places that warnings, works and stray wagons can name, as stretches of track."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from siding.rules.findings import Finding, Invalid
from siding.rules.quantities import quoted
from siding.rules.rulebook import Landmark, Rulebook
from siding.rules.text import Text, Words

# A landmark is a point in the rulebook; on the ground it has some length.
REACH_M = 1


@dataclass(frozen=True)
class Span:
    track: str
    from_m: Decimal
    to_m: Decimal

    def meets(self, other: "Span") -> bool:
        return self.track == other.track and self.from_m < other.to_m and other.from_m < self.to_m

    def to_stored(self) -> dict[str, str]:
        return {"track": self.track, "from_m": str(self.from_m), "to_m": str(self.to_m)}

    @classmethod
    def from_stored(cls, stored: Mapping[str, str]) -> "Span":
        return cls(stored["track"], Decimal(stored["from_m"]), Decimal(stored["to_m"]))


@dataclass(frozen=True)
class Spot:
    id: str
    name: Text | Words
    spans: tuple[Span, ...]


def meet(these: Iterable[Span], those: Sequence[Span]) -> bool:
    return any(one.meets(other) for one in these for other in those)


def spots(rulebook: Rulebook) -> Iterator[Spot]:
    for section in rulebook.sections:
        name = Text("%(id)s (%(name)s)", id=section.id, name=section.name)
        yield Spot(section.id, name, (Span(section.track, section.starts_at_m, section.ends_at_m),))
    for track in rulebook.tracks:
        start = _after_points(rulebook, track.id, before_m=track.ends_at_m)
        name = Text("Track %(track)s", track=track.id)
        yield Spot(f"track:{track.id}", name, (Span(track.id, start, track.ends_at_m),))
    for points in rulebook.points:
        stem = points.tracks[0]
        approach = Span(stem, _after_points(rulebook, stem, before_m=points.at_m), points.at_m)
        yield Spot(
            f"approach:{points.id}", Text("The track leading to: %(name)s", name=points.name), (approach,)
        )
        yield _at("points", points)
    yield from (_at("gate", gate) for gate in rulebook.gates)
    yield from (_at("derailer", derailer) for derailer in rulebook.derailers)
    yield from (_at("crossing", crossing) for crossing in rulebook.crossings)
    every = tuple(Span(track.id, Decimal(0), track.ends_at_m) for track in rulebook.tracks)
    yield Spot("siding:all", Text("The whole siding"), every)


def spot(rulebook: Rulebook, spot_id: str) -> Spot:
    known = {each.id: each for each in spots(rulebook)}
    if spot_id not in known:
        text = Text(
            "There is no place “%(id)s”. The places are: %(known)s.", id=quoted(spot_id), known=list(known)
        )
        raise Invalid(Finding("unknown_place", "", text, field="place"))
    return known[spot_id]


def spans_of(rulebook: Rulebook, place: str) -> tuple[Span, ...]:
    """None for a place that a later rulebook has dropped."""
    return next((each.spans for each in spots(rulebook) if each.id == place), ())


def is_astray(place: str) -> bool:
    """Whether wagons there stand outside every section. No section's id has a colon."""
    return ":" in place


def place_name(rulebook: Rulebook, place: str) -> object:
    """A section goes by its id, and so does a place that a later rulebook has dropped."""
    return next((each.name for each in spots(rulebook) if each.id == place and is_astray(place)), place)


def _at(kind: str, landmark: Landmark) -> Spot:
    spans = tuple(Span(t, landmark.at_m - REACH_M, landmark.at_m + REACH_M) for t in landmark.tracks)
    return Spot(f"{kind}:{landmark.id}", landmark.name, spans)


def _after_points(rulebook: Rulebook, track: str, *, before_m: Decimal) -> Decimal:
    """Where the track stops being the way to other tracks."""
    own = (each.at_m for each in rulebook.points if each.tracks[0] == track and each.at_m < before_m)
    return max(own, default=Decimal(0))
