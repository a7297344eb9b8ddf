"""Shapes placed along and across the tracks, so that one layout serves a wide and an upright picture."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from siding.rules.rulebook import Rulebook

LINE = 15
LETTER = 8  # The width of an average letter, to keep labels apart.


@dataclass
class Canvas:
    """Upright, the border is at the top and each landmark has a band of its own for its name."""

    rulebook: Rulebook
    upright: bool
    paths: list[dict[str, Any]] = field(default_factory=list)
    labels: list[dict[str, Any]] = field(default_factory=list)
    taken: list[tuple[int, int, int]] = field(default_factory=list)

    def __post_init__(self) -> None:
        rulebook = self.rulebook
        landmarks = (*rulebook.points, *rulebook.gates, *rulebook.derailers, *rulebook.crossings)
        self.bands = sorted({each.at_m for each in landmarks}) if self.upright else []
        self.longest_m = max(track.ends_at_m for track in rulebook.tracks)
        self.scale = (560 if self.upright else 910) / self.longest_m
        first, pitch = (100, 134) if self.upright else (98, 104)
        self.rails = {track.id: first + nth * pitch for nth, track in enumerate(rulebook.tracks)}
        self.breadth = max(self.rails.values()) + 76
        self.length = self.along(self.longest_m) + 56

    def along(self, metres: Decimal) -> int:
        bands = sum(36 if at < metres else 18 for at in self.bands if at <= metres)
        return round(34 + metres * self.scale + bands)

    def point(self, along: int, across: int) -> tuple[int, int]:
        return (across, along) if self.upright else (along, across)

    @property
    def size(self) -> tuple[int, int]:
        return self.point(self.length, self.breadth + (0 if self.upright else 2 * LINE))

    def line(self, style: str, *points: tuple[int, int], title: object = "") -> None:
        outline = "L".join("{} {}".format(*self.point(*each)) for each in points)
        self.paths.append({"style": style, "outline": f"M{outline}", "title": title})

    def bar(self, style: str, start: int, end: int, across: int, title: object = "") -> None:
        """The style gives it its breadth."""
        self.line(style, (start, across), (end, across), title=title)

    def label(self, style: str, text: object, along: int, across: int, anchor: str = "start") -> None:
        """Moves down, line by line, until it covers no other label."""
        x, y = self.point(along, across)
        width = LETTER * len(str(text))
        inset = {"start": 0, "middle": width // 2, "end": width}[anchor]
        left = max(0, min(x - inset, self.size[0] - width))
        while any(
            abs(y - at) < LINE and left < right and other < left + width for other, right, at in self.taken
        ):
            y += 1
        self.taken.append((left, left + width, y))
        self.labels.append({"style": style, "text": text, "x": left + inset, "y": y, "anchor": anchor})
