from datetime import timedelta
from typing import Any
from urllib.parse import urlencode, urlsplit

from django import forms
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from rest_framework.exceptions import NotFound
from rest_framework.request import Request

from operations.commands.movements import find_movement
from operations.commands.sidings import find_siding
from operations.records import exports
from operations.records.charts import chart
from operations.records.filters import JournalQuery, ReportQuery, read
from operations.records.journal import JournalPages, matching
from operations.records.monthly import Report
from operations.records.movement import Record
from operations.records.periods import DAY, HOUR, MINUTE, YEARS
from operations.records.stays import on_hand
from siding.accounts.access import unknown
from siding.accounts.models import User, sidings_of
from siding.journal.models import Entry
from siding.models import Siding
from siding.rules.findings import Finding, Invalid, Refused
from siding.rules.text import Text
from siding.web.errors import STATUS
from siding.web.forms import Form
from siding.web.pages import page

CHARTED = ("movements", "wagons_in", "wagon_hours", "mean_wait_min", "refusals", "irregularities")


class JournalForm(Form):
    body = JournalQuery
    since_time = forms.Field(label=_("From time"), required=False, widget=forms.TextInput({"type": "time"}))
    until_time = forms.Field(label=_("To time"), required=False, widget=forms.TextInput({"type": "time"}))


@page
def journal(request: HttpRequest, user: User) -> Any:
    sidings, pages, status = sidings_of(user), JournalPages(), 200
    typed = {
        name: value for name, value in request.GET.items() if value and name not in ("cursor", "download")
    }
    context: dict[str, Any] = {
        "query": urlencode(typed),
        "sidings": [("", _("All")), *((each.pk, str(each)) for each in sidings.order_by("name"))],
        "zone": settings.LOCAL_ZONE,
    }
    try:
        entries = matching(read(JournalQuery, _with_times(typed)), sidings)
        if kind := request.GET.get("download"):
            return exports.journal_file(entries & Entry.objects.visible_to(user), kind)
        context["entries"] = pages.page_for(user, entries, Request(request))
        links = {"newer": pages.get_previous_link(), "older": pages.get_next_link()}
        context |= {name: f"?{urlsplit(link).query}" for name, link in links.items() if link}
    except NotFound as error:
        raise unknown() from error
    except (Invalid, Refused) as no:
        context["findings"], status = no.findings, STATUS[type(no)]
    context["form"] = JournalForm(typed, context.get("findings", ()))
    return render(request, "records/journal.html", context, status=status)


def _with_times(typed: dict[str, Any]) -> dict[str, Any]:
    """The form asks for a day and, if the reader cares, a time of day."""
    joined = dict(typed)
    for name in ("since", "until"):
        if time := joined.pop(f"{name}_time", ""):
            if name not in joined:
                text = Text("Choose a day for the time %(time)s.", time=time)
                raise Invalid(Finding("required", "", text, field=name))
            joined[name] += f"T{time}"
    return joined


@page
def movement_record(request: HttpRequest, user: User, id: int) -> HttpResponse:
    movement = find_movement(user, id)
    context = {"record": Record.of(movement), "movement": movement, **_heading(movement.siding)}
    return render(request, "records/movement.html", context)


def _heading(siding: Siding) -> dict[str, Any]:
    return {"siding": siding, "zone": siding.rulebook.place.time_zone, "now": timezone.now()}


@page
def wagons(request: HttpRequest, user: User, siding_id: str) -> Any:
    siding = find_siding(user, siding_id)
    if kind := request.GET.get("download"):
        return exports.wagons_file(siding, kind)
    context = _heading(siding)
    found = on_hand(siding, context["now"])
    dwells = [each.dwell for each in found if each.dwell is not None]
    context["rows"] = [(each, _in_words(each.dwell)) for each in found]
    if dwells:
        context["longest"] = _in_words(max(dwells))
        context["mean"] = _in_words(sum(dwells, timedelta()) / len(dwells))
    return render(request, "records/wagons.html", context)


def _in_words(span: timedelta | None) -> Text:
    if span is None:
        return Text("not known")
    if span.days:
        return Text("%(days)s d %(hours)s h", days=span.days, hours=span % DAY // HOUR)
    return Text("%(hours)s h %(minutes)s min", hours=span // HOUR, minutes=span % HOUR // MINUTE)


@page
def report(request: HttpRequest, user: User, siding_id: str) -> Any:
    siding = find_siding(user, siding_id)
    context = _heading(siding)
    try:
        found = Report(siding, **read(ReportQuery, request.GET))
    except Invalid as no:
        context |= {"findings": no.findings, "form": Form(request.GET, no.findings, body=ReportQuery)}
        return render(request, "records/report.html", context, status=400)
    if kind := request.GET.get("download"):
        return exports.report_file(found, kind)
    headings, (*days, total) = exports.figure_headings(), exports.figure_rows(found)
    titles = headings | {"mean_wait_min": str(_("Mean wait for permission, min"))}
    earlier, later = found.month - DAY, found.calendar[-1] + DAY
    context |= {
        "report": found,
        "form": Form({"month": found.name}, body=ReportQuery),
        "earlier": earlier if earlier.year in YEARS else None,
        "later": later if later <= found.today else None,
        "headings": headings.values(),
        "days": days,
        "total": total,
        "charts": [
            chart(titles[name], found.calendar, [getattr(day, name) for day in found.days])
            for name in CHARTED
        ],
    }
    return render(request, "records/report.html", context)
