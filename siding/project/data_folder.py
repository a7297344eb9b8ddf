"""The folder that holds an installation's database and secret key."""

import os
import secrets
from pathlib import Path


def data_folder() -> Path:
    return Path(os.environ.get("HARUTEE_DATA") or "data").resolve()


def secret_key(folder: Path) -> str:
    """Empty until the folder is prepared; commands that need no database need no key."""
    path = folder / "secret-key"
    return path.read_text() if path.is_file() else ""


def prepare(folder: Path) -> None:
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not secret_key(folder):
        write_private(folder / "secret-key", secrets.token_urlsafe(50))


def write_private(path: Path, text: str) -> None:
    path.touch(mode=0o600)
    path.write_text(text)
