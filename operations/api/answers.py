"""Movements and sidings as JSON."""

from functools import cache
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers as s

from operations import bodies, conditions
from operations.catalogue import ACTIONS
from operations.models import Gust, Permission, Shoe, State, Stop
from operations.models.states import BEFORE_ENTRY, INSIDE
from operations.scene import Scene
from operations.track.ways import spots
from operations.visit import Visit
from operations.weather.wind import fresh_gust
from siding.rules.findings import Finding
from siding.rules.wagons import Wagon
from siding.web.schema import FindingSerializer


class PermissionSerializer(s.ModelSerializer[Permission]):
    words = s.CharField(source="__str__")

    class Meta:
        model = Permission
        fields = [
            "number",
            "direction",
            "covers_draw_backs",
            "words",
            "granted_at",
            "expires_at",
            "read_back_at",
        ]


class StopSerializer(s.ModelSerializer[Stop]):
    cause = s.CharField(source="__str__")

    class Meta:
        model = Stop
        fields = ["cause", "raised_at", "answered_at"]


class NormSerializer(s.Serializer[Any]):
    sides = s.DictField(child=s.IntegerField())
    total = s.IntegerField()


class PlannedStepSerializer(bodies.StepBody):
    shoes = NormSerializer(allow_null=True)
    draws_back = s.BooleanField()


class PossibleActionSerializer(s.Serializer[Any]):
    name = s.CharField()
    allowed = s.BooleanField()
    findings = FindingSerializer(many=True)


class MovementSerializer(s.Serializer[Visit]):
    id = s.IntegerField(source="movement.pk")
    siding = s.CharField(source="movement.siding_id")
    state = s.ChoiceField(State.values)
    version = s.IntegerField(source="movement.version")
    rulebook_version = s.CharField(source="movement.rulebook_version")
    created_at = s.DateTimeField(source="movement.created_at")
    expected_at = s.DateTimeField(source="movement.expected_at", allow_null=True)
    ready_until = s.DateTimeField(source="movement.ready_until", allow_null=True)
    note = s.CharField(source="movement.note")
    deliver = bodies.DeliveryBody(source="order.deliver", many=True)
    collect = s.ListField(source="order.collect", child=s.CharField())
    move = bodies.TransferBody(source="order.move", many=True)
    locomotive = s.CharField(source="order.locomotive")
    brakes_tested = s.BooleanField(source="movement.brakes_tested")
    draw_backs_permitted = s.BooleanField(source="movement.draw_backs_permitted")
    securing_check_due = s.BooleanField(source="movement.securing_check_due")
    permission = PermissionSerializer(allow_null=True)
    stop = StopSerializer(allow_null=True)
    unsigned_warnings = s.SerializerMethodField(
        help_text="The numbers of those that the driver must sign for"
    )
    consist = s.SerializerMethodField(help_text="Attached now; at the end, the wagons that left")
    steps = s.SerializerMethodField(help_text="The moves still to be made")
    findings = s.SerializerMethodField(help_text="What is wrong with the plan or with standing groups")
    actions = s.SerializerMethodField()

    def get_unsigned_warnings(self, visit: Visit) -> list[int]:
        under_way = visit.state in (*BEFORE_ENTRY, *INSIDE)
        return [each.number for each in visit.unsigned_warnings if each.number] if under_way else []

    @extend_schema_field(bodies.WagonBody(many=True))
    def get_consist(self, visit: Visit) -> Any:
        wagons = visit.ground.consist or map(Wagon.from_stored, visit.movement.outgoing)
        return [wagon.as_json() for wagon in wagons]

    @extend_schema_field(PlannedStepSerializer(many=True))
    def get_steps(self, visit: Visit) -> Any:
        made = visit.plan.made if visit.state in (*BEFORE_ENTRY, *INSIDE) else ()
        return [
            {**m.step.to_stored(), "shoes": m.norm and m.norm.as_json(), "draws_back": m.draws_back}
            for m in made
        ]

    @extend_schema_field(FindingSerializer(many=True))
    def get_findings(self, visit: Visit) -> Any:
        return [finding.as_json() for finding in conditions.remarks(visit)]

    @extend_schema_field(PossibleActionSerializer(many=True))
    def get_actions(self, visit: Visit) -> Any:
        found = {name: action.findings_for_caller(visit) for name, action in ACTIONS.items()}
        as_json = cache(Finding.as_json)  # Most actions are blocked for the same few reasons.
        return [
            {"name": name, "allowed": not findings, "findings": list(map(as_json, findings))}
            for name, findings in found.items()
        ]


# One serializer for all answers: making its fields takes longer than filling them in.
movement_as_json = MovementSerializer().to_representation


class PlacedShoeSerializer(s.Serializer[Any]):
    number = s.IntegerField()
    section = s.CharField()
    side = s.CharField()
    wagon = s.CharField()


class ShoeSerializer(s.ModelSerializer[Shoe]):
    status = s.ChoiceField(Shoe.Status.values)

    class Meta:
        model = Shoe
        fields = ["number", "status", "section", "side", "wagon", "since"]


class GustSerializer(s.ModelSerializer[Gust]):
    class Meta:
        model = Gust
        fields = ["speed_ms", "station", "observed_at"]


class SidingSerializer(s.Serializer[Scene]):
    id = s.CharField(source="siding.pk")
    name = s.CharField(source="siding.name")
    rulebook_version = s.CharField(source="rulebook.version")
    strong_wind = s.BooleanField()
    groups = bodies.DeliveryBody(source="ground.groups", many=True)
    shoes = PlacedShoeSerializer(source="ground.shoes", many=True)
    box = s.ListField(source="ground.box", child=s.IntegerField())
    register = s.SerializerMethodField(help_text="Every shoe, also defective and missing ones")
    gust = s.SerializerMethodField(help_text="Null while the wind is not measured")
    places = s.SerializerMethodField(help_text="What warnings and works can name: id to name")
    findings = s.SerializerMethodField(help_text="Groups that lack shoes, or would in strong wind")

    @extend_schema_field(ShoeSerializer(many=True))
    def get_register(self, scene: Scene) -> Any:
        return ShoeSerializer(scene.siding.shoes.order_by("number"), many=True).data

    @extend_schema_field(GustSerializer(allow_null=True))
    def get_gust(self, scene: Scene) -> Any:
        return (gust := fresh_gust(scene)) and GustSerializer(gust).data

    def get_places(self, scene: Scene) -> dict[str, str]:
        return {spot.id: str(spot.name) for spot in spots(scene.rulebook)}

    @extend_schema_field(FindingSerializer(many=True))
    def get_findings(self, scene: Scene) -> Any:
        return [finding.as_json() for finding in conditions.securing_remarks(scene)]
