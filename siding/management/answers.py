import json
import sys
from argparse import ArgumentParser
from collections.abc import Callable
from typing import Any

from django.core.management import BaseCommand

from siding.rules.findings import Finding, Rejection, errors
from siding.rules.loading import load_rulebook
from siding.rules.rulebook import Rulebook

Answer = tuple[dict[str, Any], str, list[Finding]]


def report(command: BaseCommand, answer: Callable[[], Answer], *, as_json: bool) -> None:
    """Prints an answer, given as JSON fields, in words and as findings. Exits 1 for a no.

    Where the answer is raised as a no, the fields are the command's `refused`.
    """
    try:
        fields, words, findings = answer()
    except Rejection as rejection:
        fields, words, findings = getattr(command, "refused", {"ok": False}), "", rejection.findings
    if as_json:
        listed = {"findings": [each.as_json() for each in findings]} if findings or "ok" in fields else {}
        command.stdout.write(json.dumps(fields | listed, default=float))
    else:
        lines = [words, *(f"{finding.message} {finding.clause}".strip() for finding in findings)]
        command.stdout.write("\n".join(filter(None, lines)))
    if errors(findings):
        sys.exit(1)


class RulebookQuestion(BaseCommand):
    """A command that asks a rulebook something, and needs no database."""

    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("siding", help="a bundled rulebook's id, or a rulebook file")
        parser.add_argument("--json", action="store_true", help="print one JSON object")

    def answer(self, rulebook: Rulebook, options: dict[str, Any]) -> Answer:
        raise NotImplementedError

    def handle(self, *args: Any, **options: Any) -> None:
        report(self, lambda: self.answer(load_rulebook(options["siding"]), options), as_json=options["json"])
