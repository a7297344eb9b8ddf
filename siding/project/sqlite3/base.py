"""Django's SQLite backend, for a process with several threads that runs for months."""

from pathlib import Path
from typing import Any

from django.db.backends.sqlite3 import base

from siding.project.sqlite3.turns import Turns

TAKING_THE_LOCK = ("BEGIN IMMEDIATE", "INSERT", "UPDATE", "DELETE")
writers = Turns()


class DatabaseWrapper(base.DatabaseWrapper):
    def get_new_connection(self, conn_params: Any) -> Any:
        connection = super().get_new_connection(conn_params)
        self._opened_file = self._file()
        return connection

    def is_usable(self) -> bool:
        """A kept connection would go on writing, with success, to a file that was deleted or replaced."""
        return self._file() == self._opened_file

    def _file(self) -> tuple[int, int] | None:
        try:
            found = Path(self.settings_dict["NAME"]).stat()
        except OSError:
            return None
        return found.st_dev, found.st_ino

    def create_cursor(self, name: str | None = None) -> Any:
        return self.connection.cursor(factory=Cursor)

    def set_autocommit(self, autocommit: bool, *args: Any, **kwargs: Any) -> None:
        """Called at the end of each transaction, however it ends."""
        if autocommit:
            writers.leave()
        super().set_autocommit(autocommit, *args, **kwargs)

    def close(self) -> None:
        try:
            super().close()
        finally:
            writers.leave()


class Cursor(base.SQLiteCursorWrapper):
    def execute(self, query: str, params: Any = None) -> Any:
        if self.connection.in_transaction or not query.startswith(TAKING_THE_LOCK):
            return super().execute(query, params)
        writers.wait()
        try:
            return super().execute(query, params)
        finally:
            if not self.connection.in_transaction:
                writers.leave()
