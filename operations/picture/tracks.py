"""The lines of the tracks: each straight in its row, with a slant for every junction."""

from dataclasses import dataclass
from decimal import Decimal

from operations.picture.canvas import Canvas
from operations.picture.rows import links
from siding.rules.ways import Junction

LEAD = 56
Point = tuple[int, int]  # along and across


@dataclass(frozen=True)
class Line:
    """A track runs straight from `start` to `end`. A branch slants before that, and a loop after it too."""

    start: int
    end: int
    rail: int
    comes_from: Point | None
    goes_to: Point | None

    @property
    def points(self) -> list[Point]:
        every = (self.comes_from, (self.start, self.rail), (self.end, self.rail), self.goes_to)
        return [each for each in every if each]

    def across_at(self, along: int) -> int:
        for corner, tip in ((self.start, self.comes_from), (self.end, self.goes_to)):
            if tip and tip[0] != corner and min(corner, tip[0]) <= along <= max(corner, tip[0]):
                return self.rail + (tip[1] - self.rail) * (along - corner) // (tip[0] - corner)
        return self.rail


class Tracks:
    def __init__(self, canvas: Canvas) -> None:
        self.canvas, self.joined = canvas, links(canvas.rulebook)
        self.lines = {track: self._line(track) for track in canvas.runs}

    def draw(self) -> None:
        canvas = self.canvas
        for track, line in self.lines.items():
            canvas.line("track", *line.points)
            if not canvas.runs[track].exits:
                canvas.line("track buffer", (line.end, line.rail - 10), (line.end, line.rail + 10))
            if canvas.upright:
                canvas.label("name", track, line.end + 18, line.rail, "middle")
            else:
                canvas.label("name", track, line.end + (14 if line.goes_to else 8), line.rail + 5)
        for junction in self.joined:
            if junction not in (canvas.runs[junction.onto].entry, self._closing(junction.off)):
                canvas.line("track", self._tip(junction, junction.off), self._arrival(junction))

    def _line(self, track: str) -> Line:
        canvas, run, closing = self.canvas, self.canvas.runs[track], self._closing(track)
        start = canvas.along(run.from_m) if run.from_m else 0
        if run.entry:
            start = self._arrival(run.entry)[0]
        end = max(start, self._departure(closing)) if closing else canvas.along(run.to_m)
        return Line(
            start,
            end,
            canvas.rails[track],
            self._tip(run.entry, run.entry.off) if run.entry else None,
            self._tip(closing, closing.onto) if closing else None,
        )

    def _closing(self, track: str) -> Junction | None:
        """Where it ends in a track that is there already."""
        exits = self.canvas.runs[track].exits
        return exits[0] if len(exits) == 1 and self.canvas.runs[exits[0].onto].entry != exits[0] else None

    def _tip(self, junction: Junction, track: str) -> Point:
        return self.canvas.along(junction.points.at_m), self.canvas.rails[track]

    def _arrival(self, junction: Junction) -> Point:
        at, rail = self._tip(junction, junction.onto)
        ahead = (each for each in self._kept_clear(junction, junction.onto) if each >= at)
        return min([at + LEAD, *ahead]), rail

    def _departure(self, junction: Junction) -> int:
        at = self.canvas.along(junction.points.at_m)
        return max([at - LEAD, *(each for each in self._kept_clear(junction, junction.off) if each <= at)])

    def _kept_clear(self, junction: Junction, track: str) -> list[int]:
        """What a slant to or from this track must not reach past: sections, and other lines."""
        canvas, run = self.canvas, self.canvas.runs[track]
        low, high = sorted(canvas.rails[each] for each in (junction.off, junction.onto))
        passed = {track, *(other for other, rail in canvas.rails.items() if low < rail < high)}
        found: list[Decimal] = [
            each.points.at_m
            for each in self.joined
            if each.points != junction.points and passed & {each.off, each.onto}
        ]
        found += (canvas.runs[each].to_m for each in passed if not canvas.runs[each].exits)
        if run.exits:  # A short loop has half of its length for each slant.
            found.append((run.from_m + run.to_m) / 2)
        for section in canvas.rulebook.sections:
            if section.track in passed:
                found += section.starts_at_m, section.ends_at_m
        return [canvas.along(each) for each in found]
