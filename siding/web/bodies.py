"""What a command carries. The API and the pages both read their input through a body."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime, tzinfo
from difflib import get_close_matches
from typing import Any

from django.http import QueryDict
from django.utils.translation import gettext as _
from rest_framework import serializers as s

from siding.caveats import caveat
from siding.labels import as_text
from siding.rules.findings import Finding, Invalid
from siding.rules.text import Text
from siding.web.errors import field_findings

MOST = 200


class Posted(dict[str, Any]):
    """What a page's form has sent. Each body takes lists and times from it as its own fields need them."""

    def __init__(self, form: QueryDict, zone: tzinfo | None = None, **known: Any) -> None:
        super().__init__({name: v for name, v in form.dict().items() if v and "." not in name} | known)
        self.form, self.zone = form, zone

    def getlist(self, name: str) -> Any:
        return self[name] if isinstance(self.get(name), list | dict) else self.form.getlist(name)

    def shaped_for(self, fields: Mapping[str, Any]) -> dict[str, Any]:
        shaped = dict(self)
        for name, field in fields.items():
            if isinstance(field, s.ListField) and name in self:
                shaped[name] = self.getlist(name)
            if isinstance(field, s.DateTimeField) and name in self:
                with suppress(ValueError):  # The field's own check says what is wrong.
                    shaped[name] = datetime.fromisoformat(self[name]).replace(tzinfo=self.zone).isoformat()
        return shaped


class Body(s.Serializer[Any]):
    def to_internal_value(self, data: Any) -> Any:
        """Unknown fields are ignored, except for near misses: a lost `out_of_gauge` is a hazard."""
        if isinstance(data, Posted):
            data = data.shaped_for(self.fields)
        if isinstance(data, dict):
            absent = [name for name in self.fields if name not in data]
            for name in data.keys() - self.fields.keys():
                if likely := get_close_matches(name[:40], absent, 1, 0.85):
                    message = _("Did you mean “%(name)s”?") % {"name": likely[0]}
                    raise s.ValidationError({ascii(name)[1:-1]: [message]}, "unknown_field")
        return super().to_internal_value(data)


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


def optional_text(most: int = 500, **options: Any) -> s.CharField:
    return s.CharField(max_length=most, required=False, allow_blank=True, **options)


def read(body: type[s.Serializer[Any]], data: Any) -> dict[str, Any]:
    if not (given := body(data=data)).is_valid():
        labels = {name: as_text(field.label) for name, field in body._declared_fields.items() if field.label}
        raise Invalid(*field_findings(given.errors, labels=labels))
    return dict(given.validated_data)
