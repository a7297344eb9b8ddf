from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from crossings.models import Crossing
from operations.setup.people import Workplace
from siding.accounts.forms import DetailsForm
from siding.accounts.models import Role
from siding.models import Siding, Station
from siding.rules.findings import Invalid
from siding.web.forms import Form

NOTE_LENGTH = 500
AS_TYPED = {"spellcheck": "false", "autocapitalize": "off", "autocorrect": "off", "wrap": "off"}


def cleaned(form: forms.BaseForm) -> dict[str, Any]:
    if not form.is_valid():
        raise Invalid  # With no finding: the form shows its own errors.
    return form.cleaned_data


def key_of(at: Workplace) -> str:
    return f"{at._meta.model_name}:{at.pk}"


def described(at: Workplace) -> str:
    if isinstance(at, Siding):
        return _("Siding: %(name)s") % {"name": at}
    if isinstance(at, Station):
        return _("Station: %(name)s") % {"name": at}
    return _("Crossing: %(name)s") % {"name": f"{at} ({at.siding})" if at.siding else at}


class RoleForm(forms.Form):
    role = forms.TypedChoiceField(
        label=_("Role"), choices=[("", _("Choose")), *Role.choices], coerce=Role, empty_value=None
    )
    place = forms.ChoiceField(label=_("Where"), help_text=_("A role at a station holds for all its sidings."))

    def __init__(self, *args: Any, required: bool = True, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        everywhere: list[Workplace] = [
            *Siding.objects.order_by("name"),
            *Station.objects.order_by("name"),
            *Crossing.objects.select_related("siding").order_by("name"),
        ]
        self.places = {key_of(at): at for at in everywhere}
        place: Any = self.fields["place"]
        place.choices = [("", _("Choose")), *((key, described(at)) for key, at in self.places.items())]
        place.required = self.fields["role"].required = required

    def clean(self) -> dict[str, Any]:
        role, at = self.cleaned_data.get("role"), self.places.get(self.cleaned_data.get("place", ""))
        if bool(role) != bool(at) and not self.errors:
            self.add_error("place" if role else "role", _("A role needs a place, and a place a role."))
        return {"role": role, "at": at}


class StationForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=100)
    station_id = forms.RegexField(
        r"^[a-z0-9][a-z0-9_-]*\Z",
        label=_("Short name"),
        max_length=30,
        strip=True,
        help_text=_("As rulebooks write it. Give one that is in use to rename its station."),
        error_messages={"invalid": _("Use small letters a–z, digits and hyphens.")},
    )


class PersonForm(DetailsForm):
    """The language is the person's own choice."""

    language = None  # type: ignore[assignment]

    class Meta(DetailsForm.Meta):
        fields = ["first_name", "last_name", "email", "phone"]


class RulebookForm(Form):
    file = forms.FileField(label=_("Rulebook file"), required=False)
    source = forms.CharField(
        label=_("Rulebook text"),
        required=False,
        widget=forms.Textarea({**AS_TYPED, "rows": 28, "class": "source"}),
    )
    note = forms.CharField(label=_("What has changed, and why"), required=False, max_length=NOTE_LENGTH)
    section = forms.ChoiceField(label=_("Section"), required=False)
    loaded = forms.BooleanField(label=_("Norm for loaded wagons"), required=False)
    cells = forms.CharField(
        label=_("Cells from a spreadsheet"),
        help_text=_("The axles, and the shoes for each side in calm weather. Headings may come too."),
        required=False,
        widget=forms.Textarea({**AS_TYPED, "rows": 5, "class": "source"}),
    )
