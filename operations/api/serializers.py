"""Movements and sidings as JSON."""

from functools import cache
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers as s

from operations.api.steps import PlannedStepSerializer, steps_as_json
from operations.models import Gust, Permission, Shoe, State, Stop, Undoable
from operations.models.states import UNDER_WAY
from operations.movement.remarks import remarks, siding_remarks
from operations.movement.scene import Scene
from operations.movement.visit import Visit
from operations.services.catalogue import ACTIONS
from operations.services.fields import DeliveryBody, TransferBody, WagonBody
from operations.services.track.warnings import on_the_way
from operations.services.wind import fresh_gust
from siding.rules.findings import Finding
from siding.rules.places import spots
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
    not_released_by = s.SerializerMethodField(
        help_text="Who called it, and has not said that its cause is gone"
    )

    class Meta:
        model = Stop
        fields = ["cause", "raised_at", "answered_at", "not_released_by"]

    def get_not_released_by(self, stop: Stop) -> list[str]:
        return list(stop.callers.values())


class UndoableSerializer(s.Serializer[Undoable]):
    entry = s.IntegerField(source="entry_id", help_text="Its id in the journal")
    action = s.CharField(source="entry.action")
    summary = s.CharField(source="__str__")


class PossibleActionSerializer(s.Serializer[Any]):
    name = s.CharField()
    allowed = s.BooleanField()
    needs_reason = s.BooleanField(help_text="Not allowed, but a `reason` would pass it as an irregularity")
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
    deliver = DeliveryBody(source="order.deliver", many=True)
    collect = s.ListField(source="order.collect", child=s.CharField())
    move = TransferBody(source="order.move", many=True)
    locomotive = s.CharField(source="order.locomotive")
    own_locomotive = s.BooleanField(source="is_own_work", help_text="The owner's own work, inside only")
    after = s.IntegerField(source="movement.after_id", allow_null=True)
    special_load_tracks = s.ListField(
        child=s.CharField(), help_text="On which the plan takes loads that need agreement"
    )
    agreed_tracks = s.ListField(source="movement.agreed_tracks", child=s.CharField())
    brakes_tested = s.BooleanField()
    brakes_tested_at = s.DateTimeField(source="movement.brakes_tested_at", allow_null=True)
    brakes_valid_until = s.DateTimeField(allow_null=True)
    draw_backs_permitted = s.BooleanField(source="may_draw_back")
    draw_backs_until = s.DateTimeField(source="movement.draw_backs_until", allow_null=True)
    paused_in = s.CharField(source="movement.paused_in", help_text="The section; empty unless it is paused")
    paused_at = s.DateTimeField(source="movement.paused_at", allow_null=True)
    last_undoable = UndoableSerializer(allow_null=True, help_text="What `undo` would take back")
    securing_check_due = s.BooleanField(source="movement.securing_check_due")
    permission = PermissionSerializer(allow_null=True)
    stop = StopSerializer(allow_null=True)
    unsigned_warnings = s.SerializerMethodField(
        help_text="The numbers of those that the driver must sign for"
    )
    consist = s.SerializerMethodField(help_text="Attached now; at the end, the wagons that left")
    steps = s.SerializerMethodField(help_text="The moves still to be made")
    findings = s.SerializerMethodField(help_text="What to know of the movement, and the siding's open faults")
    actions = s.SerializerMethodField()

    def get_unsigned_warnings(self, visit: Visit) -> list[int]:
        under_way = visit.state in UNDER_WAY
        return [each.number for each in visit.unsigned_warnings if each.number] if under_way else []

    @extend_schema_field(WagonBody(many=True))
    def get_consist(self, visit: Visit) -> Any:
        wagons = visit.ground.consist or map(Wagon.from_stored, visit.movement.outgoing)
        return [wagon.as_json() for wagon in wagons]

    @extend_schema_field(PlannedStepSerializer(many=True))
    def get_steps(self, visit: Visit) -> Any:
        if visit.state not in UNDER_WAY:
            return []
        return steps_as_json(visit.rulebook, visit.plan, on_the_way(visit.warnings))

    @extend_schema_field(FindingSerializer(many=True))
    def get_findings(self, visit: Visit) -> Any:
        return [finding.as_json() for finding in remarks(visit)]

    @extend_schema_field(PossibleActionSerializer(many=True))
    def get_actions(self, visit: Visit) -> Any:
        found = {
            name: each.findings_for_caller(visit)
            for name, each in ACTIONS.items()
            if each.is_for(visit.movement)
        }
        as_json = cache(Finding.as_json)  # Most actions are blocked for the same few reasons.
        return [
            {
                "name": name,
                "allowed": not findings,
                "needs_reason": bool(findings) and ACTIONS[name].needs_reason(visit),
                "findings": list(map(as_json, findings)),
            }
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
    name = s.CharField(source="siding.words")
    rulebook_version = s.CharField(source="rulebook.version")
    strong_wind = s.BooleanField()
    groups = DeliveryBody(source="ground.groups", many=True)
    strays = DeliveryBody(
        source="ground.strays", many=True, help_text="Outside every section: `section` is one of `places`"
    )
    shoes = PlacedShoeSerializer(source="ground.shoes", many=True)
    box = s.ListField(source="ground.box", child=s.IntegerField())
    register = s.SerializerMethodField(help_text="Every shoe, also defective and missing ones")
    gust = s.SerializerMethodField(help_text="Null while the wind is not measured")
    places = s.SerializerMethodField(help_text="What warnings and works can name: id to name")
    findings = s.SerializerMethodField(
        help_text="The open faults, and whether the box would cover strong wind"
    )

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
        return [finding.as_json() for finding in siding_remarks(scene)]
