"""The texts that a rulebook can be begun from."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from operations.setup.sources import readable_sidings
from siding.accounts.models import User
from siding.rules.loading import TEMPLATE, bundled_ids, load_rulebook, rulebook_source
from siding.rules.text import Text

FOLDER = Path(__file__).with_name("starters")
STARTERS = {
    "single-track": Text("A single track"),
    "two-tracks": Text("Two tracks and points"),
    "loop-and-ladder": Text("A loop and a ladder"),
}
COPY = "siding:"


@dataclass(frozen=True)
class Start:
    key: str
    name: object


def examples() -> Iterator[Start]:
    yield from (Start(key, name) for key, name in STARTERS.items())
    yield Start("template", Text("The template, with every key"))
    yield from (Start(key, load_rulebook(key).name) for key in bundled_ids())


def copies(user: User) -> list[Start]:
    return [Start(COPY + siding.pk, siding) for siding in readable_sidings(user).order_by("name")]


def text_of(key: str, user: User) -> str | None:
    if key in STARTERS or key == "template":
        return (FOLDER / f"{key}.toml" if key in STARTERS else TEMPLATE).read_text(encoding="utf-8")
    if key in bundled_ids():
        return rulebook_source(key)
    if key.startswith(COPY) and (siding := readable_sidings(user).filter(pk=key.removeprefix(COPY)).first()):
        return siding.rulebook_version.source
    return None
