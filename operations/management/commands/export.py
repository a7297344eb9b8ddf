from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand
from django.db import DatabaseError
from django.db.models import Max, QuerySet
from django.utils import translation
from django.utils.translation import gettext as _
from tqdm import tqdm

from operations.records.exports import journal_table
from operations.records.filters import JournalQuery, read
from operations.records.journal import matching
from operations.records.sheets import csv_chunks, write_xlsx
from siding.journal.models import Entry
from siding.management.answers import Answer, report
from siding.models import Siding
from siding.rules.findings import Finding, Invalid, Refused, Unknown
from siding.rules.text import Plural, Text

FILTERS = {
    "siding": "a siding's id",
    "since": "the first day, as 2026-06-01, or a moment",
    "until": "the last day, or a moment",
}


class Command(BaseCommand):
    help = "Writes the journal to a CSV or xlsx file, oldest entry first."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="ends in .csv or .xlsx")
        for name, meaning in FILTERS.items():
            parser.add_argument(f"--{name}", help=meaning)
        parser.add_argument("--language", choices=dict(settings.LANGUAGES), default=settings.LANGUAGE_CODE)
        parser.add_argument(
            "--overwrite",
            "--replace",
            dest="replace",
            action="store_true",
            help="replace the file if it exists",
        )
        parser.add_argument("--json", action="store_true", help="print one JSON object")

    def handle(self, *args: Any, **options: Any) -> None:
        with translation.override(options["language"]):
            report(self, lambda: _export(options), as_json=options["json"])


def _export(options: dict[str, Any]) -> Answer:
    path: Path = options["file"]
    asked = read(JournalQuery, {name: options[name] for name in FILTERS})
    try:
        _check(path, overwrite=options["replace"])
        count = _write(path, matching(asked, Siding.objects.all()))
    except Unknown as error:
        text = Text("There is no siding “%(id)s”.", id=asked["siding"])
        raise Invalid(Finding("unknown_siding", "", text)) from error
    except OSError as error:
        text = Text("Cannot write %(file)s: %(cause)s.", file=path, cause=error.strerror)
        raise Invalid(Finding("unwritable_file", "", text)) from error
    except DatabaseError as error:
        text = Text("Cannot read the journal: %(cause)s. Is --data the right folder?", cause=error)
        raise Invalid(Finding("no_journal", "", text)) from error
    done = Plural(
        "Wrote %(count)s entry to %(file)s.", "Wrote %(count)s entries to %(file)s.", count=count, file=path
    )
    return {"ok": True, "entries": count, "file": str(path)}, str(done), []


def _check(path: Path, *, overwrite: bool) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise Invalid(Finding("unknown_format", "", Text("The file's name must end in .csv or .xlsx.")))
    if path.exists() and not overwrite:
        text = Text("%(file)s exists. Choose another name, or add --overwrite.", file=path)
        raise Refused(Finding("file_exists", "", text))


def _write(path: Path, entries: QuerySet[Entry]) -> int:
    """The journal as it stood at the start. The file gets its name only once it is whole."""
    entries = entries.filter(id__lte=Entry.objects.aggregate(last=Max("id", default=0))["last"])
    count = entries.count()
    with (
        TemporaryDirectory(dir=path.parent, prefix=".export-") as folder,
        tqdm(entries.order_by("id").iterator(), total=count, unit=" entries", disable=None) as progress,
    ):
        table, draft = journal_table(_("Journal"), progress), Path(folder) / path.name
        with draft.open("wb") as file:
            if path.suffix.lower() == ".csv":
                file.writelines(csv_chunks(table))
            else:
                write_xlsx(file, table)
        draft.replace(path)
    return count
