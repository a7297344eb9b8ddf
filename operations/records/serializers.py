"""The records as JSON."""

from decimal import Decimal
from typing import Any

from rest_framework import serializers as s

from operations.api.serializers import PermissionSerializer, StopSerializer
from operations.models import Permission
from operations.records.monthly import Figures, Report
from operations.records.movement import Record
from operations.records.stays import OnHand
from operations.services.fields import WagonBody
from siding.journal.models import Entry
from siding.rules.wagons import MEASURES


def _tenths(**options: Any) -> s.DecimalField:
    return s.DecimalField(None, 1, **options)


class EntrySerializer(s.ModelSerializer[Entry]):
    message = s.CharField(source="__str__")
    rulebook_version = s.CharField(allow_null=True)

    class Meta:
        model = Entry
        exclude = ["summary"]

    def to_representation(self, entry: Entry) -> dict[str, Any]:
        return super().to_representation(entry) | {"details": _with_numbers(entry.details)}


def _with_numbers(stored: Any) -> Any:
    """Measures are stored as text, so that they stay exact."""
    if isinstance(stored, dict):
        return {
            key: Decimal(each) if key in MEASURES else _with_numbers(each) for key, each in stored.items()
        }
    return [_with_numbers(each) for each in stored] if isinstance(stored, list) else stored


class OnHandSerializer(s.Serializer[OnHand]):
    wagon = WagonBody()
    section = s.CharField(
        allow_blank=True,
        help_text="Empty while attached to a locomotive; one of `places` while outside every section",
    )
    since = s.DateTimeField(allow_null=True)
    movement = s.IntegerField(allow_null=True, help_text="That brought it; null if entered as standing")
    dwell_h = _tenths(allow_null=True)


class WagonsOnHandSerializer(s.Serializer[Any]):
    siding = s.CharField()
    at = s.DateTimeField()
    wagons = OnHandSerializer(many=True)


class FiguresSerializer(s.Serializer[Figures]):
    movements = s.IntegerField()
    wagons_in = s.IntegerField()
    wagons_out = s.IntegerField()
    wagon_hours = _tenths()
    permissions = s.IntegerField()
    mean_wait_min = _tenths(allow_null=True)
    longest_wait_min = _tenths(allow_null=True)
    refusals = s.IntegerField()
    irregularities = s.IntegerField()


class DayFiguresSerializer(FiguresSerializer):
    day = s.DateField()


class ReportSerializer(s.Serializer[Report]):
    siding = s.CharField(source="siding.pk")
    month = s.RegexField(r"^\d{4}-\d{2}$", source="name")
    time_zone = s.CharField(source="zone")
    total = FiguresSerializer()
    days = DayFiguresSerializer(many=True)
    refusals = EntrySerializer(many=True)
    irregularities = EntrySerializer(many=True)


class PastPermissionSerializer(PermissionSerializer):
    granted_by = s.CharField()
    outcome = s.CharField(allow_blank=True, help_text="used, expired, revoked or withdrawn; empty while open")

    class Meta:
        model = Permission
        fields = [*PermissionSerializer.Meta.fields, "granted_by", "outcome"]


class RecordSerializer(s.Serializer[Record]):
    id = s.IntegerField(source="movement.pk")
    siding = s.CharField(source="movement.siding_id")
    state = s.CharField(source="movement.state")
    rulebook_version = s.CharField(source="movement.rulebook_version")
    permissions = PastPermissionSerializer(many=True)
    stops = StopSerializer(many=True)
    entries = EntrySerializer(many=True)
