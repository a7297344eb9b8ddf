"""The one way to make a form. The tags in `siding.templatetags.forms` draw it."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from django import forms
from rest_framework import serializers as s

from siding.rules.findings import Finding

# The `style` of a body's field that the page fills in itself.
NOT_ASKED = {"asked": False}
KINDS: dict[type[Any], dict[str, str]] = {
    s.IntegerField: {"inputmode": "numeric"},
    s.FloatField: {"inputmode": "decimal"},
    s.DateTimeField: {"type": "datetime-local"},
}


def asked(label: object, **how: Any) -> dict[str, Any]:
    """The `style` of a body's field: how a form asks for it.

    `choices` are pairs of a value and its label, or a function that gives them for what the form is about.
    Also takes `hint`, `required`, `unmarked` and a Django `widget`. The rest are HTML attributes.
    """
    return {"label": label, **how}


def either(label: object, yes: object, no: object) -> s.BooleanField:
    """A question that must be answered: an unticked box would pass for a no."""
    return s.BooleanField(style=asked(label, choices=[("true", yes), ("false", no)]))


class Form(forms.Form):
    """Only shows values and findings: what comes back is judged by the body and the service, as in the API.

    It has the fields of `body`, and any that a subclass declares. `name` sets apart two forms on one page.
    """

    body: type[s.Serializer[Any]] = s.Serializer

    def __init__(
        self,
        values: Mapping[str, Any] | None = None,
        findings: Iterable[Finding] = (),
        *,
        body: type[s.Serializer[Any]] | None = None,
        about: object = None,
        name: str = "id",
    ) -> None:
        super().__init__(auto_id=f"{name}_%s")
        self.values, self.findings = values or {}, list(findings)
        fields = (body or self.body)().fields.items()
        self.fields = {n: _control(f, about) for n, f in fields if f.style != NOT_ASKED} | self.fields

    def get_initial_for_field(self, field: forms.Field, field_name: str) -> Any:
        is_list = isinstance(field.widget, forms.CheckboxSelectMultiple) and hasattr(self.values, "getlist")
        return getattr(self.values, "getlist" if is_list else "get")(field_name)

    @cached_property
    def errors(self) -> Any:
        """Beside its field, a finding need not name it."""
        found: dict[str, list[object]] = {}
        for each in (finding for finding in self.findings if finding.severity == "error"):
            problem = each.text.values.get("problem", each.text)
            found.setdefault(each.field, []).append(problem)
        return found


def _control(field: Any, about: object) -> forms.Field:
    style = dict(field.style)
    label, hint = style.pop("label", field.label), style.pop("hint", "")
    required, choices = style.pop("required", field.required), style.pop("choices", None)
    choices = choices(about) if callable(choices) else choices or getattr(field, "choices", None)
    widget: Any = forms.CheckboxInput if isinstance(field, s.BooleanField) else forms.TextInput
    if isinstance(field, s.ListField | s.DictField):
        widget = forms.CheckboxSelectMultiple
    elif choices is not None:
        widget = forms.RadioSelect
    elif widget is forms.TextInput:
        kind = next((attrs for base, attrs in KINDS.items() if isinstance(field, base)), {})
        style = kind | ({"maxlength": most} if (most := getattr(field, "max_length", 0)) else {}) | style
    control = forms.Field(
        label=label, help_text=hint, required=required, widget=style.pop("widget", widget)(style)
    )
    if choices is not None:
        control.widget.choices = choices
    return control
