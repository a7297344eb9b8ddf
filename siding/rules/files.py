"""The one place where a user's file becomes text."""

import codecs
from pathlib import Path

from siding.rules.findings import Finding, Invalid
from siding.rules.text import Text

MAX_BYTES = 2_000_000


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        text = Text("Cannot read %(path)s: %(cause)s.", path=str(path), cause=error.strerror)
        raise Invalid(Finding("unreadable_file", "", text)) from error
    if len(raw) > MAX_BYTES:
        raise Invalid(Finding("file_too_large", "", Text("%(path)s is over 2 MB.", path=str(path))))
    try:
        decoded = raw.decode(_encoding(raw))
    except UnicodeDecodeError as error:
        text = Text(
            "Line %(line)s of %(path)s is not UTF-8 text. Save the file as UTF-8.",
            line=raw.count(b"\n", 0, error.start) + 1,
            path=str(path),
        )
        raise Invalid(Finding("unreadable_file", "", text)) from error
    return decoded.replace("\r\n", "\n").replace("\r", "\n")


def _encoding(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a mark, UTF-16 shows by the zero half of its first Latin letter.
    if b"\0" in raw[:2]:
        return "utf-16-be" if raw[0] == 0 else "utf-16-le"
    return "utf-8-sig"
