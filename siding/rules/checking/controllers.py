"""Whether a crossing's controller exists, by the same test wherever a rulebook is checked."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass

from siding.rules.checking.mistakes import Slip
from siding.rules.quantities import quoted
from siding.rules.rulebook import Rulebook
from siding.rules.text import Text


@dataclass
class Installed:
    """Until the application plugs in its own register, any dotted path may be somebody's controller."""

    names: Collection[str] = ("attended", "crew", "modbus")
    is_in_its_file: Callable[[str, str], bool] = lambda crossing_id, controller: True


installed = Installed()


def unknown_controllers(rulebook: Rulebook) -> Iterator[Slip]:
    for nth, crossing in enumerate(rulebook.crossings):
        name, crossing_id = crossing.controller, f"{rulebook.id}-{crossing.id}"
        if name not in installed.names and not ("." in name and installed.is_in_its_file(crossing_id, name)):
            text = Text(
                "There is no controller “%(name)s”. Use one of %(known)s, "
                "or give the dotted path of an installed controller class in the crossing's file.",
                name=quoted(name),
                known=list(installed.names),
            )
            yield Slip(("crossings", nth, "controller"), "unknown_controller", text)
