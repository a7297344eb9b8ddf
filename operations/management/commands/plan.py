from argparse import ArgumentParser
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from typing import Any

from rest_framework import serializers as s

from operations.api.steps import steps_as_json
from operations.movement.conditions import cautions
from operations.services.fields import OrderFields, WagonBody
from siding.management.answers import Answer, RulebookQuestion
from siding.rules.files import read_text
from siding.rules.findings import Invalid
from siding.rules.ground import Ground, Group
from siding.rules.order import Order
from siding.rules.passage import passage
from siding.rules.places import place_name
from siding.rules.planner.planning import work_out
from siding.rules.planner.plans import Plan, taken_as_secured
from siding.rules.rulebook import Rulebook
from siding.rules.text import spell
from siding.rules.wagons import listed_twice, numbers
from siding.web.bodies import MOST, Tuple, read
from siding.web.parsers import ExactJSONParser


class PlanBody(OrderFields):
    standing = s.DictField(
        child=s.ListField(child=Tuple(child=WagonBody(), allow_empty=False, max_length=MOST)), default=dict
    )


class Command(RulebookQuestion):
    refused = {"ok": False, "moves": 0, "steps": []}
    help = "Works out the moves for a request. Needs no database."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "file", type=Path, help="a request's JSON, with `standing`: section to groups of wagons"
        )
        parser.add_argument("--strong-wind", action="store_true")

    def answer(self, rulebook: Rulebook, options: dict[str, Any]) -> Answer:
        asked = read(PlanBody, ExactJSONParser().parse(BytesIO(read_text(options["file"]).encode())))
        groups = [Group(place, wagons) for place, listed in asked["standing"].items() for wagons in listed]
        order, wind = Order.among(asked), options["strong_wind"]
        for place in asked["standing"]:
            rulebook.section(place)
        there = Ground(tuple(groups)).standing + order.incoming
        Invalid.raise_for(order.impossible_values(rulebook))
        Invalid.raise_for(listed_twice(numbers(there)))
        ground = replace(taken_as_secured(rulebook, groups, strong_wind=wind), consist=order.incoming)
        plan = work_out(rulebook, ground, order, strong_wind=wind)
        shown = plan if plan.ok else Plan(ground)
        fields = {"ok": plan.ok, "moves": len(shown.moves), "steps": steps_as_json(rulebook, shown)}
        return (
            fields,
            _in_words(rulebook, plan) if plan.ok else "",
            [*plan.findings, *cautions(rulebook, plan)],
        )


def _in_words(rulebook: Rulebook, plan: Plan) -> str:
    lines = [f"Moves: {len(plan.moves)}"]
    for nth, move in enumerate(plan.moves, 1):
        first = move[0]
        beyond = f", drawing back {spell(first.draw_back_m)} m over the border" if first.draws_back else ""
        lines.append(f"{nth}. To {place_name(rulebook, first.step.section)}{beyond}")
        way = passage(rulebook, first.before, first.step.section)
        lines += (f"   {'in ' if met.inwards else 'out'} > {met.text}" for met in way)
        for made in move:
            shoes = (
                [f"{side} {count}" for side, count in made.norm.shoes_by_side.items()] if made.norm else []
            )
            lines.append(
                f"   {made.step.text}: {spell(made.step.wagons)}"
                + (f". Shoes: {spell(shoes)}" if shoes else "")
            )
    return "\n".join(lines)
