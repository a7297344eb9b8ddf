"""Wagons and requests, as the bodies of commands carry them."""

from typing import Any

from rest_framework import serializers as s
from rest_framework.exceptions import ErrorDetail

from siding.rules.findings import Invalid
from siding.rules.ground import Group
from siding.rules.order import Transfer
from siding.rules.steps import Step
from siding.rules.text import Text
from siding.rules.wagons import READERS, Wagon, listed_twice
from siding.web.bodies import MOST, Body, Moment, Tuple, Whole, optional_text
from siding.web.forms import asked


def _read(name: str, typed: object) -> Any:
    try:
        return READERS[name](typed)
    except Invalid as invalid:
        raise s.ValidationError([ErrorDetail(f.message, f.code) for f in invalid.findings]) from invalid


class WagonNumber(s.CharField):
    def to_internal_value(self, data: Any) -> Any:
        return _read("number", data)


class Axles(s.IntegerField):
    def to_internal_value(self, data: Any) -> Any:
        return _read("axles", data)


class Measure(s.FloatField):
    def to_internal_value(self, data: Any) -> Any:
        return _read(str(self.field_name), data)


class WagonNumbers(s.ListField):
    child = WagonNumber()

    def to_internal_value(self, data: Any) -> Any:
        listed = tuple(super().to_internal_value(data))
        if twice := [ErrorDetail(f.message, f.code) for f in listed_twice(listed)]:
            raise s.ValidationError(twice)
        return listed


class WagonBody(Body):
    number = WagonNumber()
    axles = Axles()
    length_m = Measure()
    gross_t = Measure()
    heavy = s.BooleanField(default=False)
    out_of_gauge = s.BooleanField(default=False)
    loaded = s.BooleanField(default=False)
    cargo = optional_text(100)
    tare_t = Measure(required=False, allow_null=True)

    def validate(self, attrs: Any) -> Wagon:
        return Wagon(**attrs)

    def to_representation(self, instance: Wagon) -> dict[str, Any]:
        return instance.as_json()


class SeenWagonBody(Body):
    """A wagon that is on record needs only its number, and keeps the figures that are left out."""

    number = WagonNumber(style=asked(Text("Wagon number"), required=False, inputmode="numeric", maxlength=30))
    axles = Axles(required=False, style=asked(Text("Axles")))
    length_m = Measure(required=False, style=asked(Text("Length, m")))
    gross_t = Measure(required=False, style=asked(Text("Gross, t")))
    heavy = s.BooleanField(required=False, style=asked(Text("Heavy load")))
    out_of_gauge = s.BooleanField(required=False, style=asked(Text("Out of gauge")))
    loaded = s.BooleanField(required=False, style=asked(Text("Loaded")))
    cargo = optional_text(100, style=asked(Text("Cargo")))
    tare_t = Measure(required=False, allow_null=True, style=asked(Text("Tare, t")))


class DeliveryBody(Body):
    section = s.CharField(max_length=30)
    wagons = Tuple(
        child=WagonBody(), allow_empty=False, max_length=MOST, help_text="Farthest from the locomotive first"
    )

    def validate(self, attrs: Any) -> Group:
        return Group(**attrs)


class TransferBody(Body):
    section = s.CharField(max_length=30)
    wagons = WagonNumbers(allow_empty=False, max_length=MOST)
    in_order = s.BooleanField(
        required=False, help_text="They must end next to each other, the first one farthest from the border"
    )

    def validate(self, attrs: Any) -> Any:
        return Transfer(**attrs)


class StepBody(Body):
    section = s.CharField(max_length=30)
    wagons = WagonNumbers(allow_empty=False, max_length=MOST)
    action = s.ChoiceField(["couple", "uncouple"])

    def validate(self, attrs: Any) -> Any:
        return Step(**attrs)


class OrderFields(Body):
    deliver = Tuple(
        child=DeliveryBody(), required=False, max_length=20, help_text="In the order of setting down"
    )
    collect = WagonNumbers(required=False, max_length=MOST)
    move = Tuple(child=TransferBody(), required=False, max_length=20)
    steps = Tuple(child=StepBody(), required=False, max_length=50)
    expected_at = Moment(required=False, allow_null=True, style=asked(Text("Expected at")))
    note = optional_text(style=asked(Text("Note")))
    locomotive = optional_text(30)
    after = Whole(
        required=False,
        allow_null=True,
        min_value=1,
        help_text="An open movement, on whose outcome this is planned",
    )
