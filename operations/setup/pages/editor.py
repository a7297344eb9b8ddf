"""The rulebook editor's page, for a new siding and for a new version alike."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext as _

from operations.picture.drawing import bare_pictures
from operations.setup.editor import starts
from operations.setup.editor.drafts import Drafts, Tab, mark
from operations.setup.editor.pasted_table import Reading, read_table
from operations.setup.editor.shoe_tables import shoe_tables
from operations.setup.editor.verdict import at_lines, hindrances
from operations.setup.editor.written_norms import sides_by_section, with_norm
from operations.setup.pages.forms import NOTE_LENGTH, RulebookForm
from operations.setup.sources import source_of
from siding.models import Draft
from siding.rules.findings import Finding, Invalid, errors
from siding.rules.loading import check_rulebook, parse_rulebook
from siding.rules.rulebook import Rulebook
from siding.rules.text import Text
from siding.web.pages import form_page
from siding.web.parsers import UNSTORABLE, check_storable

DRAFT = "draft:"


@dataclass
class Editor:
    request: HttpRequest
    drafts: Drafts

    def respond(self, template: str, send: Callable[[str, str], str]) -> HttpResponse:
        """`send` takes the text and the note, and gives the path to go on to."""
        posted = self.request.POST
        if posted and "X-Preview" in self.request.headers:
            response = render(self.request, "setup/editor/update.html", self._shown(self._save(), []))
        else:
            command = (lambda: self._send(send)) if posted.get("do", "send") == "send" else self._work
            if "from" in posted or "discard" in posted:
                command = self._leave
            response = form_page(self.request, template, command, self._page)
        add_never_cache_headers(response)  # A page from the browser's cache would show an older text.
        return response

    def _send(self, send: Callable[[str, str], str]) -> str:
        if len(note := self.request.POST.get("note", "").strip()) > NOTE_LENGTH:
            text = Text("It is too long. The most characters allowed: %(most)s.", most=NOTE_LENGTH)
            raise Invalid(Finding("too_long", "", text).at("note", "note"))
        path = send(self._source(), note)
        if self._file is not None:
            self._keep_typed()
        elif held := self.drafts.held_by(self._tab):
            held.delete()
        return path

    def _work(self) -> str:
        source, line = self._source(), 0
        if self.request.POST["do"] == "paste":
            reading, section = self._reading(source), self.request.POST["section"]
            key = "loaded_norm" if "loaded" in self.request.POST else "norm"
            for side, rows in reversed(reading.norms.items()):
                source, line = with_norm(source, section, side, key, rows)
            done = _("The table is written into %(section)s.") % {"section": section}
            messages.success(self.request, " ".join([done, *map(str, reading.notes)]))
        draft = self._save(source)
        if self._parted(draft):
            messages.warning(self.request, _parted_words())
        return self._address(f"{DRAFT}{draft.pk}") + (f"#line-{line}" if line else "")

    def _leave(self) -> str:
        """For another text. The one in the box is kept, unless it is the one to be discarded."""
        posted = self.request.POST
        if "from" in posted:
            self._keep_typed()
            return self._address(posted["from"])
        kept = None if posted["discard"] == self._tab.seen else self._keep_typed()
        if self.drafts.discard(posted["discard"]):
            messages.success(self.request, _("The draft is discarded."))
        elif self.drafts.find(posted["discard"]):
            messages.warning(self.request, _("The draft was changed meanwhile, so it is not discarded."))
        return self._address(f"{DRAFT}{kept.pk}") if kept else self.request.path

    def _address(self, start: str) -> str:
        return f"{self.request.path}?{urlencode({'from': start}, safe=':')}"

    @cached_property
    def _tab(self) -> Tab:
        posted = self.request.POST
        turn = posted.get("turn", "")[:9]
        return Tab(posted.get("tab", "")[:40], int(turn) if turn.isdecimal() else 0, posted.get("seen", ""))

    @cached_property
    def _typed(self) -> str:
        return source_of(None, self.request.POST.get("source", ""))

    @cached_property
    def _file(self) -> str | Invalid | None:
        try:
            return source_of(upload, "") if (upload := self.request.FILES.get("file")) else None
        except Invalid as invalid:
            return invalid

    def _source(self) -> str:
        if isinstance(self._file, Invalid):
            raise self._file
        if self._file is None:
            return self._typed
        check_storable(self._file, "file")
        return self._file

    def _written(self, source: str) -> Draft:
        posted = self.request.POST
        return Draft(source=source, note=posted.get("note", ""), based_on=posted.get("based_on", "")[:30])

    def _keep_typed(self) -> Draft | None:
        """A starting text that nobody has touched is no draft."""
        typed = self._written(self._typed)
        if mark(typed) == self._tab.seen or not (typed.source or self._tab.seen):
            return None
        before = self.drafts.held_by(self._tab) or self._start(self.request.POST.get("start", ""))
        return self._store(self._tab, typed, before.last_good)

    def _save(self, source: str | None = None) -> Draft:
        if isinstance(self._file, str):  # A browser cannot keep a chosen file, so it becomes a draft too.
            self._keep_typed()
            written = self._written(UNSTORABLE.sub("�", source or self._file))
            written.based_on = self._in_force
            return self._store(Tab("", 0, ""), written, "")
        before = self.drafts.held_by(self._tab) or self._start(self.request.POST.get("start", ""))
        return self._store(self._tab, self._written(source or self._typed), before.last_good)

    def _store(self, tab: Tab, written: Draft, last_good: str) -> Draft:
        written.last_good = last_good if errors(self._findings(written.source)) else written.source
        return self.drafts.save(tab, written)

    @cached_property
    def _findings(self) -> Callable[[str], list[Finding]]:
        return cache(check_rulebook)

    @property
    def _in_force(self) -> str:
        return self.drafts.siding.rulebook_version.version if self.drafts.siding else ""

    def _start(self, key: str) -> Draft:
        """What `key` names, or else the latest draft, the rulebook in force, or the simplest siding."""
        user, siding = self.drafts.author, self.drafts.siding
        if (source := starts.text_of(key, user)) is None:
            if draft := self.drafts.find(key.removeprefix(DRAFT)) or self.drafts.all().first():
                return draft
            source = siding.rulebook_version.source if siding else starts.text_of("single-track", user)
        source = source_of(None, source or "")
        return Draft(source=source, last_good=source, based_on=self._in_force)

    def _parted(self, draft: Draft) -> bool:
        seen = self.drafts.find(self._tab.seen)
        return self._file is None and seen is not None and seen != draft

    def _reading(self, source: str) -> Reading:
        posted = self.request.POST
        if not (sides := sides_by_section(source).get(posted.get("section", ""))):
            text = Text("Mend the text first: it must be readable, and have this section with its sides.")
            raise Invalid(Finding("unknown_section", "", text, field="cells"))
        return read_table(posted.get("cells", ""), sides, loaded="loaded" in posted)

    def _page(self, refusal: list[Finding]) -> dict[str, Any]:
        start = self.request.GET.get("from", "")
        draft = self._save() if self.request.method == "POST" else self._start(start)
        return self._shown(draft, refusal) | {
            "start": start,
            "examples": starts.examples(),
            "copies": starts.copies(self.drafts.author),
        }

    def _shown(self, draft: Draft, refusal: list[Finding]) -> dict[str, Any]:
        posted, findings = self.request.POST, self._findings(draft.source)
        remarks, broken = list(at_lines(draft.source, findings)), bool(errors(findings))
        if not broken:
            remarks[:0] = hindrances(draft.source, self.drafts)
        rulebook = _rulebook(draft.last_good if broken else draft.source)
        others = self.drafts.all().exclude(pk=draft.pk)
        context: dict[str, Any] = {
            "siding": self.drafts.siding,
            "form": RulebookForm({**posted.dict(), "source": draft.source, "note": draft.note}, refusal),
            "draft": draft,
            "seen": mark(draft),
            "others": [(other, mark(other), _rulebook(other.last_good)) for other in others],
            "parted": _parted_words() if self._parted(draft) else "",
            "outdated": self.drafts.siding and draft.based_on not in ("", self._in_force),
            "remarks": remarks,
            "wrong": (wrong := len(errors(remark.finding for remark in remarks))),
            "doubtful": len(remarks) - wrong,
            "broken": broken,
            "sections": list(sides_by_section(draft.source) or sides_by_section(draft.last_good)),
        }
        if rulebook:
            context |= {"rulebook": rulebook, "pictures": bare_pictures(rulebook)}
            context["tables"] = list(shoe_tables(rulebook))
        if posted.get("cells", "").strip() and not any(finding.field == "cells" for finding in refusal):
            try:
                context["reading"] = self._reading(draft.source)
            except Invalid as invalid:
                context["misread"] = invalid.findings
        return context


def _parted_words() -> str:
    return _("This draft was changed in another tab or on another device. Both texts are kept as drafts.")


def _rulebook(source: str) -> Rulebook | None:
    try:
        return parse_rulebook(source)
    except Invalid:
        return None
