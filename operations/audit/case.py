"""One entry of a movement, with all that was so just before it."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from decimal import Decimal

from operations.audit.book import Book, Wagon, length_m
from operations.audit.evidence import Evidence
from operations.audit.ledger import Ledger
from operations.audit.lines import INSIDE, Line
from operations.audit.network import Stretch
from operations.audit.trip import Trip
from operations.audit.yard import numbers


@dataclass(frozen=True)
class Case:
    line: Line
    trip: Trip
    ledger: Ledger
    book: Book
    evidence: Evidence

    @property
    def under_later_rules(self) -> bool:
        return self.trip.under_later_rules or self.line.has_later_details

    @property
    def windy(self) -> bool:
        return self.evidence.windy(self.line.happened_at) if self.line.from_phone else self.ledger.windy

    @property
    def not_yet_placed(self) -> set[int]:
        return self.ledger.yard.placed_after(self.line.happened_at) if self.line.from_phone else set()

    @property
    def brakes_tested(self) -> bool:
        if not self.line.from_phone:
            return bool(self.trip.brakes_tested_at)
        then = self.line.happened_at
        couplings = [at for at in self.trip.couplings.values() if at <= then]
        return any(
            at <= then and all(each <= at for each in couplings) for at in self.trip.brake_tests.values()
        )

    @property
    def is_ready(self) -> bool:
        return bool(self.trip.ready_until and self.line.at < self.trip.ready_until)

    @property
    def on_shoes(self) -> bool:
        return bool(self.ledger.yard.under(self.trip.consist))

    @property
    def is_stopped(self) -> bool:
        return self.evidence.stopped_throughout(self.trip.id, self.line.happened_at)

    @property
    def ends(self) -> dict[str, str]:
        """Where the request wants each wagon that it names; empty for one that leaves."""
        order = self.trip.order
        ends = {wagon.number: group.section for group in self.trip.deliveries for wagon in group.wagons}
        ends |= {number: each["section"] for each in order.get("move", []) for number in each["wagons"]}
        there = {*self.ledger.yard.wagons, *numbers(self.trip.consist)}
        return {n: end for n, end in (ends | dict.fromkeys(order["collect"], "")).items() if n in there}

    def on_agreed_track(self, wagons: Iterable[Wagon], section: str) -> bool:
        agreed, track = self.trip.agreed_tracks, self.book.track(section)
        if agreed is None or not track:
            return True
        named = self.trip.agreed_loads if track in agreed else set()
        others = (w for w in wagons if self.book.admissions(w.marks) and self.book.as_agreed(w) not in named)
        return all(track in self._own_tracks(wagon.number) for wagon in others)

    def _own_tracks(self, number: str) -> set[str]:
        """A load needs no agreement for where it is or was found, unless it was put on here."""
        trip, stands_in = self.trip, self.ledger.yard.sections.get(number)
        places = [stands_in] if stands_in else [trip.worked_in, trip.found_in.get(number, "")]
        return set() if number in self.ledger.marked_here else set(map(self.book.track, places))

    @property
    def way(self) -> set[str]:
        """Before entry, the sections that no plan could avoid. Inside, the one that the consist is in."""
        if self.trip.state in INSIDE:
            return {self.trip.position.last_seen_in}
        now = self.ledger.yard.sections
        moves = ((now.get(number, ""), end) for number, end in self.ends.items())
        return {section for move in moves if move[0] != move[1] for section in move}

    def obstructed(self, *, but: Collection[int] = ()) -> list[Stretch]:
        return [each for works in self.ledger.works - {*but} for each in self.evidence.stretches(works)]

    def works_before(self, sections: set[str], *, but: Collection[int] = ()) -> bool:
        """On every way to one of them. Release 0.1.0 took the first track for the one at the border."""
        network, works = self.book.network, self.obstructed(but=but)
        knew_the_lead = self.under_later_rules or network.lead.track == self.book.raw["tracks"][0]["id"]
        if knew_the_lead and network.lead.overlaps(works):
            return True
        return not all(network.is_open(each, (), works) for each in sections & network.sections.keys())

    def works_on_the_free_way(self, section: str, *, but: Collection[int] = ()) -> bool:
        """Wagons stand on one side of a loop, and works close the other."""
        network, occupied = self.book.network, self.ledger.yard.occupied
        is_free = (
            self.under_later_rules and section in network.sections and network.is_open(section, occupied)
        )
        return is_free and not network.is_open(section, occupied, self.obstructed(but=but))

    def draw_back_m(self, section: str) -> Decimal:
        """The least that the open ways allow. It is below zero if the locomotive stays inside."""
        trip, book = self.trip, self.book
        # Release 0.1.0 knew no way round a loop, so along one track it never drew back.
        occupied, works = (
            (self.ledger.yard.occupied, self.obstructed()) if self.under_later_rules else ((), ())
        )
        room_m = book.room_to_change_m(trip.sets_off_from, section, occupied, works)
        return book.locomotive_m(trip.order.get("locomotive", "")) + length_m(trip.consist) - room_m

    @property
    def derailers_stay_on(self) -> bool:
        at_the_border = self.book.derailers_at_the_border_m if self.trip.is_own else []
        return 0 < len(at_the_border) == len(self.book.raw.get("derailers", []))

    @property
    def way_is_held(self) -> bool:
        kinds = ("gates",) if self.derailers_stay_on else ("gates", "derailers")
        confirmed = all(kind in self.trip.confirmed for kind in kinds if self.book.raw.get(kind))
        return (
            confirmed
            and not self.works_before(set())
            and not self.works_before(self.way, but=self.trip.clear_of)
            and not (
                self.trip.state in INSIDE
                and self.works_on_the_free_way(self.trip.position.last_seen_in, but=self.trip.clear_of)
            )
        )

    @property
    def road_is_stopped(self) -> bool:
        """A third party's controller need not keep its readings here, so it is taken on trust."""
        at, evidence = self.line.at, self.evidence
        return all(
            evidence.attended(each["id"], at) or (kind == "modbus" and evidence.read_closed(each["id"], at))
            for each in self.book.raw.get("crossings", [])
            if (kind := each.get("controller", "attended")) in ("attended", "modbus")
        )

    @property
    def has_room(self) -> bool:
        yard = self.ledger.yard
        wagons, ends = [*yard.wagons.values(), *self.trip.consist], yard.sections | self.ends
        return all(
            self.book.has_room(section, [wagon for wagon in wagons if ends.get(wagon.number) == section])
            for section, _ in self.trip.deliveries
        )

    @property
    def has_shoes(self) -> bool:
        """Judged for groups that will stand alone: how others are joined or split is the planner's choice."""
        yard, order, deliveries = self.ledger.yard, self.trip.order, self.trip.deliveries
        taken = [
            *(g.section for g in (*yard.groups, *deliveries)),
            *(m["section"] for m in order.get("move", [])),
        ]
        alone = [group for group in deliveries if taken.count(group.section) == 1 and not order.get("steps")]
        norms = [self.book.norm(group.section, group.wagons, windy=self.ledger.windy) for group in alone]
        tracks = {self.book.track(group.section) for group in deliveries}
        may_be_freed = (
            order["collect"]
            or order.get("move")
            or any(self.book.track(group.section) in tracks for group in yard.groups)
        )
        shoes = len(yard.box(self.book)) + (len(yard.lying) if may_be_freed else self._spare_shoes)
        return all(norms) and sum(sum(norm.values()) for norm in norms if norm) <= shoes

    @property
    def _spare_shoes(self) -> int:
        """What joining each section's wagons into one group, secured to its norm, would free."""
        yard, spare = self.ledger.yard, 0
        for section in {group.section for group in yard.groups}:
            wagons = yard.standing_in(section)
            if norm := self.book.norm(section, wagons, windy=self.ledger.windy):
                spare += max(0, len(yard.under(wagons)) - sum(norm.values()))
        return spare
