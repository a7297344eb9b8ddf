import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand

from siding.management.answers import Answer, report
from siding.rules.checking.format_errors import json_schema
from siding.rules.findings import Finding, Invalid, errors
from siding.rules.loading import TEMPLATE, check_rulebook, rulebook_source
from siding.rules.text import Text


class Command(BaseCommand):
    help = "Checks a rulebook, starts a new one, or prints the format's JSON Schema."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        check = actions.add_parser("check", help="list the slips in a rulebook, each with its line")
        check.add_argument("siding", help="a bundled rulebook's id, or a rulebook file")
        new = actions.add_parser("new", help="write a commented template to fill in")
        new.add_argument(
            "file", nargs="?", type=Path, help="a file that does not exist yet; else it is printed"
        )
        schema = actions.add_parser("schema", help="print the JSON Schema")
        for action in (check, new, schema):
            action.add_argument("--json", action="store_true", help="print one JSON object")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["action"] == "schema":
            self.stdout.write(json.dumps(json_schema(), indent=2))
        elif options["action"] == "new":
            report(self, lambda: _new(options["file"]), as_json=options["json"])
        else:
            report(self, lambda: _check(options["siding"]), as_json=options["json"])


def _check(siding: str) -> Answer:
    findings = check_rulebook(rulebook_source(siding))
    wrong = len(errors(findings))
    verdict = "The rulebook cannot be used yet." if wrong else "The rulebook can be used."
    return {"ok": not wrong}, f"{verdict} Errors: {wrong}. Warnings: {len(findings) - wrong}.", findings


def _new(path: Path | None) -> Answer:
    template = TEMPLATE.read_text(encoding="utf-8")
    if path is None:
        return {"template": template}, template, []
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(template)
    except OSError as error:
        text = Text("Cannot write %(path)s: %(cause)s.", path=str(path), cause=error.strerror)
        raise Invalid(Finding("unwritable_file", "", text)) from error
    return {"ok": True}, f"Wrote {path}. Fill it in, then run: harutee rulebook check {path}", []
