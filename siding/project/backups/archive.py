"""A backup is a ZIP file: a manifest, each table as lines of JSON, and the data folder's small files."""

import json
import zlib
from base64 import b64encode
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any, Literal
from zipfile import BadZipFile, ZipFile

from django.db.migrations.loader import MigrationLoader
from django.db.models import Field, Model
from django.utils.duration import duration_iso_string
from pydantic import BaseModel

from siding.rules.findings import Finding, Invalid
from siding.rules.text import Text

MANIFEST = "harutee-backup.json"
FILES = "files/"

Migrations = list[tuple[str, str]]


class Table(BaseModel):
    columns: list[str]
    rows: int


class Manifest(BaseModel):
    format: Literal[1] = 1
    made_at: datetime
    migrations: Migrations
    tables: dict[str, Table]
    files: list[str]

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables.values())


def models_after(migrations: Migrations) -> dict[str, type[Model]]:
    """The models by table, as they were with just these migrations applied."""
    loader = MigrationLoader(None)
    if absent := sorted({app for app, _ in migrations} - loader.migrated_apps):
        text = Text(
            "This data needs the app %(app)s. Name it in HARUTEE_APPS, or upgrade Harutee.", app=absent[0]
        )
        raise Invalid(Finding("newer_release", "", text))
    if unknown := sorted(set(migrations) - set(loader.graph.nodes)):
        text = Text(
            "This data is from a newer release of Harutee (migration %(name)s). Upgrade first.",
            name=".".join(unknown[0]),
        )
        raise Invalid(Finding("newer_release", "", text))
    models = loader.project_state(migrations).apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in models if model._meta.managed and not model._meta.proxy}


def stored_fields(model: type[Model]) -> dict[str, "Field[Any, Any]"]:
    return {str(field.column): field for field in model._meta.local_concrete_fields if not field.generated}


def write_rows(archive: ZipFile, table: str, rows: Iterable[Any]) -> int:
    count, encode = 0, json.JSONEncoder(default=_as_text).encode
    with archive.open(f"tables/{table}.jsonl", "w", force_zip64=True) as member:
        for row in rows:
            member.write(f"{encode(row)}\n".encode())
            count += 1
    return count


def read_rows(archive: ZipFile, table: str) -> Iterator[list[Any]]:
    with archive.open(f"tables/{table}.jsonl") as member:
        yield from map(json.loads, member)


@contextmanager
def opened(path: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    """Checks the whole file before anything is done with it."""
    with path.open("rb") as file:
        is_zip = file.read(2) == b"PK"
        try:
            archive = ZipFile(file)
            is_ours = MANIFEST in archive.namelist()
        except (BadZipFile, NotImplementedError, ValueError) as error:
            raise damaged(path) if is_zip else _foreign(path) from error
        if not is_ours:
            raise _foreign(path)
        try:
            manifest = Manifest.model_validate_json(archive.read(MANIFEST))
            is_whole = archive.testzip() is None and _holds_what_it_lists(archive, manifest)
        except (BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
            raise damaged(path) from error
        if not is_whole:
            raise damaged(path)
        yield archive, manifest


def is_backup(path: Path) -> bool:
    try:
        with ZipFile(path) as archive:
            return MANIFEST in archive.namelist()
    except BadZipFile:
        return False


def damaged(path: Path) -> Invalid:
    text = Text("%(file)s is damaged or incomplete. Use another backup.", file=path)
    return Invalid(Finding("damaged_backup", "", text))


def _foreign(path: Path) -> Invalid:
    return Invalid(Finding("not_a_backup", "", Text("%(file)s is not a Harutee backup.", file=path)))


def _holds_what_it_lists(archive: ZipFile, manifest: Manifest) -> bool:
    listed = {
        *(FILES + name for name in manifest.files),
        *(f"tables/{name}.jsonl" for name in manifest.tables),
    }
    stay_inside = all({"", ".", ".."}.isdisjoint(name.split("/")) for name in manifest.files)
    return stay_inside and bool(manifest.migrations) and listed <= set(archive.namelist())


def _as_text(value: object) -> str:
    """What the field's `to_python` reads back. Django's own encoder would cut the microseconds."""
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return duration_iso_string(value)
    return b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)
