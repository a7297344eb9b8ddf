"""The findings of `harutee rulebook check`, and what else would refuse the text here, each at its line."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from operations.movement.scene import Scene
from operations.setup.editor.drafts import Drafts
from operations.setup.versions import against_proposing
from siding.models import RulebookVersion, Siding
from siding.rules.checking.toml_lines import Lines
from siding.rules.findings import Finding
from siding.rules.loading import parse_rulebook
from siding.rules.text import Text


@dataclass(frozen=True)
class Remark:
    finding: Finding
    line: int | None
    written: str


def at_lines(source: str, findings: Iterable[Finding]) -> Iterator[Remark]:
    lines = source.split("\n")
    for finding in findings:
        line = getattr(finding.text.values.get("place"), "values", {}).get("line")
        yield Remark(finding, line, lines[line - 1].strip() if line else "")


def hindrances(source: str, drafts: Drafts) -> Iterator[Remark]:
    """For a text with no error. These depend on the installation, so the command cannot know them."""
    rulebook = parse_rulebook(source)
    if drafts.siding:
        version = RulebookVersion(version=rulebook.version, source=source)
        for finding in against_proposing(Scene(drafts.siding, drafts.author), version):
            yield Remark(finding, Lines(source).of((finding.field,)), "")
    elif Siding.objects.filter(pk=rulebook.id).exists():
        text = Text("There is already a siding “%(id)s”.", id=rulebook.id)
        yield Remark(Finding("siding_exists", "", text), Lines(source).of(("id",)), "")
