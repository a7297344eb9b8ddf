"""Draws any Django form: its fields with their labels and errors, and the summary of those."""

from copy import copy, deepcopy
from dataclasses import replace
from typing import Any

from django import forms, template

from siding.rules.findings import Finding
from siding.rules.text import Text

register = template.Library()


@register.inclusion_tag("forms/field.html")
def field(of: forms.BoundField, *, row: object = "", listed: bool = False, **given: Any) -> dict[str, Any]:
    """`row` repeats a field, as `name.row`. A `listed` row is posted under the bare name; a tick, as its row.

    `label`, `help_text`, `required`, `choices` and `value` replace the field's own. `layout` is a CSS class,
    `unmarked` leaves out "(optional)", and the rest are HTML attributes.
    """
    control, layout, unmarked = deepcopy(of.field), given.pop("layout", ""), given.pop("unmarked", row != "")
    unmarked = control.widget.attrs.pop("unmarked", unmarked)
    vars(control).update({key: given.pop(key) for key in ("label", "help_text", "required") if key in given})
    if "choices" in given:
        control.widget.choices = [c if isinstance(c, tuple) else (c, c) for c in given.pop("choices")]
    drawn = forms.BoundField(of.form, control, given.pop("name", of.name) + (f".{row}" if row != "" else ""))
    if "value" in given:
        drawn.initial = given.pop("value")
    if listed:
        drawn.html_name, drawn.form = of.name, copy(of.form)
        drawn.form.auto_id = f"{of.form.auto_id}.{str(row).replace('%', '%%')}"
        given |= {"value": str(row)} if drawn.widget_type == "checkbox" else {}
    control.widget.attrs |= {key.replace("_", "-"): value for key, value in given.items()}
    return {"field": drawn, "layout": layout, "marked": not (control.required or unmarked)}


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
