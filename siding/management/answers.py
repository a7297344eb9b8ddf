import json
import sys
from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand

from siding.rules.findings import Finding, Rejection, errors
from siding.rules.loading import load_rulebook
from siding.rules.rulebook import Rulebook

Answer = tuple[dict[str, Any], str, list[Finding]]


class RulebookQuestion(BaseCommand):
    """A command that asks a rulebook something, needs no database, and exits 1 for a no."""

    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("siding", help="a bundled rulebook's id, or a rulebook file")
        parser.add_argument("--json", action="store_true", help="print one JSON object")

    def answer(self, rulebook: Rulebook, options: dict[str, Any]) -> Answer:
        """The answer as JSON fields and in words, and the findings."""
        raise NotImplementedError

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            fields, words, findings = self.answer(load_rulebook(options["siding"]), options)
        except Rejection as rejection:
            fields, words, findings = {"ok": False}, "", rejection.findings
        if options["json"]:
            listed = {"findings": [finding.as_json() for finding in findings]} if "ok" in fields else {}
            self.stdout.write(json.dumps(fields | listed, default=float))
        else:
            lines = [words, *(f"{finding.message} {finding.clause}".strip() for finding in findings)]
            self.stdout.write("\n".join(filter(None, lines)))
        if errors(findings):
            sys.exit(1)
