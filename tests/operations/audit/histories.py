"""Steps for true histories at the halt, and the forging of an entry."""

from django.utils import timezone

from operations.audit.checker import broken_rules
from siding.accounts.places import Place
from siding.journal.services import append
from siding.rules.text import Text
from tests.proofs.scenes import ASK_TO_LEAVE, COME_IN, DRAW_BACKS, GRANT, READ_BACK, create
from tests.railway import group

UNDO, WHEELS_CLEAR = ("shunter", "undo"), ("shunter", "confirm_wheels_clear")
SET_POINTS = "shunter", "set_points", {"track": "2"}
INSPECT = "owner", "inspect", {"defects": {"track": "A cracked rail"}}
COVERED, LET_OUT = [DRAW_BACKS, READ_BACK], [ASK_TO_LEAVE, GRANT, READ_BACK]
PAUSED = [create(), *COME_IN, ("shunter", "pause", {"section": "ramp"})]
GO_ON = [
    ("owner", "report_gates", {"fixed_open": True}),
    ("owner", "report_derailers", {"holds": True}),
    ("owner", "attend_crossing"),
    ("shunter", "end_pause"),
]


def new(number, **figures):
    [wagon] = group("", [number], **figures)["wagons"]
    return wagon | {name: str(wagon[name]) for name in ("length_m", "gross_t")}


def _listed(wagons):
    return [{"number": each} if isinstance(each, str) else each for each in wagons]


def consist(*wagons):
    return "shunter", "report_consist", {"wagons": _listed(wagons)}


def strays(*wagons, shoes=(), place="gate:gate"):
    return "owner", "report_strays", {"place": place, "wagons": _listed(wagons), "shoes": list(shoes)}


def loading(number, **figures):
    return (
        "owner",
        "report_loading",
        {"wagons": [{"number": number, "gross_t": 70, "loaded": True, **figures}]},
    )


def lose(*shoes):
    return "owner", "report_shoes", {"shoes": shoes, "status": "missing"}


def forge(story, who, action, state, details, irregular=False):
    """A detail that is known only once the history is there is given as a function."""
    story.world.wait(seconds=3)
    append(
        place=Place(story.world.siding),
        action=action,
        summary=Text("Forged"),
        at=timezone.now(),
        user=story.world.people.get(who),
        role={"insider": "station_master"}.get(who, who),
        movement=story.id if state else None,
        state=state,
        details={name: value() if callable(value) else value for name, value in details.items()},
        irregular=irregular,
    )


def found():
    return [finding.code for finding in broken_rules()]
