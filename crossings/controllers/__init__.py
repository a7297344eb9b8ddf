from crossings.controllers.attended import AttendedController
from crossings.controllers.base import Controller, Reading
from crossings.models import Crossing

__all__ = ["CONTROLLERS", "Controller", "Reading", "controller_for"]

CONTROLLERS: dict[str, type[Controller]] = {"attended": AttendedController}


def controller_for(crossing: Crossing) -> Controller:
    return CONTROLLERS[crossing.controller](crossing)
