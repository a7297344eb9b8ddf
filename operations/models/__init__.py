"""What is stored of movements, the ground and the track."""

from operations.models.movement import Movement
from operations.models.permission import Permission, Stop
from operations.models.states import State
from operations.models.stock import MissingWagon, Shoe, WagonOnSiding
from operations.models.track import Inspection, Signature, TrackWarning, Works
from operations.models.undoable import Undoable
from operations.models.wind import Gust, StrongWind

__all__ = [
    "Gust",
    "Inspection",
    "MissingWagon",
    "Movement",
    "Permission",
    "Shoe",
    "Signature",
    "State",
    "Stop",
    "StrongWind",
    "TrackWarning",
    "Undoable",
    "WagonOnSiding",
    "Works",
]
