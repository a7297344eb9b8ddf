"""Wagons' loads as fields of a form. Only what the owner has changed or ticked counts as stated."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.http import QueryDict

from operations.movement.scene import Scene
from siding.accounts.models import digest_of
from siding.rules.findings import Invalid
from siding.rules.text import spell
from siding.rules.wagons import READERS, Wagon, read_un_number

TICKS = ("loaded", "heavy", "out_of_gauge")
CHECKED = {"gross_t": READERS["gross_t"], "un_number": read_un_number}


@dataclass(frozen=True)
class Load:
    wagon: Wagon
    values: dict[str, Any]
    offered: str  # A digest of the values that the form came with: the record may have changed since.
    stated_at: datetime | None

    @property
    def is_changed(self) -> bool:
        return _digest(self.values) != self.offered


def load_in(form: QueryDict, scene: Scene, number: str, fields: Sequence[str]) -> Load:
    """As it is typed, or else as it is recorded."""
    wagon, stated_at = scene.ground.wagons[number], scene.wagon_rows[number].mass_stated_at
    values = {name: getattr(wagon, name) for name in fields} | {"gross_t": spell(wagon.gross_t)}
    offered = _digest(values)
    if f"gross_t.{number}" in form:
        offered = form.get(f"offered.{number}", offered)
        values = {
            name: f"{name}.{number}" in form if name in TICKS else form.get(f"{name}.{number}", values[name])
            for name in fields
        }
    return Load(wagon, values, offered, stated_at)


def _digest(values: dict[str, Any]) -> str:
    """Without an empty UN number, as on a form that was drawn before it had that field."""
    return digest_of(ascii({name: v for name, v in values.items() if v or name != "un_number"}))[:12]


def stated(loads: Iterable[Load], ticked: Container[str]) -> list[dict[str, Any]]:
    """As `report_loading` takes them."""
    found = []
    for load in loads:
        if (number := load.wagon.number) in ticked or load.is_changed:
            read = {name: _read(load, name) for name in CHECKED if name in load.values}
            found.append({"number": number, "cargo": load.wagon.cargo, **load.values, **read})
    return found


def _read(load: Load, name: str) -> Any:
    try:
        return CHECKED[name](load.values[name])
    except Invalid as invalid:
        number = load.wagon.number
        raise Invalid(*(each.at(number, f"{name}.{number}") for each in invalid.findings)) from invalid
