"""The siding as shapes for one SVG, to scale along the tracks, from any rulebook."""

from decimal import Decimal
from typing import Any

from siding.rules.ground import Ground
from siding.rules.rulebook import Rulebook

WIDTH, MARGIN, TOP, PITCH = 1000, 36, 76, 78


def picture(rulebook: Rulebook, ground: Ground) -> dict[str, Any]:
    scale = (WIDTH - 2 * MARGIN) / max(track.ends_at_m for track in rulebook.tracks)
    y = {track.id: TOP + nth * PITCH for nth, track in enumerate(rulebook.tracks)}

    def x(metres: Decimal) -> int:
        return round(MARGIN + metres * scale)

    tracks = []
    for track in rulebook.tracks:
        points = next((each for each in rulebook.points if each.tracks[-1] == track.id), None)
        start, end, level = x(track.starts_at_m), x(track.ends_at_m), y[track.id]
        lead = f"M{start} {y[points.tracks[0]]}L{start + 50} {level}" if points else f"M0 {level}"
        tracks.append({"id": track.id, "path": f"{lead}H{end}m0 -10v20", "x": end + 8, "y": level + 5})
    sections, wagons, shoes = [], [], []
    for section in rulebook.sections:
        free = rulebook.capacity_m(section) - ground.occupied_m(section.id)
        level, left, right = y[section.track], x(section.starts_at_m), x(section.ends_at_m)
        sections.append({"id": section.id, "x": left, "y": level - 14, "width": right - left, "free": free})
        at = section.starts_at_m + section.useful_length_m
        for group in ground.groups_in(section.id):
            ends = {"far": x(at)}
            for wagon in group.wagons:
                at -= wagon.length_m
                wagons.append(
                    {
                        "number": wagon.number,
                        "x": x(at),
                        "y": level - 8,
                        "width": x(wagon.length_m) - MARGIN - 2,
                    }
                )
            ends["near"] = x(at)
            for side in section.sides:
                if count := sum(shoe.side == side.id for shoe in ground.shoes_under(group.wagons)):
                    shoes.append({"x": ends[side.end], "y": level + 30, "count": count, "end": side.end})
    bottom = max(y.values()) + 40
    return {
        "height": bottom + 30,
        "bottom": bottom,
        "border": MARGIN,
        "tracks": tracks,
        "sections": sections,
        "wagons": wagons,
        "shoes": shoes,
        "gates": [{"x": x(each.at_m), "name": each.name} for each in rulebook.gates],
        "crossings": [{"x": x(each.at_m), "name": each.name} for each in rulebook.crossings],
        "speeds": [{"x": x(s.from_m) + 4, "to": x(s.to_m) - 4, "kmh": s.speed_kmh} for s in rulebook.speeds],
    }
