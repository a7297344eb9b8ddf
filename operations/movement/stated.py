"""Whether anybody has yet said what stands on a siding. Until then its record only looks empty."""

from operations.models import State
from operations.models.states import HOLDING
from operations.movement.scene import Scene
from siding.journal.models import Entry
from siding.models import Siding


def has_been_stated(siding: Siding) -> bool:
    return _has_been_worked(siding) or Entry.objects.filter(siding=siding, action="set_stock").exists()


def _has_been_worked(siding: Siding) -> bool:
    return siding.movements.filter(state__in=[*HOLDING, State.CLOSED]).exists()


def was_recorded(scene: Scene, section: str) -> bool:
    """Whether anybody may have relied on the record of the section."""
    stated = Entry.objects.filter(siding=scene.siding, action="set_stock", details__section=section)
    return _has_been_worked(scene.siding) or stated.exists()
