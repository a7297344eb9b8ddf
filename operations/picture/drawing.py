"""The siding, to scale along its tracks, from any rulebook."""

from collections.abc import Iterable
from decimal import Decimal
from math import ceil
from textwrap import wrap

from operations.movement.scene import Scene
from operations.picture.canvas import LINE, Canvas
from siding.rules.ground import Ground, Group
from siding.rules.places import Span, spots
from siding.rules.quantities import runs
from siding.rules.rulebook import Section
from siding.rules.text import Plural, Text

LEAD = 56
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
    """Wide and upright, with nothing on the tracks. The rulebook need only parse."""
    return [_drawn(rulebook, Ground(), [], upright) for upright in (False, True)]


def _drawn(
    rulebook: Rulebook, ground: Ground, notices: list[tuple[str, list[Span], Text]], upright: bool
) -> Canvas:
    canvas = Canvas(rulebook, upright)
    _landmarks(canvas)
    _speeds(canvas)
    for section in rulebook.sections:
        _section(canvas, ground, section)
    for notice in notices:
        _notice(canvas, *notice)
    spans = {each.id: list(each.spans) for each in spots(rulebook)}
    for group in ground.strays:  # Nobody has said just where they stand, so the whole place is marked.
        wagons = Plural("%(count)s wagon", "%(count)s wagons", count=len(group.wagons))
        _notice(canvas, "blocked", spans.get(group.section, []), wagons, once=True)
    _tracks(canvas)
    for section in rulebook.sections:
        at_m = section.starts_at_m + section.useful_length_m
        # What is too long for its section is drawn shorter, or it would seem to stand on other places.
        scale = section.useful_length_m / max(section.useful_length_m, ground.occupied_m(section.id))
        for group in ground.groups_in(section.id):
            _group(canvas, ground, group, at_m, scale)
            at_m -= group.length_m * scale
    _hazards(canvas)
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


def _across(canvas: Canvas, style: str, name: object, at_m: Decimal, tracks: Iterable[str]) -> None:
    along, rails = canvas.along(at_m), [canvas.rails[track] for track in tracks]
    far = canvas.breadth - 12
    canvas.line(style, (along, min(rails) - 44), (along, max(rails) + 44))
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


def _tracks(canvas: Canvas) -> None:
    for track in canvas.rulebook.tracks:
        rail = canvas.rails[track.id]
        start, end = canvas.along(track.starts_at_m), canvas.along(track.ends_at_m)
        points = next((each for each in canvas.rulebook.points if track.id in each.tracks[1:]), None)
        lead = [(0 if not track.starts_at_m else start, rail)]
        if points:
            onward = [
                canvas.along(each.at_m) for each in canvas.rulebook.points if each.tracks[0] == track.id
            ]
            lead = [
                (canvas.along(points.at_m), canvas.rails[points.tracks[0]]),
                (min(start + LEAD, *onward, end), rail),
            ]
        canvas.line("track", *lead, (end, rail))
        canvas.line("track", (end, rail - 10), (end, rail + 10))
        if canvas.upright:
            canvas.label("name", track.id, end + 18, rail, "middle")
        else:
            canvas.label("name", track.id, end + 8, rail + 5)


def _section(canvas: Canvas, ground: Ground, section: Section) -> None:
    rail, start = canvas.rails[section.track], canvas.along(section.starts_at_m)
    canvas.bar("section", start, canvas.along(section.ends_at_m), rail)
    free_m = canvas.rulebook.capacity_m(section) - ground.occupied_m(section.id)
    style, free = "", Text("%(metres)s m free", metres=int(free_m))
    if free_m < 0:
        style, free = "name blocked", Text("%(metres)s m over", metres=ceil(-free_m))
    if canvas.upright:
        for nth, line in enumerate([section.id, *wrap(str(free), 8, break_long_words=False)]):
            canvas.label(style if nth else "name", line, start + 44 + nth * LINE, rail - 16, "end")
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


def _notice(canvas: Canvas, style: str, spans: list[Span], words: Text, *, once: bool = False) -> None:
    for nth, span in enumerate(each for each in spans if each.track in canvas.rails):
        track = next(each for each in canvas.rulebook.tracks if each.id == span.track)
        start, end = canvas.along(max(span.from_m, track.starts_at_m)), canvas.along(span.to_m)
        rail = canvas.rails[span.track]
        if track.starts_at_m:  # A branch reaches its own line only after its lead.
            start = min(max(start, canvas.along(track.starts_at_m) + LEAD), end)
            if nth and span.from_m < track.starts_at_m and start == end:
                continue  # Points are marked where the branch leaves.
        canvas.bar(style, start - 4, end + 4, rail)
        if nth and once:
            continue
        if canvas.upright:
            for row, line in enumerate(wrap(str(words), 7, break_long_words=False)):
                canvas.label(f"name {style}", line, (start + end) // 2 + 5 + row * LINE, rail + 17)
        else:
            canvas.label(f"name {style}", words, end, rail - 21, "end")


def _hazards(canvas: Canvas) -> None:
    """The rulebook gives a hazard's tracks but no position, so its number stands at the track's end."""
    for track in canvas.rulebook.tracks:
        numbers = [nth for nth, each in enumerate(canvas.rulebook.hazards, 1) if track.id in each.tracks]
        if numbers:
            end, rail = canvas.along(track.ends_at_m), canvas.rails[track.id]
            place = (end + 40, rail, "middle") if canvas.upright else (end + 50, rail - 22, "end")
            canvas.label("hazard", f"⚠ {', '.join(map(str, numbers))}", *place)
