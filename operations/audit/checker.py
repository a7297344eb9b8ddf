"""Replays each siding's journal against the safety rules. Memory grows only with the open movements."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice

from django.core.exceptions import ObjectDoesNotExist

from operations.audit import rows, rules
from operations.audit.breaches import Breach
from operations.audit.case import Case
from operations.audit.evidence import Evidence
from operations.audit.following import follow
from operations.audit.ledger import Ledger
from operations.audit.lines import ENDED, Line, lines
from operations.audit.trip import Trip
from siding.models import Siding
from siding.rules.findings import Finding
from siding.rules.text import Text

MOST_FINDINGS = 100


def broken_rules(*, progress: Callable[[], object] = lambda: None) -> Iterator[Finding]:
    """Call it within one snapshot of the database. `progress` is called once for each entry."""
    for siding in Siding.objects.order_by("id").values_list("id", flat=True):
        yield from islice(Checker(siding).findings(progress), MOST_FINDINGS)


@dataclass
class Checker:
    """Asked again, it goes on from the last entry that it saw. That takes `keeps_ended`."""

    siding: str
    keeps_ended: bool = False
    ledger: Ledger = field(default_factory=Ledger)

    def findings(self, progress: Callable[[], object] = lambda: None) -> Iterator[Finding]:
        evidence, ledger, touched = Evidence(self.siding), self.ledger, set()
        for line in lines(self.siding, after=ledger.last.id if ledger.last else 0):
            progress()
            try:
                yield from self._judge(line, evidence)
            except (LookupError, TypeError, ValueError, ArithmeticError, AttributeError, ObjectDoesNotExist):
                text = Text(
                    "Siding %(siding)s: the entry with id %(id)s does not follow from those before it, "
                    "so the safety rules cannot be checked from there on.",
                    siding=self.siding,
                    id=line.id,
                )
                yield Finding("entry_unreadable", "", text)
                return
            if self.keeps_ended:
                touched.add(line.movement)
        yield from self._end_of_transaction(evidence)
        for trip in ledger.trips.values():
            if trip.state not in ENDED or trip.id in touched:
                yield from self._against_its_row(trip)
        if ledger.last:
            book = evidence.book(ledger.last.rulebook_version_id)
            for breach, table in rows.differing_tables(self.siding, ledger, book):
                yield breach.at(self.siding, table)

    def _judge(self, line: Line, evidence: Evidence) -> Iterator[Finding]:
        ledger = self.ledger
        if ledger.last and ledger.last.at != line.at:
            yield from self._end_of_transaction(evidence)
        book = evidence.book(line.rulebook_version_id)
        if line.movement:
            trip = Trip(line.movement) if line.action == "create" else ledger.trips[line.movement]
            yield from self._at(line, rules.breaches(Case(line, trip, ledger, book, evidence)))
        else:
            yield from self._at(line, rules.breaches_on_siding(line, ledger, book))
        follow(ledger, line, book)
        may_go = line.state in ENDED and not self.keeps_ended
        if line.movement and may_go and not evidence.is_mentioned(line.movement, after=line.id):
            evidence.forget(line.movement)
            yield from self._against_its_row(ledger.trips.pop(line.movement))

    def _end_of_transaction(self, evidence: Evidence) -> Iterator[Finding]:
        """The entries of one transaction have one time."""
        if (last := self.ledger.last) and (holder := self.ledger.holder):
            case = Case(last, holder, self.ledger, evidence.book(last.rulebook_version_id), evidence)
            yield from self._at(last, rules.losses_ignored(case))

    def _at(self, line: Line, breaches: Iterable[Breach]) -> Iterator[Finding]:
        place = Text("entry with id %(id)s (%(action)s)", id=line.id, action=line.action)
        return (breach.at(self.siding, place) for breach in dict.fromkeys(breaches))

    def _against_its_row(self, trip: Trip) -> Iterator[Finding]:
        place = Text("movement %(id)s", id=trip.id)
        return (breach.at(self.siding, place) for breach in rows.against_movement(trip))
