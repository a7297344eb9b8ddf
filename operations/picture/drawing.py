"""The siding, to scale along its tracks, from any rulebook."""

from collections.abc import Iterable
from decimal import Decimal
from math import ceil
from textwrap import wrap

from operations.movement.scene import Scene
from operations.picture.canvas import LETTER, LINE, Canvas
from operations.picture.tracks import Line, Tracks
from siding.rules.ground import Ground, Group
from siding.rules.places import Span, spots
from siding.rules.quantities import runs
from siding.rules.rulebook import Rulebook, Section
from siding.rules.text import Plural, Text

PHONE = 310  # What a phone shows of a siding with many tracks before it is swiped.


def draw(scene: Scene, *, upright: bool) -> Canvas:
    fastest_first = sorted(
        (each for each in scene.warnings if each.number), key=lambda w: -(w.speed_kmh or 1000)
    )
    notices = [
        ("warned", w.spans, Text("%(speed)s km/h", speed=w.speed_kmh) if w.speed_kmh else Text("Warning"))
        for w in {each.place: each for each in fastest_first}.values()
    ]
    notices += (("blocked", works.spans, Text("Works")) for works in scene.works)
    return _drawn(scene.rulebook, scene.ground, notices, upright)


def bare_pictures(rulebook: Rulebook) -> list[Canvas]:
    """Wide and upright, with nothing on the tracks."""
    return [_drawn(rulebook, Ground(), [], upright) for upright in (False, True)]


def _drawn(
    rulebook: Rulebook, ground: Ground, notices: list[tuple[str, list[Span], Text]], upright: bool
) -> Canvas:
    canvas = Canvas(rulebook, upright)
    tracks = Tracks(canvas)
    _landmarks(canvas)
    _speeds(canvas)
    for section in rulebook.sections:
        _section(canvas, ground, section)
    for notice in notices:
        _notice(canvas, tracks.lines, *notice)
    spans = {each.id: list(each.spans) for each in spots(rulebook)}
    for group in ground.strays:  # Nobody has said just where they stand, so the whole place is marked.
        wagons = Plural("%(count)s wagon", "%(count)s wagons", count=len(group.wagons))
        _notice(canvas, tracks.lines, "blocked", spans.get(group.section, []), wagons, once=True)
    tracks.draw()
    for section in rulebook.sections:
        at_m = section.starts_at_m + section.useful_length_m
        # What is too long for its section is drawn shorter, or it would seem to stand on other places.
        scale = section.useful_length_m / max(section.useful_length_m, ground.occupied_m(section.id))
        for group in ground.groups_in(section.id):
            _group(canvas, ground, group, at_m, scale)
            at_m -= group.length_m * scale
    _hazards(canvas, tracks.lines)
    return canvas


def _landmarks(canvas: Canvas) -> None:
    rulebook = canvas.rulebook
    _across(canvas, "border", Text("Border"), Decimal(0), canvas.rails)
    for style, landmarks in (
        ("points", rulebook.points),
        ("gate", rulebook.gates),
        ("derailer", rulebook.derailers),
        ("road", rulebook.crossings),
    ):
        for each in landmarks:
            _across(canvas, style, each.name, each.at_m, each.tracks)
    for nth, beyond in enumerate(sorted(rulebook.border.landmarks, key=lambda each: each.at_m), 1):
        words = f"{beyond.name}, {Text('%(length)s m', length=beyond.at_m)}"
        if canvas.upright:
            edge = min(canvas.breadth, PHONE)
            canvas.label("beyond", f"↑ {words}", canvas.along(Decimal(0)) - 5 - nth * LINE, edge, "end")
        else:
            canvas.label("beyond", f"← {words}", 0, canvas.breadth - 6 + nth * LINE)


def _across(canvas: Canvas, style: str, name: object, at_m: Decimal, tracks: Iterable[str]) -> None:
    along, rails = canvas.along(at_m), [canvas.rails[track] for track in tracks]
    far = canvas.breadth - 12
    # A gate or a road is broken where it would cross a track that it does not lie on.
    firsts = sorted({rail for rail in rails if rail - canvas.pitch not in rails})
    lasts = sorted({rail for rail in rails if rail + canvas.pitch not in rails})
    for first, last in [(firsts[0], lasts[-1])] if style == "points" else zip(firsts, lasts, strict=True):
        canvas.line(style, (along, first - 44), (along, last + 44))
    if canvas.upright:
        edge = min(canvas.breadth, max(rails) + 76, PHONE)
        canvas.label("name", name, along + (5 if style == "road" else -5), edge, "end")
    else:
        canvas.line("points", (along, max(rails) + 44), (along, far - 8))
        canvas.label("name", name, along, far + 6, "middle")


def _speeds(canvas: Canvas) -> None:
    for zone in canvas.rulebook.speeds:
        start, end = canvas.along(zone.from_m) + 3, canvas.along(min(zone.to_m, canvas.longest_m)) - 3
        speed = Text("%(speed)s km/h", speed=zone.speed_kmh)
        if zone.tracks:
            speed = Text("%(speed)s (%(tracks)s)", speed=speed, tracks=zone.tracks)
        edge = 2 if canvas.upright else 34
        canvas.line("zone", (start, edge + 8), (start, edge), (end, edge), (end, edge + 8))
        canvas.label(
            "name", speed, *((start + 18, 6) if canvas.upright else (start + 4, 14 if zone.tracks else 28))
        )


def _section(canvas: Canvas, ground: Ground, section: Section) -> None:
    rail, start = canvas.rails[section.track], canvas.along(section.starts_at_m)
    canvas.bar("section", start, canvas.along(section.ends_at_m), rail)
    free_m = canvas.rulebook.capacity_m(section) - ground.occupied_m(section.id)
    if section.max_wagons and sum(len(g.wagons) for g in ground.groups_in(section.id)) >= section.max_wagons:
        free_m = min(free_m, Decimal(0))
    style, free = "", Text("%(metres)s m free", metres=int(free_m))
    if free_m < 0:
        style, free = "name blocked", Text("%(metres)s m over", metres=ceil(-free_m))
    if canvas.upright:
        first = max(start + 6, min(start + 44, canvas.along(section.ends_at_m) - 2 * LINE))
        for nth, line in enumerate([section.id, *wrap(str(free), 8, break_long_words=False)]):
            canvas.label(style if nth else "name", line, first + nth * LINE, rail - 16, "end")
    else:
        canvas.label("name", section.id, start + 6, rail - 34)
        canvas.label(style, free, start + 6, rail - 19)


def _group(canvas: Canvas, ground: Ground, group: Group, far_m: Decimal, scale: Decimal) -> None:
    section, at_m = canvas.rulebook.section(group.section), far_m
    rail = canvas.rails[section.track]
    for wagon in group.wagons:
        near_m = at_m - wagon.length_m * scale
        canvas.bar("wagon", canvas.along(near_m) + 1, canvas.along(at_m) - 1, rail, wagon.number)
        at_m = near_m
    for side in sorted(section.sides, key=lambda each: each.end == "far"):
        if not (shoes := [s.number for s in ground.shoes_under(group.wagons) if s.side == side.id]):
            continue
        far = side.end == "far"
        along = canvas.along(far_m if far else at_m)
        outer, left, right = along + (5 if far else -5), rail - 15, rail + 15
        # Across the track: which rail they go on is said in words, and a picture must not suggest the other.
        canvas.line("shoe", (along, left), (outer, left), (outer, right), (along, right), title=side.name)
        words = f"{canvas.rulebook.shoes.mark} {', '.join(runs(sorted(shoes)))}".strip()
        if canvas.upright:
            for nth, line in enumerate(wrap(words, 7, break_long_words=False)):
                canvas.label("shoes", line, along + (0 if far else 10) + nth * LINE, rail + 19)
        else:
            canvas.label("shoes", words, along, rail + 31, "end" if far else "start")


def _notice(
    canvas: Canvas, lines: dict[str, Line], style: str, spans: list[Span], words: Text, *, once: bool = False
) -> None:
    border = canvas.along(Decimal(0))
    for nth, span in enumerate(each for each in spans if each.track in lines):
        line, run = lines[span.track], canvas.runs[span.track]
        start, end = canvas.along(span.from_m), canvas.along(span.to_m)
        is_on_a_slant = (line.comes_from and end <= line.start) or (line.goes_to and start >= line.end)
        if nth and is_on_a_slant and not run.from_m <= span.from_m <= span.to_m <= run.to_m:
            continue  # Points are marked in the track that they lie in.
        start, end = min(max(start, line.start), end), max(min(end, line.end), start)
        rail = line.across_at((start + end) // 2)
        canvas.bar(style, start - 4, end + 4, rail)
        if nth and once:
            continue
        if canvas.upright:
            first = max((start + end) // 2 + 5, border + LINE + 2)
            for row, part in enumerate(wrap(str(words), 7, break_long_words=False)):
                canvas.label(f"name {style}", part, first + row * LINE, rail + 17)
        elif end - LETTER * len(str(words)) < border + LINE:
            canvas.label(f"name {style}", words, border + 8, rail - 21)
        else:
            canvas.label(f"name {style}", words, end, rail - 21, "end")


def _hazards(canvas: Canvas, lines: dict[str, Line]) -> None:
    """By their numbers in the list below. One with no position stands at its track's end."""
    for track, line in lines.items():
        places: dict[tuple[Decimal | None, str | None], list[int]] = {}
        for nth, each in enumerate(canvas.rulebook.hazards, 1):
            if track in each.tracks:
                places.setdefault((each.at_m, None if each.at_m is None else each.side), []).append(nth)
        for (at_m, side), numbers in places.items():
            words = f"⚠ {', '.join(map(str, numbers))}"
            if at_m is not None:
                along = canvas.along(at_m)
                _hazard_at(canvas, words, along, line.across_at(along), side)
            elif canvas.upright:
                canvas.label("hazard", words, line.end + 40, line.rail, "middle")
            else:
                is_slant_above = line.goes_to and line.goes_to[1] < line.rail
                canvas.label(
                    "hazard", words, line.end + 50, line.rail + (26 if is_slant_above else -22), "end"
                )


def _hazard_at(canvas: Canvas, words: str, along: int, rail: int, side: str | None) -> None:
    """Looking inwards, left is the top of the wide picture, and the right-hand side of the upright one."""
    way = -1 if side == ("right" if canvas.upright else "left") else 1
    if canvas.upright:
        at, across = canvas.label("hazard", words, along + 5, rail + way * 24, "start" if way > 0 else "end")
        tip = at - 5, across - way * 2
    else:
        at, across = canvas.label("hazard", words, along, rail + 5 + way * 28, "middle", step=way)
        tip = along, across - 5 - way * 8
    canvas.line("hazard", (along, rail if side else rail - 16), (along, rail + way * 14), tip)
