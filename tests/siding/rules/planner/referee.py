"""A second opinion on plans. It reads the rulebook's TOML itself, and shares no code with the planner."""

import tomllib
from collections import deque
from decimal import Decimal
from itertools import groupby


class Referee:
    """Knows access, room, limits and barrier wagons. It knows nothing of shoes."""

    def __init__(self, source):
        self.book = tomllib.loads(source, parse_float=Decimal)
        self.sections = {each["id"]: each for each in self.book["sections"]}
        self.tracks = {each["id"]: each for each in self.book["tracks"]}
        self.routes = {name: list(self._routes(name)) for name in self.sections}

    def _routes(self, name):
        """Walks inwards metre by metre. A route is the track under each metre, up to the section's start."""
        goal = self.sections[name]
        waiting = [(self.book["tracks"][0]["id"],)]
        while waiting:
            route = waiting.pop()
            track, at = route[-1], len(route)
            if at > goal["starts_at_m"]:
                if track == goal["track"]:
                    yield route
                continue
            onward = {track} if at < self._end(track) else set()
            for points in (each for each in self.book.get("points", []) if each["at_m"] == at):
                stem, branch = points["tracks"]
                if (at == self._end(branch) and track == branch) or (
                    at < self._end(branch) and track == stem
                ):
                    onward.add(stem if track == branch else branch)
            waiting += [(*route, each) for each in onward]

    def _end(self, track):
        return self.tracks[track].get("starts_at_m", 0) + self.tracks[track]["length_m"]

    def can_reach(self, name, rows):
        full = [self.sections[other] for other, row in rows.items() if row and other != name]
        return any(
            not any(route[each["starts_at_m"] : each["starts_at_m"] + 1] == (each["track"],) for each in full)
            for route in self.routes[name]
        )

    def has_room(self, name, row):
        section = self.sections[name]
        room = section.get("useful_length_m", section["length_m"])
        room = min(room, 14 * section.get("capacity_wagons", 10**6))
        return sum(each.length_m for each in row) <= room and len(row) <= section.get("max_wagons", 10**6)

    def may_move(self, consist):
        limits = self.book.get("limits", {})
        barrier = self.book.get("loads", {}).get("barrier_wagons", 0)
        for between, wagon in enumerate(reversed(consist)):
            if wagon.un_number and between < barrier:
                return False
        return (
            len(consist) <= limits.get("max_wagons", 10**6)
            and sum(each.gross_t for each in consist) <= limits.get("max_gross_t", 10**6)
            and sum(each.length_m for each in consist) <= 14 * limits.get("max_conventional_wagons", 10**6)
        )

    def rows_of(self, ground):
        return {n: tuple(w for g in ground.groups if g.section == n for w in g.wagons) for n in self.sections}

    def moves_in(self, ground, steps, targets, in_order=()):
        """Makes the steps, and fails on the first that is against the rules."""
        rows, consist, moves = self.rows_of(ground), ground.consist, 0
        for name, move in groupby(steps, lambda step: step.section):
            assert self.can_reach(name, rows), f"the way to {name} leads through wagons"
            assert self.may_move(consist)
            for step in move:
                line, standing = rows[name] + consist, len(rows[name])
                named = [nth for nth, wagon in enumerate(line) if wagon.number in step.wagons]
                assert named == list(range(named[0], named[0] + len(step.wagons)))
                if step.action == "couple":
                    assert named[-1] == standing - 1
                    assert self.may_move(consist)
                else:
                    assert named[0] <= standing <= named[-1]
                cut = named[0] if step.action == "couple" else named[-1] + 1
                rows[name], consist = line[:cut], line[cut:]
            assert self.has_room(name, rows[name])
            moves += 1
        assert self.may_move(consist)
        assert _is_done(rows, consist, targets, in_order)
        return moves

    def fewest_moves(self, ground, targets, in_order=()):
        """Plain breadth-first search. None if there is no plan."""
        start = tuple(self.rows_of(ground).items()), ground.consist
        waiting, seen = deque([(start, 0)] if self.may_move(ground.consist) else []), {start}
        while waiting:
            (listed, consist), moves = waiting.popleft()
            rows = dict(listed)
            if _is_done(rows, consist, targets, in_order):
                return moves
            for name in (name for name in rows if self.can_reach(name, rows)):
                line = rows[name] + consist
                for cut in range(len(line) + 1):
                    after = tuple((rows | {name: line[:cut]}).items()), line[cut:]
                    if after not in seen and self.has_room(name, line[:cut]) and self.may_move(line[cut:]):
                        seen.add(after)
                        waiting.append((after, moves + 1))
        return None


def _is_done(rows, consist, targets, in_order):
    if any(targets[wagon.number] != name for name, row in (*rows.items(), ("", consist)) for wagon in row):
        return False
    lines = [" ".join(wagon.number for wagon in row) for row in rows.values()]
    return all(any(" ".join(chain) in line for line in lines) for chain in in_order)
