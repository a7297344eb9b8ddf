"""What protects a crossing's road: a person, or equipment."""

import inspect
import logging

from django.utils.module_loading import import_string

from crossings.controllers.attended import AttendedController
from crossings.controllers.automatic import AutomaticController
from crossings.controllers.base import Controller, Reading
from crossings.controllers.crew import CrewController
from crossings.controllers.modbus import ModbusController
from crossings.link import Link
from crossings.models import Crossing
from siding.rules.findings import Finding, Invalid
from siding.rules.text import Text

__all__ = [
    "CONTROLLERS",
    "AutomaticController",
    "Controller",
    "Reading",
    "controller_class",
    "controller_for",
    "link_to",
]

CONTROLLERS: dict[str, type[Controller]] = {
    "attended": AttendedController,
    "crew": CrewController,
    "modbus": ModbusController,
}
WITHOUT_EQUIPMENT = ("attended", "crew")


class MissingController(AutomaticController):
    """Stands in for one that was uninstalled: the state is unknown, and an attendant can take over."""

    def link(self) -> None:
        return None


def controller_class(name: str) -> type[Controller]:
    """A built-in controller by its name, or anyone's by its dotted path."""
    try:
        found = CONTROLLERS.get(name) or import_string(name)
    except (ImportError, ValueError, TypeError) as error:
        raise unknown_controller(name) from error
    if isinstance(found, type) and issubclass(found, Controller) and not inspect.isabstract(found):
        return found
    raise unknown_controller(name)


def unknown_controller(name: str) -> Invalid:
    text = Text(
        "There is no controller “%(name)s”. Use one of %(known)s, "
        "or give the dotted path of an installed controller class in the crossing's file.",
        name=name,
        known=list(CONTROLLERS),
    )
    return Invalid(Finding("unknown_controller", "", text, field="controller"))


def controller_for(crossing: Crossing) -> Controller:
    try:
        return controller_class(crossing.controller)(crossing)
    except Invalid:
        return MissingController(crossing)


def link_to(crossing: Crossing) -> Link | None:
    """None for a crossing that there is no way to poll."""
    controller = controller_for(crossing)
    try:
        return controller.link() if crossing.source and isinstance(controller, AutomaticController) else None
    except Exception:  # One third party's controller must not stop the watch over all other crossings.
        logging.getLogger(__name__).exception("Crossing %s: its controller gives no link.", crossing.pk)
        return None
