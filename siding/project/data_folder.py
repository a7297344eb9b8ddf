"""The folder that holds an installation's database and keys."""

import fcntl
import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from siding.journal.seals import KEY_FILE

SECRET_KEY_FILE = "secret-key"
DRAFT = ".draft-"


def data_folder() -> Path:
    return Path(os.environ.get("HARUTEE_DATA") or "data").resolve()


def secret_key(folder: Path) -> str:
    """Empty until the folder is prepared; commands that need no database need no key."""
    path = folder / SECRET_KEY_FILE
    return path.read_text() if path.is_file() else ""


def prepare(folder: Path) -> None:
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    for name in [SECRET_KEY_FILE] if os.environ.get("HARUTEE_JOURNAL_KEY") else [SECRET_KEY_FILE, KEY_FILE]:
        if not (folder / name).exists():
            # Of processes that start together, the first makes the key and all use that one.
            with suppress(FileExistsError), private_file(folder / name, overwrite=False) as file:
                file.write(secrets.token_urlsafe(50).encode())


def write_private(path: Path, text: str) -> None:
    with private_file(path, overwrite=True) as file:
        file.write(text.encode())


@contextmanager
def private_file(path: Path, *, overwrite: bool) -> Iterator[IO[bytes]]:
    """A file that only its owner reads, and that appears whole or not at all."""
    try:
        descriptor, name = tempfile.mkstemp(prefix=DRAFT, dir=path.parent)
    except OSError as error:
        error.filename = str(path)  # Nobody has asked for the draft.
        raise
    draft = Path(name)
    try:
        with os.fdopen(descriptor, "w+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if overwrite:
            draft.replace(path)
        else:
            _give_new_name(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def _give_new_name(draft: Path, path: Path) -> None:
    try:
        path.hardlink_to(draft)
    except OSError:
        if path.exists():
            raise
        draft.rename(path)  # A memory stick knows no links.


@contextmanager
def claim(folder: Path, *, alone: bool) -> Iterator[None]:
    """Servers share the folder, and a restore needs it alone. Raises BlockingIOError where they meet."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, (fcntl.LOCK_EX if alone else fcntl.LOCK_SH) | fcntl.LOCK_NB)
        yield
    finally:
        os.close(descriptor)
