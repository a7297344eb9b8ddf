from importlib import import_module

from django.apps import AppConfig


class ProjectConfig(AppConfig):
    name = "siding.project"

    def ready(self) -> None:
        import_module("siding.project.celery")
