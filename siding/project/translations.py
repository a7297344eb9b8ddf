"""Finding every marked text, and keeping the catalogues in step, with Babel in place of gettext's tools."""

import ast
import io
import re
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog, Message, extract, mofile, pofile
from django.utils.translation.template import templatize

from siding.rules.text import placeholders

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
PLACEHOLDER = re.compile(r"%\(\w+\)[sd]|%[sd%]|\{\w*\}|</?\w+[^>]*>|[%{}]")  # The last are stray ones.


def po_path(language: str) -> Path:
    return ROOT / "siding" / "locale" / language / "LC_MESSAGES" / "django.po"


def marked_texts() -> Catalog:
    found = Catalog()
    for path, context, texts in (*_in_python(), *_in_templates()):
        if re.search(r"[A-Za-z]", PLACEHOLDER.sub("", texts[0])):
            place = [(path.relative_to(ROOT).as_posix(), 0)]
            found.add(texts if len(texts) > 1 else texts[0], locations=place, context=context)
    return found


def _modules() -> list[Path]:
    found = (path for package in PACKAGES for path in (ROOT / package).rglob("*.py"))
    return sorted(path for path in found if "migrations" not in path.parts)


def _in_python() -> Iterator[tuple[Path, str | None, tuple[str, ...]]]:
    for path in _modules():
        for _, texts, _, context in extract.extract_from_file("python", path, KEYWORDS):
            yield path, context, texts if isinstance(texts, tuple) else (texts,)


def _in_templates() -> Iterator[tuple[Path, str | None, tuple[str, ...]]]:
    for path in sorted((ROOT / "templates").rglob("*.*")):
        for name, arguments in TEMPLATE_CALL.findall(templatize(path.read_text())):
            texts = tuple(ast.literal_eval(each) for each in re.findall(STRING, arguments))
            yield (path, texts[0], texts[1:]) if "pgettext" in name else (path, None, texts)


def wrong_sentences() -> Iterator[str]:
    """`Text` checks itself only when it is made, which for a rare refusal may be years from now."""
    for path in _modules():
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Call) and (problem := _wrong_values(node)):
                yield f"{path.relative_to(ROOT)}:{node.lineno}: {problem}"


def _wrong_values(call: ast.Call) -> str:
    kind = getattr(call.func, "id", None) or getattr(call.func, "attr", None)
    if kind not in ("Text", "Plural"):
        return ""
    forms = [placeholders(str(each.value)) for each in call.args if isinstance(each, ast.Constant)]
    if None in forms:
        return "a stray %"
    needed = set({"count"} if kind == "Plural" else ()).union(*filter(None, forms))
    given = {each.arg or "**" for each in call.keywords}
    if len(forms) < len(call.args) or "**" in given or given == needed:
        return ""
    return f"needs the values {sorted(needed)}, but is given {sorted(given)}"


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
    for kept in (each for each in catalogue if each.id):  # Also those that only the journal still holds.
        english = _english(kept)
        if any(form and _placeholders(form) != _placeholders(english[-1]) for form in _forms(kept)):
            yield f"{language}: other placeholders than in {english[0]!r}"
    binary = po_path(language).with_suffix(".mo")
    if not binary.exists() or _pairs(binary.read_bytes()) != _pairs(compiled(catalogue)):
        yield f"{language}: django.mo is out of date"


def _pairs(binary: bytes) -> list[object]:
    return [(each.id, each.context, each.string) for each in mofile.read_mo(io.BytesIO(binary)) if each.id]


def _english(message: Message) -> list[str]:
    return [message.id] if isinstance(message.id, str) else list(message.id)


def _forms(message: Message) -> list[str]:
    return [message.string] if isinstance(message.string, str) else list(message.string or ())


def _placeholders(text: str) -> tuple[set[str], list[str]]:
    """Those without a name are filled in by position, so their number and order count too."""
    found = PLACEHOLDER.findall(text)
    return set(found), [each for each in found if each in ("%s", "%d", "{}")]
