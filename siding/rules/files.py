"""The one place where a user's file becomes text."""

import codecs
import re
from pathlib import Path

from siding.rules.findings import Finding, Invalid
from siding.rules.text import Text

MAX_BYTES = 2_000_000


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        text = Text("Cannot read %(path)s: %(cause)s.", path=str(path), cause=error.strerror)
        raise Invalid(Finding("unreadable_file", "", text)) from error
    if len(raw) > MAX_BYTES:
        raise Invalid(Finding("file_too_large", "", Text("%(path)s is over 2 MB.", path=str(path))))
    return raw


def read_text(path: Path) -> str:
    return decode(read_bytes(path), str(path))


def decode(raw: bytes, name: str, *, code_pages: bool = False) -> str:
    """Unicode in any usual form; with `code_pages`, also what Estonian and Russian Windows save."""
    encoding = _encoding(raw)
    try:
        decoded = raw.decode(encoding)
    except UnicodeDecodeError as error:
        if not code_pages or encoding != "utf-8-sig" or _is_meant_as_utf8(raw):
            text = Text(
                "Line %(line)s of %(path)s is not UTF-8 text. Save the file as UTF-8.",
                line=raw.count(b"\n", 0, error.start) + 1,
                path=name,
            )
            raise Invalid(Finding("unreadable_file", "", text)) from error
        decoded = raw.decode(_code_page(raw), "replace")
    return decoded.replace("\r\n", "\n").replace("\r", "\n")


def _encoding(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a mark, UTF-16 shows by the zero halves of its digits and Latin letters.
    even, odd = raw[0:2000:2].count(0), raw[1:2000:2].count(0)
    if abs(even - odd) * 20 > len(raw[:2000]):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8-sig"


def _is_meant_as_utf8(raw: bytes) -> bool:
    """A code page would then garble every heading for one stray byte, and those columns would go unread."""
    text = raw.decode("utf-8", "replace")
    wrong = text.count("\ufffd")
    return raw.startswith(codecs.BOM_UTF8) or len(re.findall(r"[^\x00-\x7f\ufffd]", text)) >= wrong


def _code_page(raw: bytes) -> str:
    """Russian words are wholly outside ASCII, while Estonian ones mix both kinds of letter."""
    words = [word for word in re.findall(rb"[A-Za-z\xb9\xc0-\xff]+", raw) if not word.isascii()]
    russian = sum(min(word) > 127 for word in words)
    return "cp1251" if russian * 2 > len(words) else "cp1257"


def refuse_unstorable(toml: str) -> None:
    """TOML can spell a character that PostgreSQL does not store, and numbers that Python does not print."""
    if re.search(r"(?<!\\)(\\\\)*\\(u0000|U00000000)", toml):
        text = Text("The character %(code)s cannot be stored. Take it out.", code=r"\u0000")
        raise Invalid(Finding("unstorable_character", "", text))
    if found := re.search(r"\b0[xob][0-9a-fA-F_]{100}", toml):
        text = Text("“%(typed)s” is not a number.", typed=found[0][:20] + "…")
        raise Invalid(Finding("not_a_number", "", text))
