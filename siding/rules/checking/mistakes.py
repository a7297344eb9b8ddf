"""A mistake in a rulebook, and where in the file it is."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from siding.rules.checking.toml_lines import KeyPath, Lines
from siding.rules.findings import Finding
from siding.rules.quantities import quoted
from siding.rules.text import Text


@dataclass(frozen=True)
class Slip:
    path: KeyPath
    code: str
    text: Text
    severity: Literal["error", "warning"] = "error"

    @property
    def key(self) -> str:
        """Counting from one, as people do: `sections[2].length_m` is in the second section."""
        parts = (f"[{part + 1}]" if isinstance(part, int) else f".{quoted(part)}" for part in self.path)
        return "".join(parts).removeprefix(".")


def placed(source: str, slips: Iterable[Slip]) -> list[Finding]:
    """As findings that name line and key: errors first, then in the order of the file."""
    if not (slips := list(slips)):
        return []
    lines, findings = Lines(source), []
    for slip in sorted(slips, key=lambda slip: (slip.severity, lines.of(slip.path) or 0)):
        line = lines.of(slip.path)
        place = Text("Line %(line)s, %(key)s", line=line, key=slip.key) if line else slip.key
        findings.append(Finding(slip.code, "", slip.text, slip.severity).at(place, slip.key))
    return findings
