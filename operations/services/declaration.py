"""What is checked of each action as it is declared, so that a mistake stops the start and not a shunter."""

import json
from collections.abc import Callable, Collection, Mapping
from inspect import Parameter, signature, unwrap
from typing import Any

from django.core.exceptions import ImproperlyConfigured
from rest_framework.fields import empty

from operations.models import Movement, State
from siding.web.bodies import Body

States = Collection[State] | Callable[[Movement], None]


def check_declared(effect: Callable[..., None], body: type[Body], declared: Collection[str]) -> None:
    name, fields = effect.__name__, body().fields
    parameters = list(signature(effect).parameters.values())[1:]
    named = {each.name: each for each in parameters if each.kind != Parameter.VAR_KEYWORD}
    certain = {key for key, field in fields.items() if field.required or field.default is not empty}
    if name in declared:
        raise ImproperlyConfigured(f"There are two actions named {name}.")
    if lacking := named.keys() - fields.keys():
        raise ImproperlyConfigured(f"{name} takes {sorted(lacking)}. Give it a `body` with those fields.")
    if unsure := {key for key, each in named.items() if each.default is Parameter.empty} - certain:
        raise ImproperlyConfigured(f"{name} needs {sorted(unsure)}, which {body.__name__} may leave out.")
    if len(named) == len(parameters) and (extra := fields.keys() - named.keys() - {"version"}):
        raise ImproperlyConfigured(f"{body.__name__} has {sorted(extra)}, which {name} does not take.")


def states_of(effect: Callable[..., None], declared: States) -> set[State]:
    name = effect.__name__
    transitions: list[Any] = list(Movement().get_all_state_transitions())  # type: ignore[attr-defined]
    if not callable(declared):
        if any(each.name == name for each in transitions):
            raise ImproperlyConfigured(f"{name} is a transition. Give `Movement.{name}` for its states.")
        if "shift" in unwrap(effect).__code__.co_names:
            raise ImproperlyConfigured(f"{name} changes the state. Give that transition for its states.")
        return set(declared)
    if not (sources := {State(each.source) for each in transitions if each.name == declared.__name__}):
        raise ImproperlyConfigured(f"{name}: {declared.__name__} is no transition of a movement.")
    return sources


def as_details(values: Mapping[str, Any]) -> Any:
    """For the entry of an effect that has written none."""
    return json.loads(json.dumps(values, default=str))
