"""Draws any Django form: its fields with their labels and errors, and the summary of those."""

from copy import deepcopy
from dataclasses import replace
from typing import Any

from django import forms, template

from siding.rules.findings import Finding
from siding.rules.text import Text

register = template.Library()


@register.inclusion_tag("forms/field.html")
def field(
    of: forms.BoundField,
    *,
    name: str = "",
    row: object = "",
    layout: str = "",
    unmarked: bool = False,
    **given: Any,
) -> dict[str, Any]:
    """`row` repeats a field, as `name.row`. `label`, `help_text`, `required`, `choices` and `value` replace
    its own, and the rest are HTML attributes."""
    control = deepcopy(of.field)
    vars(control).update({key: given.pop(key) for key in ("label", "help_text", "required") if key in given})
    if "choices" in given:
        pairs = (each if isinstance(each, tuple) else (each, each) for each in given.pop("choices"))
        control.widget.choices = list(pairs)
    drawn = forms.BoundField(of.form, control, (name or of.name) + (f".{row}" if row != "" else ""))
    if "value" in given:
        drawn.initial = given.pop("value")
    control.widget.attrs |= {key.replace("_", "-"): value for key, value in given.items()}
    is_typed = not hasattr(control.widget, "choices") and drawn.widget_type != "checkbox"
    return {
        "field": drawn,
        "layout": layout,
        "marked": is_typed and not (control.required or unmarked or row),
    }


@register.inclusion_tag("forms/fields.html")
def fields(form: forms.BaseForm, *but: str, unmarked: bool = False) -> dict[str, Any]:
    return {"shown": [each for each in form if each.name not in but], "unmarked": unmarked}


@register.inclusion_tag("forms/errors.html", takes_context=True)
def errors(context: template.Context, *among: forms.BaseForm) -> dict[str, Any]:
    """The page's `findings`, and what Django's own validation has found. Each leads to its field."""
    refused = [form for form in among if form and form.errors]
    own = [
        Finding("invalid", "", Text("%(cause)s", cause=cause), field=name).at(name)
        if name in form.fields
        else Finding("invalid", "", Text("%(cause)s", cause=cause))
        for form in refused
        if form.is_bound
        for name, causes in form.errors.items()
        for cause in causes
    ]
    return {"findings": [_leading(finding, refused) for finding in (*(context.get("findings") or ()), *own)]}


def _leading(finding: Finding, refused: list[forms.BaseForm]) -> object:
    name, values = finding.field.partition(".")[0], finding.text.values
    if not (form := next((each for each in refused if name in each.fields), None)):
        return finding
    if values.get("place") == name:  # People know the field by its label.
        finding = replace(finding, text=Text(finding.text.message, **values | {"place": form[name].label}))
    return finding.as_json() | {"anchor": str(form.auto_id) % finding.field}
