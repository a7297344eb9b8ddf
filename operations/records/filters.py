"""What a reader may ask of the records. The pages, the API and the command all read it through these."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime
from typing import Any

from django import forms
from django.conf import settings
from django.utils.translation import gettext as _
from rest_framework import serializers as s

from operations.records.periods import YEARS, end_of, start_of
from operations.services.fields import WagonNumber
from siding.rules.text import Text
from siding.web import bodies
from siding.web.bodies import Body
from siding.web.forms import asked

ONLY = Text("Irregularities only")


class DayOrMoment(s.CharField):
    def to_internal_value(self, data: Any) -> Any:
        typed = super().to_internal_value(data)
        with suppress(ValueError):
            when = datetime.fromisoformat(typed) if len(typed) > 10 else date.fromisoformat(typed)
            if when.year in YEARS:
                return when
        raise s.ValidationError(_("Write a day as 2026-06-15, or a moment as 2026-06-15T14:30."))


class Month(s.CharField):
    def to_internal_value(self, data: Any) -> Any:
        found = re.fullmatch("([0-9]{4})-(0?[1-9]|1[0-2])", super().to_internal_value(data))
        if not found or int(found[1]) not in YEARS:
            raise s.ValidationError(_("Write a month as 2026-06."))
        return date(int(found[1]), int(found[2]), 1)


class ShoeNumber(s.IntegerField):
    def to_internal_value(self, data: Any) -> Any:
        """Also as it is painted, after the siding's mark."""
        if not (found := re.fullmatch(r"([^\W\d]+[ -]*)?([0-9]{1,6})", str(data).strip())):
            raise s.ValidationError(_("Write the number of one shoe."))
        return int(found[2])


class JournalQuery(Body):
    siding = s.CharField(
        required=False, max_length=50, style=asked(Text("Siding"), widget=forms.Select, maxlength=False)
    )
    movement = s.IntegerField(required=False, style=asked(Text("Movement")))
    irregular = s.BooleanField(
        required=False, style=asked(ONLY, widget=forms.CheckboxSelectMultiple, choices=[("true", ONLY)])
    )
    wagon = WagonNumber(required=False, style=asked(Text("Wagon number"), inputmode="numeric"))
    shoe = ShoeNumber(required=False, style=asked(Text("Shoe number")))
    person = s.CharField(
        required=False,
        max_length=301,
        help_text="Whole words of a name, or a username",
        style=asked(Text("Person")),
    )
    since = DayOrMoment(
        required=False,
        help_text="A day or a moment, ISO 8601; local unless it has an offset",
        style=asked(Text("First day"), type="date"),
    )
    until = DayOrMoment(
        required=False,
        help_text="A day, which is included, or a moment, which is not",
        style=asked(Text("Last day"), type="date"),
    )

    def validate(self, attrs: Any) -> Any:
        since, until, zone = attrs.get("since"), attrs.get("until"), settings.LOCAL_ZONE
        if since and until and end_of(until, zone) <= start_of(since, zone):
            raise s.ValidationError({"until": _("The period must end after it begins.")})
        return attrs


class ReportQuery(Body):
    month = Month(
        required=False,
        help_text="As 2026-06; the current month if left out",
        style=asked(Text("Month"), type="month", placeholder="2026-06"),
    )


def read(query: type[Body], typed: Mapping[str, Any]) -> dict[str, Any]:
    """A form sends its empty fields too."""
    return bodies.read(query, {name: value for name, value in typed.items() if value and value.strip()})
