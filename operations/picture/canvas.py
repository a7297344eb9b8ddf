"""Shapes placed along and across the tracks, so that one layout serves a wide and an upright picture."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from operations.picture.rows import lay_out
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
        self.runs = lay_out(rulebook)
        self.longest_m = max(
            Decimal(1),
            *(run.to_m for run in self.runs.values()),
            *(section.ends_at_m for section in rulebook.sections),
            *(each.at_m for each in landmarks),
            *(each.at_m for each in rulebook.hazards if each.at_m),
        )
        self.scale = (560 if self.upright else 910) / self.longest_m
        self.border = 34 + (LINE * len(rulebook.border.landmarks) if self.upright else 0)
        first, self.pitch = (100, 134) if self.upright else (98, 104)
        self.rails = {track: first + run.row * self.pitch for track, run in self.runs.items()}
        self.rows = len({*self.rails.values()})
        self.breadth = max(self.rails.values()) + 76
        self.length = self.along(self.longest_m) + 56
        self.size = self.point(self.length, self.breadth + (0 if self.upright else 2 * LINE))

    def along(self, metres: Decimal) -> int:
        bands = sum(36 if at < metres else 18 for at in self.bands if at <= metres)
        return round(self.border + metres * self.scale + bands)

    def point(self, along: int, across: int) -> tuple[int, int]:
        return (across, along) if self.upright else (along, across)

    def line(self, style: str, *points: tuple[int, int], title: object = "") -> None:
        outline = "L".join("{} {}".format(*self.point(*each)) for each in points)
        self.paths.append({"style": style, "outline": f"M{outline}", "title": title})

    def bar(self, style: str, start: int, end: int, across: int, title: object = "") -> None:
        """The style gives it its breadth."""
        self.line(style, (start, across), (end, across), title=title)

    def label(
        self, style: str, text: object, along: int, across: int, anchor: str = "start", *, step: int = 1
    ) -> tuple[int, int]:
        """Moves down, or up with a `step` of -1, until it covers no other label. Says where it came to."""
        x, y = self.point(along, across)
        width = LETTER * len(str(text))
        inset = {"start": 0, "middle": width // 2, "end": width}[anchor]
        left = max(0, min(x - inset, self.size[0] - width))
        in_line = (at for other, right, at in self.taken if left < right and other < left + width)
        for at in sorted(in_line, reverse=step < 0):
            if abs(y - at) < LINE:
                y = at + step * LINE
        self.taken.append((left, left + width, y))
        self.labels.append({"style": style, "text": text, "x": left + inset, "y": y, "anchor": anchor})
        self.size = self.size[0], max(self.size[1], y + 4)
        return self.point(left + inset, y)
