"""A plan's steps as JSON."""

from collections.abc import Sequence
from typing import Any, get_args

from rest_framework import serializers as s

from operations.services.fields import StepBody
from siding.rules.passage import Kind, Met, Placed, passage
from siding.rules.planner.plans import Plan
from siding.rules.rulebook import Rulebook


class NormSerializer(s.Serializer[Any]):
    sides = s.DictField(child=s.IntegerField())
    total = s.IntegerField()


class MetSerializer(s.Serializer[Met]):
    kind = s.ChoiceField(get_args(Kind))
    id = s.CharField(allow_blank=True, help_text="In the rulebook; of a warning, its number")
    text = s.CharField()
    track = s.CharField(allow_blank=True, help_text="For which points must be set")
    speed_kmh = s.IntegerField(allow_null=True)
    at_m = s.FloatField(help_text="From the border to where it is first met; negative beyond the border")
    inwards = s.BooleanField()


class PlannedStepSerializer(StepBody):
    shoes = NormSerializer(allow_null=True)
    draws_back = s.BooleanField()
    draw_back_m = s.FloatField(help_text="How far beyond the border the locomotive goes on the way there")
    move = s.IntegerField(help_text="From 1. Steps that follow each other in one section are one move")
    way = MetSerializer(many=True, help_text="What is met on the way there, in order")


def steps_as_json(rulebook: Rulebook, plan: Plan, warnings: Sequence[Placed] = ()) -> list[dict[str, Any]]:
    return [
        made.step.to_stored()
        | {
            "shoes": made.norm and made.norm.as_json(),
            "draws_back": made.draws_back,
            "draw_back_m": made.draw_back_m,
            "move": nth,
            "way": [
                {**vars(met), "text": str(met.text)}
                for met in passage(rulebook, made.before, made.step.section, warnings)
            ],
        }
        for nth, move in enumerate(plan.moves, 1)
        for made in move
    ]
