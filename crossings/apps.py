from django.apps import AppConfig


class CrossingsConfig(AppConfig):
    name = "crossings"

    def ready(self) -> None:
        from crossings.controllers import CONTROLLERS
        from crossings.registry import is_in_its_file
        from siding.rules.checking.controllers import installed

        installed.names, installed.is_in_its_file = CONTROLLERS, is_in_its_file
