"""Rule 16: the plans that people are given, and the permissions in force, by the checker's own tracks."""

import json

from operations.audit.book import read_book
from operations.audit.lines import COMING, INSIDE, LEAVING
from operations.movement.scene import Scene
from operations.movement.visit import Visit
from siding.models import Siding


def plans_through_wagons(world, present):
    """Under a stop a permission lets nothing move, and it takes an open way to resume."""
    if not (present.movements and present.wagons):
        return
    network, permission = read_book(world.source).network, not present.stop and present.permission
    places = {wagon.number: wagon.section for wagon in present.wagons if wagon.section}
    scene = Scene(Siding.objects.select_related("rulebook_version").get(pk=world.id))
    for movement in (each for each in present.movements if not each.after_id):
        given = [step.to_stored() for step in Visit(scene, scene.movement(movement.id)).plan.steps]
        stored = json.loads(movement.steps) if movement.state in COMING | INSIDE else []
        if not (_is_clear(network, places, given) and _is_clear(network, places, stored)):
            yield f"Rule 16: the plan of a movement that is {movement.state} leads through wagons."
        if not permission or permission.movement_id != movement.id:
            continue
        if movement.state in COMING and movement.no_plan != "[]":
            yield "Rule 16: a permission to enter is in force, and there is no plan."
        occupied = {place for n, place in places.items() if n not in json.loads(permission.passed_wagons)}
        if movement.state in LEAVING and not network.is_open(movement.worked_in, occupied):
            yield "Rule 16: a permission to leave is in force, and wagons stand on the way out."


def _is_clear(network, places, steps):
    for step in steps:
        if not network.is_open(step["section"], {*places.values()}):
            return False
        places = places | dict.fromkeys(step["wagons"], step["section"] * (step["action"] == "uncouple"))
    return True
