"""Tables read past Django, and spelt alike from SQLite and PostgreSQL."""

import json
import sqlite3
from contextlib import closing
from datetime import UTC, datetime

import psycopg


def rows(installation, table):
    url = installation.environment.get("DATABASE_URL")
    connection = psycopg.connect(url) if url else sqlite3.connect(installation.folder / "harutee.sqlite3")
    with closing(connection):
        cursor = connection.execute(f"SELECT * FROM {table}")
        columns = [column[0] for column in cursor.description]
        found = [dict(zip(columns, map(_plain, row), strict=True)) for row in cursor]
    key = next(name for name in ("id", "number", "name") if name in columns)
    return {row[key]: row for row in found}


def _plain(value):
    if isinstance(value, datetime):
        return str(value.astimezone(UTC).replace(tzinfo=None))
    if isinstance(value, str) and value.startswith(("{", "[")):
        return json.loads(value)
    return value
