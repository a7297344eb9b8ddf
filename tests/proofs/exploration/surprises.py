"""The ways in which the ground turns out to differ from the record."""

import json

from tests.proofs.world import Command
from tests.railway import group, numbers

[EXTRA] = group("", numbers(7012340, 1), gross_t=20)["wagons"]
SURPRISING = {
    *("report_consist", "amend", "report_shoes", "report_strays", "report_loading", "inspect"),
    "set_stock",
}


def surprises(bound, present, movement):
    consist = [{"number": each["number"]} for each in present.consist_of(movement)]
    for kind, wagons in _consists(consist):
        if kind in bound.surprises and wagons != consist:
            yield Command("shunter", "report_consist", movement.id, {"wagons": wagons})
    for kind, command in (*_others(present, movement), *_on_the_way(present)):
        if kind in bound.surprises:
            yield command


def _consists(consist):
    yield "order", consist[::-1]
    yield "missing", consist[1:]
    if EXTRA["number"] not in (each["number"] for each in consist):
        yield "extra", [EXTRA, *consist]
        yield "extra_to_stay", [*consist, EXTRA | {"section": "shed"}]
    if consist:
        yield "heavier", [*consist[:-1], consist[-1] | {"gross_t": 210}]
        yield "no_norm", [*consist[:-1], consist[-1] | {"axles": 12}]


def _on_the_way(present):
    """A wagon of which nobody knew, in a section that was thought empty, or outside them all."""
    for section in sorted({"stem", "main", "loop"} - {place for place, _ in present.groups}):
        found = {"section": section, "groups": [([EXTRA], {"down": present.box[-1:]})]}
        yield f"on_{section}", Command("owner", "set_stock", body=found)
    yield "on_points", Command("driver", "report_strays", body={"place": "points:2", "wagons": [EXTRA]})


def _others(present, movement):
    if (collect := json.loads(movement.order)["collect"]) and movement.state != "left":
        yield "withdrawn", Command("owner", "amend", movement.id, {"collect": collect[1:]})
    for shoe in (shoe for shoe in present.shoes if shoe.wagon_id):
        yield "shoe", Command("shunter", "report_shoes", body={"shoes": [shoe.number], "status": "missing"})
    for wagon in present.wagons[-1:]:
        load = {"number": wagon.number, "gross_t": 210, "loaded": True}
        yield "loaded", Command("owner", "report_loading", body={"wagons": [load]})
        astray = {"place": "gate:gate", "wagons": [{"number": wagon.number}]}
        yield "strays", Command("driver", "report_strays", body=astray)
    if not present.defects:
        yield "defect", Command("owner", "inspect", body={"defects": {"track": "A cracked rail"}})
