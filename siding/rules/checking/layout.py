"""Slips in where things lie, and layouts that are not supported. A stored rulebook still loads."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal

from siding.rules.checking.consistency import LANDMARKS
from siding.rules.checking.mistakes import Slip
from siding.rules.checking.toml_lines import KeyPath
from siding.rules.places import REACH_M
from siding.rules.rulebook import Rulebook, Track
from siding.rules.text import Text
from siding.rules.ways import MOST_WAYS, junctions, roots

Tracks = dict[str, Track]


def layout_slips(rulebook: Rulebook) -> Iterator[Slip]:
    tracks = {track.id: track for track in rulebook.tracks}
    yield from _off_their_tracks(rulebook, tracks)
    yield from _inside_sections(rulebook)
    yield from _repeated_landmarks(rulebook)
    if not rulebook.points:
        yield from _without_points(rulebook)
    elif all(track in tracks for points in rulebook.points for track in points.tracks):
        yield from _not_entered(rulebook)
        yield from _misplaced_points(rulebook, tracks)
        yield from _too_many_ways(rulebook)


def _off_their_tracks(rulebook: Rulebook, tracks: Tracks) -> Iterator[Slip]:
    def outside(path: KeyPath, track: Track | None, start: Decimal, end: Decimal) -> Iterator[Slip]:
        if track and not (track.starts_at_m <= start and end <= track.ends_at_m):
            text = Text(
                "This lies outside track %(track)s, which runs from %(start)s m to %(end)s m.",
                track=track.id,
                start=track.starts_at_m,
                end=track.ends_at_m,
            )
            yield Slip(path, "outside_track", text, "warning" if path[0] == "hazards" else "error")

    for nth, section in enumerate(rulebook.sections):
        path = ("sections", nth, "starts_at_m")
        yield from outside(path, tracks.get(section.track), section.starts_at_m, section.ends_at_m)
    for name in (*LANDMARKS, "hazards"):
        for nth, part in enumerate(getattr(rulebook, name)):
            for track in part.tracks if part.at_m is not None else ():
                yield from outside((name, nth, "at_m"), tracks.get(track), part.at_m, part.at_m)


def _inside_sections(rulebook: Rulebook) -> Iterator[Slip]:
    for name in ("points", "crossings"):
        for nth, landmark in enumerate(getattr(rulebook, name)):
            for section in rulebook.sections:
                if (
                    section.track in landmark.tracks
                    and section.starts_at_m < landmark.at_m < section.ends_at_m
                ):
                    text = Text(
                        "This lies inside %(section)s, so wagons would be left on it. "
                        "Check the positions, or divide the section.",
                        section=section.id,
                    )
                    yield Slip((name, nth, "at_m"), "blocked_by_section", text, "warning")


def _repeated_landmarks(rulebook: Rulebook) -> Iterator[Slip]:
    ids = [landmark.id for landmark in rulebook.border.landmarks]
    for nth, each in enumerate(ids):
        if each in ids[:nth]:
            text = Text("“%(id)s” is used twice.", id=each)
            yield Slip(("border", "landmarks", nth, "id"), "repeated_id", text, "warning")


def _without_points(rulebook: Rulebook) -> Iterator[Slip]:
    if len(rulebook.tracks) > 1:
        text = Text(
            "There are several tracks and no [[points]], so plans take it that wagons on one never close "
            "the way to another. Add the points. A second connection to the railway is not supported."
        )
        yield Slip(("tracks", 1), "no_points", text, "warning")
    if rulebook.border.draw_backs == "by_points":
        text = Text("There are no [[points]] to count from, so every change of track draws back.")
        yield Slip(("border", "draw_backs"), "no_points", text, "warning")


def _not_entered(rulebook: Rulebook) -> Iterator[Slip]:
    """Plans would push wagons on to such a track from an end at which nothing joins it."""
    known, first = junctions(rulebook), roots(rulebook)
    entrance = min(
        rulebook.tracks,
        key=lambda track: (track.starts_at_m, first.index(track.id) if track.id in first else len(first)),
    )
    for nth, track in enumerate(rulebook.tracks):
        far_end = track.ends_at_m - REACH_M
        is_entered = any(each.onto == track.id and each.points.at_m < far_end for each in known)
        if track is entrance or (is_entered and track.id not in first):
            continue
        own = [index for index, points in enumerate(rulebook.points) if track.id in points.tracks]
        if (
            own
            and track.starts_at_m > entrance.starts_at_m
            and all(rulebook.points[index].at_m >= far_end for index in own)
        ):
            text = Text(
                "Track %(track)s has points only at its far end, so it faces the other way. That is not "
                "supported: wagons are only pushed away from the border. "
                "If it is a loop, add its first points.",
                track=track.id,
            )
            yield Slip(("points", own[0], "at_m"), "not_supported", text)
        else:
            text = Text(
                "No points lead from track %(entrance)s to track %(track)s. Add them, and name first the "
                "track that they lie in. A second connection to the railway is not supported.",
                entrance=entrance.id,
                track=track.id,
            )
            yield Slip(("tracks", nth, "id"), "not_supported", text)


def _misplaced_points(rulebook: Rulebook, tracks: Tracks) -> Iterator[Slip]:
    for nth, points in enumerate(rulebook.points):
        stem, *branches = (tracks[each] for each in dict.fromkeys(points.tracks))
        if not branches:
            text = Text(
                "These points name one track, so plans ignore them. Add the track that branches off. "
                "A second connection to the railway is not supported."
            )
            yield Slip(("points", nth, "tracks"), "points_misplaced", text, "warning")
        for branch in branches:
            # The far points of a loop may name the two tracks in either order.
            ends = [branch.starts_at_m, branch.ends_at_m, stem.ends_at_m]
            is_within = branch.starts_at_m <= points.at_m <= branch.ends_at_m
            if is_within and all(abs(points.at_m - end) > REACH_M for end in ends):
                text = Text(
                    "These points lie neither where track %(track)s begins, at %(start)s m, nor where it "
                    "ends, at %(end)s m. Plans take them as leading on to it, and never off it.",
                    track=branch.id,
                    start=branch.starts_at_m,
                    end=branch.ends_at_m,
                )
                yield Slip(("points", nth, "at_m"), "points_misplaced", text, "warning")


def _too_many_ways(rulebook: Rulebook) -> Iterator[Slip]:
    known, first = junctions(rulebook), roots(rulebook)
    for nth, section in enumerate(rulebook.sections):
        ways = Counter(first)
        for junction in (each for each in known if each.points.at_m <= section.starts_at_m):
            ways[junction.onto] += ways[junction.off]
        if ways[section.track] > MOST_WAYS:
            text = Text(
                "More than %(most)s ways lead to %(section)s. "
                "Plans try only that many, and may miss a free one.",
                most=MOST_WAYS,
                section=section.id,
            )
            yield Slip(("sections", nth), "too_many_ways", text, "warning")
