"""Every action by name. Each module of this package is loaded, so a new one needs no listing."""

from importlib import import_module
from pkgutil import walk_packages

from django.core.exceptions import ImproperlyConfigured

from operations import services
from operations.movement.rules import RULES
from operations.services.action import ACTIONS
from operations.services.siding_action import SIDING_ACTIONS

__all__ = ["ACTIONS", "SIDING_ACTIONS"]

for module in walk_packages(services.__path__, f"{services.__name__}."):
    import_module(module.name)
if unknown := {name for rule in RULES for name in rule.remedies} - ACTIONS.keys():
    raise ImproperlyConfigured(f"A rule's remedy is no action: {sorted(unknown)}.")
