"""What each exploration covers. All of it at once would be too many states for the real services."""

from dataclasses import dataclass

from tests.proofs.world import AUTOMATIC_HALT, HALT, LOOP, OWN_HALT
from tests.railway import group, numbers

A, B = numbers(6012340, 2)
LIGHT, DELIVERY = {}, {"deliver": [group("ramp", [A])]}
MOVE = {"move": [{"section": "shed", "wagons": [A]}]}
TROUBLES = ("clock", "gates", "crossing", "works", "warnings", "wind")
PAIR, PARTED = {"deliver": [group("ramp", [A, B])]}, {"deliver": [group("ramp", [A]), group("shed", [B])]}
WEIGHED_HALT = HALT.replace("max_wagons = 2", "max_wagons = 2, max_gross_t = 200")
OWN_MOVE = MOVE | {"own_locomotive": True}


@dataclass(frozen=True)
class Bound:
    orders: tuple[dict, ...]
    subjects: tuple[str, ...]
    standing: tuple[str, ...] = ()  # at the ramp, on one shoe
    rulebook: str = HALT
    one_trouble: bool = False  # no second of TROUBLES begins while one lasts
    every_role: bool = False
    surprises: tuple[str, ...] = ()  # how the ground may differ
    most_surprises: int = 0
    undo_depth: int = 0  # how many of the last entries may be undone


BOUNDS = {
    "quick": Bound((DELIVERY, LIGHT), ("stops",)),
    "rivals": Bound((LIGHT, LIGHT), ("ways_back", "stops", *TROUBLES), one_trouble=True),
    "split": Bound(({"collect": [B]},), ("shoes", "wind"), standing=(A, B)),
    "equipment": Bound((LIGHT,), ("crossing",), rulebook=AUTOMATIC_HALT),
    "draw_backs": Bound((MOVE,), ("draw_backs", "revoking"), standing=(A,)),
    "roles": Bound((LIGHT,), ("ways_back", "stops", "insider"), every_role=True),
    "differs": Bound(
        (PAIR,),
        ("stops", "wind", "reasons"),
        rulebook=WEIGHED_HALT,
        surprises=("order", "missing", "extra", "heavier", "no_norm"),
        most_surprises=1,
    ),
    "reordered": Bound(
        (PARTED,),
        ("draw_backs", "reasons"),
        surprises=("order", "missing", "extra_to_stay"),
        most_surprises=1,
    ),
    "withdrawn": Bound(
        ({"collect": [A, B]},),
        ("stops", "wind", "reasons"),
        standing=(A, B),
        surprises=("withdrawn",),
        most_surprises=1,
    ),
    "faults": Bound(
        ({"collect": [B]},),
        ("reasons", "mending"),
        standing=(A, B),
        rulebook=WEIGHED_HALT,
        surprises=("shoe", "strays", "defect", "missing", "loaded"),
        most_surprises=1,
    ),
    "undo": Bound((MOVE,), ("secure_once", "draw_backs", "revoking"), standing=(A,), undo_depth=99),
    "mistaps": Bound(
        (DELIVERY,),
        ("shoes", "reasons"),
        surprises=("missing", "shoe"),
        most_surprises=1,
        undo_depth=1,
    ),
    "pause": Bound((DELIVERY,), ("pause", "gates", "crossing")),
    "barriers": Bound((LIGHT,), ("pause", "crossing"), rulebook=AUTOMATIC_HALT),
    "ages": Bound((MOVE,), ("draw_backs", "ages"), standing=(A,)),
    "callers": Bound((LIGHT,), ("stops", "callers")),
    "own": Bound((OWN_MOVE, LIGHT), ("stops", "reasons"), standing=(A,), rulebook=OWN_HALT),
    "own_pause": Bound((OWN_MOVE,), ("pause", "crossing"), standing=(A,), rulebook=OWN_HALT),
    "own_mistaps": Bound(
        (OWN_MOVE,),
        ("secure_once", "reasons"),
        standing=(A,),
        rulebook=OWN_HALT,
        surprises=("extra",),
        most_surprises=1,
        undo_depth=1,
    ),
    "stem": Bound(
        (DELIVERY,),
        ("draw_backs", "withdrawing", "reasons"),
        rulebook=LOOP,
        surprises=("on_stem", "on_main", "on_points"),
        most_surprises=1,
    ),
    "loop": Bound(
        (DELIVERY,),
        ("works_on_main", "works_on_loop", "withdrawing", "reasons"),
        rulebook=LOOP,
        surprises=("on_main",),
        most_surprises=1,
    ),
}
