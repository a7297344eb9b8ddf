"""A rulebook as somebody sends it: the one place where new text is read."""

from dataclasses import replace
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet

from siding.accounts.models import User, sidings_of
from siding.models import Siding
from siding.rules.files import MAX_BYTES, decode
from siding.rules.findings import Finding, Invalid
from siding.rules.loading import accept_rulebook
from siding.rules.rulebook import Rulebook
from siding.rules.text import Text


def readable_sidings(user: User) -> QuerySet[Siding]:
    """Those whose rulebook in force this person may read. It opens nothing else to an administrator."""
    return Siding.objects.all() if user.is_staff else sidings_of(user)


def source_of(upload: "UploadedFile[Any] | None", pasted: str) -> str:
    """The file if one was chosen, or else the pasted text."""
    if upload is None:
        return pasted.removeprefix("\ufeff").replace("\r\n", "\n")
    try:
        if len(raw := upload.read(MAX_BYTES + 1)) > MAX_BYTES:
            raise Invalid(Finding("file_too_large", "", Text("%(path)s is over 2 MB.", path=upload.name)))
        return decode(raw, upload.name or "")
    except Invalid as invalid:
        raise Invalid(*(replace(finding, field="file") for finding in invalid.findings)) from invalid


def read_rulebook(source: str) -> Rulebook:
    if not source.strip():
        text = Text("The rulebook is empty. Choose a file or paste its text.")
        raise Invalid(Finding("required", "", text, field="source"))
    return accept_rulebook(source)
