"""Wagons and requests, as the bodies of commands carry them."""

from collections.abc import Callable
from typing import Any

from rest_framework import serializers as s
from rest_framework.exceptions import ErrorDetail

from siding.rules.findings import Invalid
from siding.rules.ground import Group
from siding.rules.order import Transfer
from siding.rules.steps import Step
from siding.rules.text import Text
from siding.rules.wagons import READERS, Wagon, listed_twice, read_un_number
from siding.web.bodies import MOST, Body, Moment, Tuple, Whole, optional_text
from siding.web.forms import asked


def _read(reader: Callable[[object], Any], typed: object) -> Any:
    try:
        return reader(typed)
    except Invalid as invalid:
        raise s.ValidationError([ErrorDetail(f.message, f.code) for f in invalid.findings]) from invalid


class WagonNumber(s.CharField):
    def to_internal_value(self, data: Any) -> Any:
        return _read(READERS["number"], data)


class Axles(s.IntegerField):
    def to_internal_value(self, data: Any) -> Any:
        return _read(READERS["axles"], data)


class Measure(s.FloatField):
    def to_internal_value(self, data: Any) -> Any:
        return _read(READERS[str(self.field_name)], data)


class UnNumber(s.CharField):
    def __init__(self, **options: Any) -> None:
        super().__init__(required=False, allow_blank=True, allow_null=True, **options)

    def run_validation(self, data: Any = s.empty) -> Any:
        return super().run_validation(data) or ""

    def to_internal_value(self, data: Any) -> Any:
        return _read(read_un_number, data)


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
    un_number = UnNumber(help_text="Marks dangerous goods. Four digits, or several such with commas between")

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
    un_number = UnNumber(style=asked(Text("UN number"), maxlength=100, autocomplete="off"))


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
    own_locomotive = s.BooleanField(
        required=False,
        help_text="The owner moves wagons inside with a locomotive or tractor of their own",
        style=asked(Text("With our own locomotive or tractor, inside only")),
    )
    after = Whole(
        required=False,
        allow_null=True,
        min_value=1,
        help_text="An open movement, on whose outcome this is planned",
    )
