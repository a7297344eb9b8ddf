"""The groups to deliver, as they stand in the request form."""

from dataclasses import dataclass, field
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.http import QueryDict
from django.utils.datastructures import MultiValueDict

from operations.lists.earlier import Offers, offers_for
from operations.lists.rows import shown_rows
from operations.pages.movement import sums
from siding.accounts.models import User
from siding.rules.files import MAX_BYTES
from siding.rules.findings import Finding, Invalid, errors
from siding.rules.quantities import quoted
from siding.rules.rulebook import Rulebook
from siding.rules.text import Text
from siding.rules.wagon_lists import WagonList, read_for_all, read_list, text_of_file
from siding.rules.wagon_lists.entries import NEEDED
from siding.rules.wagon_lists.table import FIGURES, Problem
from siding.rules.wagons import Wagons, read_wagon_number
from siding.web.bodies import MOST

MARKS = ("heavy", "out_of_gauge")
MAX_GROUPS = 20
MAX_TEXT = 200_000  # All of a form's lists must fit the next request's body.
LOADED = {"yes": True, "no": False}


@dataclass
class Delivery:
    nth: int
    section: str = ""
    text: str = ""
    typed: dict[str, str] = field(default_factory=dict)  # for all rows
    accepts_offers: bool = False
    file_name: str = ""  # of a file that has just become the text
    listed: WagonList | None = None
    offers: Offers = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    @property
    def wagons(self) -> Wagons:
        return self.listed.wagons if self.listed else ()

    @property
    def sums(self) -> dict[str, Any] | None:
        return None if errors(self.findings) else sums(self.wagons)

    @property
    def has_gaps(self) -> bool:
        return any(entry.missing for entry in self.listed.entries) if self.listed else False

    @property
    def sets_for_all(self) -> bool:
        return any(self.typed.values())

    @property
    def is_filled(self) -> bool:
        return any(entry.filled & set(NEEDED) for entry in self.listed.entries) if self.listed else False

    @property
    def rows(self) -> list[dict[str, Any]]:
        return list(shown_rows(self.listed, self.offers)) if self.listed else []

    def take(self, upload: UploadedFile[bytes]) -> None:
        """The file becomes the list's text, so it can be corrected and outlives a refused form."""
        name = quoted(upload.name)
        try:
            text = text_of_file(upload.read(MAX_BYTES + 1), name)
            if not text.strip():
                raise Invalid(Finding("no_wagons", "", Text("%(name)s is empty.", name=name)))
            if len(text) > MAX_TEXT:
                read_list(text)  # Too many rows is the likelier cause.
                message = Text(
                    "%(name)s holds too much text. Remove the columns that are not needed.", name=name
                )
                raise Invalid(Finding("file_too_large", "", message))
        except Invalid as invalid:
            self._refuse(invalid)
        else:
            self.text, self.file_name = text, name

    def read(self, user: User, rulebook: Rulebook, marked: dict[str, set[str]]) -> None:
        if not self.text.strip():
            return
        try:
            listed = self.listed = read_list(self.text, rulebook.limits.conventional_wagon_m)
            self.offers = offers_for(user, listed.entries)
            listed.fill(read_for_all(self.typed), self.offers if self.accepts_offers else {})
        except Invalid as invalid:
            self._refuse(invalid)
            return
        if self.typed.get("loaded") in LOADED:
            listed.fill({"loaded": LOADED[self.typed["loaded"]]})
        for entry in listed.entries:
            entry.values |= {mark: True for mark in MARKS if entry.number in marked[mark]}
        self.findings += listed.findings(self.nth)
        if len(listed.entries) > MOST:
            text = Text("A group has at most %(most)s wagons. Keep only those that come now.", most=MOST)
            self._refuse(Invalid(Finding("too_many_wagons", "", text)))

    def _refuse(self, invalid: Invalid) -> None:
        self.findings += [Problem(finding).placed(self.nth) for finding in invalid.findings]


def deliveries_in(form: QueryDict, files: MultiValueDict[str, UploadedFile[bytes]]) -> list[Delivery]:
    sections, texts = form.getlist("section"), form.getlist("list")
    deliveries = []
    for nth, section in enumerate(sections, 1):
        typed = {name: form.get(f"{name}.{nth}", "") for name in (*FIGURES, "cargo", "un_number", "loaded")}
        text = texts[nth - 1] if nth <= len(texts) else ""
        deliveries.append(Delivery(nth, section, text, typed, f"offers.{nth}" in form))
        if upload := files.get(f"file.{nth}"):
            deliveries[-1].take(upload)
    return deliveries


def read_deliveries(
    user: User, rulebook: Rulebook, form: QueryDict, deliveries: list[Delivery]
) -> list[Finding]:
    """Reads each list, and answers with all that was found in them and in the marks."""
    findings: list[Finding] = []
    marked: dict[str, set[str]] = {mark: set() for mark in MARKS}
    for mark in MARKS:
        for typed in filter(str.strip, form.get(mark, "").replace(";", ",").split(",")):
            try:
                marked[mark].add(read_wagon_number(typed))
            except Invalid as invalid:
                findings += [finding.at(Text("Special loads"), mark) for finding in invalid.findings]
    for delivery in deliveries:
        delivery.read(user, rulebook, marked)
        findings += delivery.findings
    listed = {wagon.number for delivery in deliveries for wagon in delivery.wagons}
    if not errors(findings) and (strange := sorted(set().union(*marked.values()) - listed)):
        text = Text("Marked as special but not delivered: %(wagons)s.", wagons=strange)
        findings.append(Finding("not_listed", "", text))
    return sorted(findings, key=lambda finding: finding.severity)
