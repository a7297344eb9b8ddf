from operations.models.movement import Movement
from operations.models.permission import Permission, Stop
from operations.models.states import State
from operations.models.stock import Shoe, StrongWind, WagonOnSiding

__all__ = ["Movement", "Permission", "Shoe", "State", "Stop", "StrongWind", "WagonOnSiding"]
