"""What the commands carry that are not actions. An action's body stands beside its effect."""

from django import forms
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers as s

from operations.models import TrackWarning
from operations.services.fields import OrderFields
from operations.services.track.signing import WAY
from siding.rules.findings import Invalid
from siding.rules.quantities import read_axles
from siding.web.bodies import Body, Moment, Whole, optional_text
from siding.web.forms import NOT_ASKED, asked

PLACE = asked(
    _("Place"), widget=forms.Select, choices=lambda spots: [("", ""), *((at.id, at.name) for at in spots)]
)


class CreateBody(OrderFields):
    siding = s.CharField(max_length=50)


class QueuedBody(Body):
    user = Whole()
    movement = Whole()


class NormQuery(Body):
    axles = s.CharField()
    strong_wind = s.BooleanField(default=False)
    loaded = s.BooleanField(default=False)

    def validate_axles(self, typed: str) -> int:
        try:
            return read_axles(typed)
        except Invalid as invalid:
            raise Invalid(*(finding.at("axles", "axles") for finding in invalid.findings)) from invalid


class TermsBody(Body):
    place = s.CharField(
        max_length=50, label=_("Place"), help_text="One of the siding's `places`", style=PLACE
    )
    starts_at = Moment(required=False, allow_null=True, label=_("From"), help_text="By default now")
    ends_at = Moment(required=False, allow_null=True, label=_("Until"), help_text="By default until ended")
    speed_kmh = Whole(
        min_value=1, max_value=100, required=False, allow_null=True, label=_("Highest speed, km/h")
    )
    conditions = optional_text(label=_("Other conditions"))


class WarningBody(TermsBody):
    siding = s.CharField(max_length=50)


class IssueBody(Body):
    medium = s.ChoiceField(TrackWarning.Medium.values, required=False)


class DeclineBody(Body):
    reason = s.CharField(max_length=500, label=_("Reason"))


class SignatureBody(Body):
    movement = Whole(label=_("Movement"), style={"widget": forms.Select, "inputmode": False})
    way = s.ChoiceField(["paper", "radio"], label=_("How the driver received it"), style=WAY)
    driver = s.CharField(max_length=100, label=_("The driver's name"))


class WorksBody(Body):
    siding = s.CharField(max_length=50, style=NOT_ASKED)
    place = s.CharField(
        max_length=50, label=_("Place"), help_text="One of the siding's `places`", style=PLACE
    )
    description = s.CharField(max_length=500, label=_("What is being done"))
    stop_signals = s.CharField(max_length=500, label=_("Where the stop signals stand"))
    planned_end = Moment(label=_("Planned end"))


class WorksEndBody(Body):
    confirmed_by = optional_text(
        100,
        label=_("Who confirmed it"),
        help_text="Who confirmed that people and stop signals are clear. A station master must say",
        style=asked(_("Who confirmed that people and stop signals are clear of the track"), required=True),
    )


class InspectionBody(Body):
    siding = s.CharField(max_length=50)
    in_order = s.ListField(
        child=s.CharField(max_length=30), max_length=50, default=list, style={"widget": forms.CheckboxInput}
    )
    defects = s.DictField(
        child=s.CharField(max_length=500),
        default=dict,
        help_text="Item to description",
        style=asked("", widget=forms.TextInput, maxlength=500, placeholder=_("or describe the defect")),
    )
