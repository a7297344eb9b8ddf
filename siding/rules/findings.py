"""What a check found, and the ways of saying no."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

from siding.rules.text import Text, from_stored, to_stored

__all__ = ["Finding", "Forbidden", "Invalid", "Refused", "Rejection", "Unknown", "errors"]


@dataclass(frozen=True)
class Finding:
    code: str
    clause: str
    text: Text
    severity: Literal["error", "warning"] = "error"
    field: str = ""

    @property
    def message(self) -> str:
        return str(self.text)

    def as_warning(self) -> "Finding":
        return replace(self, severity="warning")

    def at(self, place: Text | str, field: str = "") -> "Finding":
        """The same finding, saying where in the input or the plan it was made."""
        text = Text("%(place)s: %(problem)s", place=place, problem=self.text)
        return replace(self, text=text, field=field or self.field)

    def as_json(self) -> dict[str, str]:
        found = {"code": self.code, "clause": self.clause, "severity": self.severity, "message": self.message}
        return {**found, "field": self.field} if self.field else found

    def to_stored(self) -> dict[str, Any]:
        return {**vars(self), "text": to_stored(self.text)}

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> "Finding":
        return cls(**stored | {"text": from_stored(stored["text"])})


def errors(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.severity == "error"]


class Rejection(Exception):
    """A no, with everything that was found."""

    def __init__(self, *findings: Finding) -> None:
        super().__init__(*findings)
        self.findings = list(findings)

    def __str__(self) -> str:
        return " ".join(finding.message for finding in self.findings)

    @property
    def codes(self) -> list[str]:
        return [finding.code for finding in self.findings]

    @classmethod
    def raise_for(cls, findings: Iterable[Finding]) -> None:
        if found := errors(findings):
            raise cls(*found)


class Unknown(Rejection):
    """The object does not exist, or lies outside the caller's roles."""


class Forbidden(Rejection):
    """The caller has a role here, but not one that may do this."""


class Invalid(Rejection):
    """A value that is impossible whatever the state of the siding."""


class Refused(Rejection):
    """A rule, a state or a version says no."""
