"""Finding every marked text, and keeping the catalogues in step, with Babel in place of gettext's tools."""

import ast
import io
import re
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog, Message, extract, mofile, pofile
from django.utils.translation.template import templatize

ROOT = Path(__file__).resolve().parents[2]
PACKAGES = ("siding", "crossings", "operations")
KEYWORDS = extract.DEFAULT_KEYWORDS | {
    "Text": None,
    "Plural": (1, 2),
    "gettext_lazy": None,
    "gettext_noop": None,
    "ngettext_lazy": (1, 2),
    "pgettext_lazy": ((1, "c"), 2),
}
STRING = r"""u?(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
TEMPLATE_CALL = re.compile(rf"(\w*gettext|_)\(((?:{STRING}(?:, )?)+)")
PLACEHOLDER = re.compile(r"%\(\w+\)[sd]|%[sd%]|\{\w+\}|</?\w+[^>]*>")


def po_path(language: str) -> Path:
    return ROOT / "siding" / "locale" / language / "LC_MESSAGES" / "django.po"


def marked_texts() -> Catalog:
    found = Catalog()
    for path, context, texts in (*_in_python(), *_in_templates()):
        if re.search(r"[A-Za-z]", PLACEHOLDER.sub("", texts[0])):
            place = [(path.relative_to(ROOT).as_posix(), 0)]
            found.add(texts if len(texts) > 1 else texts[0], locations=place, context=context)
    return found


def _in_python() -> Iterator[tuple[Path, str | None, tuple[str, ...]]]:
    for path in sorted(path for package in PACKAGES for path in (ROOT / package).rglob("*.py")):
        if "migrations" not in path.parts:
            for _, texts, _, context in extract.extract_from_file("python", path, KEYWORDS):
                yield path, context, texts if isinstance(texts, tuple) else (texts,)


def _in_templates() -> Iterator[tuple[Path, str | None, tuple[str, ...]]]:
    for path in sorted((ROOT / "templates").rglob("*.*")):
        for name, arguments in TEMPLATE_CALL.findall(templatize(path.read_text())):
            texts = tuple(ast.literal_eval(each) for each in re.findall(STRING, arguments))
            yield (path, texts[0], texts[1:]) if "pgettext" in name else (path, None, texts)


def read(language: str) -> Catalog:
    with po_path(language).open("rb") as file:
        return pofile.read_po(file, locale=language)


def update(language: str, marked: Catalog) -> None:
    """A text that is no longer marked keeps its translation: the journal may still hold it."""
    catalogue = read(language)
    for message in catalogue:
        message.locations = []
    for message in marked:
        if message.id:
            catalogue.add(message.id, _blank(message, catalogue), message.locations, context=message.context)
    for message in [each for each in catalogue if each.id and not each.locations and not any(_forms(each))]:
        catalogue.delete(_english(message)[0], message.context)
    with po_path(language).open("wb") as file:
        pofile.write_po(file, catalogue, width=110, sort_by_file=True, include_lineno=False)
    po_path(language).with_suffix(".mo").write_bytes(compiled(read(language)))


def _blank(message: Message, catalogue: Catalog) -> str | tuple[str, ...]:
    return ("",) * catalogue.num_plurals if message.pluralizable else ""


def compiled(catalogue: Catalog) -> bytes:
    mofile.write_mo(written := io.BytesIO(), catalogue)
    return written.getvalue()


def faults(language: str, marked: Catalog) -> Iterator[str]:
    catalogue = read(language)
    for wanted in (each for each in marked if each.id):
        english, message = _english(wanted), catalogue.get(_english(wanted)[0], wanted.context)
        forms = _forms(message) if message and not message.fuzzy else []
        if not all(forms) or len(forms) != (catalogue.num_plurals if wanted.pluralizable else 1):
            yield f"{language}: not translated: {english[0]!r}"
        elif any(_placeholders(form) != _placeholders(english[-1]) for form in forms):
            yield f"{language}: other placeholders than in {english[0]!r}"
    binary = po_path(language).with_suffix(".mo")
    if not binary.exists() or _pairs(mofile.read_mo(io.BytesIO(binary.read_bytes()))) != _pairs(
        mofile.read_mo(io.BytesIO(compiled(catalogue)))
    ):
        yield f"{language}: django.mo is out of date"


def _pairs(catalogue: Catalog) -> list[object]:
    return [(each.id, each.context, each.string) for each in catalogue if each.id]


def _english(message: Message) -> list[str]:
    return [message.id] if isinstance(message.id, str) else list(message.id)


def _forms(message: Message) -> list[str]:
    return [message.string] if isinstance(message.string, str) else list(message.string or ())


def _placeholders(text: str) -> set[str]:
    return set(PLACEHOLDER.findall(text))
