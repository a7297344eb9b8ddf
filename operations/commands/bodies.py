"""What each command carries. The API and the pages both read their input through these."""

from datetime import datetime
from difflib import get_close_matches
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from rest_framework import serializers as s
from rest_framework.exceptions import ErrorDetail

from operations.services.late import RECORDABLE
from operations.services.offline import OFFLINE_WORK
from siding.caveats import caveat
from siding.labels import as_text
from siding.rules.findings import Finding, Invalid
from siding.rules.ground import Group
from siding.rules.order import Transfer
from siding.rules.quantities import read_axles
from siding.rules.steps import Step
from siding.rules.text import Text
from siding.rules.wagons import READERS, Wagon, listed_twice
from siding.web.errors import field_findings

MOST = 200


class Body(s.Serializer[Any]):
    def to_internal_value(self, data: Any) -> Any:
        """Unknown fields are ignored, except for near misses: a lost `out_of_gauge` is a hazard."""
        if isinstance(data, dict):
            absent = [name for name in self.fields if name not in data]
            for name in data.keys() - self.fields.keys():
                if likely := get_close_matches(name[:40], absent, 1, 0.85):
                    message = _("Did you mean “%(name)s”?") % {"name": likely[0]}
                    raise s.ValidationError({ascii(name)[1:-1]: [message]}, "unknown_field")
        return super().to_internal_value(data)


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


class Whole(s.IntegerField):
    def __init__(self, **options: Any) -> None:
        super().__init__(**{"min_value": 0, "max_value": 2**53, **options})


class Moment(s.DateTimeField):
    def to_internal_value(self, value: Any) -> Any:
        moment = super().to_internal_value(value)
        if not 2000 <= moment.year < 2200:
            raise s.ValidationError(_("The year must lie between 2000 and 2199."), "impossible_time")
        return moment

    def enforce_timezone(self, value: datetime) -> datetime:
        if not value.tzinfo:
            text = Text(
                "%(field)s: %(time)s has no time zone, and was read as UTC. "
                "Add Z or an offset such as +02:00.",
                field=self.field_name,
                time=value.isoformat(),
            )
            caveat(Finding("no_time_zone", "", text, field=str(self.field_name)))
        return super().enforce_timezone(value)


class Tuple(s.ListField):
    def to_internal_value(self, data: Any) -> Any:
        return tuple(super().to_internal_value(data))


def _wagons() -> WagonNumbers:
    return WagonNumbers(allow_empty=False, max_length=MOST)


def _optional_text(most: int = 500) -> s.CharField:
    return s.CharField(max_length=most, required=False, allow_blank=True)


class WagonBody(Body):
    number = WagonNumber()
    axles = Axles()
    length_m = Measure()
    gross_t = Measure()
    heavy = s.BooleanField(default=False)
    out_of_gauge = s.BooleanField(default=False)
    loaded = s.BooleanField(default=False)
    cargo = _optional_text(100)
    tare_t = Measure(required=False, allow_null=True)

    def validate(self, attrs: Any) -> Wagon:
        return Wagon(**attrs)

    def to_representation(self, instance: Wagon) -> dict[str, Any]:
        return instance.as_json()


class SeenWagonBody(Body):
    """A wagon that is on record needs only its number, and keeps the figures that are left out."""

    number = WagonNumber()
    axles = Axles(required=False)
    length_m = Measure(required=False)
    gross_t = Measure(required=False)
    heavy = s.BooleanField(required=False)
    out_of_gauge = s.BooleanField(required=False)
    loaded = s.BooleanField(required=False)
    cargo = _optional_text(100)
    tare_t = Measure(required=False, allow_null=True)


class AttachedWagonBody(SeenWagonBody):
    section = s.CharField(
        max_length=30,
        required=False,
        allow_blank=True,
        help_text="For a new wagon, which otherwise leaves again",
    )


class DeliveryBody(Body):
    section = s.CharField(max_length=30)
    wagons = Tuple(
        child=WagonBody(), allow_empty=False, max_length=MOST, help_text="Farthest from the locomotive first"
    )

    def validate(self, attrs: Any) -> Group:
        return Group(**attrs)


class TransferBody(Body):
    section = s.CharField(max_length=30)
    wagons = _wagons()

    def validate(self, attrs: Any) -> Any:
        return Transfer(**attrs)


class StepBody(TransferBody):
    action = s.ChoiceField(["couple", "uncouple"])

    def validate(self, attrs: Any) -> Any:
        return Step(**attrs)


class ActionBody(Body):
    version = s.IntegerField(required=False, help_text="The version that the caller saw")


class DecisionBody(ActionBody):
    version = s.IntegerField(help_text="The version that the decision was made on")


class OrderFields(Body):
    deliver = Tuple(
        child=DeliveryBody(), required=False, max_length=20, help_text="In the order of setting down"
    )
    collect = WagonNumbers(required=False, max_length=MOST)
    move = Tuple(child=TransferBody(), required=False, max_length=20)
    steps = Tuple(child=StepBody(), required=False, max_length=50)
    expected_at = Moment(required=False, allow_null=True)
    note = _optional_text()
    locomotive = _optional_text(30)
    after = Whole(
        required=False,
        allow_null=True,
        min_value=1,
        help_text="An open movement, on whose outcome this is planned",
    )


class CreateBody(OrderFields):
    siding = s.CharField(max_length=50)


class AmendBody(ActionBody, OrderFields):
    pass


class ReadinessBody(ActionBody):
    checks = s.ListField(child=s.CharField(max_length=30), max_length=MOST, default=list)
    strong_wind = s.BooleanField(required=False)
    attendant = _optional_text(100)


class ReasonBody(ActionBody):
    reason = s.CharField(max_length=500, label=gettext_lazy("Reason"))


class OptionalReasonBody(ActionBody):
    reason = _optional_text()


class GrantBody(DecisionBody):
    reason = s.CharField(
        max_length=500,
        required=False,
        allow_blank=True,
        help_text="Lets a consist leave that is over the limits, or overrules whoever called a stop",
    )


class ResumeBody(DecisionBody):
    reason = s.CharField(
        max_length=500, required=False, allow_blank=True, help_text="Overrules whoever called the stop"
    )


class UndoFields(Body):
    entry = Whole(required=False, help_text="The id of the journal entry that is meant")


class UndoBody(DecisionBody, UndoFields):
    pass


class OfflineUndoBody(UndoFields):
    undoes = s.CharField(
        max_length=100, required=False, help_text="The key of the phone's entry that is meant"
    )


class ConsistBody(ActionBody):
    wagons = s.ListField(
        child=AttachedWagonBody(),
        max_length=MOST,
        help_text="The whole consist, farthest from the locomotive first",
    )


class PauseBody(ActionBody):
    section = s.CharField(
        max_length=30, label=gettext_lazy("Section"), help_text="In which the whole consist stands"
    )


class ReadBackBody(ActionBody):
    permission = s.IntegerField()


class PlacingFields(Body):
    section = s.CharField(max_length=30)
    wagons = _wagons()
    shoes = s.DictField(
        child=s.ListField(child=s.IntegerField(), max_length=MOST), help_text="Side to shoe numbers"
    )
    under = s.DictField(
        child=WagonNumber(), required=False, help_text="Side to wagon, where it is not the one at that end"
    )


class SecureBody(ActionBody, PlacingFields):
    pass


class CoupleBody(ActionBody):
    wagons = _wagons()
    section = _optional_text(50)


class ShoesFields(Body):
    shoes = s.ListField(child=s.IntegerField(), allow_empty=False, max_length=MOST)


class RemoveShoesBody(ActionBody, ShoesFields):
    def to_internal_value(self, data: Any) -> Any:
        """Also takes the shoes by side, as `secure` does."""
        shoes = data.get("shoes") if isinstance(data, dict) else None
        if isinstance(shoes, dict) and all(isinstance(numbers, list) for numbers in shoes.values()):
            data = data | {"shoes": [number for numbers in shoes.values() for number in numbers]}
        return super().to_internal_value(data)


class AnswerBody(ActionBody):
    position = s.ChoiceField(
        ["inside", "outside"], help_text="On which side of the border the consist stands"
    )


class GatesBody(ActionBody):
    fixed_open = s.BooleanField()


class ConditionBody(ActionBody):
    holds = s.BooleanField()


class CrossingBody(ActionBody):
    crossing = _optional_text(70)


class AttendBody(CrossingBody):
    attendant = _optional_text(100)


class PointsBody(ActionBody):
    track = s.CharField(max_length=30)


class LateBody(ReasonBody):
    """Also takes the fields of the action that `event` names."""

    event = s.ChoiceField(list(RECORDABLE))
    direction = s.ChoiceField(
        ["in", "out"], required=False, help_text="Of a crossing: guards against entering it twice"
    )
    happened_at = Moment(required=False, allow_null=True)

    def validate(self, attrs: Any) -> Any:
        return read(body_of(attrs["event"]), self.initial_data) | attrs


class OfflineBody(ActionBody):
    """Also takes the fields of the action that `event` names."""

    event = s.ChoiceField(list(OFFLINE_WORK))
    key = s.CharField(max_length=100, help_text="The entry's own key: sent again, it has no second effect")
    happened_at = Moment()
    seen = Whole(required=False, help_text="The id of the last journal entry that the phone knew of")

    def validate(self, attrs: Any) -> Any:
        body = OfflineUndoBody if attrs["event"] == "undo" else body_of(attrs["event"])
        return read(body, self.initial_data) | attrs


class QueuedBody(Body):
    user = Whole()
    movement = Whole()


class SigningBody(ActionBody):
    warnings = s.ListField(child=Whole(), allow_empty=False, max_length=MOST, help_text="Their numbers")
    way = s.ChoiceField(["paper", "radio"], required=False, help_text="When a station master records it")
    driver = _optional_text(100)


class ShoeReportBody(ShoesFields):
    status = s.ChoiceField(["defective", "missing"])
    reason = _optional_text()


class StockCheckBody(Body):
    in_box = s.ListField(child=s.IntegerField(), max_length=500, help_text="The shoes seen in the box")


class LoadBody(SeenWagonBody):
    gross_t = Measure()
    loaded = s.BooleanField()
    cargo = s.CharField(max_length=100, allow_blank=True, default="")


class LoadingBody(Body):
    wagons = s.ListField(child=LoadBody(), allow_empty=False, max_length=1000)


class StraysBody(Body):
    place = s.CharField(
        max_length=50, label=gettext_lazy("Place"), help_text="One of the siding's `places`, but no section"
    )
    wagons = s.ListField(
        child=SeenWagonBody(),
        max_length=MOST,
        help_text="All that stand there, farthest from the border first",
    )
    shoes = s.ListField(child=s.IntegerField(), max_length=MOST, required=False, help_text="Those under them")


class MendedBody(Body):
    items = s.ListField(child=s.CharField(max_length=30), allow_empty=False, max_length=50)


class WindBody(Body):
    strong_wind = s.BooleanField()


class NormQuery(Body):
    axles = s.CharField()
    strong_wind = s.BooleanField(default=False)
    loaded = s.BooleanField(default=False)

    def validate_axles(self, typed: str) -> int:
        try:
            return read_axles(typed)
        except Invalid as invalid:
            raise Invalid(*(finding.at("axles", "axles") for finding in invalid.findings)) from invalid


BODIES: dict[type[Body], list[str]] = {
    DecisionBody: ["consent", "grant_draw_backs"],
    GrantBody: ["grant"],
    ResumeBody: ["resume"],
    UndoBody: ["undo"],
    ConsistBody: ["report_consist"],
    PauseBody: ["pause"],
    AmendBody: ["amend"],
    ReadinessBody: ["declare_ready"],
    ReasonBody: ["refuse", "revoke"],
    OptionalReasonBody: ["cancel", "withdraw_readiness", "stop", "close", "check_securing"],
    ReadBackBody: ["read_back"],
    SecureBody: ["secure"],
    CoupleBody: ["couple", "uncouple"],
    RemoveShoesBody: ["remove_shoes"],
    AnswerBody: ["answer_stop"],
    GatesBody: ["report_gates"],
    ConditionBody: ["report_derailers", "report_representative"],
    AttendBody: ["attend_crossing"],
    CrossingBody: ["leave_crossing"],
    PointsBody: ["set_points"],
    LateBody: ["record_late"],
    OfflineBody: ["record_offline"],
    SigningBody: ["sign_warnings"],
}


def body_of(action: str) -> type[Body]:
    return next((body for body, names in BODIES.items() if action in names), ActionBody)


def read(body: type[Body], data: Any) -> dict[str, Any]:
    if not (given := body(data=data)).is_valid():
        labels = {name: as_text(field.label) for name, field in body._declared_fields.items() if field.label}
        raise Invalid(*field_findings(given.errors, labels=labels))
    return dict(given.validated_data)
