"""Starting points for short tests. Each is played once, and after that copied into the test's database."""

from contextlib import contextmanager
from copy import copy

import time_machine
from django.utils import timezone

from tests.proofs.tables import SAVED, Snapshots
from tests.proofs.world import AUTOMATIC_HALT, HALT, LOOP, NOON, OWN_HALT, PAPER, Story, World
from tests.railway import group, numbers

A, B, C, D = numbers(6012340, 4)
WHY = {"reason": "Because"}
# The halt with everything that a guard can ask for: a derailer, a representative, a section behind another.
FULL_HALT = (
    HALT.replace("count = 2", "count = 4")
    .replace(
        "gates = [",
        'working = { representative_required = true }\nderailers = [{ id = "d", at_m = 5, tracks = ["1"] }]\n'
        "gates = [",
    )
    .replace(
        "checks = [",
        'checks = [{ id = "derailer", text = "It is off", confirms = "derailers" },\n'
        '{ id = "here", text = "I am here", confirms = "representative" },',
    )
    + '[[sections]]\nid = "back"\ntrack = "1"\nstarts_at_m = 140\nlength_m = 30\n'
    + 'sides = [{ id = "down", end = "near", norm = [{ to_axles = 8, shoes = 1 }] }]\n'
)
BARE_HALT = HALT.replace('gates = [{ id = "gate", at_m = 10, tracks = ["1"] }]', "").replace(
    ', confirms = "gates"', ""
)
# To change sides, a locomotive with one wagon draws back 7.92 m, and with two 21.84 m.
SHORT_LOOP = LOOP.replace(
    '"by_points"',
    '"by_points", locomotive_length_m = 34, farthest_draw_back_m = 7.92, '
    'landmarks = [{ id = "sign", at_m = 0 }, { id = "signal", at_m = 7.92 }]',
).replace("max_wagons = 2", "max_wagons = 3")
RULEBOOKS = {
    "empty": FULL_HALT,
    "bare": BARE_HALT,
    "automatic": AUTOMATIC_HALT,
    "loop": LOOP,
    "landmarks": SHORT_LOOP,
    "paper": PAPER,
    "own": OWN_HALT,
    "no_headshunt": LOOP.replace('draw_backs = "by_points"', ""),
}


def stock(section, wagons, *shoes):
    return (
        "owner",
        "set_stock",
        {"section": section, "groups": [(group("", wagons)["wagons"], {"down": shoes})]},
    )


def secure(section, wagons, *shoes):
    return "shunter", "secure", {"section": section, "wagons": wagons, "shoes": {"down": list(shoes)}}


def uncouple(*wagons, **more):
    return "shunter", "uncouple", {"wagons": wagons, **more}


def couple(*wagons):
    return "shunter", "couple", {"wagons": wagons}


def remove(*shoes):
    return "shunter", "remove_shoes", {"shoes": shoes}


def create(*deliver, **order):
    return "carrier", "create", {"deliver": deliver, **order}


def wait(**time):
    return "", "wait", time


def late(step, **more):
    return "shunter", "record_late", {"event": step[1], **WHY, **dict(*step[2:]), **more}


def phone(step, at, key="1"):
    return "shunter", "record_offline", {"event": step[1], "key": key, "happened_at": at, **dict(*step[2:])}


def works(place):
    return "owner", "start_works", {"place": place}


def answer(position):
    return "driver", "answer_stop", {"position": position}


READY, CONSENT = ("owner", "declare_ready"), ("yard_dispatcher", "consent")
GRANT, RESUME = ("station_master", "grant"), ("station_master", "resume")
DRAW_BACKS, REVOKE = ("station_master", "grant_draw_backs"), ("station_master", "revoke", WHY)
BRAKES, READ_BACK = ("shunter", "test_brakes"), ("shunter", "read_back")
CROSS, ASK_TO_LEAVE = ("shunter", "cross_border"), ("shunter", "request_exit")
STOP, CLOSE = ("driver", "stop"), ("owner", "close")
GATES_LOOSE, ROAD_OPEN = ("owner", "report_gates", {"fixed_open": False}), ("owner", "leave_crossing")
DERAILER_ON = "owner", "report_derailers", {"holds": False}
OWNER_AWAY = "owner", "report_representative", {"holds": False}
WIND, WARN = ("owner", "declare_wind", {"strong_wind": True}), ("owner", "order_warning", {"place": "ramp"})
ISSUE = "issuer", "on_warning", {"id": 1, "verb": "issue"}
SHOE_LOST = "owner", "report_shoes", {"shoes": [1], "status": "missing"}
DANGEROUS = group("ramp", [A], un_number="UN 1005")
COME_IN = [READY, CONSENT, GRANT, BRAKES, READ_BACK, CROSS]

# Each goes on from another. In most, A is bound for the ramp, and B stands in the shed on shoe 1.
SCENES = {
    "standing": ("empty", stock("shed", [B], 1)),
    "requested": ("standing", create(group("ramp", [A]))),
    "consented": ("requested", READY, CONSENT),
    "entry_granted": ("consented", GRANT),
    "entry_cleared": ("entry_granted", BRAKES, READ_BACK),
    "on_siding": ("entry_cleared", CROSS),
    "set_down": ("on_siding", secure("ramp", [A], 2), uncouple(A)),
    "coupled": ("set_down", couple(A)),
    "exit_requested": ("on_siding", ASK_TO_LEAVE),
    "exit_granted": ("exit_requested", GRANT),
    "exit_cleared": ("exit_granted", READ_BACK),
    "left": ("exit_cleared", CROSS),
    "closed": ("left", CLOSE),
    "on_shoes": ("on_siding", secure("ramp", [A], 2)),
    "stopped": ("on_siding", STOP),
    "bound_for_ramp": ("loop", create(group("ramp", [A])), READY, CONSENT),
    "past_the_loop": ("bound_for_ramp", *COME_IN[2:]),
    "at_the_ramp": ("past_the_loop", secure("ramp", [A], 1), uncouple(A)),
    "shut_in": ("at_the_ramp", stock("stem", [B], 2), answer("inside"), RESUME),
    "let_out": ("at_the_ramp", ASK_TO_LEAVE, GRANT),
    "changing_sides": (
        *("landmarks", create(group("main", [A]), group("loop", [B])), *COME_IN),
        *(secure("main", [A], 1), uncouple(A)),
    ),
    "dangerous": ("paper", create(DANGEROUS, group("shed", [B], heavy=True)), ("owner", "agree_loads")),
    "dangerous_inside": ("dangerous", *COME_IN),
    "own_request": (
        *("own", stock("ramp", [A], 1)),
        ("owner", "create", {"own_locomotive": True, "move": [{"section": "shed", "wagons": [A]}]}),
    ),
    "closing": ("automatic", create(), READY, CONSENT),
    "closed_road": ("closing", ("", "equipment", {"reads": "closed"})),
}
_played = {}


@contextmanager
def stage():
    """Gives a function from a scene's name to its story. It needs an empty database."""
    with time_machine.travel(NOON, tick=False) as clock:
        yield lambda name: _enter(name, clock, Snapshots((*SAVED, "siding_", "accounts_")))


def _enter(name, clock, snapshots):
    if name in _played:
        saved, world, movement, now = _played[name]
        snapshots.restore(saved)
        clock.move_to(now)
        story = Story(copy(world))
        story.world.clock, story.id = clock, movement
        return story
    if name in RULEBOOKS:
        story = Story(World(RULEBOOKS[name], clock))
    else:
        story = _enter(SCENES[name][0], clock, snapshots).play(*SCENES[name][1:])
    _played[name] = snapshots.save(), story.world, story.id, timezone.now()
    return story
